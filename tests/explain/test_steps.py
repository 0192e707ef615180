"""The steps that are shown by default, and those that are left out."""

import random

import pytest

import rewrite
from rewrite.explain.detours import without_detours
from rewrite.explain.lemmas import arrange
from rewrite.explain.moves import as_nodes, flatten
from rewrite.explain.steps import SHORT_FORMULA
from rewrite.kernel import checker
from rewrite.kernel.proof import Node, Proof
from rewrite.notation.formulas.text import Text
from rewrite.proofs import trace
from rewrite.proofs.opening import open_trace

PAPER_GRAPH = (
    "Z_2 -> X; X -> Z_1; Z_2 -> Z_1; Z_2 -> Z_3; Z_1 -> Y; Z_3 -> Y;"
    "X <-> Z_2; X <-> Z_3; X <-> Y; Y <-> Z_2"
)
JOINT = "P(Y|Z_2,X,Z_3,Z_1)P(Z_3|Z_2,X)P(X|Z_2)P(Z_2)"
EQUATION_1 = (
    rf"P(Z_1|Z_2,X)P(Z_3|Z_2)\frac{{\sum_{{X}}{JOINT}}}{{\sum_{{X,Y}}{JOINT}}}"
    rf"\sum_{{X,Z_3,Y}}{JOINT}"
)


def rules(derivation, **settings):
    return [step.rule for step in derivation.steps(**settings)]


def test_a_short_proof_has_a_formula_and_a_reason_for_each_step():
    derivation = rewrite.simplify("sum_Z P(Y|X,Z) P(Z|X)", "X -> Z -> Y; X -> Y").derivation
    assert derivation.lines().splitlines() == [
        "  sum_{Z} P(Y | X, Z) P(Z | X)",
        "= P(Y | X)",
        "      [1] total probability: sum_{Z} P(Y | X, Z) P(Z | X) = P(Y | X)",
    ]


@pytest.mark.parametrize("strategy", ["paper", "default"])
def test_equation_1_fits_a_page(strategy):
    result = rewrite.simplify(EQUATION_1, PAPER_GRAPH, strategy=strategy)
    lines = result.derivation.lines().splitlines()
    assert result.derivation.input.size > SHORT_FORMULA
    assert sum(len(line) // 80 + 1 for line in lines) <= 45
    assert [line for line in lines if line[0] == "="][-1] == f"= {result.formula}"


def test_all_steps_shows_the_bookkeeping_and_every_formula():
    derivation = rewrite.simplify(EQUATION_1, PAPER_GRAPH, strategy="paper").derivation
    assert "split" in rules(derivation, all_steps=True)
    assert "split" not in rules(derivation)
    assert derivation.lines(all_steps=True).count("\n= ") == len(rules(derivation, all_steps=True))


def test_a_step_that_is_undone_after_other_work_is_left_out(tmp_path):
    book = tmp_path / "detour.rules"
    book.write_text(
        "use probability\nuse algebra\n"
        "strategy detour = anywhere(factorize) ; anywhere(drop) ; extract ; anywhere(join)\n"
    )
    result = rewrite.simplify(
        "sum_A P(A,B) P(Y|A,B)", "A -> B -> Y", rules=[book], strategy="detour"
    )
    assert rules(result.derivation, all_steps=True) == ["factorize", "drop", "extract", "join"]
    assert [(step.rule, step.formula.text) for step in result.derivation.steps()] == [
        ("drop", "sum_{A} P(Y | B) P(A, B)"),
        ("extract", "P(Y | B) sum_{A} P(A, B)"),
    ]


def random_derivation(seed):
    chance = random.Random(seed)
    names = "ABCDEF"
    edges = [f"{a} -> {b}" for at, b in enumerate(names) for a in names[:at]]
    graph = "; ".join([*names, *chance.sample(edges, 6)])
    factors = [
        f"P({names[at]},{names[at + 1]}{'|' * bool(at)}{','.join(names[:at])})" for at in (0, 2, 4)
    ]
    sums = [f"sum_{{{','.join(chance.sample(names, 3))}}} {' '.join(factors)}" for _ in "ab"]
    return rewrite.simplify(
        f"({sums[0]}) / ({sums[1]})", graph, strategy="simplify ; id"
    ).derivation


def test_what_is_left_of_a_derivation_still_passes_the_checker():
    left_out = 0
    for seed in range(25):
        stored = random_derivation(seed).to_json()
        state, proof, _ = open_trace(stored)
        root = proof.root
        moves = list(flatten(state.terms, root.children, []))
        kept = without_detours(state, root.before, moves)
        left_out += len(moves) - len(kept)
        nodes = as_nodes(state.terms, kept)
        assert (
            checker.check(Proof(proof.context, Node(root.before, root.after, children=nodes))).fault
            == ""
        )
        arrange(Text(state), root)
        assert trace.write(state, proof) == stored
    assert left_out


def test_wrong_steps_stay_even_if_they_undo_each_other():
    derivation = rewrite.audit("P(Y) = P(Y|X) = P(Y) = P(Y)", "X -> Y").derivation
    assert rules(derivation) == ["wrong", "wrong", "rearrange"]
    assert [line for line in derivation.lines().splitlines() if line.startswith("step")] == [
        "step 1:",
        "step 2:",
        "step 3:",
    ]


def test_a_gap_in_a_trace_is_not_passed_off_as_bookkeeping():
    stored = rewrite.simplify("sum_Z P(Y|X,Z) P(Z|X)", "X -> Z -> Y; X -> Y").derivation.to_json()
    stored["result"] = "P(Y)"
    assert "rearrange" not in rules(rewrite.check(stored).derivation)


def test_a_declared_value_is_shown_as_its_number():
    result = rewrite.equal("E[Y|do(A)]", "2 P(Y=2|A)", "A -> Y", values={"Y": [0, 2]})
    lines = result.derivation.lines()
    assert "0 P(Y=0 | " in lines and "2 P(Y=2 | " in lines and " (Y=" not in lines
    assert "evaluate: (Y=2) = 2" in result.derivation.lines(all_steps=True)
