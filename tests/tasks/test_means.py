"""Means, differences, ratios and declared values, in every task."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cases import agree, as_read

import rewrite

BACK_DOOR = "L -> A -> Y; L -> Y"
FRONT_DOOR = "A -> M -> Y; A <-> Y"
EFFECT = "E[Y | do(A=1)] - E[Y | do(A=0)]"
ADJUSTED = "sum_L E[Y | L, A=1] P(L)"
BINARY = {"A": [0, 1]}


@pytest.mark.parametrize(
    ("query", "graph", "answer"),
    [
        (EFFECT, BACK_DOOR, "sum_L (E[Y | L, A=1] - E[Y | L, A=0]) P(L)"),
        (EFFECT, FRONT_DOOR, "sum_M (P(M | A=1) - P(M | A=0)) sum_A E[Y | A, M] P(A)"),
        (EFFECT, "A -> M; A <-> Y", "0"),
        ("E[Y | do(A, B=1)] - E[Y | do(A, B=0)]", "A -> Y; A <-> Y; B", "0"),
        ("E[Y | do(A=1)] / E[Y | do(A=0)]", "A -> Y", "E[Y | A=1] / E[Y | A=0]"),
        ("1 - P(Y=1 | do(A))", "A -> Y", "1 - P(Y=1 | A)"),
    ],
)
def test_identify(query, graph, answer):
    assert rewrite.identify(query, graph).formula == as_read(answer, graph)


def test_a_mean_is_identified_by_the_steps_that_authors_write():
    steps = rewrite.identify("E[Y | do(A)]", BACK_DOOR).derivation.steps(all_steps=True)
    assert sorted(step.rule for step in steps) == ["mean-rule-2", "rule-3", "total-expectation"]


@pytest.mark.parametrize(
    "query", [EFFECT, "E[Y | do(A=1)] / E[Y | do(A=0)]", "E[Y | do(A)] - E[Y]"]
)
def test_a_hedge_refutes_a_contrast_with_evidence(query):
    result = rewrite.identify(query, "A -> Y; A <-> Y")
    assert (result.status, result.hedge) == ("no", (("A", "Y"), ("Y",)))
    assert "the hedge shows" in rewrite.check(result).message


def test_terms_that_could_make_up_for_one_another_are_left_undecided():
    result = rewrite.identify("P(Y=0 | do(A)) + P(Y=1 | do(A))", "A -> Y; A <-> Y")
    assert result.status == "undecided"
    result = rewrite.identify(
        "P(Y=0 | do(A)) + P(Y=1 | do(A))", "A -> Y; A <-> Y", values={"Y": [0, 1]}
    )
    assert result.formula.text == "1"


@pytest.mark.parametrize(
    ("formula", "values", "answer"),
    [
        ("sum_{Y, L} Y P(Y | A, L) P(L | A)", None, "E[Y | A]"),
        ("E[E[Y | A, L] | A]", None, "E[Y | A]"),
        ("E[I(A=1) Y / P(A=1 | L)]", None, ADJUSTED),
        ("E[A Y / P(A=1 | L)]", BINARY, ADJUSTED),
        (
            f"{ADJUSTED} - sum_L E[Y | L, A=0] P(L)",
            None,
            "sum_L (E[Y | L, A=1] - E[Y | L, A=0]) P(L)",
        ),
        ("1 - P(A=0 | L)", BINARY, "P(A=1 | L)"),
        ("1 - P(A=0 | L)", None, "1 - P(A=0 | L)"),
        ("1 - P(A=0 | L)", {"A": [0, 1, 2]}, "1 - P(A=0 | L)"),
        ("P(Y | L, A=0) P(A=0) + P(Y | L, A=1) P(A=1)", BINARY, "sum_A P(Y | L, A) P(A)"),
        ("E[Y] / E[Y]", None, "E[Y] / E[Y]"),
    ],
)
def test_simplify(formula, values, answer):
    assert rewrite.simplify(formula, BACK_DOOR, values=values).formula == as_read(answer, BACK_DOOR)


@pytest.mark.parametrize(
    ("formula", "other", "values"),
    [
        ("E[2 Y - A + 1]", "2 E[Y] - E[A] + 1", None),
        ("E[Y | do(A=1)]", "E[I(A=1) Y / P(A=1 | L)]", None),
        ("E[Y | do(A=1)]", "E[I(A=1) (Y - E[Y | A=1, L]) / P(A=1 | L) + E[Y | A=1, L]]", None),
        ("E[Y | do(A=1)]", "E[I(A=1) (Y - E[Y | A=0]) / P(A=1 | L) + E[Y | A=0]]", None),
        ("E[Y | do(A=1)]", "E[I(A=1) (Y - E[Y | A=1, L]) / P(A=1) + E[Y | A=1, L]]", None),
        (EFFECT, "E[A Y / P(A=1 | L) - (1 - A) Y / (1 - P(A=1 | L))]", BINARY),
        ("E[A | L]", "P(A=1 | L)", BINARY),
        ("E[A]", "3 P(A=2) - 1", {"A": [-1, 2]}),
        ("E[A A] - E[A] E[A]", "P(A=0) P(A=1)", BINARY),
        ("(E[Y] - 1) / (E[A] - 1)", "(1 - E[Y]) / (1 - E[A])", None),
        ("P(Y | A=0.5)", "P(Y | A=0.50)", None),
    ],
)
def test_equal(formula, other, values):
    assert rewrite.equal(formula, other, BACK_DOOR, values=values).message == "equal"


@pytest.mark.parametrize(
    ("formula", "other", "flags"),
    [
        ("E[Y | A]", "P(Y=1 | A)", "--values Y=0,1;"),
        ("1 - P(A=no)", "P(A=yes)", "--values A=no,yes;"),
        ("P(L=1) + P(L=2) + P(L=3)", "1", "--values L=1,2,3;"),
    ],
)
def test_a_verdict_names_the_declaration_that_is_missing(formula, other, flags):
    result = rewrite.equal(formula, other, BACK_DOOR)
    assert result.status == "no"
    assert f"they would be equal with {flags}" in result.message


def test_a_counterexample_can_be_worked_out_from_its_tables():
    found = rewrite.equal("E[Y | A=1] - 1", "E[Y] + E[A]", "A -> Y", values={"Y": [-1, 0, 3]})
    a, y = found.counterexample.model
    numbers = [list(map(Fraction, node["labels"])) for node in (a, y)]
    rows = y["table"] if y["parents"] else [y["table"]] * a["values"]
    means = [sum(p * v for p, v in zip(row, numbers[1], strict=True)) for row in rows]
    mean_a, mean_y = (
        sum(p * v for p, v in zip(a["table"], own, strict=True)) for own in (numbers[0], means)
    )
    assert found.counterexample.left == pytest.approx(means[numbers[0].index(1)] - 1)
    assert found.counterexample.right == pytest.approx(mean_y + mean_a)
    assert "--values" not in found.message


def test_no_counterexample_rests_on_a_zero_divisor():
    wald = "(E[Y | Z=1] - E[Y | Z=0]) / (E[A | Z=1] - E[A | Z=0])"
    found = rewrite.equal(EFFECT, wald, "Z -> A -> Y; A <-> Y", values=BINARY).counterexample
    assert ("Z", "A") in found._model.graph.directed


@pytest.mark.parametrize(
    ("task", "divisor"),
    list(product(["simplify", "identify", "audit"], ["0", "E[Y | do(A)] - E[Y]"])),
)
def test_a_divisor_that_is_always_zero_is_named(task, divisor):
    formula = f"P(A) / ({divisor})" + " = 1" * (task == "audit")
    with pytest.raises(rewrite.InputError, match=r"the divisor .* is zero in every model"):
        getattr(rewrite, task)(formula, "A; Y")


def test_the_mean_of_words_is_refused():
    with pytest.raises(rewrite.InputError, match="Y has no mean"):
        rewrite.identify(EFFECT, BACK_DOOR, values={"Y": ["ill", "well"]})


@pytest.mark.parametrize(
    "query", ["sum_U P(Y | A, U) P(U)", "sum_U (E[Y | A=1, U] - E[Y | A=0, U]) P(U)"]
)
def test_identify_removes_a_latent_node(query):
    result = rewrite.identify(query, "U -> A -> M -> Y; U -> Y", latent="U")
    assert "U" not in result.formula.text
    result = rewrite.identify(query, "U -> A -> Y; U -> Y", latent="U")
    assert result.message == "undecided: no formula without the latent U was found"


def signed_formula(random, nodes, depth=2):
    if not depth or random.random() < 0.2:
        text, node = random_cases.formula(random, nodes, 0), random.choice(nodes)
        first, *others = random.sample(nodes, 3)
        mean = f"E[{first} | do({others[0]}), {others[1]}]"
        return random.choice(
            [text, text, mean, f"E[{node}]", f"({node})", f"I({node}=1)", "(1 + 1)"]
        )
    a, b = (signed_formula(random, nodes, depth - 1) for _ in range(2))
    below = random_cases.formula(random, nodes, 1)
    summed = f"(sum_{{{random.choice(nodes)}}} {a} {b})"
    return random.choice([f"({a} - {b})", f"({a} + {b})", f"{a} {b}", summed, f"({a} / ({below}))"])


@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_simplifying_keeps_the_value_and_never_lengthens(seed):
    random = Random(seed)
    graph = random_cases.graph(random, random.randint(3, 4))
    formula = as_read(signed_formula(random, graph.nodes), graph)
    result = rewrite.simplify(formula, graph)
    assert result.formula.size <= formula.size
    assert agree(graph, formula, result.formula)


@pytest.mark.parametrize("budget", range(1, 40, 4))
def test_a_small_budget_leaves_a_ratio_undecided(budget):
    ends = "(E[Y(A=1)]-E[Y(A=0)])/E[Y(A=0)]", "E[Y(A=1)]/E[Y(A=0)]-1"
    result = rewrite.equal(*ends, "L -> A -> Y; L -> Y", budget=budget)
    assert result.status == "undecided"
    assert "calls itself" not in result.message


def test_an_audit_names_the_guards_of_steps_that_it_repeats_at_another_value():
    line = rewrite.audit("E[Y(1)-Y(0)] = E[E[Y|A=1,W]-E[Y|A=0,W]]", "W -> A -> Y; W -> Y").message
    assert "Y(A=0) ⊥ A | W" in line
    assert "Y(A=1) ⊥ A | W" in line
