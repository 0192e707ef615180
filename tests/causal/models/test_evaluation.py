"""The numbers that everything else is tested against, tested themselves."""

from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st

import rewrite
from rewrite.causal.models.evaluation import Evaluator
from rewrite.causal.models.model import Model, TooWide
from rewrite.causal.state import CausalState
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT
from rewrite.notation.formulas.reader import parse_formula


def by_brute_force(model, symbols, term, values):
    def value(part, values=values):
        return by_brute_force(model, symbols, part, values)

    def nodes(mask):
        return {symbols.nodes(one).bit_length() - 1: values[one] for one in symbols.each(mask)}

    def mass(observed, actions):
        fixed = observed | actions
        ranges = ([fixed[v]] if v in fixed else range(size) for v, size in enumerate(model.sizes))
        drawn = [v for v in range(len(model.sizes)) if v not in actions]
        return sum(
            prod(
                int(model.weights(v)[tuple(row[p] for p in (*model.parents[v], v))]) for v in drawn
            )
            for row in product(*ranges)
        )

    if term.head is PRODUCT:
        return prod(map(value, term.args), start=Fraction(1))
    if term.head is QUOTIENT:
        return value(term.args[0]) / value(term.args[1])
    if term.head is SUM:
        bound = symbols.each(term.args[0])
        rows = product(*(range(model.sizes[symbols.nodes(s).bit_length() - 1]) for s in bound))
        return sum(value(term.args[1], values | dict(zip(bound, row, strict=True))) for row in rows)
    outcomes, actions, given = map(nodes, term.args)
    return Fraction(mass(outcomes | given, actions), mass(given, actions))


@settings(max_examples=50)
@given(st.integers(0, 10**9))
def test_contraction_agrees_with_the_whole_joint_table(seed):
    random = Random(seed)
    state = CausalState(random_cases.graph(random, 4))
    term = parse_formula(random_cases.formula(random, state.graph.nodes, depth=2), state)
    model = Model(state.graph, seed, {0: 3})
    values = {symbol: random.randrange(2) for symbol in state.symbols.each(term.free)}
    expected = by_brute_force(model, state.symbols, term, values)
    assert Evaluator(model, state.symbols, exact=True).value(term, values) == expected
    assert Evaluator(model, state.symbols).value(term, values) == pytest.approx(float(expected))


def test_a_long_chain_needs_no_joint_table_but_a_wide_node_is_refused():
    def evaluate(graph):
        state = CausalState(rewrite.read_graph(graph))
        term = parse_formula("sum_Y P(Y)", state)
        return Evaluator(Model(state.graph, 0), state.symbols).value(term, {})

    assert evaluate("".join(f"V{n} -> " for n in range(300)) + "Y") == pytest.approx(1)
    with pytest.raises(TooWide, match="limit of 22"):
        evaluate("; ".join(f"V{n} -> Y" for n in range(30)))
