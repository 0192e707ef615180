import json
import shlex
from pathlib import Path

import pytest

import rewrite

STATED = {
    "assume": ["treated: Y(D=1) ⊥ D | X", "untreated: Y(D=0) ⊥ D | X", "D in {0, 1}"],
    "let": ["e(X) = P(D=1 | X)"],
}
WEIGHTING = ["E[D Y / e(X)]", "E[D Y(D=1) / e(X)]", "E[Y(D=1)]"]
RATIOS = ["E[Y(A=1)] / E[Y(A=0)] - 1", "(E[Y(A=1)] - E[Y(A=0)]) / E[Y(A=0)]"]


def theory(result):
    return result.derivation.to_json().get("theory", "probability")


def test_each_step_names_what_it_needs_and_the_whole_has_one_trace():
    result = rewrite.audit(" = ".join(WEIGHTING), **STATED)
    assert [one.used for one in result.verdicts] == [(), ("treated",)]
    assert "treated" in result.verdicts[1].message and "provided" in result.verdicts[1].message
    assert (result.used, result.unused) == (("treated",), ("untreated",))
    assert result.provided == ("P(D=1 | X) > 0",)
    assert rewrite.check(result.derivation.to_json()).status == "ok"


def test_the_trace_has_the_provisos_of_every_step():
    result = rewrite.audit(["E[X] E[Y] / E[X]", "E[Y]", "E[W] E[Y] / E[W]"])
    assert len(result.provided) == len(result.derivation.to_json()["provided"]) == 2
    assert rewrite.check(result.derivation.to_json()).status == "ok"


def test_an_audit_says_what_its_first_wrong_step_would_need():
    result = rewrite.audit(["E[Y(D=1)]", "E[Y(D=1) | D=1]", "E[Y | D=1]", "E[Y]"])
    assert [one.status for one in result.verdicts] == ["no", "ok", "no"]
    assert result.step == 1 and result.would_need == result.verdicts[0].would_need != ()


def test_a_row_may_restate_the_first_formula_in_another_spelling():
    text = "E[Y | D=1] &= E[Y(1) | D=1] \\\\\n E(Y \\mid D=1) &= E[E[Y | D=1, X] | D=1]"
    result = rewrite.audit(text)
    assert result and not any("separate" in one for one in result.notices)


def test_the_first_theory_keeps_what_it_can_decide():
    assert theory(rewrite.equal("E[Y | do(X)]", "E[Y | X]", "X -> Y")) == "probability"
    stated = rewrite.equal("E[Y | do(X)]", "E[Y | X]", "X -> Y", assume="E[Y] = 1")
    assert stated and theory(stated) == "expectation"


def test_what_the_first_theory_leaves_undecided_goes_to_the_second():
    result = rewrite.equal(*RATIOS, "A -> Y")
    assert result and result.provided == ("E[Y(A=0)] ≠ 0",)
    audited = rewrite.audit(["E[Y | A=1] / E[Y(A=0)] - 1", *RATIOS], "A -> Y")
    assert audited and [theory(one) for one in audited.verdicts] == ["probability", "expectation"]
    assert rewrite.check(audited.derivation.to_json()).status == "ok"


def test_what_the_first_theory_lacks_goes_to_the_second():
    assert rewrite.equal("Var(Y)", "E[Y^2] - E[Y]^2", "X -> Y")
    assert rewrite.identify("P(Y(X=1) > 0)", "X -> Y").formula.text == "P(Y > 0 | X=1)"


@pytest.mark.parametrize(
    ("formula", "other", "message"),
    [
        ("P(Y | W)", "P(Y)", "unknown variable W"),
        ("P(Y | X) oops", "P(Y)", "expected a probability"),
        ("P(Y | Y)", "P(Y)", "write it once"),
        (r"\sum_{x=0}^1 P(x)", "1", "runs over all values"),
        ("Var(Y)", r"E[Y^2] + \lim", r"\\lim is no part"),
    ],
)
def test_with_a_graph_a_slip_stays_an_error(formula, other, message):
    with pytest.raises(rewrite.InputError, match=message):
        rewrite.equal(formula, other, "X -> Y")


@pytest.mark.parametrize("option", [{"known": ["P(Y)"]}, {"avoid": "X"}, {"latent": "U"}])
def test_an_option_that_needs_a_graph_is_refused(option):
    with pytest.raises(rewrite.InputError, match="graph"):
        rewrite.identify("E[Y]", **option)


def test_the_command_that_an_instrument_suggests_works(run_rewrite):
    graph = "Z -> X -> Y; X <-> Y"
    *_, notice = rewrite.identify("E[Y | do(X)]", graph).notices
    code, output, _ = run_rewrite(
        "identify", *shlex.split(notice.partition("try ")[2]), "-g", graph
    )
    assert (code, output) == (0, "(E[Y | Z=1] - E[Y | Z=0]) / (E[X | Z=1] - E[X | Z=0])\n")


def test_no_compliers_are_suggested_for_an_instrument_that_is_no_cause():
    notices = rewrite.identify("E[Y | do(X)]", "Z <-> X; X -> Y; X <-> Y").notices
    assert not any("compliers" in one for one in notices)


def test_assumptions_come_from_a_file_that_no_trace_replaces(run_rewrite):
    Path("stated.json").write_text("\n".join(STATED["assume"]), "utf-8")
    words = ["equal", *WEIGHTING[::2], "--assume", "stated.json", "--let", *STATED["let"]]
    code, output, _ = run_rewrite(*words, "--format", "json")
    assert code == 0 and json.loads(output)["used"] == ["treated"]
    code, _, errors = run_rewrite(*words, "--trace", "stated.json")
    assert code == 2 and "is an input" in errors


def test_an_error_in_a_file_has_its_line(run_rewrite):
    Path("stated.txt").write_text("Y ⊥ X\nY ⊥ ?X\n", "utf-8")
    code, _, errors = run_rewrite("read", "--assume", "stated.txt")
    assert code == 2 and "stated.txt, line 2, column 5" in errors


def test_a_batch_takes_the_keys_and_ignores_other_shapes():
    own = {"task": "equal", "graph": "X -> Y", "expression": "P(Y | do(X))", "other": "P(Y | X)"}
    cases = [{"task": "audit", "expression": WEIGHTING, **STATED}, own | {"assume": True, "let": 3}]
    stated, released = rewrite.batch(cases)
    assert (stated["verdicts"], stated["used"]) == (["ok", "ok"], ["treated"])
    assert released["status"] == "ok" and len(released["notices"]) == 2


def test_a_defined_name_has_no_declared_values():
    with pytest.raises(rewrite.InputError, match="W is defined"):
        rewrite.equal("E[W]", "E[X]", let=["W = X"], values={"W": [0, 1]})
    with pytest.raises(rewrite.InputError, match="h has another meaning"):
        rewrite.equal("E[h(X) | X]", "h(X)", values={"h": [0, 1]})
