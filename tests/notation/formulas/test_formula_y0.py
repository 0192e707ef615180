"""Formulas and graphs to and from the real y0."""

import subprocess
import sys

import pytest

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.formulas.y0 import Y0, from_y0, to_y0

dsl = pytest.importorskip("y0.dsl")
P, Sum, W, X, Y, Z = dsl.P, dsl.Sum, dsl.W, dsl.X, dsl.Y, dsl.Z


@pytest.fixture
def state():
    """The napkin graph."""
    edges = [("W", "Z"), ("Z", "X"), ("X", "Y")]
    return CausalState(Graph("WZXY", edges, [("W", "X"), ("W", "Y")]))


@pytest.mark.parametrize(
    ("expression", "meaning"),
    [
        (dsl.One(), "1"),
        (P(Y & W | X & Z), "P(Y, W | X, Z)"),
        (P[X](Y | Z), "P(Y | do(X), Z)"),
        (P(Y @ X), "P(Y | do(X))"),
        (P[+X](+Y), "P(Y' | do(X'))"),
        (Sum[Z](P(Y | Z)) * P(Z), "(sum_Z P(Y | Z)) P(Z)"),
        (Sum[Z](P(Y | Z) * P(Z)), "sum_Z P(Y | Z) P(Z)"),
        (P(Y) / (P(X) * P(Z)), "P(Y) / (P(X) P(Z))"),
        (Sum[Z](P(Y) / (P(X) * P(Z))), "sum_Z P(Y) / (P(X) P(Z))"),
    ],
    ids=str,
)
def test_in_and_out(state, expression, meaning):
    term = parse_formula(meaning, state)
    assert from_y0(expression, state) is term
    assert parse_formula(expression.to_y0(), state) is term
    assert from_y0(to_y0(term, state), state) is term
    assert from_y0(eval(Y0(state).show(term), dict(vars(dsl))), state) is term


def test_what_y0_identifies_reads_alike_in_each_form(state):
    identify = pytest.importorskip("y0.algorithm.identify")
    expression = identify.identify_outcomes(Graph.to_y0(state.graph), X, Y)
    term = from_y0(expression, state)
    assert parse_formula(expression.to_y0(), state) is term
    assert parse_formula(expression.to_text(), state) is term


def test_graph(state):
    graph = Graph.to_y0(state.graph)
    assert set(graph.directed.edges) == {(W, Z), (Z, X), (X, Y)}
    assert set(map(frozenset, graph.undirected.edges)) == {frozenset({W, X}), frozenset({W, Y})}


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (P(Y @ X, Z), "counterfactual"),
        (dsl.PP[dsl.Pi1](Y), "other populations"),
        (dsl.Q[X](Y), "Q factors"),
        (dsl.Zero(), "Zero"),
        (P(dsl.A), "unknown variable A"),
        (P(Y | +Y), "twice"),
        (Y, "type Variable"),
    ],
    ids=str,
)
def test_refused_objects(state, expression, cause):
    with pytest.raises(InputError, match=cause):
        from_y0(expression, state)


@pytest.mark.parametrize("text", ["P(Y=1)", "P(Y'')", "sum_{X'} P(X') P(Y | X)"])
def test_what_y0_cannot_write(state, text):
    term = parse_formula(text, state)
    for write in (Y0(state).show, lambda term: to_y0(term, state)):
        with pytest.raises(InputError, match="y0 cannot write"):
            write(term)


def test_a_name_that_y0_forbids():
    with pytest.raises(InputError, match="rename"):
        Graph.to_y0(Graph("PY"))


def test_nesting_limit(state):
    expression = P(Y)
    for _ in range(limits.NESTING + 1):
        expression = dsl.Sum(expression, frozenset({Z}))
    with pytest.raises(InputError, match="limit"):
        from_y0(expression, state)


def test_y0_is_not_imported_until_needed():
    code = "import sys, rewrite.notation.formulas.y0; sys.exit('y0' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
