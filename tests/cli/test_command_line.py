import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import rewrite

BACK_DOOR = "Z -> X -> Y; Z -> Y"
EFFECT = ("identify", "P(Y | do(X))", "-g", BACK_DOOR)


@pytest.mark.parametrize(
    ("notation", "output"),
    [
        ("text", "sum_{Z} P(Y | Z, X) P(Z)"),
        ("latex", r"\sum_{Z}P(Y|Z,X)P(Z)"),
        ("y0", "Sum[Z](P(Y | Z, X) * P(Z))"),
    ],
)
def test_the_result_alone_goes_to_standard_output(run_rewrite, notation, output):
    assert run_rewrite(*EFFECT, "--format", notation) == (0, f"{output}\n", "")


def test_json_holds_the_steps_and_reasons_on_request(run_rewrite):
    fields = json.loads(run_rewrite(*EFFECT, "--format", "json", "--steps", "--why")[1])
    assert (fields["status"], fields["size"]) == ("ok", 5)
    assert fields["steps"][-1]["formula"] == fields["text"]
    assert fields["why"][0].startswith("Z stays")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("identify", "P(Y | do(X))", "-g", "X -> Y; X <-> Y"), 1),
        (("identify", "P(Y | do(X))", "-g", BACK_DOOR, "--latent", "Z"), 1),
        (("equal", "P(Y | do(X))", "P(Y | X)", "-g", "X -> Y"), 0),
        (("equal", "P(Y | do(X))", "P(Y | X)", "-g", BACK_DOOR), 1),
        (("audit", "P(Y) = P(Y | X)", "-g", "X -> Y"), 1),
        ((*EFFECT, "--budget", "1"), 3),
    ],
)
def test_exit_codes(run_rewrite, arguments, code):
    assert run_rewrite(*arguments)[0] == code


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("P(Y)", "-g", "X -> Y -> X"), "cycle: Y -> X -> Y"),
        (("P(Yy)", "-g", "X -> Y"), "column 3: unknown variable Yy; did you mean Y?"),
        (("P(Y | X", "-g", "X -> Y"), "is not closed"),
        (("P(Y | Y)", "-g", "X -> Y"), "both sides"),
        (("P(Y)", "-g", "X -> Y", "--order", "Y,X"), "not topological"),
        (("P(Y)", "-g", "X -> Y", "--strategy", "best-ever"), "unknown rule or strategy"),
        (("P(Y)", "-g", "graphs/mine.dot"), "no such file"),
        (("formula.tex", "-g", "Y"), "no such file"),
        (("-", "-g", "-"), "only one argument can be -"),
        (("P(Y)", "-g", "Y", "--trace", "proof.doc"), "end its name with one of"),
        (("P(Y)", "-g", "Y", "--trace", "nowhere/proof.dot"), "folder does not exist"),
        (("P(Y)", "-g", "Y", "--effort", "lots"), "expected a whole number"),
        (("P(Y)", "-g", "Y", "--timeout", "nan"), "number of seconds"),
        (("P(Y)", "-g", "Y", "--rules", "mine.rules"), "no rule set or file is named"),
    ],
)
def test_bad_input_gets_its_cause_and_exit_2(run_rewrite, arguments, words):
    code, output, errors = run_rewrite("simplify", *arguments)
    assert (code, output) == (2, "")
    assert words in errors


def test_files_and_standard_input(run_rewrite, monkeypatch):
    Path("graph").write_bytes("Größe -> Y\r\n".encode("utf-16"))
    piped = io.BytesIO("P(Y | Größe) P(Größe)".encode("cp1252"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    assert run_rewrite("simplify", "-", "-g", "graph") == (0, "P(Größe, Y)\n", "")


def test_an_error_in_a_file_names_the_file(run_rewrite):
    Path("steps.tex").write_text("P(Y)\n= P(Q)")
    assert "steps.tex, line 2, column 5" in run_rewrite("audit", "steps.tex", "-g", "Y")[2]


def test_an_input_is_never_overwritten_by_a_trace(run_rewrite):
    Path("g.dot").write_text("digraph { X -> Y }")
    assert run_rewrite("simplify", "P(Y)", "-g", "g.dot", "--trace", "./g.dot")[0] == 2
    assert Path("g.dot").read_text() == "digraph { X -> Y }"


def test_a_trace_is_checked_and_shown(run_rewrite):
    _, steps, _ = run_rewrite(*EFFECT, "--steps", "--trace", "t.json")
    assert run_rewrite("check", "t.json")[0] == 0
    assert steps.startswith(run_rewrite("show", "t.json")[1])


def test_an_invalid_trace_is_shown_as_such(run_rewrite):
    trace = rewrite.identify("P(Y | do(X))", BACK_DOOR).derivation.to_json()
    Path("t.json").write_text(json.dumps(trace | {"graph": f"{BACK_DOOR}; X <-> Y"}))
    assert run_rewrite("check", "t.json")[0] == 1
    assert "the trace is invalid" in run_rewrite("show", "t.json", "--trace", "t.dot")[2]
    assert "not proved" in Path("t.dot").read_text("utf-8")


def test_without_a_derivation_no_trace_is_written(run_rewrite):
    errors = run_rewrite(*EFFECT, "--budget", "1", "--trace", "t.json")[2]
    assert "t.json is not written" in errors
    assert not Path("t.json").exists()


def test_a_hedge_is_saved_and_replayed(run_rewrite):
    assert run_rewrite(*EFFECT, "--latent", "Z", "--trace", "t.json")[0] == 1
    code, output, _ = run_rewrite("check", "t.json")
    assert code == 0 and "not identifiable" in output and "X <-> Y" in output


def test_rules_are_listed_and_shown(run_rewrite):
    assert "expectation.rules, for stated assumptions\n" in run_rewrite("rules", "list")[1]
    assert "if alike(" in run_rewrite("rules", "show", "expectation.consistency")[1]
    assert "  rule     join " in run_rewrite("rules", "list")[1]
    assert "\n    P(?A | do(?X), ?B) * P(?C" in run_rewrite("rules", "show", "join")[1]
    assert "strategy extract" in run_rewrite("rules", "show", "paper.extract")[1]
    assert "\nrule rule-3 " in run_rewrite("rules", "show", "do-calculus")[1]
    assert "did you mean join?" in run_rewrite("rules", "show", "joinn")[2]


@pytest.mark.parametrize(
    "name", ["", "simplify", "identify", "adjust", "estimate", "influence", "equal", "audit"]
)
def test_the_example_in_each_help_runs(run_rewrite, name):
    code, output, _ = run_rewrite(*name.split(), "--help")
    examples = [shlex.split(line) for line in output.splitlines() if line.startswith("  rewrite ")]
    Path("study.csv").write_text("X,Y,Z\n0,1,0\n1,2,0\n")
    assert code == 0 and {run_rewrite(*example[1:])[0] for example in examples} == {0}


def test_depth_shortens_the_steps(run_rewrite):
    query = ("identify", "P(Y | do(X))", "-g", "X -> M -> Y; X <-> Y", "--steps")
    whole, folded = (run_rewrite(*query, *more)[1] for more in ([], ["--depth", "1"]))
    assert 0 < folded.count("\n= ") < whole.count("\n= ")


def test_an_answer_that_the_checker_refuses_is_exit_4(run_rewrite, monkeypatch):
    monkeypatch.setattr("rewrite.causal.state.CausalState.separated", lambda *_: True)
    code, output, errors = run_rewrite(*EFFECT)
    assert (code, output) == (4, "") and "not in your input" in errors


def test_a_result_that_rests_on_a_users_rule_exits_0_and_lists_it(run_rewrite):
    Path("my.rules").write_text("rule wishful: P(?Y | do(?X)) => P(?Y | ?X)")
    options = ("--rules", "my.rules", "--format", "json", "--trace", "t.json")
    code, output, _ = run_rewrite(*EFFECT, *options)
    assert (code, json.loads(output)["assumed"]) == (0, ["wishful"])
    assert run_rewrite("check", "t.json")[0] == 3


def test_simplifying_loads_no_heavy_library():
    program = (
        "import sys; from rewrite.cli import main; main(['simplify', 'P(Y | X)', '-g', 'X; Y']);"
        "print({'numpy', 'networkx', 'y0', 'tqdm', 'graphviz', 'multiprocessing'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"P(Y)", b"set()"]


def test_too_many_primes_to_print_is_an_error(run_rewrite):
    formula = "sum_{X, X', X''} P(X) P(Y | X') P(Y | X'') " * 70
    code, _, errors = run_rewrite("read", formula, "-g", "X -> Y")
    assert (code, errors) == (2, "error: more than the limit of 200 different primes and values\n")
