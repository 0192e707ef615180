"""The roles that a graph's author gives to nodes."""

import networkx as nx
import pytest

from rewrite.causal.graphs.graph import Marks
from rewrite.notation.graphs import parse_graph


@pytest.mark.parametrize(
    "source",
    [
        "dag { X [exposure] Y [outcome] X -> Y }",
        "dag { X [e] Y [o] H [u] X -> H -> Y }",
        "digraph { X [exposure=1]; Y [role=outcome, exposure=0]; X -> Y }",
        'dagify(Y ~ X, exposure = "X", outcome = c("Y"))',
        "<NODES>\nX\nY\n<EDGES>\nX -> Y\n<TASK>\ntreatment: X\noutcome: Y",
    ],
)
def test_exposures_and_outcomes(source):
    graph = parse_graph(source)
    assert graph._marks == (graph._unprojected or graph)._marks == Marks(("X",), ("Y",))


def test_the_roles_of_pgmpy():
    dag = nx.DiGraph([("X", "Y")])
    nx.set_node_attributes(dag, {"X": {"exposures"}, "Y": {"outcomes"}}, "roles")
    assert parse_graph(dag)._marks == Marks(("X",), ("Y",))


@pytest.mark.parametrize(
    "text",
    [
        "dag { S [s] X -> S }",
        'digraph { S [description="S"]; X -> S }',
        "Graph Nodes:\nX;[S]\nGraph Edges:\n1. X --> S",
    ],
)
def test_selected_nodes(text):
    graph = parse_graph(text)
    assert graph._marks.selected == ("S",)
    assert "--known 'P(X | S=1)'" in graph.notices[0]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("U -> U1 -> u_xy -> Urban -> UK", ("U", "U1", "u_xy")),
        ("digraph { 0 [label=H, shape=square]; 1 [label=X]; 0 -> 1 }", ("H",)),
        ("digraph { node [shape=square]; H -> X }", ()),
        ("dag { H [latents] H -> X }", ("H",)),
        ("digraph { H [obsreved=no]; H -> X }", ("H",)),
        ('digraph { H [label="Unobserved Confounders"]; H -> X }', ("H",)),
        ("dag { U [latent] U -> X }", ()),
    ],
)
def test_nodes_that_may_be_meant_as_hidden(text, names):
    assert parse_graph(text)._marks.maybe_hidden == names
