"""Graphs that come from other libraries, as objects or as the text that those write."""

import subprocess
import sys

import graphviz
import networkx as nx
import pytest

from rewrite.errors import InputError
from rewrite.notation.graphs import arrows, parse_graph

FRONT_DOOR = "X -> M; M -> Y; X <-> Y"


def read(source):
    return arrows.write(parse_graph(source))


def with_common_cause(**attributes):
    dag = nx.DiGraph([("X", "M"), ("M", "Y"), ("U", "X"), ("U", "Y")])
    dag.nodes["U"].update(attributes)
    return dag


@pytest.mark.parametrize(
    "mark", [{"observed": "no"}, {"Observed": False}, {"hidden": True}, {"latent": 1}]
)
def test_a_latent_mark_holds_in_the_object_and_in_its_files(mark, tmp_path):
    dag, path = with_common_cause(**mark), tmp_path / "graph"
    assert read(dag) == FRONT_DOOR
    for write in (nx.write_gml, nx.write_graphml):
        write(dag, path)
        assert read(path.read_text("utf-8")) == FRONT_DOOR


def test_latents_kept_beside_the_graph_as_pgmpy_does():
    dag = with_common_cause()
    dag.latents = {"U"}
    assert read(dag) == FRONT_DOOR


@pytest.mark.parametrize("mark", [{"type": "bidirected"}, {"bidirected": True}, {"dir": "both"}])
def test_a_marked_edge_is_bidirected(mark):
    assert read(nx.MultiDiGraph([("X", "Y"), ("X", "Y", mark)])) == "X -> Y; X <-> Y"


def test_an_invisible_edge_is_left_out():
    assert read(nx.DiGraph([("X", "Y", {"style": "invis"})])) == "X; Y"


def test_a_pgmpy_role_outlives_a_copy():
    assert read(with_common_cause(roles={"latents"})) == FRONT_DOOR


def test_an_edge_key_may_give_its_kind():
    assert read(nx.MultiDiGraph([("X", "Y", "bidirected", {})])) == "X <-> Y"


def test_the_defaults_of_a_graphml_file_hold():
    dag = with_common_cause()
    nx.set_node_attributes(dag, dict.fromkeys("XMY", True), "observed")
    dag.graph["node_default"] = {"observed": False}
    assert read(nx.parse_graphml("".join(nx.generate_graphml(dag)))) == FRONT_DOOR


def test_the_defaults_of_a_dot_file_hold():
    pygraphviz = pytest.importorskip("pygraphviz")
    text = "digraph { X -> M -> Y; edge [dir=both]; X -> Y }"
    graph = parse_graph(nx.nx_agraph.from_agraph(pygraphviz.AGraph(string=text)))
    assert arrows.write(graph) == FRONT_DOOR
    assert "default dir=both" in graph.notices[0]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.Graph([("X", "Y")]), "X -- Y"),
        (nx.DiGraph([(1, "1")]), "both named 1"),
        (nx.DiGraph([("X", "Y", {"dir": "up"})]), "edge X -> Y: dir=up"),
        (with_common_cause(observed="partly"), "node U: observed"),
        ([("X", "Y")], "type list"),
    ],
)
def test_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        parse_graph(source)


def test_what_the_graphviz_package_writes():
    drawing = graphviz.Digraph(comment="a -> b")
    drawing.edge('say "no"', "node", label="<<b>it's</b>>")
    drawing.edge("node", "Größe", dir="both")
    graph = parse_graph(drawing.source)
    assert (graph.directed, graph.bidirected) == ([('say "no"', "node")], [("Größe", "node")])


def test_what_graphviz_writes_after_a_layout():
    pygraphviz = pytest.importorskip("pygraphviz")
    drawing = pygraphviz.AGraph(string="digraph { X -> M -> Y; X -> Y [dir=both] }")
    drawing.layout("dot")
    assert read(drawing.string()) == FRONT_DOOR


def test_y0_graphs():
    mixed = pytest.importorskip("y0.graph").NxMixedGraph.from_str_edges(
        directed=[("X", "M"), ("M", "Y")], undirected=[("X", "Y")]
    )
    assert read(mixed) == read(mixed.to_latent_variable_dag()) == FRONT_DOOR
    dsl = pytest.importorskip("y0.dsl")
    mixed.add_directed_edge(dsl.X, dsl.Y @ dsl.X)
    with pytest.raises(InputError, match="counterfactual"):
        parse_graph(mixed)


def test_reading_text_imports_neither_library():
    code = (
        "import sys; from rewrite.notation.graphs import parse_graph; parse_graph('X -> Y');"
        "sys.exit('networkx' in sys.modules or 'y0' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
