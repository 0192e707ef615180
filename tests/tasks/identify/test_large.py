"""Questions on large graphs. A small budget stands in for a clock."""

from random import Random

import pytest

import rewrite


def wide(nodes):
    random = Random(0)
    causes = ((p, n) for n in range(2, nodes) for p in (n - 1, max(0, n - random.randint(2, 9))))
    return "; ".join(f"V{parent} -> V{node}" for parent, node in causes)


def covariates(count, *effects):
    return "; ".join(f"L{at} -> {effect}" for at in range(count) for effect in effects)


@pytest.mark.parametrize("query", ["P(V599 | do(V300))", "E[V599 | do(V300)]", "E[V599(V300=1)]"])
def test_a_back_door_is_found_among_the_neighbours(query):
    result = rewrite.identify(query, wide(600), budget=20_000)
    assert result.status == "ok" and result.formula.size <= 8


def test_the_neighbourhood_grows_until_it_holds_what_is_needed():
    """The one node that closes the back door lies past 60 that must stay hidden."""
    up, down = (" -> ".join(f"{name}{at}" for at in range(60)) for name in "AB")
    far = " -> ".join(f"F{at}" for at in range(900))
    graph = f"{far} -> U -> {up} -> X -> Y; U -> {down} -> Y"
    avoid = [f"{name}{at}" for name in "AB" for at in range(60)]
    result = rewrite.identify("P(Y | do(X))", graph, avoid=avoid)
    assert str(result.formula) == "sum_{U} P(Y | U, X) P(U)"


def test_many_periods_of_potential_outcomes_cost_what_actions_do():
    order = [name for at in range(12) for name in (f"L{at}", f"A{at}")] + ["Y"]
    graph = "; ".join(f"{a} -> {b}" for at, b in enumerate(order) for a in order[:at])
    actions = ", ".join(f"A{at}=1" for at in range(12))
    result = rewrite.identify(f"E[Y({actions})]", graph, budget=600)
    assert result.status == "ok"
    assert str(result.formula) == str(rewrite.identify(f"E[Y | do({actions})]", graph).formula)


@pytest.mark.parametrize("among", ["", "; L0 -> L1 -> L2 <-> L3"])
@pytest.mark.parametrize("is_selection", [False, True])
def test_covariates_that_are_alike_count_as_one(among, is_selection):
    graph, names = f"{covariates(16, *'XYR')}; X -> Y{among}", [f"L{at}" for at in range(16)]
    selected = {"known": ["P(... | R=1)", f"P({', '.join(names)})"]}
    result = rewrite.identify(
        "E[Y | do(X)]", graph, **(selected if is_selection else {"missing": "Y=R"})
    )
    assert result.status == "ok" and result.formula.size == 3 * 16 + 3


def test_nodes_that_differ_are_grouped_by_what_they_cause():
    result = rewrite.identify("P(V99 | do(V50))", f"{wide(100)}; V50 -> R", missing="V99=R")
    assert result.status == "ok" and result.formula.size <= 9


def test_two_models_are_found_past_the_limit_of_nodes():
    graph = f"{covariates(16, *'XY')}; X -> Y -> S"
    assert rewrite.identify("P(Y | do(X))", graph, known="P(... | S=1)").status == "no"


@pytest.mark.parametrize("limit", [{"budget": 20}, {"timeout": 1e-9}])
@pytest.mark.parametrize("data", [{}, {"missing": "V599=R"}])
def test_the_limits_stop_the_planners(limit, data):
    result = rewrite.identify("P(V599 | do(V300))", f"{wide(600)}; V300 -> R", **limit, **data)
    assert result.status == "undecided"
    assert ("budget" if "budget" in limit else "time limit") in result.message


def test_the_budget_also_bounds_the_work_on_models():
    result = rewrite.equal("P(V1499 | do(V700))", "P(V1499 | V700)", wide(1500), budget=1)
    assert result.status == "undecided" and "agree in 1 random" in result.message
