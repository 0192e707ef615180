import re
from itertools import permutations
from pathlib import Path

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st

import rewrite
from rewrite.causal.library import LIBRARY
from rewrite.extend import register_guard

OBSERVE = """\
use simplify

# An action can be read as an observation where no back door is open.
rule observe-action:
    P(?Y | do(?X + ?Z), ?W)  <=>  P(?Y | do(?X), ?Z + ?W)
    if separated(?Y, ?Z, given: ?X + ?W, cut_in: ?X, cut_out: ?Z)

strategy observe = fixpoint(anywhere(observe-action)) ; simplify
"""
LOOP = """
rule open: P(?A | ?B) => P(?A + ?B) / P(?B)  if not empty(?B)
rule close: P(?A + ?B) / P(?B) => P(?A | ?B)
"""


@pytest.mark.parametrize("strategy", ["observe", "observe-action", None])
def test_a_users_rule_runs(strategy):
    result = rewrite.simplify("P(Y | do(X))", "X -> Y", rules=OBSERVE, strategy=strategy)
    assert result.formula.text == "P(Y | X)"
    assert [step.rule for step in result.derivation.steps()] == ["observe-action"]


def test_a_rule_is_reversed_only_on_request():
    asked = {"rules": OBSERVE, "strategy": "reverse(observe-action)"}
    assert rewrite.simplify("P(Y | X)", "X -> Y", **asked).formula.text == "P(Y | do(X))"
    assert rewrite.simplify("P(Y | X)", "X -> Y", rules=OBSERVE).formula.text == "P(Y | X)"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    text = OBSERVE.replace("open", "“ouverte”").replace("    P", "\u00a0   P").replace("\n", "\r\n")
    (tmp_path / "mine.rules").write_bytes(text.encode(encoding))
    result = rewrite.simplify("P(Y | do(X))", "X -> Y", rules=tmp_path / "mine.rules")
    assert result.formula.text == "P(Y | X)"


def test_use_finds_a_file_beside_its_user(tmp_path):
    (tmp_path / "base.rules").write_text(OBSERVE)
    (tmp_path / "top.rules").write_text("use base.rules\nstrategy top = observe")
    result = rewrite.simplify(
        "P(Y | do(X))", "X -> Y", rules=tmp_path / "top.rules", strategy="top"
    )
    assert result.formula.text == "P(Y | X)"


def test_do_calculus_works_as_a_users_file(tmp_path):
    copy = tmp_path / "mine.rules"
    copy.write_text(LIBRARY.shipped("do-calculus").text)
    question = ("P(Y | do(X))", "W -> Z -> X -> Y; W <-> X; W <-> Y")
    assert rewrite.identify(*question, rules=copy).formula == rewrite.identify(*question).formula


def test_a_result_says_which_unshipped_rules_it_assumes():
    rules = "rule wishful: P(?Y | do(?X)) => P(?Y | ?X)"
    result = rewrite.identify("P(Y | do(X))", "X -> Y; X <-> Y", rules=rules)
    assert result.notices == (
        "in the graph alone the query is not identifiable: {X, Y} and {Y} form a hedge",
        "the result assumes these rules: wishful",
    )
    assert rewrite.check(result.derivation).status == "undecided"


@settings(max_examples=300)
@given(st.data())
def test_a_mutated_rule_file_runs_or_gives_our_error(data):
    start = data.draw(st.integers(0, len(OBSERVE)))
    pieces = st.sampled_from([*"()+-|*/,;:=?\n{}[]&1", "?Z", "?f", " if ", " let ", "sum", "at"])
    inserted = "".join(data.draw(st.lists(pieces | st.text(max_size=1), max_size=3)))
    text = OBSERVE[:start] + inserted + OBSERVE[start + data.draw(st.integers(0, 6)) :]
    query, graph = "P(Y | do(X), Z)", "Z -> X -> Y"
    try:
        result = rewrite.simplify(query, graph, rules=text, budget=300)
    except rewrite.InputError as error:
        assert re.match(r"rules, line \d+, column \d+: ", str(error))
        return
    # A damaged rule may be false. Then the result says that it rests on that rule.
    assert rewrite.check(result.derivation).status == ("undecided" if result.assumed else "ok")
    assert result.assumed or random_cases.agree(graph, query, result.formula)


def test_a_loop_ends_with_its_cycle_named(run_rewrite):
    Path("loop.rules").write_text(LOOP)
    code, _, errors = run_rewrite("simplify", "P(Y | X)", "-g", "X -> Y", "--rules", "loop.rules")
    assert code == 3
    assert "cycle: open -> close -> open" in errors


def test_growth_stops_at_the_users_budget():
    rules = "rule grow: P(?A) => P(?A) * P(?A) / P(?A)"
    result = rewrite.simplify("P(Y)", "Y", rules=rules, strategy="grow", budget=5)
    assert (result.status, result.formula.size) == ("undecided", 11)


def test_a_sound_rule_and_one_that_never_fires(run_rewrite):
    Path("sound.rules").write_text(OBSERVE)
    Path("idle.rules").write_text("rule idle: P(?A) => 1 if not same(P(?A), P(?A))")
    code, output, _ = run_rewrite("rules", "test", "sound.rules", "--trials", 50)
    assert code == 0
    assert output.startswith("observe-action: holds on ")
    code, output, _ = run_rewrite("rules", "test", "idle.rules", "--trials", 50)
    assert code == 3
    assert output.startswith("idle: never fired")


def test_a_registered_guard_sees_the_graph_and_names():
    asked = []
    for _ in range(2):
        register_guard("rootless", lambda graph, nodes: asked.append(nodes) or not graph.directed)
    rules = "rule flat: P(?Y | do(?X)) => P(?Y) if rootless(?X)"
    for graph, outcome in (("X <-> Y", "P(Y)"), ("X -> Y", "P(Y | do(X))")):
        assert rewrite.simplify("P(Y | do(X))", graph, rules=rules).formula.text == outcome
    assert {"X"} in asked
    with pytest.raises(rewrite.InputError, match="taken"):
        register_guard("separated", lambda graph, a, b: True)


def test_a_runaway_rule_does_not_cost_the_usual_answer():
    rules = "rule bayes: P(?A | ?B) => P(?B | ?A) * P(?A) / P(?B)"
    result = rewrite.identify("P(Y | do(X))", "Z -> X -> Y; Z -> Y", rules=rules)
    assert (result.status, result.formula.text) == ("undecided", "sum_{Z} P(Y | Z, X) P(Z)")


@pytest.mark.parametrize(
    "clauses", [*permutations(["if disjoint(?Z, ?B)", "let ?B = ?A", "let ?A = ancestors(?Y)"])]
)
def test_the_order_of_clauses_does_not_change_a_rule(clauses):
    rules = f"rule idle: P(?Y | do(?X + ?Z)) => P(?Y | do(?X)) {' '.join(clauses)}"
    result = rewrite.simplify("P(Y | do(X=1, W=1))", "X -> Y; W", rules=rules)
    assert result.formula.text == "P(Y | do(X=1))"
