"""Questions as dosearch, cfid and causaloptim write them, and dynamic strategies."""

import pytest
import random_cases

import rewrite

GRAPH = "L -> A -> Y; L -> Y"


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"P(y_{a} /\ l)", "P(Y(a), L)"),
        (r"P(Y=1 /\ A=0 | l)", "P(Y=1, A=0 | L)"),
        (r"P(y /\ a) /\ P(a)", "P(Y, A) / P(A)"),
        ("p{Y(A = 1) = 1; L = 0}", "P(Y(A=1)=1, L=0)"),
        ("p{Y(A = 1) = 1} - p{Y(A = 0) = 1}", "P(Y(A=1)=1) - P(Y(A=0)=1)"),
    ],
)
def test_a_conjunction_is_read(written, plain):
    assert random_cases.as_read(written, GRAPH) == random_cases.as_read(plain, GRAPH)


def test_the_command_takes_the_indicators_of_dosearch(run_rewrite):
    question = "identify", "P(w, v)", "-g", "w -> v; w -> r_v; r_w"
    ours = run_rewrite(*question, "--missing", "w=r_w", "--missing", "v=r_v")
    assert ours[0] == 0 and "r_w=1" in ours[1]
    assert run_rewrite(*question, "--missing", "r_w : w, r_v : v") == ours


@pytest.mark.parametrize("query", ["E[Y | do(A=L)]", "E[Y(A=L)]"])
def test_a_dynamic_strategy_is_called_one(query):
    with pytest.raises(rewrite.InputError, match="A=L is a dynamic strategy"):
        rewrite.adjust(query, GRAPH)
    result = rewrite.identify(query, GRAPH)
    assert result.status == "undecided" and "A=L is a dynamic strategy" in result.notices[0]


def test_a_formula_for_a_dynamic_strategy_is_checked():
    right, wrong = (f"E[E[Y|A={a},L] L + E[Y|A={1 - a},L] (1 - L)]" for a in (1, 0))
    values = {"A": [0, 1], "L": [0, 1]}
    assert rewrite.equal("E[Y | do(A=L)]", right, GRAPH, values=values).status == "ok"
    assert rewrite.equal("E[Y | do(A=L)]", wrong, GRAPH, values=values).status == "no"
