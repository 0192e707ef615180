import pickle
from copy import deepcopy
from random import Random

import networkx as nx
import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cases import agree, as_read

import rewrite

NAPKIN = "W -> Z -> X -> Y; W <-> X; W <-> Y"
TWO_SETS = "W -> X -> Y; W -> Z -> Y"


@pytest.mark.parametrize(
    ("graph", "query", "estimand"),
    [
        ("X -> Y", "P(Y | do(X))", "P(Y | X)"),
        ("Y -> X", "P(Y | do(X))", "P(Y)"),
        ("Z -> X -> Y; Z -> Y", "P(Y | do(X=1))", "sum_Z P(Y | X=1, Z) P(Z)"),
        ("Z -> X -> Y; Z -> Y", "P(Y | do(X), Z)", "P(Y | X, Z)"),
        ("X -> M -> Y; X <-> Y", "P(Y | do(X))", "sum_M P(M | X) sum_X P(Y | X, M) P(X)"),
        (NAPKIN, "P(Y | do(X))", "(sum_W P(X, Y | W, Z) P(W)) / sum_W P(X | W, Z) P(W)"),
        ("X -> Y", "P(Y | do(X=1)) / P(Y | do(X=0))", "P(Y | X=1) / P(Y | X=0)"),
    ],
)
def test_estimand(graph, query, estimand):
    assert rewrite.identify(query, graph).formula == as_read(estimand, graph)


def test_a_variable_that_the_query_lacks_is_explained():
    notices = rewrite.identify("P(Y | do(X))", NAPKIN).notices
    assert notices == ("the query lacks Z: any value of it will do",)


def test_the_hedge_is_named():
    result = rewrite.identify("P(Y | do(X))", "X -> M -> Y; X <-> M")
    assert (result.status, result.hedge, result.formula) == ("no", (("X", "M"), ("M",)), None)
    assert result.message == "not identifiable: {X, M} and {M} form a hedge"


def test_latent_nodes_are_not_adjusted_for():
    graph = "U -> X -> Y; U -> Y"
    assert rewrite.identify("P(Y | do(X))", graph)
    assert rewrite.identify("P(Y | do(X))", graph, latent="U").status == "no"


def test_a_hedge_for_one_term_says_nothing_of_a_whole_formula():
    graph = "X -> Y; X <-> Y"
    assert rewrite.identify("sum_Y P(Y | do(X))", graph).formula.text == "1"
    assert rewrite.identify("P(Y | do(X)) P(X)", graph).status == "undecided"


def test_running_out_of_budget_is_not_a_no():
    assert rewrite.identify("P(Y | do(X))", NAPKIN, budget=3).status == "undecided"


@pytest.mark.parametrize(("avoid", "used"), [("W", "Z"), ("Z", "W")])
def test_avoid(avoid, used):
    formula = rewrite.identify("P(Y | do(X))", TWO_SETS, avoid=avoid).formula
    assert formula == as_read(f"sum_{used} P(Y | X, {used}) P({used})", TWO_SETS)


def is_hedge(graph, outer, inner):
    """Both sets are districts of their own subgraphs, and the outer drains into the inner."""
    confounded, causes = nx.Graph(graph.bidirected), nx.DiGraph(graph.directed)
    confounded.add_nodes_from(graph.nodes)
    causes.add_nodes_from(graph.nodes)
    drained = set(inner).union(*(nx.ancestors(causes.subgraph(outer), node) for node in inner))
    connected = all(nx.is_connected(confounded.subgraph(nodes)) for nodes in (outer, inner))
    return connected and set(inner) < set(outer) == drained


@settings(max_examples=200)
@given(st.integers(0, 10**9))
def test_each_query_gets_a_right_estimand_or_a_hedge(seed):
    random = Random(seed)
    graph = random_cases.graph(random, random.randint(4, 8), confounds=0.25)
    query = random_cases.query(random, graph.nodes)
    result = rewrite.identify(query, graph)
    if result:
        assert "do(" not in result.formula.text
        assert agree(graph, query, result.formula)
    else:
        assert result.status == "no"
        assert is_hedge(graph, *result.hedge)


def test_the_front_door_can_be_written_for_y0():
    formula = rewrite.identify("P(Y | do(X))", "X -> M -> Y; X <-> Y").formula
    assert f"{formula:y0}" == "Sum[M](P(M | X) * Sum[X](P(Y | X, M) * P(X)))"


def test_why_tells_sums_apart_as_they_are_printed():
    def starts(graph):
        return [line.partition(":")[0] for line in rewrite.identify("P(Y | do(X))", graph).why()]

    assert starts("X -> M -> Y; X <-> Y") == ["M stays", "X' stays"]
    assert starts(NAPKIN) == ["W stays", "W stays in the denominator"]


@pytest.mark.parametrize("copied", [deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_results_can_be_copied_and_pickled(copied):
    for result in (
        rewrite.identify("P(Y | do(X))", NAPKIN),
        rewrite.audit("P(Y) = P(Y | X)", "X -> Y"),
    ):
        twin = copied(result)
        assert (twin.to_json(), twin.why()) == (result.to_json(), result.why())
        assert rewrite.check(twin).message == rewrite.check(result).message
