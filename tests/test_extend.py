"""A program's own theory gets all that the causal one has."""

import pickle
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rewrite
from rewrite.extend import Theory
from rewrite.kernel.trace import read

X = ("v", {"x"})
RULES = """
define square(?a) = ?a * ?a
rule slope "slope of a wave": d(?X, sin(v(?X))) => cos(v(?X))
rule flat: d(?X, ?a + ?n) => d(?X, ?a) if constant(?n)
"""


def calculus():
    theory = Theory()
    theory.head("+", unit="0")
    theory.head("*", unit="1")
    theory.head("v", "set")
    theory.head("d", "set", "term")
    theory.head("sin", "term")
    theory.head("cos", "term")
    theory.guard("constant", lambda term: isinstance(term, int | Fraction), "term")
    return theory


def derived():
    term = ("square", ("d", {"x"}, ("+", ("sin", X), Fraction(-1, 2))))
    return calculus().rewrite(term, RULES, "square ; fixpoint(anywhere(slope | flat))")


def test_a_new_head_gets_its_steps_trace_check_and_tree(run_rewrite):
    term, _, reason, _ = result = derived()
    assert (term, reason) == (("*", ("cos", X), ("cos", X)), "fixpoint")
    derivation = pickle.loads(pickle.dumps(result)).derivation
    assert derivation.result.text == "cos(v(x)) * cos(v(x))"
    derivation.save("proof.json")
    code, output, _ = run_rewrite("check", "proof.json")
    assert code == 3 and output.startswith("valid assuming these rules:\n  flat: ")
    assert "guards that are not checked: constant" in output
    assert "slope of a wave: d(x, sin(v(x))) = cos(v(x))" in run_rewrite("show", "proof.json")[1]
    assert b"cos" in derivation.render("dot")


def test_a_copy_of_the_kernel_needs_only_that_theory(tmp_path):
    others = shutil.ignore_patterns("probability", "expectation")
    shutil.copytree(Path(rewrite.__file__).parent / "kernel", tmp_path / "kernel", ignore=others)
    derived().derivation.save(tmp_path / "t.json")
    command = [sys.executable, "-E", "-S", "-m", "kernel", "t.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 3 and "= cos(v(x)) * cos(v(x))" in done.stdout


def test_a_changed_result_is_invalid():
    assert rewrite.check(derived().derivation.to_json() | {"result": "1"}).status == "no"


def test_a_definition_cannot_take_the_name_of_a_head():
    with pytest.raises(rewrite.InputError, match="column 8: the name sin is taken"):
        calculus().rewrite(X, "define sin(?a) = ?a", "id")


@pytest.mark.parametrize("name", ["", "a\nb"])
def test_a_name_that_no_trace_can_hold_is_refused_only_there(name):
    result = calculus().rewrite(("v", {name}), "", "id")
    assert result.term == ("v", {name})
    with pytest.raises(rewrite.InputError, match="cannot show the name"):
        result.derivation.to_json()


NAMES = st.sets(st.sampled_from(["x", "x'", "x''", "1", "a b", '"\\', "e", "é", "x=1", "a'b", "-"]))
UNITS = st.sampled_from(["e", "0", "1", "2", "", "a b", "("])
TERMS = st.recursive(
    st.integers(-3, 3) | st.fractions(-2, 2, max_denominator=3) | st.tuples(st.just("é-1"), NAMES),
    lambda terms: (
        st.builds(
            lambda head, parts: (head, *parts),
            st.sampled_from(["+", "*", "&", "join"]),
            st.lists(terms, max_size=3),
        )
        | st.tuples(st.sampled_from(["-", "/", "P", "both"]), terms, terms)
        | st.tuples(st.sampled_from(["sum", "at", "closed"]), NAMES, terms)
        | st.just(("pi",))
    ),
    max_leaves=8,
)


@settings(max_examples=300)
@given(TERMS, UNITS, UNITS, st.booleans())
def test_the_kernel_reads_the_text_of_a_trace_as_the_same_term(term, unit, other, computes):
    theory = Theory()
    for name, own in {"+": "0", "*": "1"}.items():
        theory.head(name, unit=own if computes else f"u{own}")
    theory.head("&", unit=unit)
    theory.head("join", unit=other)
    for name in "-/P":
        theory.head(name, "term", "term")
    theory.head("é-1", "set")
    theory.head("pi")
    theory.head("at", "set", "term")
    theory.head("sum", "set", "term", binds=True)
    rules = """
    operator both(term | term)
    define closed(?S; ?f) = sum(?S, at(?S, ?f))
    rule mark: ?f => P(?f, pi)
    """
    root = read(theory.rewrite(term, rules, "mark").derivation.to_json()).root
    assert (root.before, root.after) == (root.children[0].before, root.children[0].after)
