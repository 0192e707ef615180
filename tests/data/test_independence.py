"""The test of a conditional independence."""

from math import erfc, sqrt

import numpy as np
import pytest

from rewrite.data import independence
from rewrite.data.columns import Column


def p_value(a, b, z, counts):
    named = {"a": a, "b": b, "z": z}
    columns = {n: Column(n, np.array(c), np.arange(max(c) + 1.0)) for n, c in named.items()}
    return independence.Tester(columns, np.array(counts, float)).p_value("a", "b", ("z",))


def test_two_tables_of_two_by_two_worked_by_hand():
    excess = (30 - 40 * 40 / 80) + (25 - 50 * 50 / 100)
    variance = 40**4 / (80**2 * 79) + 50**4 / (100**2 * 99)
    found = p_value([0, 0, 1, 1] * 2, [0, 1] * 4, [0] * 4 + [1] * 4, [30, 10, 10, 30, *[25] * 4])
    assert found == pytest.approx(4 * erfc(excess / sqrt(2 * variance)))


def test_small_strata_raise_no_more_alarms_than_the_level_allows():
    random, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        z = random.integers(0, 300, 900)
        a, b = random.binomial(5, z / 300, (2, 900))
        alarms += p_value(a, b, z, [1] * 900) < 0.05
    assert 0 < alarms <= 14
