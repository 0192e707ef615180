import re

import pytest

import rewrite
from rewrite.stated import proving

SCORE = "e(X) = P(D=1 | X)"
IGNORABLE = "Y(D=0), Y(D=1) ⊥ D | X"
COMPLIERS = "E[Y(D=1) - Y(D=0) | D(Z=1) > D(Z=0)]"
WALD = "(E[Y | Z=1] - E[Y | Z=0]) / (E[D | Z=1] - E[D | Z=0])"
INSTRUMENT, MONOTONE = "Z ⊥ Y(D=0), Y(D=1), D(Z=0), D(Z=1)", "D(Z=1) >= D(Z=0)"

# Each needs all of its assumptions. D, Z, G and T are binary.
THEOREMS = {
    "control weights": ("E[(1 - D) Y / (1 - e(X))]", "E[Y(D=0)]", IGNORABLE),
    "weights for any value": ("E[I(A=a) Y / P(A | L)]", "E[Y(a)]", "Y(a) ⊥ A | L"),
    "balancing": ("E[E[Y | D=1, e(X)]]", "E[Y(D=1)]", IGNORABLE),
    "stated given the score": ("E[E[Y | D=1, e(X)]]", "E[Y(D=1)]", "Y(D=1) ⊥ D | e(X)"),
    "weights for the treated": (
        "E[(D - (1 - D) e(X) / (1 - e(X))) Y] / P(D=1)",
        "E[Y(D=1) - Y(D=0) | D=1]",
        "Y(D=0) ⊥ D | X",
    ),
    "two periods": (
        "sum_{l0, l1} E[Y | a0, a1, l0, l1] P(l1 | a0, l0) P(l0)",
        "E[Y(a0, a1)]",
        "Y(a0, a1) ⊥ A0 | L0",
        "Y(a0, a1) ⊥ A1 | A0, L0, L1",
    ),
    "sequential ignorability": (
        "sum_m E[Y | a, m] P(m | a')",
        "E[Y(a, M(a'))]",
        "Y(a, m), M(a') ⊥ A",
        "Y(a', m) ⊥ M(a) | A=a",
    ),
    "front door": (
        "sum_m P(m | a) sum_{a'} E[Y | a', m] P(a')",
        "E[Y(a)]",
        "Y(a, m) = Y(m)",
        "M(a) ⊥ A, Y(m)",
    ),
    "exclusion": (COMPLIERS, WALD, "Z ⊥ Y(z, d), D(Z=0), D(Z=1)", MONOTONE, "Y(z, d) = Y(d)"),
    "one-sided": (
        "(E[Y | Z=1] - E[Y | Z=0]) / E[D | Z=1]",
        "E[Y(D=1) - Y(D=0) | D(Z=1)=1]",
        INSTRUMENT,
        "P(D=1 | Z=0) = 0",
    ),
    "cross sections": (
        "E[Y(D=1) - Y(D=0) | G=1, T=1]",
        "E[Y | G=1, T=1] - E[Y | G=1, T=0] - E[Y | G=0, T=1] + E[Y | G=0, T=0]",
        "D = G T",
        "E[Y(D=0) | G=1, T=1] - E[Y(D=0) | G=1, T=0] = E[Y(D=0) | G=0, T=1] - E[Y(D=0) | G=0, T=0]",
    ),
    "partially linear": (
        "Cov(Y - E[Y | X], W - E[W | X]) / Var(W - E[W | X])",
        "b",
        "Y = b W + g(X) + U",
        "E[U | W, X] = 0",
    ),
    "no harm": ("P(Y(D=1) < Y(D=0))", "0", "Y(D=1) >= Y(D=0)"),
    "total variance": ("Var(Y)", "E[Var(Y | X)] + Var(E[Y | X])"),
    "slope of a binary variable": ("Cov(Y, Z) / Var(Z)", "E[Y | Z=1] - E[Y | Z=0]"),
    "by sign": ("E[Y]", "E[Y | Y > 0] P(Y > 0) + E[Y | Y <= 0] P(Y <= 0)"),
}


def equal(left, right, *assume, **options):
    text = " ".join((left, right, *assume))
    values = {name: [0, 1] for name in "DZGT" if re.search(rf"\b{name}\b", text)}
    let = [SCORE] * ("e(X)" in text)
    return rewrite.equal(left, right, assume=assume, let=let, values=values, **options)


@pytest.mark.parametrize("name", THEOREMS)
def test_a_theorem_is_proved_from_all_its_assumptions_and_not_from_fewer(name):
    left, right, *assume = THEOREMS[name]
    result = equal(left, right, *assume)
    assert (result.status, result.unused) == ("ok", ())
    assert rewrite.check(result).status == "ok"
    if assume:
        assert equal(left, right, *assume[:-1]).status == "no"


@pytest.mark.parametrize(
    ("left", "right", "first"),
    [
        ("E[D Y / e(X)]", "E[Y(D=1)]", []),
        ("E[(1 - D) Y / (1 - e(X))]", "E[Y(D=0)]", ["complement"]),
    ],
)
def test_inverse_weighting_reads_as_in_a_textbook(left, right, first):
    lines = equal(left, right, f"ignorability: {IGNORABLE}").derivation.lines()
    titles = re.findall(r"\[\d+\] ([a-z ]+)", lines)
    laws = ["consistency", "iterated means", "taking out what is known", "ignorability"]
    assert titles == [*first, *laws, "iterated means"]


def test_a_divisor_is_a_proviso_also_where_it_cancels():
    assert equal("E[X] E[Y] / E[X]", "E[Y]").provided == ("E[X] ≠ 0",)


def test_past_the_limit_on_moves_the_answer_is_undecided(monkeypatch):
    monkeypatch.setattr(proving, "MOST_MOVES", 2)
    assert equal(COMPLIERS, WALD, INSTRUMENT, MONOTONE).status == "undecided"


def test_past_the_limit_on_polynomials_the_answer_is_undecided():
    total = "(A + B + C + U + V + W + X + Y)"
    assert equal(f"{total}^30 ({total} - A)", f"{total}^31 - A {total}^30").status == "undecided"
