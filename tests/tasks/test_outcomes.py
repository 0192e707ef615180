"""Potential outcomes, in every task."""

from itertools import product
from math import prod
from random import Random

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cases import agree, as_read

import rewrite

BACK_DOOR = "L -> A -> Y; L -> Y"
MEDIATION = "C -> A -> M -> Y; A -> Y; C -> M; C -> Y"
RECANTING = "A -> L -> M -> Y; L -> Y; A -> M; A -> Y"
NAPKIN = "W -> Z -> A -> Y; W <-> A; W <-> Y"
NESTED = "E[Y(A=1, M(A=0))]"


@pytest.mark.parametrize(
    ("query", "graph", "answer"),
    [
        ("E[Y(A=1)]", BACK_DOOR, "sum_L E[Y | L, A=1] P(L)"),
        ("E[Y(A=0) | A=1]", BACK_DOOR, "sum_L E[Y | L, A=0] P(L | A=1)"),
        ("E[Y(A=0) | A=1]", "A -> M -> Y; A <-> Y", "sum_M E[Y | A=1, M] P(M | A=0)"),
        (NESTED, MEDIATION, "sum_{C, M} E[Y | C, A=1, M] P(M | C, A=0) P(C)"),
        ("P(Y(A=1, M), M(A=0))", "A -> M -> Y; A -> Y", "P(Y | A=1, M) P(M | A=0)"),
        ("P(Y(A=1) | W)", "A -> Y; W -> Y; V -> W; V <-> W", "P(Y | A=1, W)"),
        ("E[A | Y(A)]", "A -> Y", "E[A]"),
        ("E[Y(A=1) - Y(A=0)]", "A; Y", "0"),
    ],
)
def test_identify(query, graph, answer):
    assert rewrite.identify(query, graph).formula == as_read(answer, graph)


def test_size_counts_every_variable_that_is_written():
    assert as_read(f"{NESTED} {NESTED}", MEDIATION).size == 8


def test_standardization_has_the_textbooks_steps():
    steps = rewrite.identify("E[Y(A=1)]", BACK_DOOR).derivation.steps(all_steps=True)
    assert [step.rule.removesuffix(" backwards") for step in steps] == [
        "mean-stratify",
        "mean-exchangeability",
        "mean-consistency",
    ]


@pytest.mark.parametrize(
    ("query", "graph", "words"),
    [
        (
            NESTED,
            RECANTING,
            "L is a recanting witness: the query needs it both as L(A=1) and as L(A=0)",
        ),
        (f"{NESTED} - E[Y(A=0)]", RECANTING, "L is a recanting witness"),
        (
            NESTED,
            "A -> M -> Y; A -> Y; M <-> Y",
            "{M, Y} form a district that needs A at two values",
        ),
        ("P(Y(A=1) | A=0)", NAPKIN, "form a district that needs A at two values"),
        (NESTED, "A -> M -> Y; A -> Y; A <-> M", "{A, M} and {M} form a hedge"),
        ("P(A=1 | Y(A=1))", "A -> Y; A <-> Y", "{A, Y} and {Y} form a hedge"),
        ("E[Y(A=1) - Y(A=0)]", "A -> Y; A <-> Y", "{A, Y} and {Y} form a hedge"),
    ],
)
def test_what_stands_in_the_way_is_named(query, graph, words):
    result = rewrite.identify(query, graph)
    assert result.status == "no"
    assert words in result.message


def test_a_binary_treatment_can_identify_the_effect_on_the_treated():
    binary = {"values": {"A": [0, 1]}}
    result = rewrite.identify("P(Y(A=1) | A=0)", NAPKIN, **binary)
    assert "(A" not in result.formula.text.replace("P(A", "")
    assert rewrite.identify("P(Y(A=1) | A=0)", "A -> Y; A <-> Y", **binary).status != "ok"


@pytest.mark.parametrize(
    ("formula", "other", "graph", "status"),
    [
        ("P(Y(A=1) | A=1, L)", "P(Y | A=1, L)", f"{BACK_DOOR}; A <-> Y", "ok"),
        ("P(A=1 | Y(A=1))", "P(A=1 | Y)", "A -> Y", "no"),
        ("P(Y(A=1) | L)", "P(Y | do(A=1), L)", BACK_DOOR, "ok"),
        ("P(Y(A=1) | M)", "P(Y | do(A=1), M)", MEDIATION, "no"),
        ("E[Y(A=1, M(A=1))]", "E[Y | do(A=1)]", RECANTING, "ok"),
        (NESTED, "sum_M E[Y | do(A=1, M)] P(M | do(A=0))", "A -> M -> Y; A -> Y", "ok"),
        (NESTED, "sum_M E[Y | do(A=1, M)] P(M | do(A=0))", RECANTING, "no"),
        (NESTED, "sum_M E[Y(A=1, M) | M(A=0)] P(M(A=0))", RECANTING, "ok"),
        ("E[Y(A=1)]", "E[Y | A=1] P(A=1) + E[Y(A=1) | A=0] P(A=0)", "A -> Y; A <-> Y", "no"),
    ],
)
def test_equal(formula, other, graph, status):
    assert rewrite.equal(formula, other, graph).status == status


def test_a_binary_treatment_splits_a_potential_outcome_in_two():
    split = "E[Y | A=1] P(A=1) + E[Y(A=1) | A=0] P(A=0)"
    assert rewrite.equal("E[Y(A=1)]", split, "A -> Y; A <-> Y", values={"A": [0, 1]})


def test_a_counterexample_is_a_structural_model_that_can_be_run():
    found = rewrite.equal("P(Y(A=1)=1, A=0)", "P(Y=1, A=0)", "A -> Y; A <-> Y").counterexample
    tables = {one["name"]: one for one in found.model}
    hidden = [one for one in found.model if one["hidden"]]

    def respond(name, inputs):
        row = tables[name]["table"]
        for parent in tables[name]["parents"]:
            row = row[inputs[parent]]
        assert sorted(row)[-2:] == [0, 1]
        return row.index(1)

    total = 0
    for unit in product(*(range(one["values"]) for one in hidden)):
        noise = {one["name"]: value for one, value in zip(hidden, unit, strict=True)}
        if respond("A", noise) == 0 and respond("Y", noise | {"A": 1}) == 1:
            total += prod(one["table"][noise[one["name"]]] for one in hidden)
    assert found.left == pytest.approx(total) != found.right


def outcome(random, nodes, node, depth=2):
    earlier = nodes[: nodes.index(node)]
    inputs = [
        outcome(random, nodes, cause, depth - 1)
        if depth and random.random() < 0.3
        else random_cases.variable(random, cause)
        for cause in random.sample(earlier, min(len(earlier), random.randint(depth < 2, 2)))
    ]
    return f"{node}({', '.join(inputs)})" if inputs else node


@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_identify_always_decides_and_its_formula_is_right(seed):
    random = Random(seed)
    graph = random_cases.graph(random, random.randint(3, 5), confounds=0.12)
    nodes = random.sample(graph.nodes, random.randint(1, 3))
    events, bar = [outcome(random, graph.nodes, node) for node in nodes], random.randint(1, 2)
    query = random_cases.probability(events[:bar], given=events[bar:])
    result = rewrite.identify(query, graph)
    assert result.status != "undecided"
    assert not result or agree(graph, query, result.formula)
