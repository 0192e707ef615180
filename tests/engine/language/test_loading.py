from pathlib import Path

import pytest

import rewrite
from rewrite import limits
from rewrite.causal.library import LIBRARY


def test_load_errors_come_together_with_their_places(run_rewrite):
    Path("bad.rules").write_text(
        "rule a: P(?A) => P(?B)\n"
        "rule b: P(?A => 1\n"
        "rule c: P(?A) => 1 if seperated(?A, ?A)\n"
        "rule a: P(?A) => 1\n"
        "strategy s = join\n"
        "strategy t = reverse(c)\n"
    )
    code, _, errors = run_rewrite("simplify", "P(Y)", "-g", "Y", "--rules", "bad.rules")
    assert code == 2
    for expected in (
        "bad.rules, line 1, column 20: ?B is unbound",
        "    rule a: P(?A) => P(?B)\n                       ^",
        "line 2, column 14: expected ')'",
        "line 3, column 23: unknown function seperated; did you mean separated?",
        "line 4, column 6: duplicate name: a is declared in bad.rules, line 1",
        "line 5, column 14: unknown rule or strategy join; add the line: use",
    ):
        assert expected in errors


def test_a_use_cycle_is_named(tmp_path):
    (tmp_path / "a.rules").write_text("use b")
    (tmp_path / "b.rules").write_text("use a")
    with pytest.raises(rewrite.InputError, match=r"cycle: .*a\.rules -> .*b\.rules -> .*a\.rules"):
        LIBRARY.load(tmp_path / "a.rules")


def test_use_is_nested_only_so_deep(tmp_path):
    for n in range(limits.NESTED_USE + 2):
        (tmp_path / f"f{n}.rules").write_text(f"use f{n + 1}")
    with pytest.raises(rewrite.InputError, match="nested deeper than the limit"):
        LIBRARY.load(tmp_path / "f0.rules")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rule a: P(?A) => 1 if __import__(?A)", "unknown function __import__"),
        ("rule a: P(?A) => 1 if empty(first(?A))", "only choose may call"),
        (f"rule a: P(?A) => {'(' * 500}1{')' * 500}", "nested deeper"),
        ("rule a: P(?A) => 1\nstrategy b = reverse(a)", "only a rule written with <=>"),
        ("rule a: P(?A) -> 1", "arrow is =>"),
        ("rule a: P(?A) P(?B) => 1", r"write \* between"),
        ("rule a: P(?A) => 1 if separated(?A, ?A, given=?A)", "name: value"),
        ("rule a: P(?A) => 1 if separated(?A, ?A, ?A)", "go by name"),
        ("rule a: P(?A) => 1 if dsep(?A, ?A)", "conditions are .*separated"),
        ("strategy b = limit(id, id)", "number of steps"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(rewrite.InputError, match=words):
        LIBRARY.load_text(text)
