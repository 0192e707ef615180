import numpy as np
import pytest
from stated_questions import COMPLIERS, INSTRUMENT, WALD, periods, question

from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.refutation import Models, difference

FRONT_DOOR = "D -> M -> Y; D <-> Y"
MEDIATION = ["Y(a, m), M(a') ⊥ A", "Y(a, m) ⊥ M | A", "Y(a, m) ⊥ M(a')"]


def gaps(left, right, **premises):
    state, ends = question(left, right, **premises)
    return [difference(one, *ends) for one in Models(state, ends).proper()]


@pytest.mark.parametrize(
    ("left", "right", "premises"),
    [
        ("Var(Y)", "E[Var(Y | X)] + Var(E[Y | X])", {}),
        ("Y", "D Y(D=1) + (1 - D) Y(D=0)", {"binary": "D"}),
        ("E[Y(a)]", "sum_l E[Y | a, l] P(l)", {"assume": ["Y(a) ⊥ A | L"]}),
        ("E[Y(a, M(a'))]", "sum_m E[Y | a, m] P(m | a')", {"assume": MEDIATION, "binary": "A"}),
        (COMPLIERS, WALD, {"assume": INSTRUMENT, "binary": "D Z"}),
        ("E[D(Z=0)]", "0", {"assume": ["Z ⊥ D(Z=0), D(Z=1)", "P(D=1 | Z=0) = 0"], "binary": "D Z"}),
        ("E[Y(D=1) - Y(D=0) | X]", "tau", {"assume": ["Y(D=1) - Y(D=0) = tau"]}),
        ("Cov(Y, X) / Var(X)", "beta", {"assume": ["E[Y | X] = alpha + beta X"]}),
        ("Cov(Y, Z) / Cov(X, Z)", "beta", {"assume": ["Y = beta X + U", "X = Z + V", "U ⊥ Z"]}),
        ("E[g(X)]", "E[Y(D=1)]", {"assume": ["Y(D=1) ⊥ D | X", "g(X) = E[Y | D=1, X]"]}),
        ("E[E[Y | D=1, P(D=1 | X)]]", "E[Y(D=1)]", {"assume": ["Y(D=1) ⊥ D | X"]}),
        ("E[2 Y]", "100000", {"assume": ["E[Y] = 50000"]}),
        ("E[Y(D=1)]", "sum_d P(d) E[E[Y | d, M] | D=1]", {"graph": FRONT_DOOR}),
        ("E[Y(D=1)]", "E[Y | D=1]", {"graph": "D -> Y; D <-> X; X <-> Y"}),
        ("E[Y | D=1, X]", "E[Y(D=1) | X]", {"graph": "D -> Y; U -> D; U -> X; X -> Y"}),
        (
            "sum_b P(b | A=1) E[D | A=1, b, C=1]",
            "sum_b P(b | A=0) E[D | A=0, b, C=1]",
            {"graph": "A -> B -> C -> D; B <-> D"},
        ),
    ],
)
def test_a_true_equation_holds_in_every_model(left, right, premises):
    found = gaps(left, right, **premises)
    assert len(found) > 2 and not any(found)


@pytest.mark.parametrize(
    ("left", "right", "premises"),
    [
        ("E[Y X W]", "E[Y] E[X W]", {"assume": ["Y ⊥ X", "Y ⊥ W"]}),
        ("E[Y]", "E[I(D=1) Y(D=1) + I(D=0) Y(D=0)]", {}),
        ("E[Y | P(D=1 | X)]", "E[Y | X]", {}),
        ("E[Y | h(X)]", "E[Y | X]", {}),
        ("I(Y > 0)", "1", {"assume": ["Y >= 0"]}),
        ("Y^2", "Y", {"assume": ["Y >= 0", "Y <= 1"]}),
        ("E[Y | D=1] - E[Y | D=0]", "tau", {"assume": ["Y(D=1) - Y(D=0) = tau"], "binary": "D Y"}),
        ("E[Y(Z=1)]", "E[Y(Z=0)]", {"assume": ["Y(Z=1, d) = Y(Z=0, d)"], "binary": "D Z"}),
        ("E[Y(D=1)]", "E[Y | D=1]", {"graph": FRONT_DOOR}),
        ("E[Y(D=1)]", "E[Y | D=1]", {"graph": "D -> Y; U -> D; U -> V -> Y"}),
        ("E[Y(D=1)]", "E[E[Y | D=1, X]]", {"graph": "D -> Y; D <-> X; X <-> Y"}),
    ],
)
def test_a_false_equation_fails_in_some_model(left, right, premises):
    assert any(gaps(left, right, **premises))


@pytest.mark.parametrize("assumed", ["(E[Y] - 1)^4 = 0", "(E[Y] - 1)^2 = 0"])
def test_a_small_error_near_a_multiple_root_is_no_counterexample(assumed):
    assert not any(gaps("E[Y]", "1", assume=[assumed]))


def test_rounding_in_large_numbers_is_no_counterexample():
    big = "(1000 + E[Y])"
    assert not any(gaps(f"({big}^3 + E[X])^2 - {big}^6 - 2 {big}^3 E[X]", "E[X]^2"))


def test_a_number_below_the_rounding_error_is_beyond_the_limits():
    with pytest.raises(Beyond, match="too many digits"):
        gaps("I(Y + 0.000000000001 > Y)", "1")


def test_no_model_is_proper_if_a_condition_is_ruled_out():
    assert not gaps("E[Y | D(Z=1) < D(Z=0)]", "E[Y]", assume=INSTRUMENT, binary="D Z")


def test_a_ratio_is_zero_where_its_divisor_is():
    state, (ratio, test) = question("D / D", "I(D=1)", binary="D")
    model = next(Models(state, [ratio]).where([]))
    assert np.array_equal(model.column(ratio, {}), model.column(test, {}))


def test_unrelated_assumptions_have_models_of_their_own():
    state, ends = question("E[Y | X]", "E[Y]", assume=[f"E[A{n} | B{n}] = 0" for n in range(20)])
    models = Models(state, ends)
    assert next(models.proper()).size == 9
    assert [one.size for one in models.others()] == [9] * 20


def test_five_periods_fit_in_a_model():
    outcome, assumed, histories = periods(5)
    state, ends = question(f"E[{outcome}]", f"E[E[Y | A4=1, {histories[-1]}]]", assume=assumed)
    assert any(difference(one, *ends) for one in Models(state, ends).proper())


def test_too_many_conditions_are_beyond_the_limits():
    with pytest.raises(Beyond, match="kinds of unit"):
        gaps(f"E[Y | {', '.join(f'X{n}=1' for n in range(25))}]", "E[Y]")


def test_the_search_stops_when_time_is_up():
    state, ends = question("E[Y | X]", "E[Y]", timeout=1)
    state.started -= 2
    with pytest.raises(Beyond, match="time limit"):
        [difference(one, *ends) for one in Models(state, ends).proper()]
