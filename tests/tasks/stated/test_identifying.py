import pytest
from stated_questions import COMPLIERS, INSTRUMENT, WALD, periods, question

import rewrite
from rewrite.tasks.stated.identifying import identify

EFFECT = "E[Y(D=1) - Y(D=0)]"
TRENDS = "E[Y(D=0) - W | D=1] = E[Y(D=0) - W | D=0]"
MONOTONE = ["Y(D=0), Y(D=1) ⊥ D", "Y(D=1) >= Y(D=0)"]


def answer(query, assume=(), binary="", graph=None):
    state, (term,) = question(query, assume=assume, binary=binary, graph=graph)
    return identify(state, term)


@pytest.mark.parametrize(
    ("query", "assumed", "binary", "formula"),
    [
        (EFFECT, ["Y(d) ⊥ D"], "", "E[Y | D=1] - E[Y | D=0]"),
        (EFFECT, ["Y(d) ⊥ D | X"], "D", "E[E[Y | D=1, X] - E[Y | D=0, X]]"),
        ("Var(Y(a))", ["Y(a) ⊥ A | L"], "", "E[E[Y^2 | A=a, L]] - E[E[Y | A=a, L]]^2"),
        (COMPLIERS, INSTRUMENT, "D Z", WALD),
        (
            COMPLIERS,
            [f"{INSTRUMENT[0]} | X", INSTRUMENT[1]],
            "D Z",
            "E[E[Y | Z=1, X] - E[Y | Z=0, X]] / E[E[D | Z=1, X] - E[D | Z=0, X]]",
        ),
        ("E[Y(D=1) - Y(D=0) | D=1]", [TRENDS], "D", "E[Y - W | D=1] - E[Y - W | D=0]"),
        (
            "E[Y(D=0) | D=1]",
            ["E[Y(D=0) | D=1] / E[W | D=1] = E[Y(D=0) | D=0] / E[W | D=0]"],
            "D",
            "E[W | D=1] E[Y | D=0] / E[W | D=0]",
        ),
        (
            "P(Y(D=0)=0 | D=1, Y=1)",
            MONOTONE,
            "D Y",
            "(P(Y=1 | D=1) - P(Y=1 | D=0)) / P(Y=1 | D=1)",
        ),
        (
            "E[Y(D=1) | S=0]",
            ["Y(d) ⊥ S | X", "Y(d) ⊥ D | X, W, S=1"],
            "D S",
            "E[E[E[Y | D=1, S=1, W, X] | S=1, X] | S=0]",
        ),
        (
            f"E[{periods(3)[0]}]",
            periods(3)[1],
            "",
            "E[E[E[E[Y | A0=1, A1=1, A2=1, L0, L1, L2] | A0=1, A1=1, L0, L1] | A0=1, L0]]",
        ),
        (
            "E[Y(M=M(a))]",
            ["M(a) ⊥ A", "Y(m) ⊥ M | A", "Y(m) ⊥ M(a)"],
            "",
            "sum_{a'} P(A=a') sum_{m} E[Y | A=a', M=m] P(M=m | A=a)",
        ),
        ("beta", ["E[Y | X] = alpha + beta X"], "", "Cov(X, Y) / Var(X)"),
    ],
)
def test_a_formula_is_found_and_proved(query, assumed, binary, formula):
    result = answer(query, assumed, binary)
    _, (wanted, found) = question(formula, result.formula.text, binary=binary)
    assert found is wanted
    assert result and rewrite.check(result.derivation.to_json())


def test_the_g_formula_is_found_for_five_periods():
    outcome, assumed, _ = periods(5)
    result = answer(f"E[{outcome}]", assumed)
    assert result.formula.text.startswith("E[" * 6 + "Y |") and len(result.used) == 5


def test_the_wald_ratio_is_written_as_in_papers():
    result = answer(COMPLIERS, INSTRUMENT[1:], "D Z", graph="Z -> D -> Y; D <-> Y")
    assert result.formula.text == WALD
    assert "E[D | Z=1] - E[D | Z=0] ≠ 0" in result.provided


@pytest.mark.parametrize(
    ("query", "assumed", "binary"),
    [
        (EFFECT, [], ""),
        (EFFECT, [TRENDS], "D"),
        (EFFECT, INSTRUMENT, "D Z"),
        ("P(Y(D=0)=0 | D=1, Y=1)", MONOTONE[:1], "D Y"),
    ],
)
def test_two_models_refute_a_query(query, assumed, binary):
    result = answer(query, assumed, binary)
    assert result.status == "no" and "numerical" in result.message


def test_a_latent_node_is_not_observed_though_an_assumption_names_it():
    asked = {"graph": "U -> D -> Y; U -> Y", "assume": ["Y(d) ⊥ D | U"]}
    assert rewrite.identify(EFFECT, **asked)
    assert rewrite.identify(EFFECT, **asked, latent=["U"]).status == "no"


def test_a_query_that_is_only_a_name_gets_a_notice():
    result = rewrite.identify("ATE", assume=["Y(D=1) ⊥ D"])
    assert any(notice.startswith("read ATE as an observed variable") for notice in result.notices)
