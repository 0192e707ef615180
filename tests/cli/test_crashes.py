"""A crash never exits with a verdict's code."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import rewrite
from rewrite.kernel import __main__ as kernel

QUESTION = ["equal", "P(Y)", "P(Y)", "-g", "X -> Y"]


def crash(*arguments, **options):
    raise ZeroDivisionError("first line\nsecond line")


def test_a_crash_is_one_line_and_the_rest_is_shown_on_request(run_rewrite, monkeypatch):
    monkeypatch.setattr(rewrite, "equal", crash)
    code, output, errors = run_rewrite(*QUESTION)
    assert (code, output, errors.count("\n")) == (4, "", 1)
    assert "ZeroDivisionError" in errors
    assert "REWRITE_TRACEBACK=1" in errors
    monkeypatch.setenv("REWRITE_TRACEBACK", "1")
    code, _, errors = run_rewrite(*QUESTION)
    assert code == 4
    assert "in crash" in errors


def test_the_kernel_alone_does_the_same(monkeypatch, capsys, tmp_path):
    rewrite.simplify("P(Y|X)", "X; Y").derivation.save(tmp_path / "proof.json")
    monkeypatch.setattr(kernel, "check", crash)
    assert kernel.main([str(tmp_path / "proof.json")]) == 4
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)


def test_a_crashed_case_is_marked_and_decides_a_batchs_exit_code(run_rewrite, monkeypatch):
    from rewrite.batches import running, solving

    monkeypatch.setitem(solving.TASKS, "identify", solving.TASKS["identify"]._replace(run=crash))
    answer_all = running.answer_all  # A worker that is not forked would not see the change.
    monkeypatch.setattr(running, "answer_all", lambda *given: answer_all(*given[:-1], None))
    cases = [{"task": "identify", "expression": "P(Y)"}, {"expression": "P("}]
    Path("cases").write_text("\n".join(json.dumps(one | {"graph": "Y"}) for one in cases))
    code, output, _ = run_rewrite("batch", "cases")
    lines = [(one["status"], one.get("crashed")) for one in map(json.loads, output.splitlines())]
    assert (code, lines) == (4, [("error", True), ("error", None)])


def with_closed(descriptor, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "rewrite", *arguments],
        capture_output=True,
        text=True,
        preexec_fn=lambda: os.close(descriptor),
    )


@pytest.mark.skipif(os.name != "posix", reason="it closes a descriptor in the child")
def test_a_closed_stream_gives_no_false_verdict():
    done = with_closed(1, *QUESTION)
    assert (done.returncode, done.stderr.count("\n")) == (4, 1)
    assert "standard output is closed" in done.stderr
    done = with_closed(2, "equal", "P(", "P(Y)", "-g", "Y")
    assert (done.returncode, done.stdout) == (2, "")
