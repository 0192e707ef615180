"""No export is more confident than the checker, whichever way it is made."""

import json
import re
from pathlib import Path

import export_samples as samples
import pytest

import rewrite

KINDS = ["lines", "dot", "html", "tex"]
GREEN = "#0b6b57"
OWN_RULE = "rule forget: P(?A | ?B) => P(?A) if not empty(?B)\n"


def exported(derivation, kind, **detail):
    text = derivation.lines(**detail) if kind == "lines" else derivation.render(kind, **detail)
    text = text if kind == "lines" else text.decode()
    return re.sub("</?a\\b[^>]*>", "", text).lower()


@pytest.mark.parametrize("depth", [None, 0])
@pytest.mark.parametrize("kind", KINDS)
def test_a_refused_step_is_named_at_the_top_and_has_its_reason(kind, depth):
    text = exported(rewrite.read_trace(samples.refused()), kind, depth=depth)
    top = re.search(r"not proved:\W+the checker refuses step (\d+): its guard is false", text)
    assert int(top[1]) == rewrite.check(samples.refused()).step
    assert "checker refuses it" in text[top.end() :]


def test_each_step_is_judged_and_only_accepted_guards_are_asserted():
    derivation = rewrite.read_trace(samples.refused())
    guarded = [line for line in derivation.lines().splitlines() if "⊥" in line]
    assert [", if " in line for line in guarded] == ["refuses" in line for line in guarded]
    assert 1 < sum("refuses" in line for line in guarded) < len(guarded)
    boxes = [box for box in exported(derivation, "dot").splitlines() if "⊥" in box]
    assert [GREEN in box for box in boxes] == ["refuses" not in box for box in boxes]


@pytest.mark.parametrize("kind", KINDS)
def test_a_fault_of_no_step_is_stated_too(kind):
    stored = samples.napkin().to_json() | {"result": "P(Y)"}
    text = exported(rewrite.read_trace(stored), kind)
    assert re.search(r"not proved:\W+the steps do not end at the result", text)


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_audit_is_not_proved(kind):
    assert re.search(
        r"not proved:\W+(written )?step 2 is wrong", exported(samples.wrong_audit(), kind)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_every_wrong_step_is_named(kind):
    named = r"not proved:\W+(written )?step 2 is wrong\W+(written )?step 3 is wrong"
    assert re.search(named, exported(samples.twice_wrong(), kind))


@pytest.mark.parametrize("kind", KINDS)
def test_a_hedge_is_stated_only_if_the_checker_confirms_it(kind):
    stored = samples.refusal("hedge").evidence.to_json()
    assert re.search("form a hedge|called a hedge", exported(rewrite.read_trace(stored), kind))
    text = exported(rewrite.read_trace(stored | {"hedge": [["Z", "Y"], ["Y"]]}), kind)
    assert "not proved" in text and not re.search("form a hedge|called a hedge", text)


@pytest.mark.parametrize("flag", ["", "minor "])
@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_of_the_users_is_assumed_even_if_its_step_is_folded(kind, flag, tmp_path):
    (rules := tmp_path / "own.rules").write_text(flag + OWN_RULE)
    own = rewrite.simplify("P(Y|X)", "X -> Y", rules=[rules]).derivation
    for derivation in (own, rewrite.read_trace(own.to_json())):
        assert "assumes the rule forget:" in exported(derivation, kind)
        assert "assumes forget" in exported(derivation, kind, all_steps=True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_valid_proof_has_no_caveat(kind):
    assert not re.search("not proved|assumes|refuses", exported(samples.napkin(), kind))


def test_show_writes_what_python_does_and_leaves_the_trace_as_it_is(run_rewrite):
    Path("bad.json").write_text(json.dumps(samples.refused()))
    run_rewrite("show", "bad.json", "--trace", "page.html", "--trace", "again.json")
    assert Path("page.html").read_bytes() == rewrite.read_trace("bad.json").render("html")
    assert json.loads(Path("again.json").read_bytes())["title"] == "identify"


def test_latex_with_a_verdict_can_still_be_audited():
    block = samples.wrong_audit().lines("latex")
    assert rewrite.audit(block, samples.CONFOUNDED).status == "no"
