"""Steps about potential outcomes, in every output."""

import json

import pytest

import rewrite

MEDIATION = "C -> A -> M -> Y; A -> Y; C -> M; C -> Y"
NESTED = "E[Y(a, M(a^*))]"
MARK = "a cross-world assumption"


def guards(query, graph):
    return [list(step.guards) for step in rewrite.identify(query, graph).derivation.steps()]


def test_standardization_reads_as_in_the_textbooks():
    assert guards("E[Y^{a=1}]", "L -> A -> Y; L -> Y") == [
        [], ["Y^{A=1} ⊥ A | L"], ["Y^{A=1} = Y given A=1"]
    ]  # fmt: skip


def test_only_the_step_across_worlds_is_marked():
    marked = [guard for step in guards(NESTED, MEDIATION) for guard in step if MARK in guard]
    assert marked == [f"Y(A, M) ⊥ M(A') | C ({MARK})"]
    assert MARK not in str(guards("E[Y(A=0) | A=1]", MEDIATION))


@pytest.mark.parametrize("depth", [None, 0, 1])
@pytest.mark.parametrize("format", ["text", "dot", "html", "tex"])
def test_the_mark_is_in_every_output_at_any_depth(format, depth):
    derivation = rewrite.check(rewrite.identify(NESTED, MEDIATION)).derivation
    if format == "text":
        assert MARK in derivation.lines(depth=depth)
    else:
        assert MARK in derivation.render(format, depth=depth).decode()


def test_the_mark_is_in_json_steps_and_in_an_audits_line(run_rewrite):
    _, output, _ = run_rewrite("identify", NESTED, "-g", MEDIATION, "--steps", "--format", "json")
    assert sum(MARK in str(step["guards"]) for step in json.loads(output)["steps"]) == 1
    formula = "sum_{m,c} E[Y|a,m,c] P(m|a^*,c) P(c)"
    assert MARK in rewrite.audit(f"{NESTED} = {formula}", MEDIATION).message


@pytest.mark.parametrize("format", ["dot", "html"])
def test_an_audits_heading_names_the_written_step_across_worlds(format):
    lines = [
        "E[Y(A=1, M(A=0))]",
        "sum_m E[Y(A=1, m) | M(A=0)=m] P(M(A=0)=m)",
        "sum_m E[Y(A=1, m)] P(M(A=0)=m)",
    ]
    derivation = rewrite.audit(lines, "A -> M -> Y; A -> Y").derivation
    assert MARK in str(derivation.steps()[2].guards)
    named = {"dot": f"written step 2 rests on {MARK}", "html": 'can test, in <a href="#step-2">'}
    assert named[format] in derivation.render(format).decode()


def test_a_step_that_repeats_a_cross_world_one_is_marked_too():
    effect = "E[Y(A=1, M(A=0))] - E[Y(A=0, M(A=1))]"
    lines = rewrite.identify(effect, "A -> M -> Y; A -> Y").derivation.lines().splitlines()
    assert any("as in steps" in line and MARK in line for line in lines)


def test_latex_keeps_the_authors_letters_and_reads_back():
    block = rewrite.identify(NESTED, MEDIATION).derivation.lines("latex")
    assert r"\sum_{c,m}E[Y(a,m)|c,M(a^{*})=m]" in block
    assert "$Y(a,m)=Y(m)$ given $A=a$" in block
    assert rewrite.audit(block, MEDIATION).status == "ok"


def test_a_guard_that_holds_at_one_value_shows_that_value():
    graph = "A -> L -> B -> Y; A -> Y; L -> Y; A -> B"
    block = rewrite.audit("E[Y(a,b)|a,l] = E[Y(a,b)|a,l,b]", graph).derivation.lines("latex")
    assert r"$Y(a,b)\perp B|A=a,L$" in block
