"""Reading a trace, and the words of the verdict."""

import json
import sys

import pytest
from small_traces import trace

from rewrite.kernel.__main__ import main
from rewrite.kernel.checker import check
from rewrite.kernel.errors import InputError
from rewrite.kernel.trace import read
from rewrite.kernel.verdict import verdict

BOW = "A -> Y; A <-> Y"


def test_a_verdict_prints_all_that_it_rests_on():
    keys = {"values": {"A": ["0", "1"]}, "hedge": [["A", "Y"], ["Y"]]}
    stored = trace(BOW, input="P(Y | do(A))", result="P(Y | do(A))", **keys)
    assert verdict(stored, check(read(stored)), "") == (
        "ok",
        "valid: the hedge shows that the query is not identifiable\n"
        "  equation: P(Y | do(A)) = P(Y | do(A))\n"
        f"  graph: {BOW}\n"
        '  values: {"A": ["0", "1"]}\n'
        '  hedge: [["A", "Y"], ["Y"]]',
    )


STEP = {"place": [], "before": 0, "after": 0}
ONE = {"terms": [["*"]]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": 0}, "not known"),
        ({"format": True}, "not a trace"),
        ({"order": ["Y", "A"]}, "not topological"),
        ({"order": ["A", "Y", "Y"]}, "does not list"),
        ({"order": ["A", "Y", "Z"]}, "does not list"),
        ({"graph": "A <-> A; Y"}, "not topological"),
        ({"graph": "A Y"}, "expected"),
        ({"transport": ["Y"]}, "a switch has a parent"),
        ({"graph": "A <-> Y", "transport": ["A"]}, "a switch has a parent"),
        ({"values": {"A": ["0"]}}, "two or more"),
        ({"values": {"A": ["0", "1", "1.0"]}}, "all different"),
        ({"values": {"A": "01"}}, "not a list"),
        ({"known": ["E[Y]"]}, "no distribution"),
        ({"rules": {"r": {"statement": "1 => 1 if empty(Chosen)"}}}, '"roles" lacks Chosen'),
        (
            {"rules": {"r": {"statement": "1 => 1 if fond(?A)"}}},
            "^the statement of r: .*guard fond",
        ),
        ({"terms": [["P", [["Y", "x"]], [], []]]}, "not a variable"),
        ({"terms": [["P", [["Y", "="]], [], []]]}, "not a variable"),
        ({"terms": [["P", [["Y", "x1"]], [], []]]}, "not a variable"),
        ({"terms": [["P", [["Y", 1]], [], []]]}, "not a variable"),
        ({"terms": [["P", ["Z"], [], []]]}, "not a variable"),
        ({"terms": [["P", ["Y"], [], [], []]]}, "damaged"),
        ({"terms": [["#", "1/2"]]}, "damaged"),
        ({"steps": [3]}, "damaged"),
        ({"terms": [["P", [["Y", "=\n"]], [], []]]}, "not a variable"),
        ({"terms": [["P", ["Y"], []]]}, "damaged"),
        ({"terms": [["#", 1, 0]]}, "damaged"),
        ({"terms": [["#", 1.5, 1]]}, "damaged"),
        ({"terms": [["*"], ["/", 0, -1]]}, "not the number of an earlier term"),
        ({"terms": [["*"], ["/", 0, False]]}, "not the number of an earlier term"),
        ({"terms": [["P", ["Y"], [], []], *(["/", n, n] for n in range(30))]}, "past the limits"),
        ({"terms": [["P", ["Y"], [], []], *(["/", n, 0] for n in range(1001))]}, "past the limits"),
        (ONE | {"steps": [STEP]}, "one of"),
        (ONE | {"steps": [STEP | {"claim": "wrong", "steps": []}]}, "one of"),
        (ONE | {"steps": [STEP | {"rule": "r"}]}, "is not under"),
        ({"title": "\ud800"}, "damaged"),
    ],
)
def test_a_trace_of_the_wrong_shape(keys, words):
    with pytest.raises(InputError, match=words):
        read(trace("A -> Y") | keys)


def test_edges_are_read_whichever_way_they_are_written():
    diagram = read(trace('Y <-> A; "A" -> Y')).context.diagram
    assert (diagram.parents, diagram.siblings) == ([0, 1], [2, 1])


def test_what_is_no_object_is_no_trace():
    with pytest.raises(InputError, match="not a trace"):
        read([])


TERMS = [["P", ["Y"], [], []], ["#", 1, 2], ["P", ["A"], [], []], ["*", 0, 1, 2], ["/", 2, 0]]


@pytest.mark.parametrize(
    ("formula", "place", "part", "expected"),
    [
        ("0.5 P(A) P(Y)", [3, 0], 0, True),
        ("0.5 P(A) P(Y)", [3, 2], 0, False),
        ("0.5 P(A) P(Y)", [3, -3], 0, False),
        ("0.5 P(A) P(Y)", [3, 3], 0, False),
        ("P(A) / P(Y)", [4, 1], 0, True),
        ("0.5", [1, 0], 1, False),
    ],
)
def test_a_place_counts_arguments_as_the_file_lists_them(formula, place, part, expected):
    steps = [{"place": [place], "before": part, "after": part, "steps": []}]
    stored = trace("A -> Y", input=formula, result=formula, terms=TERMS, steps=steps)
    assert (not check(read(stored)).fault) is expected


def test_a_place_tells_two_equal_arguments_apart():
    terms = [["P", ["Y"], [], []], ["P", ["A"], [], []], ["/", 0, 0]]
    step = {"place": [[2, 1]], "before": 0, "after": 1, "rule": "r", "guards": []}
    keys = {"rules": {"r": {"statement": "?f => ?g"}}, "terms": terms, "input": "P(Y) / P(Y)"}
    steps = [step | {"substitution": {"?f": 0, "?g": 1}}]
    assert not check(read(trace("A -> Y", steps=steps, result="P(Y) / P(A)", **keys))).fault


def test_a_rule_may_name_a_role_that_the_trace_fills():
    rules = {"r": {"statement": "1 => 1 if empty(Chosen)"}}
    assert read(trace(BOW, rules=rules, roles={"Chosen": ["A"]})).context.roles == {"Chosen": 1}


@pytest.mark.parametrize(("limit", "needed"), [("_LARGEST", 4), ("_DEEPEST", 2)])
def test_a_term_may_reach_a_limit_but_not_pass_it(monkeypatch, limit, needed):
    stored = trace(BOW, terms=[["P", ["Y"], [], ["A"]], ["/", 0, 0]])
    monkeypatch.setattr(f"rewrite.kernel.trace.{limit}", needed)
    assert not check(read(stored)).fault
    monkeypatch.setattr(f"rewrite.kernel.trace.{limit}", needed - 1)
    with pytest.raises(InputError, match="past the limits"):
        read(stored)


def test_the_kernel_makes_room_for_a_deep_formula(tmp_path):
    deep = "(" * 400 + "1" + ")" * 400
    (tmp_path / "t.json").write_text(json.dumps(trace("A", input=deep)))
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    try:
        assert main([str(tmp_path / "t.json")]) == 0
    finally:
        sys.setrecursionlimit(usual)


def test_a_place_in_a_sum_is_not_that_of_a_set():
    terms = [["P", ["Y"], [], []], ["sum", ["A"], 0]]
    steps = [{"place": [[1, 1]], "before": 0, "after": 0, "steps": []}]
    ends = dict.fromkeys(("input", "result"), "sum_{A} P(Y)")
    assert not check(read(trace("A -> Y", terms=terms, steps=steps, **ends))).fault


@pytest.mark.parametrize("claim", ["wrong", "undecided"])
def test_a_claim_is_read_as_it_is_marked(claim):
    stored = trace("A", **ONE, steps=[STEP | {"claim": claim}])
    assert check(read(stored)).fault.endswith(f"marked as {claim}")


def test_a_program_can_lend_its_guards():
    stored = trace("A", rules={"r": {"statement": "1 => 1 if fond(?A)"}})
    assert not check(read(stored, {"fond": bool})).fault


def test_no_line_of_a_verdict_can_be_forged():
    stored = trace("A", input="1\n\n")
    assert len(verdict(stored, check(read(stored)), "")[1].splitlines()) == 3


@pytest.mark.parametrize("arguments", [[], ["a.json", "b.json"]])
def test_the_kernel_takes_one_file(arguments, capsys):
    assert main(arguments) == 2
    assert "give one file" in capsys.readouterr().err
