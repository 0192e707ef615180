"""Why a claim is wrong, and what an audit makes of its author's reasons."""

import pytest

import rewrite
from rewrite.explain.citations import cited

EFFECT = "P(Y|do(A))"
ADJUSTED = "sum_L P(Y|A,L) P(L)"
FRONT_DOOR = "sum_M P(M|A) sum_A' P(Y|A',M) P(A')"
TWO_CONFOUNDERS = "L -> A -> Y; L -> Y; W -> A; W -> Y"
LEFT_OPEN = "adjusting for L leaves the back door A <- W -> Y open"


def reason(left, right, graph):
    return rewrite.equal(left, right, graph).message.removeprefix("different: ").split("; ")[0]


@pytest.mark.parametrize(
    ("left", "right", "graph", "wanted"),
    [
        (EFFECT, ADJUSTED, TWO_CONFOUNDERS, LEFT_OPEN),
        (ADJUSTED, EFFECT, TWO_CONFOUNDERS, LEFT_OPEN),
        ("E[Y(A=1)] - E[Y(A=0)]", "sum_L (E[Y|A=1,L] - E[Y|A=0,L]) P(L)",
         TWO_CONFOUNDERS, LEFT_OPEN),
        ("E[Y|do(A=1)]", "E[I(A=1) Y / P(A=1|L)]", TWO_CONFOUNDERS, LEFT_OPEN),
        (EFFECT, ADJUSTED, "A -> Y; A <-> K; K <-> Y; K -> L",
         "adjusting for L opens the path A <-> K <-> Y at the collider K"),
        (EFFECT, ADJUSTED, "A -> M -> Y; M -> L",
         "it adjusts for a descendant of the action: "
         "L descends from M, which is on the causal path A -> M -> Y"),
        (EFFECT, FRONT_DOOR, "A -> M -> Y; A <-> Y; A -> K -> Y",
         "the front door through M fails: the path A -> K -> Y bypasses it"),
        (EFFECT, FRONT_DOOR, "A -> M -> Y; A <-> M",
         "the front door through M fails: the back door A <-> M is open"),
        (EFFECT, FRONT_DOOR, "A -> M -> Y; A <-> Y; K -> M; K -> Y",
         "the front door through M fails: the back door M <- K -> Y is open given A"),
        (EFFECT, "P(Y|A)", "Y -> A",
         "rule 2 needs Y ⊥ A once the edges out of A are cut, but A <- Y is open"),
        ("E[Y^{a=1}|L]", "E[Y|A=1,L]", TWO_CONFOUNDERS,
         "exchangeability needs Y^{A=1} ⊥ A | L, but A <- W -> Y^{A=1} is open"),
        ("P(Y) P(Y)", "P(Y)", "A -> Y", "they differ even where all variables are independent"),
        ("P(Y|A) P(Y|A)", "P(Y) P(Y|do(A)) sum_L P(Y|L) P(L) / P(Y)", "A -> L -> Y",
         "the difference arises along the open path A -> L -> Y"),
    ],
)  # fmt: skip
def test_the_reason_names_the_path_at_fault(left, right, graph, wanted):
    assert reason(left, right, graph) == wanted


def test_wrong_weights_are_not_blamed_on_a_back_door():
    assert "back door" not in reason(EFFECT, "sum_L P(Y|A,L) P(L|A)", "L -> A -> Y; L -> Y")


def test_a_failed_cross_world_independence_shows_both_worlds():
    graph = "A -> L -> M -> Y; L -> Y"
    assert reason("E[Y(A=1, m) | M(A=0)=m]", "E[Y(A=1, m)]", graph).endswith(
        "(a cross-world assumption), but M(A=0) <- L(A=0) <-> L(A=1) -> Y(A=1, M) is open"
    )


@pytest.mark.parametrize(
    ("words", "titles"),
    [
        ("by Rule 3 of do-calculus", ["rule 3"]),
        ("rules 2 and 3", ["rule 2", "rule 3"]),
        ("R1, R3", ["rule 1", "rule 3"]),
        ("rule II, twice", ["rule 2"]),
        ("the second and third rules", ["rule 2", "rule 3"]),
        ("ignorability", ["exchangeability"]),
        ("the chain rule in G, see (2), rule 3.1 or rule 12", []),
    ],
)
def test_cited_rules_are_read(words, titles):
    assert cited(words) == titles


@pytest.mark.parametrize(
    ("step", "words", "graph", "notices"),
    [
        ("P(Y|do(A)) = P(Y|A)", "rule 3", "A -> Y", ["step 1 cites rule 3, but needs rule 2"]),
        ("P(Y|do(A)) = P(Y|A)", "rule 3", "A <-> Y", ["step 1 cites rule 3, but needs rule 2"]),
        ("P(Y|do(A)) = P(Y|A)", "rule 2", "A -> Y", []),
        ("P(Y|do(A),L) = P(Y|do(A))", "rule 1", "L -> A -> Y", []),
        ("P(Y|do(A)) = sum_L P(Y|A,L) P(L)", "rules 2 and 3", "L -> A -> Y; L -> Y", []),
        ("E[Y(A=1)] = E[Y(A=1)|A=1]", "consistency", "A -> Y",
         ["step 1 cites consistency, but needs exchangeability"]),
    ],
)  # fmt: skip
def test_a_miscited_rule_gets_a_notice(step, words, graph, notices):
    assert list(rewrite.audit(rf"{step} \quad \text{{{words}}}", graph).notices) == notices


def test_an_audits_line_stays_short():
    graph = "W -> Z -> X -> Y; W <-> X; W <-> Y"
    formula = rewrite.identify("P(Y|do(X))", graph).formula
    assert rewrite.audit(["P(Y|do(X))", formula], graph).message == (
        "step 1 is right: rule 3, rule 2, conditional probability, adjustment, in 5 steps"
    )
