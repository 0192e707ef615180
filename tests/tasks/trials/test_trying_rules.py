from pathlib import Path

import pytest

import rewrite


@pytest.mark.parametrize(
    "rule",
    [
        # The wrong edges are cut.
        "P(?Y | do(?X + ?Z), ?W) => P(?Y | do(?X), ?Z + ?W) if separated(?Y, ?Z, given: ?X + ?W, cut_in: ?X + ?Z)",
        # Rule 3 without its exception, and with one for parents alone.
        "P(?Y | do(?X + ?Z), ?W) => P(?Y | do(?X), ?W) if separated(?Y, ?Z, given: ?X + ?W, cut_in: ?X + ?Z)",
        "P(?Y | do(?X + ?Z), ?W) => P(?Y | do(?X), ?W) if separated(?Y, ?Z, given: ?X + ?W, cut_in: ?X + (?Z - parents(?W)))",
        # The conditioning set is forgotten.
        "P(?Y | ?Z + ?W) => P(?Y | ?W) if separated(?Y, ?Z)",
        # Only its hint keeps this one right, and the checker ignores hints.
        "P(?Y | ?Z + ?W) => P(?Y | ?W) choose ?Z = needless(?Y, ?Z + ?W)",
        "sum(?S, ?f * ?g) => ?f * sum(?S, ?g)",
    ],
)  # fmt: skip
def test_an_unsound_rule_gets_a_small_counterexample(run_rewrite, rule):
    Path("mine.rules").write_text(f"rule mine: {rule}")
    code, output, _ = run_rewrite("rules", "test", "mine.rules")
    fields = dict(map(str.strip, line.split(":", 1)) for line in output.splitlines())
    assert (code, fields["mine"]) == (1, "unsound")
    assert len(rewrite.read_graph(fields["graph"]).nodes) <= 4
    left, right = (fields[side].rpartition(" = ")[0] for side in ("left", "right"))
    assert rewrite.equal(left, right, fields["graph"]).status == "no"


def test_testing_a_file_tests_the_files_that_it_uses(run_rewrite):
    Path("base.rules").write_text("rule wishful: P(?Y | ?X) => P(?Y)")
    Path("top.rules").write_text("use simplify\nuse base")
    assert run_rewrite("rules", "test", "top.rules")[0] == 1
