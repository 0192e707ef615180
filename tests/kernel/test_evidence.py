"""Hedges, known distributions, and steps among sums and ratios."""

import pytest
from small_traces import Bench, trace

from rewrite.kernel.checker import check, read_rule
from rewrite.kernel.probability.context import TRUSTED
from rewrite.kernel.proof import Node, Proof, Rule
from rewrite.kernel.trace import read

BOW = "A -> Y; A <-> Y"
THROUGH = "A -> M; M -> Y; A <-> M"
CANCEL = "?f * ?a / (?f * ?b) => ?a / ?b"


def fault(graph, formula, **keys):
    return check(read(trace(graph, input=formula, result=formula, **keys))).fault


def hedged(graph, formula, outer="AY", inner="Y", **keys):
    return not fault(graph, formula, hedge=[list(outer), list(inner)], **keys)


@pytest.mark.parametrize(
    ("graph", "formula", "outer", "inner", "expected"),
    [
        (BOW, "P(Y | do(A))", "AY", "Y", True),
        (BOW, "E[Y | do(A=1)]", "AY", "Y", True),
        (THROUGH, "P(Y | do(A))", "AM", "M", True),
        ("A -> Y", "P(Y | do(A))", "AY", "Y", False),
        ("A <-> Y", "P(Y | do(A))", "AY", "Y", False),
        (BOW, "P(Y | A)", "AY", "Y", False),
        (BOW, "P(Y | do(A))", "Y", "Y", False),
        (BOW, "P(Y | do(A))", "AY", "", False),
        (BOW, "P(Y | do(A))", "AY", "AY", False),
        (BOW, "P(Y(A))", "AY", "Y", False),
        (BOW, "P(Y | do(A)) P(A)", "AY", "Y", False),
        ("A -> M; A <-> M; Y", "P(Y | do(A))", "AM", "M", False),
        (THROUGH, "P(Y | do(A, M))", "AM", "M", False),
        (THROUGH, "P(Y | do(A), M)", "AM", "M", False),
        (THROUGH + "; M <-> Y", "P(Y | do(A), M)", "AMY", "MY", True),
        ("A -> M; A <-> M; L -> M", "P(L | do(A), M)", "AM", "M", True),
        ("A -> M; M -> Y; A <-> M; A <-> Y", "P(M, Y | do(A))", "AMY", "MY", False),
        ("A -> M; A <-> M; Y", "P(Y | do(A), M)", "AM", "M", False),
        ("A -> M; A <-> M; L -> M; L -> Y; K -> Y", "P(Y | do(A), L, M)", "AM", "M", False),
        ("A -> M; A <-> M; L -> M; L -> Y", "P(Y | do(A, L), M)", "AM", "M", False),
        (BOW, "E[Y | do(A=1)] - E[Y | do(A=0)]", "AY", "Y", True),
        (BOW, "E[Y | do(A=1)] / E[Y | do(A=0)]", "AY", "Y", True),
        (BOW, "P(Y | do(A=1)) / P(Y | do(A=0))", "AY", "Y", True),
        (BOW, "P(Y | do(A=1)) P(Y | do(A=0))", "AY", "Y", False),
        (BOW, "E[Y | do(A=1)] + E[Y | do(A=0)]", "AY", "Y", False),
        (BOW, "E[Y | do(A=1)] - E[Y | do(A=1)]", "AY", "Y", False),
        (BOW, "E[Y | do(A=1)] - E[Y | do(A=0)] + P(Y)", "AY", "Y", False),
        (BOW, "P(Y | do(A=1)) - E[Y | do(A=0)]", "AY", "Y", False),
        (BOW, "P(Y=1 | do(A=1)) - P(Y=0 | do(A=0))", "AY", "Y", False),
        (BOW, "E[Y | do(A=1)] - E[Y]", "AY", "Y", False),
        (BOW, "E[Y(A=1)] - E[Y(A=0)]", "AY", "Y", False),
        (BOW, "(sum_{Y} P(Y | do(A=1))) / (sum_{Y} P(Y | do(A=0)))", "AY", "Y", False),
        ("A -> M; A <-> M; L -> M; Y -> L", "P(Y | do(A), M)", "AM", "M", True),
        ("A -> M; A <-> M; L -> M; L <-> Y", "P(Y | do(A), L, M)", "AM", "M", False),
        ("A -> Y", "E[Y | do(A=1)] - E[Y | do(A=0)]", "AY", "Y", False),
        (BOW + "; B", "E[Y | do(A, B=1)] - E[Y | do(A, B=0)]", "AY", "Y", False),
        (BOW + "; B -> A", "E[Y | do(A, B=1)] - E[Y | do(A, B=0)]", "AY", "Y", False),
        (BOW + "; B", "P(B, Y | do(A=1)) - P(B, Y | do(A=0))", "AY", "Y", False),
        (BOW + "; B <-> Y", "E[Y | do(A=1), B] - E[Y | do(A=0), B]", "AY", "Y", False),
    ],
)
def test_hedges(graph, formula, outer, inner, expected):
    assert hedged(graph, formula, outer, inner) is expected


def test_a_contrast_is_hedged_only_where_the_way_to_the_outcome_has_room():
    effect, two = "E[Y | do(A=1)] - E[Y | do(A=0)]", ["0", "1"]
    assert hedged(f"{THROUGH}; B", effect, "AM", "M", values={"A": two, "B": two, "Y": two})
    assert not hedged(THROUGH, effect, "AM", "M", values={"M": two})


def test_a_hedge_says_nothing_of_other_sources():
    assert not hedged(BOW, "P(Y | do(A))", known=["P(Y | do(A))"])


@pytest.mark.parametrize(
    ("source", "term", "expected"),
    [
        ("P(A, B, Y)", "P(Y | A) E[Y | B]", True),
        ("P(A, B)", "P(Y | A)", False),
        ("P(A, Y)", "P(Y | B)", False),
        ("P(A, Y)", "sum_{A} P(A) P(Y | do(A))", False),
        ("P(A, Y)", "P(Y(A))", False),
        ("P(B, Y | do(A))", "P(Y | do(A=1), B)", True),
        ("P(B, Y | do(A))", "P(Y)", False),
        ("P(B, Y | do(A))", "P(Y | A)", False),
        ("P(Y | do(A=1))", "P(Y | do(A))", False),
        ("P(Y | do(A=1))", "P(Y | do(A=0))", False),
        ("P(Y | do(A=1))", "P(Y | do(A=1))", True),
        ("P(Y | A)", "P(Y | A')", True),
        ("P(Y | A)", "P(Y)", False),
        ("P(Y | A)", "P(A, Y)", False),
        ("P(A, Y | R=1)", "P(Y | A, R=1)", True),
        ("P(A, Y | R=1)", "P(Y | R)", False),
        ("P(A, Y, R=1)", "P(Y | R=1)", True),
        ("P(A, Y, R=1)", "P(Y, R=1)", True),
        ("P(A, Y, R=1)", "P(Y)", False),
        ("P(A, Y, R=1)", "P(Y, R=1 | A)", False),
    ],
)
def test_known_terms(source, term, expected):
    assert (not fault("A -> Y; B -> Y; R", term, known=[source])) is expected


def test_one_source_is_enough_for_a_term():
    sources = ["P(A)", "P(Y | do(A))"]
    assert not fault("A -> Y", "P(A) P(Y | do(A))", known=sources)
    assert "no known distribution" in fault("A -> Y", "P(A) P(Y | A)", known=sources)


@pytest.mark.parametrize(
    ("source", "term", "expected"),
    [
        ("P(A, R, Y)", "P(Y | R=1) P(A) P(R | A) P(R=1, Y)", True),
        ("P(A, R, Y)", "P(Y)", False),
        ("P(A, R, Y)", "P(Y | R)", False),
        ("P(A, R, Y)", "P(R=1 | Y)", False),
        ("P(A, Y)", "P(Y)", True),
    ],
)
def test_partly_missing_terms(source, term, expected):
    assert (not fault("A -> Y; R", term, known=[source], missing={"Y": "R"})) is expected


@pytest.mark.parametrize("backwards", [False, True])
def test_a_vanishing_difference_cannot_be_cancelled(backwards):
    """With d zero in every model, 1 = d / d = 0 would follow."""
    bench, vanishing = Bench("A; Y"), "P(Y | A) - P(Y)"
    ends = [f"({vanishing}) / ({vanishing})", "1"][:: -1 if backwards else 1]
    assert CANCEL in TRUSTED
    assert "only a positive term" in bench.fault(
        CANCEL, *ends, backwards, f=vanishing, a="1", b="1"
    )
    (positive,) = (one for one in TRUSTED if "positive(" in one)
    values = dict.fromkeys("abcdg", "1") | {"f": vanishing}
    assert "guard is false: positive" in bench.fault(positive, *ends, backwards, **values)
    ends = ["(P(Y | A) + P(Y)) / (P(Y | A) + P(Y))", "1"][:: -1 if backwards else 1]
    assert bench.fault(CANCEL, *ends, backwards, f="P(Y | A) + P(Y)", a="1", b="1") == ""


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("P(A) P(Y)", "P(B) P(Y)", True),
        ("P(A) + P(Y)", "P(B) + P(Y)", True),
        ("P(A) P(Y)", "P(B) + P(Y)", False),
        ("P(A) P(Y)", "P(B)", False),
        ("P(Y)", "P(B)", False),
        ("P(Y)", "P(B) P(Y)", False),
        ("P(A)", "P(Y)", False),
        ("P(A) P(A)", "P(B)", False),
    ],
)
def test_a_step_may_leave_other_factors_or_terms(before, after, expected):
    assert (not Bench("A; B; Y").fault("?f => ?g", before, after, f="P(A)", g="P(B)")) is expected


def test_no_step_goes_into_a_probabilitys_worlds_or_past_its_arguments():
    bench = Bench("A -> Y")
    for text, position in (("P(Y(A))", 2), ("P(A) / P(Y)", -1), ("P(A) / P(Y)", 2)):
        term = bench.term(text)
        step = Node(term.args[-1], term.args[-1], [(term, position)])
        assert (
            "not in the formula"
            in check(Proof(bench.context, Node(term, term, children=[step]))).fault
        )


@pytest.mark.parametrize(("backwards", "expected"), [(True, True), (False, False)])
def test_steps_may_lead_from_after_to_before(backwards, expected):
    bench = Bench("A; B")
    a, b = bench.term("P(A)"), bench.term("P(B)")
    step = Node(b, a, rule=Rule("", "?f => ?g"), substitution={"?f": b, "?g": a})
    stage = Node(a, b, children=[step], backwards=backwards)
    assert (not check(Proof(bench.context, Node(a, b, children=[stage]))).fault) is expected


def test_a_claim_proves_nothing():
    bench = Bench("A")
    term = bench.term("P(A)")
    root = Node(term, term, children=[Node(term, term, claim="undecided")])
    assert "no rule backs it" in check(Proof(bench.context, root)).fault


def test_somebodys_guard_cannot_change_a_trusted_statement():
    bench = Bench("A -> Y")
    bench.context.guards = {"independent": lambda *sets: True, "E": lambda a: False}
    (trusted,) = (one for one in TRUSTED if one.startswith("Pw(?A | ?Z") and "independent" in one)
    assert read_rule(Rule("", trusted), bench.context).guards == frozenset()
    assert bench.fault("1 => 1 if independent(?A)", "1", "1", A="A") == ""
    assert "guard is false" in bench.fault("1 => 1 if E(?A)", "1", "1", A="A")
