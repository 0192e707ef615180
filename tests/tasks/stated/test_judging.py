import json
import pickle

import pytest
from stated_questions import COMPLIERS, INSTRUMENT, WALD, periods, question

import rewrite
from rewrite.errors import InputError
from rewrite.tasks.stated.judging import judge

IGNORABLE = ["treated: Y(D=1) ⊥ D | X", "untreated: Y(D=0) ⊥ D | X"]


def verdict(left, right, **premises):
    state, ends = question(left, right, **premises)
    return judge(state, tuple(ends), "equal", "different")


def test_a_proof_names_what_it_rests_on():
    result = verdict("E[(1 - D) Y / (1 - P(D=1 | X))]", "E[Y(D=0)]", assume=IGNORABLE, binary="D")
    assert result.message == "equal, using untreated, provided P(D=0 | X) > 0"
    assert result.to_json() == {
        "status": "ok",
        "message": result.message,
        "used": ["untreated"],
        "unused": ["treated"],
        "provided": ["P(D=0 | X) > 0"],
    }
    assert rewrite.check(result.derivation.to_json())


def test_one_divisor_in_many_guises_is_one_proviso():
    result = verdict(COMPLIERS, WALD, assume=INSTRUMENT, binary="D Z")
    assert result.provided == ("P(Z=0) > 0", "P(Z=1) > 0", "E[D | Z=1] - E[D | Z=0] ≠ 0")


def test_a_proviso_that_another_implies_is_not_said():
    outcome, assumed, _ = periods(2)
    result = verdict(f"E[{outcome}]", "E[E[E[Y | A0=1, A1=1, L0, L1] | A0=1, L0]]", assume=assumed)
    assert result.provided == ("P(A0=1, A1=1 | L0, L1) > 0",)


def test_a_counterexample_can_be_checked_by_hand():
    result = verdict("E[Y(D=1) | D=1]", "E[Y(D=0)]", assume=["E[Y(D=1)] = 1", "Y(D=0) ⊥ D"])
    assert result.status == "no" and "numerical" in result.message
    found = json.loads(json.dumps(pickle.loads(pickle.dumps(result.counterexample)).to_json()))
    ((units,),) = (part.values() for part in found["model"])

    def mean(name, **held):
        own = [unit for unit in units if held.items() <= unit.items()]
        return sum(unit["share"] * unit[name] for unit in own) / sum(u["share"] for u in own)

    assert mean("Y(D=1)") == pytest.approx(1, abs=1e-12)
    assert mean("Y(D=0)", D=1) == pytest.approx(mean("Y(D=0)"), abs=1e-12)
    assert mean("Y(D=1)", D=1) == pytest.approx(found["left"]["decimal"])
    assert mean("Y(D=0)") == pytest.approx(found["right"]["decimal"])
    assert abs(found["left"]["decimal"] - found["right"]["decimal"]) > 1e-3


@pytest.mark.parametrize(
    ("left", "right", "premises", "needed"),
    [
        ("E[Y | X, W]", "E[Y | X]", {}, {"Y ⊥ W | X"}),
        ("E[D Y / P(D=1 | X)]", "E[Y(D=1)]", {"binary": "D"}, {"Y(D=1) ⊥ D | X"}),
        ("E[Y | D=1] - E[Y | D=0]", "E[Y(D=1) - Y(D=0)]", {}, {"Y(D=0) ⊥ D", "Y(D=1) ⊥ D"}),
        ("E[Y(a)]", "sum_l E[Y | a, l] P(l)", {}, {"Y(a) ⊥ A | L"}),
        (COMPLIERS, WALD, {"assume": INSTRUMENT[:1], "binary": "D Z"}, {"D(Z=1) >= D(Z=0)"}),
        ("E[Y]", "E[I(D=1) Y(D=1) + I(D=0) Y(D=0)]", {}, {"D in {0, 1}"}),
        ("E[Y]", "E[Y] + 1", {}, set()),
    ],
)
def test_the_missing_assumption_is_named_and_mends_the_step(left, right, premises, needed):
    result = verdict(left, right, **premises)
    assert result.status == "no" and set(result.would_need) == needed
    mended = premises | {"assume": [*premises.get("assume", ()), *needed]}
    assert bool(verdict(left, right, **mended)) == bool(needed)


def test_weights_over_five_periods_need_each_period():
    outcome, assumed, histories = periods(5)
    scores = " ".join(f"P(A{t}=1 | {history})" for t, history in enumerate(histories))
    ends = f"E[{outcome}]", f"E[I(A0=1, A1=1, A2=1, A3=1, A4=1) Y / ({scores})]"
    binary = "A0 A1 A2 A3 A4"
    assert len(verdict(*ends, assume=assumed, binary=binary).used) == 5
    assert verdict(*ends, assume=assumed[:2] + assumed[3:], binary=binary).would_need == (
        assumed[2],
    )


@pytest.mark.parametrize(
    ("left", "assumed", "cause"),
    [
        ("E[X]", ["a: E[Y] = 1", "b: X ⊥ W", "c: E[Y] = 2"], "assumptions a and c contradict"),
        ("E[Y | D(Z=1) < D(Z=0)]", INSTRUMENT, "a condition never holds: .* by monotonicity"),
        ("E[X] / Cov(Y, Z)", ["apart: Y ⊥ Z"], r"a divisor is 0: Cov\(Y, Z\) = 0, by apart"),
    ],
)
@pytest.mark.parametrize("is_trivial", [False, True])
def test_the_impossible_is_bad_input(left, assumed, cause, is_trivial):
    with pytest.raises(InputError, match=cause):
        verdict(left, left if is_trivial else "0", assume=assumed, binary="D Z")


def test_a_proof_from_assumptions_without_a_model_is_no_verdict():
    result = verdict("E[X]", "E[X]", assume=["Y > 1", "Y < 0"])
    assert result.status == "undecided" and "no model" in result.message


def test_assumptions_that_no_step_needs_are_pointed_out():
    steps = ["E[Y(D=1) | X]", "E[Y(D=1) | D=1, X]", "E[Y | D=1, X]"]
    notices = ("these assumptions are not needed: untreated",)
    assert rewrite.audit(steps, assume=IGNORABLE).notices == notices
    assert rewrite.equal(*steps[:2], assume=IGNORABLE).notices == notices
