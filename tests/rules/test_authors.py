"""What the author of a rule set needs: roles, criteria, and word of why a rule does not fire."""

import json

import pytest

import rewrite
from rewrite.causal.hints.domain import CAUSAL
from rewrite.extend import register_guard, try_rules

SELECTION = """
role Selected

rule unselect:
    P(?Y | ?W) => P(?Y | ?W + ?S)
    let ?S = pinned(Selected)
    if separated(?Y, ?S, given: ?W)
"""
ADJUSTMENT = """
rule adjust:
    P(?Y | do(?X)) => sum(?Z, P(?Y | ?X + ?Z) * P(?Z))
    let ?Between = descendants(?X) & ancestors(?Y, cut_in: ?X) - ?X
    choose ?Z = subsets(others(?X + ?Y))
    if single(?X)
    if disjoint(?Z, nodes(?X + ?Y))
    if disjoint(?Z, descendants(?Between, cut_in: ?X))
    if separated(?Y, ?X, given: ?Z, cut_from: ?X, cut_to: children(?X) & ?Between)
"""


def test_a_role_is_filled_by_the_user_and_recorded(run_rewrite, tmp_path):
    (tmp_path / "s.rules").write_text(SELECTION)
    asked = [
        "simplify",
        "P(Y | X)",
        "-g",
        "X -> Y; X -> S",
        "--rules",
        "s.rules",
        "--strategy",
        "unselect",
    ]
    code, out, _ = run_rewrite(
        *asked, "--role", "Selected=S", "--format", "json", "--trace", "t.json"
    )
    assert (code, json.loads(out)["assumed"]) == (0, ["unselect"])
    assert "S=1" in json.loads(out)["text"]
    trace = json.loads((tmp_path / "t.json").read_text())
    assert (trace["format"], trace["roles"]) == (2, {"Selected": ["S"]})
    assert rewrite.check(trace).assumed == ("unselect",)
    assert rewrite.check(trace | {"roles": {"Selected": ["Y"]}}).status == "no"
    code, _, err = run_rewrite(*asked)
    assert code == 2
    assert "--role Selected=" in err


@pytest.mark.parametrize(
    ("graph", "answer"),
    [
        ("Z -> X -> Y; Z -> Y", "sum_{Z} P(Y | Z, X) P(Z)"),
        ("X -> Y; X <-> Z; Z <-> Y", "P(Y | X)"),
        ("X -> M -> Y; X <-> Y", "P(Y | do(X))"),
    ],
)
def test_the_generalized_adjustment_criterion_can_be_written(graph, answer):
    result = rewrite.simplify("P(Y | do(X))", graph, rules=ADJUSTMENT, strategy="adjust")
    assert result.formula.text == answer


@pytest.mark.parametrize("text", [SELECTION, ADJUSTMENT])
def test_and_these_rules_are_sound(text):
    assert all(try_rules(text, trials=100).values())


@pytest.mark.parametrize(
    ("formula", "words"),
    [("P(Y | do(X))", "rule unselect: no match"), ("P(Y | X)", "S <- Y is open")],
)
def test_why_says_how_far_a_rule_got(formula, words):
    asked = {"rules": SELECTION, "roles": {"Selected": "S"}}
    assert words in rewrite.simplify(formula, "X -> Y -> S; X <-> Y", **asked).why()[-1]


@pytest.mark.parametrize(
    ("formula", "answer"), [("P(Y | X)", "P(Y)"), ("P(X, Y)", "P(Y | X) P(X)")]
)
def test_a_conditional(formula, answer):
    rules = "use probability\nstrategy s on P(?A | ?B) = if empty(?B) then factorize else drop"
    assert rewrite.simplify(formula, "X; Y", rules=rules, strategy="s").formula.text == answer


def test_rule_tests_see_a_registered_guard_and_a_trace_names_one_that_is_not():
    register_guard("apart", lambda graph, a, b: not graph.directed and not graph.bidirected)
    rules = "rule lone: P(?A | ?B) => P(?A) if apart(?A, ?B)"
    assert try_rules(rules, trials=40)["lone"].status == "ok"
    trace = rewrite.simplify("P(Y | X)", "X; Y", rules=rules, strategy="lone").derivation.to_json()
    with pytest.MonkeyPatch.context() as patch:
        patch.delitem(CAUSAL.added, "apart")
        with pytest.raises(rewrite.InputError, match=r"^the statement of lone: .* guard apart"):
            rewrite.check(trace)
