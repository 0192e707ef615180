"""Each rule of rules/stated/influence.rules: where it fires, it is true, and a near miss."""

import numpy as np
import pytest
from slopes import Population
from stated_questions import question

from rewrite.engine.derivation import run
from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import SUM
from rewrite.kernel.expectation.units import at_unit, chosen
from rewrite.stated.hints.domain import LIBRARY

RULES = LIBRARY.shipped("influence")
# A rule, a term that it rewrites, and a near miss. A pair is a weight and what it multiplies.
CASES = [
    ("sum-as-mean", "sum_x P(x | L) E[Y | x, L]", "sum_x P(x) E[Y | x, L]"),
    ("sum-as-mean", "sum_x x P(x, A=1)", "sum_x P(x) P(x | A=1)"),
    ("sum-as-mean", "sum_x P(x) E[x Y | A=1, x]", "sum_x P(x | x Y) x"),
    ("sum-as-mean", "sum_x P(x) E[E[Y | x, L] | x]", "sum_x P(x) E[E[Y | x] | L=1]"),
    ("sum-as-mean-within", "sum_x P(x | A=1, L) E[Y | x, L]", "sum_x P(x | A=1) Y"),
    ("sum-as-mean-within", "sum_x P(x | A=1) E[Y | A=0, x]", "sum_x P(x | Y=x) E[L | x]"),
    ("sum-as-mean-within", "sum_x P(x | A=1) x", "sum_x P(x | A=1, x Y) x"),
    ("unit-weight", ["E[Y]^2"], ["E[Y | X]"]),
    ("slope-of-ratio", ["E[Y] / E[X]"], ["E[Y | X] / E[X]"]),
    ("slope-of-ratio-uncentred", ["E[Y] / E[X]"], ["E[Y] / E[Y | X]"]),
    ("slope-of-data", ["E[Y]", "X Y"], ["X", "I(Y > E[Y])"]),
    ("slope-of-sum", ["X", "E[Y] + E[Y | X]"], ["X", "E[Y + X]"]),
    ("slope-of-multiple", ["X", "A E[Y | X]"], ["X", "E[A] E[Y | X]"]),
    ("slope-of-product", ["X", "E[A] E[Y | X]"], ["X", "E[A Y]"]),
    ("slope-of-quotient", ["X", "E[A] / E[Y | X]"], ["X", "E[A / E[Y]]"]),
    ("mean-weight(?S: nothing)", ["A", "E[Y]"], ["A", "E[Y | X]"]),
    ("slope-of-mean", ["X", "E[Y E[A | L] | X]"], ["A", "E[Y | X]"]),
    ("slope-of-mean", ["1", "E[Y | X]"], ["1", "E[Y | E[A | X]]"]),
    ("slope-of-mean-within", ["X", "E[E[Y | L] | A=1, X]"], ["A", "E[Y | A=1, X]"]),
    ("slope-of-mean-within", ["1", "E[Y | X > 1]"], ["1", "E[Y | X > E[X]]"]),
    ("slope-of-mean-within", ["1", "E[Y | A=1, X]"], ["1", "E[Y | A=1, E[Y | X]]"]),
    ("slope-of-covariance", ["X", "Cov(E[Y | L], L E[L] | A=1, X)"], ["A", "Cov(Y, L | X)"]),
    ("slope-of-covariance", ["1", "Var(Y | X)"], ["1", "Var(Y | E[A | X])"]),
    ("slope-of-covariance", ["1", "Var(Y | X > 0)"], ["1", "Var(Y | X > E[X])"]),
    ("gathered", "X (Y - L) + X (A + L)", "X (A + Y)"),
]


def applied(rule, case):
    state, terms = question(*[case] if isinstance(case, str) else case, binary="A")
    if isinstance(case, str):
        (term,) = terms
    else:
        term = state.terms.make(
            RULES.theory().declared["IF" + "w" * (len(case) - 1)].head, (*terms,)
        )
    scope = LIBRARY.load_text(f"use influence\nstrategy once = influence.{rule}")
    record = run(scope.strategy("once"), state, term)
    return state, term, record and record[0]


@pytest.mark.parametrize(("rule", "hit", "miss"), CASES)
def test_a_rule_is_true_where_it_fires_and_leaves_a_near_miss(rule, hit, miss):
    state, before, after = applied(rule, hit)
    population = Population(state)
    assert after is not None
    assert np.allclose(population.value(before), population.value(after))
    assert applied(rule, miss)[2] is None


def test_every_rule_has_a_case():
    assert {rule.name for rule in RULES.rules()} == {case[0].partition("(")[0] for case in CASES}


def at_own_values(text, **options):
    state, (total, *others) = question(*text, **options)
    assert total.head is SUM
    return at_unit(state.terms, *total.args), others


@pytest.mark.parametrize(
    ("summed", "expected"),
    [
        ("sum_x x E[Y | L]", "X E[Y | L]"),
        ("sum_x E[x Y | A=1, x, L]", "E[X Y | A=1, X, L]"),
        ("sum_x E[Y | x, L=x]", "E[Y | X, L=X]"),
    ],
)
def test_the_kernel_puts_a_variable_in_for_its_value(summed, expected):
    found, (wanted,) = at_own_values([summed, expected])
    assert found is wanted


@pytest.mark.parametrize(
    "summed", ["E[x Y]", "E[x Y | A=1]", "P(x)", "P(x | X)", "Var(Y | x)", "m(x)"]
)
def test_the_kernel_puts_no_variable_into_a_mean_that_would_average_over_it(summed):
    with pytest.raises(IllFormed):
        at_own_values([f"sum_x {summed}"], let=["m(x) = E[x Y]"])


def test_the_kernel_builds_the_event_of_several_values():
    state, (event,) = question("I(X=x) I(L=l')")
    assert chosen(state.terms, event.free) is event


def test_the_kernel_does_not_take_one_call_of_a_name_for_another():
    state, (call, other) = question("m(x)", "X + Y", let=["m(x) = E[x Y]"])
    state.named("m", [state.variable("X")], other)
    with pytest.raises(IllFormed):
        at_unit(state.terms, call.free, call)
    assert not state.theory.functions["mean-free"].call(state.context, call)
