"""Proofs are made short, and stay proofs."""

from collections import Counter
from random import Random

import pytest
import random_cases

import rewrite
from rewrite.causal.library import LIBRARY
from rewrite.causal.models.refutation import find_difference
from rewrite.explain.detours import without_detours
from rewrite.explain.steps import Stage
from rewrite.proofs import shortening

FRONT_DOOR = "X -> M -> Y; X <-> Y"
NAPKIN = "W -> Z -> X -> Y; W <-> X; W <-> Y"
BACK_DOOR = "Z -> X -> Y; Z -> Y"


def rules(result, **settings):
    return [step.rule.removesuffix(" backwards") for step in result.derivation.steps(**settings)]


@pytest.mark.parametrize(
    ("law", "formula", "graph", "outcome", "miss"),
    [
        ("chain", "P(C|B) P(B|A) P(A)", "A -> B -> C", "P(A,B,C)", "A -> B -> C; A -> C"),
        ("total-probability", "sum_B P(C|B) P(B|A)", "A -> B -> C", "P(C|A)",
         "A -> B -> C; A -> C"),
    ],
)  # fmt: skip
def test_a_law_fires_and_its_near_miss_is_blocked(law, formula, graph, outcome, miss):
    for edges, wanted in ((graph, outcome), (miss, formula)):
        result = rewrite.simplify(formula, edges, rules="laws", strategy=law)
        assert random_cases.agree(edges, formula, result.formula)
        assert (result.formula == random_cases.as_read(outcome, edges)) == (wanted is outcome)


@pytest.mark.parametrize(
    ("strategy", "formula", "graph", "outcome", "miss"),
    [
        ("marginal", "sum_{B,C} P(C|B) P(B|A) P(A)", "A -> B -> C", "P(A)", "sum_B P(C|B) P(B|A)"),
        ("districts", "P(A,B,C)", "A -> B -> C; A <-> C", "P(B|do(A)) P(A,C|do(B))", "P(B,C)"),
        ("laws.arc", "P(B|A) P(A)", "A -> B", "P(A|B) P(B)", "P(B|A) P(B)"),
        ("laws.turn", "P(A|B)", "A -> B", "P(B|A) P(A) / P(B)", "P(B|A)"),
        ("laws.as-adjustment", "sum_Z P(Y|X,Z) P(Z)", BACK_DOOR, "P(Y|do(X))",
         "sum_X P(Y|X,Z) P(X)"),
        ("laws.as-adjustment", "sum_Z E[Y|X,Z] P(Z)", BACK_DOOR, "E[Y|do(X)]",
         "sum_X E[Y|X,Z] P(X)"),
    ],
)  # fmt: skip
def test_a_law_fires_only_on_its_own_shape(strategy, formula, graph, outcome, miss):
    for start, end in ((formula, outcome), (miss, miss)):
        result = rewrite.simplify(start, graph, rules="laws", strategy=strategy)
        assert result.formula == random_cases.as_read(end, graph)


def test_the_laws_are_few():
    sections = LIBRARY.shipped("laws").sections
    assert [name for name, section in sections.items() if not section.flags] == [
        "chain", "total-probability", "marginal", "bayes", "adjustment", "districts"
    ]  # fmt: skip


def test_the_front_door_and_the_napkin_read_as_in_a_textbook():
    front_door, napkin = (rewrite.identify("P(Y|do(X))", one) for one in (FRONT_DOOR, NAPKIN))
    assert rules(front_door) == ["total-probability", "rule-2", "rule-2", "rule-3", "adjustment"]
    assert rules(napkin) == ["rule-3", "rule-2", "condition", "adjustment", "adjustment"]
    assert "do(W" not in napkin.derivation.lines(all_steps=True)


def test_a_verma_constraint_is_proved_once_and_then_cited():
    sides = "sum_b P(d|a,b,c) P(b|a)", "sum_b P(d|a',b,c) P(b|a')"
    result = rewrite.equal(*sides, "A -> B -> C -> D; B <-> D")
    assert rules(result) == ["adjustment", "drop", "as in steps 1–2"]
    steps = result.derivation.steps()
    assert set(steps[2].guards) == {*steps[0].guards, *steps[1].guards}
    assert rewrite.check(result).message.startswith("valid: 3 steps lead")


def test_an_odds_ratio_survives_selection_without_any_action():
    ratio = "P(Y=1|A=1{0}) P(Y=0|A=0{0}) / (P(Y=0|A=1{0}) P(Y=1|A=0{0}))"
    result = rewrite.equal(ratio.format(",S=1"), ratio.format(""), "A -> Y -> S")
    assert rules(result)[:2] == ["bayes", "drop"] and len(rules(result)) == 6
    assert "do(" not in result.derivation.lines(all_steps=True)
    assert all(
        line.count("/") == 1 for line in str(result.derivation).split("\n") if line[0] == "="
    )


@pytest.mark.parametrize(
    ("effect", "first"),
    [("E[Y|do(A=1)] - E[Y|do(A=0)]", []), ("E[Y(A=1)] - E[Y(A=0)]", ["mean-one-world"] * 2)],
)
def test_an_average_effect_is_adjusted_arm_by_arm(effect, first):
    formula = "sum_{L,G} (E[Y|L,G,A=1] - E[Y|L,G,A=0]) P(L,G)"
    result = rewrite.equal(effect, formula, "W -> L -> A -> Y; W -> A; L -> Y; G -> Y")
    assert rules(result) == [*first, "adjustment", "adjustment", "linearity", "distribute"]


def test_a_bystander_is_not_taken_apart_and_put_together_again():
    result = rewrite.simplify("P(A, B) sum_Z P(Y|X,Z) P(Z|X)", "A -> B; X -> Z -> Y; X -> Y")
    assert rules(result) == ["total-probability"]


def test_no_step_is_undone_in_a_proof_about_potential_outcomes():
    formula = "sum_{M,L} P(Y|do(L)) P(A=0,L|do(M)) P(M|do(A=1)) / P(A=0)"
    result = rewrite.equal("P(Y(A=1) | A=0)", formula, "A -> M -> L -> Y; A <-> L")
    steps = result.derivation.steps()
    equations = {(str(step.old), str(step.new)) for step in steps}
    assert not [(old, new) for old, new in equations if (new, old) in equations]


def test_a_law_is_left_out_whole_or_not_at_all(monkeypatch):
    changed = 0

    def watched(state, start, moves):
        nonlocal changed
        kept = without_detours(state, start, moves)
        before, after = (Counter(move.law for move in one if move.law) for one in (moves, kept))
        assert all(before[law] == count for law, count in after.items())
        changed += bool(before) and len(kept) < len(moves)
        return kept

    monkeypatch.setattr(shortening, "without_detours", watched)
    for seed in (77, 93, 930, 1086):  # In the last two, a detour holds only part of a law.
        random = Random(seed)
        graph = random_cases.graph(random, 6)
        if result := rewrite.identify(random_cases.query(random, graph.nodes), graph):
            result.derivation.steps()
    assert changed


def test_no_action_is_invented_for_a_selection_node():
    known = ["P(A, Y | S=1)", "P(Y)"]
    result = rewrite.identify("P(Y|do(A))", "A -> Y -> S", known=known)
    assert "bayes" in rules(result) and "do(S" not in result.derivation.lines(all_steps=True)


def test_an_answer_does_not_wait_for_shortening(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shortening, "Ways", None)
        result = rewrite.identify("P(Y|do(X))", FRONT_DOOR)
        with pytest.raises(TypeError):
            result.derivation.steps()


def test_a_saved_trace_keeps_its_steps(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shortening, "_USUAL", ())
        long = rewrite.identify("P(Y|do(X))", NAPKIN).derivation
        stored = long.to_json()
    assert rewrite.read_trace(stored).to_json() == stored
    assert len(rewrite.read_trace(stored).steps()) == len(long.steps()) > 10


def test_a_trace_without_titles_cites_nothing():
    stored = rewrite.identify("E[Y(A=1)] - E[Y(A=0)]", "L -> A -> Y; L -> Y").derivation.to_json()
    assert "as in steps" in rewrite.read_trace(stored).lines()
    for rule in stored["rules"].values():
        rule.pop("title", None)
    assert "as in steps" not in rewrite.read_trace(stored).lines()


def test_a_shortcut_that_the_checker_refuses_is_not_taken(monkeypatch):
    monkeypatch.setattr(shortening, "_shortest", lambda state, moves: [moves[0], moves[-1]])
    result = rewrite.identify("P(Y|do(X))", FRONT_DOOR)
    assert rewrite.check(result) and "factorize" in rules(result)


def test_a_users_own_strategy_is_shown_as_it_ran():
    own = "use probability\nstrategy adjustment = at(2, join) ; marginalize\n"
    result = rewrite.simplify("sum_Z P(Y|X,Z) P(Z|X)", BACK_DOOR, rules=own, strategy="adjustment")
    assert rules(result) == ["join", "marginalize"]


def test_depth_folds_lemmas_into_steps_that_keep_their_numbers():
    derivation = rewrite.identify("P(Y|do(X))", FRONT_DOOR).derivation
    assert [len(derivation.steps(depth=depth)) for depth in (0, 1, 9)] == [1, 3, 5]
    assert derivation.lines(depth=1).splitlines()[-1] == (
        "      [3–5] lemma: P(Y | do(X), M) = sum_{X'} P(Y | X', M) P(X')"
    )
    assert derivation.lines("latex", depth=1).count("&=") == 3
    with pytest.raises(rewrite.InputError, match="0 or more"):
        derivation.lines(depth=-1)


def test_a_factor_that_is_zero_is_not_struck_from_an_equation():
    zero = "(E[Y|do(X=1)] - E[Y|do(X=0)])"
    result = rewrite.equal(f"{zero} P(X)", f"{zero} P(Y)", "X <-> Y")
    assert_each_equation_holds(result.derivation)


def assert_each_equation_holds(derivation):
    items = list(derivation._arranged(all_steps=False).children)
    assert items
    for item in items:
        items += item.children if isinstance(item, Stage) else []
        _, _, old, new, _ = item.focus
        assert find_difference(derivation._state, old, new, [0], shrink=False) is None


@pytest.mark.parametrize("seed", range(12))
def test_each_step_and_lemma_of_a_random_proof_is_true(seed):
    random = Random(seed)
    while True:
        graph = random_cases.graph(random, 5)
        cause, *_, effect = graph.nodes
        query = [
            random_cases.query(random, graph.nodes),
            f"E[{effect} | do({cause}=1)] - E[{effect} | do({cause}=0)]",
            f"E[{effect}({graph.nodes[1]}=1) | {graph.nodes[1]}=0]",
        ][seed % 3]
        if (result := rewrite.identify(query, graph)) and len(rules(result)) > 2:
            break
    assert_each_equation_holds(result.derivation)
    assert rewrite.identify(query, graph).derivation.to_json() == result.derivation.to_json()
    assert rules(rewrite.check(result)) == rules(result)


def test_a_step_whose_number_merges_with_a_neighbour_can_be_turned():
    other = "P(Y|X,Z=0) P(Z=0) + P(Y|X,Z=1) (1 - P(Z=0))"
    result = rewrite.equal("P(Y|do(X))", other, "Z -> X -> Y; Z -> Y", values={"Z": [0, 1]})
    assert result.derivation.steps()[0].rule == "adjustment"
