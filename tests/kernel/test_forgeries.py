"""Traces that a forger would write, and the random walks that look for more."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from small_traces import trace
from walks import fault_of_walk

import rewrite
from rewrite.extend import try_rules
from rewrite.kernel.errors import IllFormed
from rewrite.kernel.probability import signature
from rewrite.kernel.probability.signature import EW, PW, WORLD, WORLDS, entries
from rewrite.kernel.terms import SET, TERM, operands

UNNESTING = (
    "Pw(?A | ?B, in(?w)) => sum(?M, Pw(?A + ?M | ?B, in(?v))) if disjoint(?M, free(?w)) "
    "if alike(?A, ?v, ?w, given: ?A + ?M + ?B) if alike(?B, ?v, ?w, given: ?B)"
)


def one_step(graph, ends, statement, terms, before, after, substitution, guards, **more):
    step = {"rule": "r", "place": [], "before": before, "after": after, "guards": guards}
    steps = [step | {"substitution": substitution} | more]
    rules = {"r": {"statement": statement}}
    return trace(graph, input=ends[0], result=ends[1], rules=rules, terms=terms, steps=steps)


def unnested(outcomes, summed, result):
    """P(outcomes) as a sum, by the statement that was released without a guard on overlap."""
    both = sorted({*outcomes, *summed})
    terms = [["&"], ["P", outcomes, [], []], ["P", both, [], []], ["sum", summed, 2]]
    values = {"?A": outcomes, "?B": [], "?M": summed, "?w": 0, "?v": 0}
    guards = [["empty", []], ["alike", outcomes, 0, 0, both], ["alike", [], 0, 0, []]]
    return one_step("A -> B", (f"P({outcomes[0]})", result), UNNESTING, terms, 1, 3, values, guards)


def with_terms(*terms):
    return trace("A -> B", terms=[["&"], ["P", ["B"], [], []], *terms])


FORGED = {
    "overlap": (unnested(["B"], ["B"], "sum_{B} P(B)"), 1, "guard is false: disjoint(?M, ?A)"),
    "missing alone": (trace("A -> B", missing={"A": "B"}), 1, "no known distribution"),
    "world as a factor": (with_terms(["*", 0, 1]), 2, "a world does not belong"),
    "world as a summand": (with_terms(["+", 0, 1]), 2, "a world does not belong"),
    "world as a divisor": (with_terms(["/", 1, 0]), 2, "a world does not belong"),
    "world in a sum": (with_terms(["sum", [], 0]), 2, "a world does not belong"),
    "number as a world": (with_terms(["Pw", ["A"], [], 1]), 2, "a term does not belong"),
    "number among worlds": (with_terms(["&", 1, 1]), 2, "a term does not belong"),
    "world in a substitution": (
        one_step("A", "00", "0 * ?f / ?g => 0", [["&"], ["+"]], 1, 1, {"?f": 1, "?g": 0}, []),
        1,
        "a world does not belong",
    ),
    "own action": (trace("A", input="P(A(A=1)=0)"), 2, "sets its own node"),
    "own nested world": (trace("A -> B", input="P(B(B(A=1)))"), 2, "sets its own node"),
    "own action in a term": (with_terms(["world", ["A", "B"], ["B"], 0]), 2, "sets its own node"),
    "values of a switch": (
        trace("T -> A", transport=["T"], values={"T": ["1", "2"]}),
        2,
        "a switch has declared values",
    ),
}


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_trace_is_refused_for_its_reason(name, run_rewrite):
    forged, code, reason = FORGED[name]
    Path("forged.json").write_text(json.dumps(forged))
    alone = subprocess.run(
        [sys.executable, "-m", "kernel", Path("forged.json").resolve()],
        cwd=Path(rewrite.__file__).parent,
        capture_output=True,
        text=True,
    )
    assert (alone.returncode, reason in alone.stdout + alone.stderr) == (code, True)
    assert run_rewrite("check", "forged.json")[0] == code


def test_an_honest_use_of_the_old_statement_stays_valid():
    assert rewrite.check(unnested(["B"], ["A"], "sum_{A} P(A, B)")).status == "ok"


@pytest.mark.parametrize("own", [False, True])
def test_no_strategy_unnests_an_outcome_into_itself(own):
    start = f"rule mine: {UNNESTING} choose ?M = ?A choose ?v = ?w" if own else ""
    rules = f"""use outcomes
        {start}
        strategy go on Pw(?A | ?B, in(?w)) =
            {"mine" if own else "unnesting"}(?M: ?A, ?v: ?w) ; marginalize-outcomes"""
    found = rewrite.simplify("P(Y(X=1))", "X -> Y", rules=rules, strategy="go")
    assert found.formula.text == "P(Y(X=1))"


def test_drawn_instances_find_an_overlap_that_no_hint_proposes():
    hints = "choose ?M = nested(?A + ?B, ?u) choose ?v = with-worlds(?M, ?A + ?B, ?u)"
    rule = f"rule old: {UNNESTING.replace('?w', '?u')} {hints}"
    assert try_rules(rule, trials=60)["old"].status == "no"


@pytest.mark.parametrize("start", range(0, 600, 200))
def test_a_walk_of_accepted_steps_keeps_the_value(start):
    faults = {seed: fault_of_walk(seed) for seed in range(start, start + 200)}
    assert {seed: rules for seed, rules in faults.items() if rules} == {}
    assert sum(rules is not None for rules in faults.values()) > 100


def test_a_walk_finds_a_world_that_counts_as_a_positive_number(monkeypatch):
    def only_worlds(worlds):
        if any(one.head is not WORLD for one in operands(WORLDS, worlds)):
            raise IllFormed("worlds belong here")
        return entries(worlds)

    monkeypatch.setattr(signature, "entries", only_worlds)
    monkeypatch.setattr(WORLD, "sort", TERM)
    monkeypatch.setattr(WORLDS, "sort", TERM)
    monkeypatch.setattr(WORLDS, "positive", True)
    for head in (WORLD, PW, EW):
        monkeypatch.setattr(head, "sorts", (SET, SET, TERM))
    assert any(map(fault_of_walk, range(600)))
