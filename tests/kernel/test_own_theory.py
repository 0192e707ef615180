"""The trace of a theory that brings its own heads."""

import ast
from pathlib import Path

import pytest

import rewrite.kernel
from rewrite.errors import InputError
from rewrite.kernel.checker import check
from rewrite.kernel.trace import read

HEADS = {"+": {"unit": "0"}, "/": {"sorts": ["term", "term"]}, "v": {"sorts": ["set"]}}


def trace(**keys):
    empty = {"input": "0", "result": "0", "order": ["x"], "rules": {}, "terms": [], "steps": []}
    return {"format": 3, "theory": "own", "heads": HEADS} | empty | keys


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": 2}, '"theory" needs format 3'),
        ({"heads": {"a b": {}}}, "cannot spell the name"),
        ({"heads": {"f": {"unit": "e", "sorts": ["term"]}}}, "has a unit"),
        ({"heads": {"f": {"binds": True, "sorts": ["term"]}}}, "its sorts must be"),
        ({"heads": {"f": {"sorts": ["world"]}}}, "a sort is"),
        ({"input": "1 / 2 / 3"}, "/ does not take 3 terms"),
        ({"input": "1 + 2 / 3"}, "expected the end"),
        ({"input": "(1, 2)"}, "expected one term"),
        ({"input": "w(x)"}, "is no head"),
        ({"input": "v(y)"}, "is not a variable"),
    ],
)
def test_a_bad_trace_is_refused(keys, words):
    with pytest.raises(InputError) as raised:
        read(trace(**keys))
    assert words in str(raised.value)


def one_step(clause, guards):
    step = {"rule": "r", "place": [], "before": 0, "after": 1, "substitution": {"?A": ["x"]}}
    return trace(
        input="v(x)",
        guards={"odd": ["set"]},
        rules={"r": {"statement": f"v(?A) => 0 if {clause}"}},
        terms=[["v", ["x"]], ["+"]],
        steps=[step | {"guards": guards}],
    )


@pytest.mark.parametrize("guard", ["odd", "not odd"])
def test_a_guard_of_a_program_is_assumed_with_its_rule(guard):
    finding = check(read(one_step(f"{guard}(?A)", [[guard, ["x"]]])))
    assert not finding.fault and [rule.name for rule in finding.assumed] == ["r"]


def test_a_guard_of_every_theory_is_decided():
    assert "its guard is false" in check(read(one_step("empty(?A)", [["empty", ["x"]]]))).fault


def test_the_core_imports_no_theory():
    folder = Path(rewrite.kernel.__file__).parent
    theories = {path.parent.name for path in folder.glob("*/context.py")}
    assert {"own", "probability"} <= theories
    for path in folder.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                names = [getattr(node, "module", None) or "", *(one.name for one in node.names)]
                assert theories.isdisjoint(".".join(names).split(".")), path
