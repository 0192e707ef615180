import pytest
from stated_questions import question

from rewrite.stated.hints.weights import collected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("X - (X - Y)", "Y"),
        ("X (Y - L) / K + X (L - M) / K", "X (Y - M) / K"),
        ("X (Y - L) / K - X (Y - L) / K", "0"),
        ("X (Y - L) / (K X)", "(Y - L) / K"),
        ("X (Y - L) + K (Y - L)", "X (Y - L) + K (Y - L)"),
    ],
)
def test_sums_of_one_weight_are_collected_and_no_others(formula, expected):
    state, (term, wanted) = question(formula, expected)
    assert collected(state, term) is wanted
