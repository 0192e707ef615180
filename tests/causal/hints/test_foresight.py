"""Hints that only spare work must not change what the rules would find."""

from random import Random

import pytest
import random_cases

import rewrite

_UNFORESEEN = """
use simplify
strategy foreseen on sum(?S, ?f) choose ?V = summable(?S, ?f) = simplify.remove(?V)
strategy tried on sum(?S, ?f) choose ?V = summable(?S, ?f) =
    algebra.alone(?V, algebra.factor(simplify.sum-out) ; try(cancel))
"""


@pytest.mark.parametrize("seed", range(4))
def test_foresight_skips_only_what_cannot_be_summed_out(seed):
    random, outcomes = Random(seed), set()
    for _ in range(25):
        graph = random_cases.graph(random, 6)
        nodes = list(graph.nodes)
        given = [[one for one in nodes[:at] if random.random() < 0.6] for at in range(6)]
        factors = map(random_cases.probability, ([one] for one in nodes), [()] * 6, given)
        formula = f"sum_{{{', '.join(random.sample(nodes[:-1], 2))}}} {' '.join(factors)}"
        foreseen, tried = (
            str(rewrite.simplify(formula, graph, rules=_UNFORESEEN, strategy=one).formula)
            for one in ("foreseen", "tried")
        )
        assert foreseen == tried
        outcomes.add(tried.partition("}")[0].count(","))
    assert outcomes >= {0, 1}
