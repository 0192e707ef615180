import json
import shutil
import subprocess
import sys
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cases import agree

import rewrite
from rewrite.causal.state import CausalState
from rewrite.engine.language.linker import _Linker
from rewrite.engine.source import Source

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1.json"
FRONT_DOOR = json.loads(FIXTURE.read_text("utf-8"))
REWORDED = {"statement": FRONT_DOOR["rules"]["rule-2"]["statement"].replace(" <=> ", " => ")}


def steps(holder):
    """Each rule step, with the list that holds it."""
    for step in holder["steps"]:
        yield from steps(step) if "steps" in step else [(step, holder["steps"])]


def first(trace, rule):
    return next(step for step, _ in steps(trace) if step["rule"] == rule)


def traced(formula, graph, strategy):
    return rewrite.simplify(formula, graph, strategy=strategy).derivation.to_json()


@pytest.fixture
def trace():
    return deepcopy(FRONT_DOOR)


def refusal(trace):
    result = rewrite.check(trace)
    assert result.status == "no"
    return result.message


def test_a_trace_of_format_1_opens_whole_for_good():
    assert rewrite.check(FIXTURE).message.splitlines() == [
        "valid: 10 steps lead from the input to the result",
        f"  equation: P(Y | do(X)) = {FRONT_DOOR['result']}",
        "  graph: X -> M; M -> Y; X <-> Y",
    ]
    derivation = rewrite.read_trace(FIXTURE)
    assert derivation.result.text == "sum_{X', M} P(Y | X', M) P(M | X) P(X')"
    assert derivation.to_json() == FRONT_DOOR


def test_checking_uses_no_matcher_strategy_or_graph_walk_of_the_engine(trace, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Source, "finish", None)
        patch.setattr(_Linker, "link", None)
        patch.setattr("rewrite.causal.state.reach", None)
        patch.setattr(rewrite.Graph, "ancestors", None)
        assert rewrite.check(trace)


def test_another_graph(trace):
    trace["graph"] += "; X <-> M"
    assert "(rule-2): its guard is false" in refusal(trace)
    assert rewrite.check(trace).step == 3


def test_another_input(trace):
    trace["input"] = "P(Y | X)"
    assert "step 1 (marginalize): it does not start from the term at its place" in refusal(trace)


def test_another_result(trace):
    trace["result"] = "P(Y | X)"
    assert "do not end at the result" in refusal(trace)


def test_a_statement_that_does_not_fit_its_steps(trace):
    trace["rules"]["rule-2"]["statement"] = trace["rules"]["rule-3"]["statement"]
    assert "(rule-2): under its substitution the rule" in refusal(trace)


def test_a_weakened_statement_under_a_shipped_name_is_only_assumed(trace):
    rule = trace["rules"]["rule-2"]
    rule["statement"] = rule["statement"].partition(" if ")[0]
    for step, _ in steps(trace):
        step["guards"] *= step["rule"] != "rule-2"
    result = rewrite.check(trace)
    assert result.status == "undecided"
    assert result.message.startswith(
        f"valid assuming these rules:\n  rule-2: {rule['statement']}\n"
    )


@pytest.mark.parametrize(
    ("value", "reason"),
    [(["M"], "the rule is not this step"), (["X"], "ill-formed"), (0, "gives ?Y no set")],
)
def test_another_substitution(value, reason):
    trace = traced("P(Y | do(X))", "X -> Y; M", "rule-2")
    first(trace, "rule-2")["substitution"]["?Y"] = value
    assert reason in refusal(trace)


def test_a_let_that_does_not_follow():
    trace = traced("P(Y | X) P(X)", "X -> Y; M", "join")
    first(trace, "join")["substitution"]["?E"] = ["M"]
    trace["terms"][first(trace, "join")["after"]][3] = ["M"]
    assert "its substitution breaks let ?E" in refusal(trace)


@pytest.mark.parametrize(
    ("shift", "reason"), [(1, "from the term at its place"), (5, "is not in the formula")]
)
def test_another_place(shift, reason):
    trace = traced("P(Y | X) / P(M)", "X; Y; M", "at(1, drop)")
    first(trace, "drop")["place"][0][1] += shift
    assert reason in refusal(trace)


def test_a_captured_variable():
    trace = traced("P(X) sum_X P(Y | X)", "X -> Y", "try(enter)")
    step, terms = first(trace, "enter"), trace["terms"]
    outside, inside = step["substitution"]["?f"], step["substitution"]["?g"]
    terms += [["*", outside, inside], ["sum", ["X"], len(terms)]]
    step["substitution"]["?U"], step["after"] = ["X"], len(terms) - 1
    trace["result"] = "sum_X P(X) P(Y | X)"
    assert "its guard is false: disjoint(?U" in refusal(trace)


def test_a_dropped_step():
    trace = traced("P(X, Y, Z)", "X -> Y -> Z", "factorize ; one(drop) ; one(factorize)")
    del trace["steps"][1]
    assert (
        "step 2 (factorize): it does not start from the formula that has been reached"
        in refusal(trace)
    )


def test_swapped_steps():
    trace = traced("P(X, Y, Z)", "X -> Y -> Z", "factorize ; one(drop) ; one(factorize)")
    trace["steps"][1:] = trace["steps"][:0:-1]
    assert "step 2 (factorize): it does not start from" in refusal(trace)


def test_a_strategy_must_end_where_it_says():
    trace = traced("P(Y | X)", "X; Y", "simplify")
    terms = trace["terms"]
    terms.append(["P", ["X"], [], []])
    stage = {"strategy": "", "place": [], "before": 0, "after": len(terms) - 1}
    trace |= {"steps": [stage | {"steps": trace["steps"]}], "result": "P(X)"}
    assert "does not end where it says" in refusal(trace)


def test_a_place_cannot_swap_the_formula_for_another():
    trace = traced("P(Y | X) P(M)", "X; Y; M", "one(drop)")
    assert "from the formula that has been reached" in refusal(trace | {"input": "P(X)"})


def test_a_graph_with_names_alike_gets_a_remark(trace):
    assert rewrite.check(trace).notices == ()
    trace |= {"graph": f"{trace['graph']}; m", "order": [*trace["order"], "m"]}
    assert "both m and M" in rewrite.check(trace).notices[0]


def test_an_answer_that_the_kernel_refuses_is_never_given(monkeypatch, run_rewrite):
    monkeypatch.setattr(CausalState, "separated", lambda *_: True)
    code, out, err = run_rewrite("identify", "P(Y | do(X))", "-g", "X -> Y; X <-> Y")
    assert (code, out) == (4, "")
    assert "a fault in causal-rewrite, not in your input" in err


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({}, 0, "graph: X -> M; M -> Y; X <-> Y"),
        ({"result": "P(Y)"}, 1, "invalid: the steps do not end"),
        ({"terms": 3}, 2, "error: the trace is damaged"),
        ({"rules": FRONT_DOOR["rules"] | {"rule-2": REWORDED}}, 3, "valid assuming"),
    ],
)
def test_a_copy_of_the_kernel_checks_a_trace_alone(tmp_path, change, code, words):
    shutil.copytree(Path(rewrite.__file__).parent / "kernel", tmp_path / "kernel")
    (tmp_path / "t.json").write_text(json.dumps(FRONT_DOOR | change))
    command = [sys.executable, "-E", "-S", "-m", "kernel", "t.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == code
    assert words in done.stdout + done.stderr


def test_a_false_guard():
    trace = traced("P(Y | X)", "X; Y", "drop") | {"graph": "X -> Y"}
    assert "step 1 (drop): its guard is false: separated(?A, ?Z" in refusal(trace)


def test_a_recorded_guard_that_is_not_the_rules(trace):
    first(trace, "rule-2")["guards"][0][1] = ["Y"]
    assert "the guards that it records are not those of its rule" in refusal(trace)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 4}, "newer, so upgrade"),
        ({"format": "1"}, "not a trace"),
        ({"steps": None}, '"steps" is missing'),
        ({"terms": []}, "not the number of an earlier term"),
        ({"rules": {}}, "is not under"),
        ({"graph": "X -> Y"}, "unknown variable M"),
        ({"input": r"\left(\sum_{X}p(Y|X)p(X)\right)"}, "two ways"),
        ({"input": "((P(X) / P(Y) * P(Y)))"}, "two ways"),
        ({"terms": [["P", ["Y"], [], []], ["*", 0, 0], ["*", 1, 1]]}, r"lists a \* among"),
        ({"result": "P("}, '"result", line 1'),
    ],
)
def test_a_damaged_trace_is_an_error(trace, change, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.check(trace | change)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text[:500], "not a whole JSON trace"),
        (lambda text: text.replace("{", '{"result": "1",', 1), "a key twice"),
    ],
)
def test_a_damaged_file_is_an_error(tmp_path, edit, words):
    (tmp_path / "t.json").write_text(edit(FIXTURE.read_text("utf-8")), "utf-8")
    with pytest.raises(rewrite.InputError, match=f"t.json.*{words}"):
        rewrite.check(tmp_path / "t.json")


def test_shared_terms_are_renamed_once():
    doubled = [["/", n, n] for n in range(22)]
    terms = [["P", ["Y"], [], [["X", "'"]]], *doubled, ["sum", [["X", "'"]], 22]]
    claim = {"graph": "X -> Y", "input": "1", "result": "1", "terms": terms, "steps": []}
    assert len(rewrite.read_trace(FRONT_DOOR | claim)._state.terms._renamed) == 23


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_a_mutated_trace_is_refused_or_still_true(seed):
    random, trace = Random(seed), deepcopy(FRONT_DOOR)
    everywhere = list(slots(trace))
    (holder, key), (source, other) = random.sample(everywhere, 2)
    holder[key] = random.choice([deepcopy(source[other]), None, -1, 3, [], "M", ["X", "'"], True])
    with suppress(rewrite.InputError):
        if rewrite.check(trace):
            assert agree(trace["graph"], trace["input"], trace["result"], models=1)
