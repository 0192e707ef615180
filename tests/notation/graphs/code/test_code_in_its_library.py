"""Runs each snippet in its own library, and compares that graph with the one that is read.

A library that is not installed is skipped. docs/graphs.md says how to install them all.
"""

import collections
import collections.abc
import re

import networkx as nx
import pytest

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.notation.graphs import parse_graph
from rewrite.notation.graphs.code.calls import table

pytestmark = pytest.mark.filterwarnings("ignore")

# Under each library's name: its imports, then its snippets, each of which makes `g`.
SNIPPETS = {
    "networkx": """
import networkx as nx

g = nx.DiGraph([("Z", "X"), ("X", "Y")], name="study")
g.add_edge("Z", "Y", weight=2)
g.add_node("U", observed="no")
g.add_nodes_from(["A", "B"])
g.add_edges_from([("U", "X"), ("U", "Y", {"weight": 2})])
g.add_weighted_edges_from([("A", "Y", 0.5)])
g.edges(data=True)

g = nx.MultiDiGraph(incoming_graph_data=[("X", "Y")])
g.add_edges_from([("X", "Y")], type="bidirected")

g = nx.from_edgelist([("X", "Y")], create_using=nx.DiGraph)

g = nx.parse_gml('graph [ directed 1 node [ id 0 label "Y" ] node [ id 1 label "X" ] '
                 'edge [ source 1 target 0 ] ]')
""",
    "graphviz": """
import graphviz

g = graphviz.Digraph("study", node_attr={"shape": "box"})
g.attr(rankdir="LR")
g.edge("X:e", "Y:w", "effect")
g.edges([("Z", "X"), ("Z", "Y")])
g.edges(["AZ", "BZ"])
g.edge("A", "B", _attributes={"dir": "both"})

g = graphviz.Digraph(edge_attr={"dir": "back"})
g.edge("Y", "X")
g.edge("Z", "X", dir="forward")
g.attr("edge", dir="both")
g.edge("X", "Y")

g = graphviz.Digraph()
g.node("X", "Exposure")
g.attr("node", observed="no")
g.node("Y", observed="yes")
g.edges([("U", "X"), ("U", "Y")])
g.edge("X", "Y", style="invis")

g = graphviz.Source("digraph { X -> Y }")
""",
    "y0": """
from y0.dsl import M, X, Y, Z, Variable
from y0.graph import NxMixedGraph

g = NxMixedGraph.from_edges([Z], [(X, M), (M, Y)], [(X, Y)])

g = NxMixedGraph.from_str_edges(directed=[("X", "Y")], undirected=[("Z", "Y")])

g = NxMixedGraph()
age = Variable("Age")
g.add_node(Z)
g.add_directed_edge(age, Y)
g.add_undirected_edge(X, Y)
""",
    "pgmpy": """
from pgmpy.base import DAG, PDAG
from pgmpy.models import DiscreteBayesianNetwork, LinearGaussianBayesianNetwork

g = DAG([("C", "X"), ("C", "Y"), ("X", "Y")], {"C"})

g = DAG([("C", "X"), ("C", "Y")], roles={"latents": ["C"], "exposures": "X"})
g.add_edge("X", "Y", 0.5)
g.add_edges_from([("Z", "X")], weights=[1])

g = DiscreteBayesianNetwork([("A", "X"), ("A", "Y"), ("B", "X"), ("B", "Y")], latents={"A"})
g.latents = {"B"}
g.exposures = {"X"}
g.outcomes = {"Y"}

g = DAG([("A", "X"), ("A", "Y"), ("B", "X"), ("B", "Z")])
g = g.with_role("latents", "A")
g.with_role(role="latents", variables=["B"], inplace=True)

g = LinearGaussianBayesianNetwork(ebunch=[("X", "Y")])

g = PDAG(directed_ebunch=[("X", "Y")])

g = DAG.from_dagitty("dag { U [latent] U -> X U -> Y X -> Y }")

g = DAG.from_lavaan("Y ~ X + Z")
""",
    "pgmpy-admg": """
from pgmpy.base import ADMG

g = ADMG([("X", "Y"), ("H", "Y"), ("H", "Z")], [("X", "Y")], {"H"})

g = ADMG()
g.add_directed_edges([("M", "Y")])
g.add_bidirected_edges([("Z", "Y")])
""",
    "pywhy_graphs": """
import networkx as nx
import pywhy_graphs

g = pywhy_graphs.ADMG()
g.add_edge("X", "Y", g.directed_edge_name)
g.add_edge("X", "Y", g.bidirected_edge_name)
g.add_edges_from([("Z", "X")], edge_type="bidirected")

g = pywhy_graphs.ADMG([("X", "M"), ("M", "Y")], [("X", "Y")])
""",
    "ananke": """
from ananke import graphs

g = graphs.ADMG(["X", "M", "Y"], [("X", "M")], [("X", "Y")])
g.add_vertex("Z")
g.add_diedge("M", "Y")
g.add_biedge("Z", "M")

g = graphs.DAG(vertices=["X", "Y", "Z"], di_edges=[("X", "Y")])
""",
    "causalgraphicalmodels": """
from causalgraphicalmodels import CausalGraphicalModel

g = CausalGraphicalModel(["x", "m", "y"], [("x", "m"), ("m", "y")], [("x", "y")])
""",
    "pyagrum": """
import pyagrum as gum

bn = gum.fastBN("Z[3]->X{low|high}->Y<-W")
bn.addArc("Z", "Y")
g = gum.CausalModel(bn, [("U", ["X", "Y"])])

g = gum.CausalModel(gum.BayesNet.fastPrototype("X->M->Y;X->Y"), [("U", ["Y", "X"])], True)

g = gum.CausalModel(gum.fastDAG("X->M->Y"), [("U", ["X", "Y"]), ("V", ["M", "Y"])])
""",
    "dowhy": """
import networkx as nx
import pandas as pd
from dowhy import CausalModel, gcm
df = pd.DataFrame({"X": [0, 1], "Y": [0, 1], "Z": [1, 0]})

g = CausalModel(df, "X", "Y", 'digraph { U [observed="no"]; U -> X; U -> Y; Z -> X -> Y }')

g = CausalModel(data=df, treatment="X", outcome="Y", graph=nx.DiGraph([("Z", "X"), ("X", "Y")]))

g = gcm.StructuralCausalModel(nx.DiGraph([("X", "Y")]))

g = gcm.InvertibleStructuralCausalModel(graph=nx.DiGraph([("X", "Y")]))

g = gcm.ProbabilisticCausalModel(nx.DiGraph([("X", "Y")]))
""",
    "python-igraph": """
import igraph as ig

g = ig.Graph.TupleList([("X", "Y"), ("Z", "Y")], directed=True)

g = ig.Graph([(0, 1), (2, 1)], directed=True)
""",
}
IN_R = {"dagitty", "ggdag", "igraph", "bnlearn", "caugi", "others"}
# Earlier releases of pgmpy had these; networkx's is here to be refused.
NOT_RUN = {"BayesianModel", "BayesianNetwork", "MultiGraph"}


def from_pgmpy_admg(g):
    kinds = collections.defaultdict(list)
    for a, b, kind in g.edges(data="type"):
        kinds[kind].append((a, b))
    return Graph(g.nodes, kinds["directed"], kinds["bidirected"]).hiding(g.latents)


def from_pyagrum(g):
    dag, name = g.causalDAG(), g.nameFromId
    arcs = [(name(a), name(b)) for a, b in dag.arcs()]
    return Graph(map(name, dag.nodes()), arcs).hiding(map(name, g.latentVariablesIds()))


def from_igraph(g):
    names = g.vs["name"] if "name" in g.vs.attributes() else list(map(str, g.vs.indices))
    return Graph(names, [(names[a], names[b]) for a, b in g.get_edgelist()])


CONVERSIONS = {
    "graphviz": lambda g: parse_graph(g.source, "dot"),
    "pgmpy-admg": from_pgmpy_admg,
    "pywhy_graphs": lambda g: Graph(g.nodes, list(g.directed_edges), list(g.bidirected_edges)),
    "ananke": lambda g: Graph(g.vertices, list(g.di_edges), list(g.bi_edges)),
    "causalgraphicalmodels": lambda g: parse_graph(nx.DiGraph(g.dag), None, g.unobserved_variables),
    "pyagrum": from_pyagrum,
    "dowhy": lambda g: parse_graph(g._graph._graph if hasattr(g, "_graph") else g.graph),
    "python-igraph": from_igraph,
}


def cases():
    for library, text in SNIPPETS.items():
        imports, *snippets = text.strip().split("\n\n")
        for number, snippet in enumerate(snippets):
            yield pytest.param(library, f"{imports}\n{snippet}", id=f"{library}-{number}")


@pytest.mark.parametrize(("library", "code"), list(cases()))
def test_a_snippet_is_read_as_its_library_runs_it(library, code, monkeypatch):
    # causalgraphicalmodels was written before Python 3.10 moved this name.
    monkeypatch.setattr(collections, "Iterable", collections.abc.Iterable, raising=False)
    pytest.importorskip(library.removeprefix("python-").removesuffix("-admg"))
    variables = {}
    exec(code, variables)
    read = parse_graph(code)
    assert read == CONVERSIONS.get(library, parse_graph)(variables["g"])
    assert not [notice for notice in read.notices if "not a known call" in notice]


def test_each_python_call_that_builds_a_graph_is_in_a_snippet():
    for name, signatures in table().items():
        for one in signatures:
            if one.libraries - IN_R and not one.does and name not in NOT_RUN:
                code = "".join(SNIPPETS[library] for library in one.libraries)
                assert re.search(re.escape(name.removesuffix("<-")) + r"(?:\(| =)", code), name


def test_an_edge_list_of_networkx_has_no_direction():
    code = 'nx.from_edgelist([("X", "Y")])'
    assert not eval(code).is_directed()
    with pytest.raises(InputError, match="no direction"):
        parse_graph(code)
