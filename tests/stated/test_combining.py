import numpy as np
import pytest

from rewrite.stated.combining import combinations

VALUES = np.random.default_rng(0).uniform(1, 2, (12, 3))


@pytest.mark.parametrize("factors", [{3: 1}, {0: 2, 5: -1}, {n: (-1) ** n for n in range(8)}])
def test_a_short_sum_is_found(factors):
    target = sum(factor * VALUES[place] for place, factor in factors.items())
    assert next(combinations(VALUES, target)) == (factors, None)


def test_a_quotient_is_found():
    target = (VALUES[0] - VALUES[1]) / (VALUES[2] + VALUES[3])
    assert next(combinations(VALUES, target)) == ({0: 1, 1: -1}, {2: 1, 3: 1})


def test_a_match_in_one_model_alone_is_none():
    assert not list(combinations(VALUES, VALUES[0] + [0, 0, 0.001]))
