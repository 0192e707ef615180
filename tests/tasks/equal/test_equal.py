from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest
import random_cases
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_cases import agree, as_read

import rewrite
from rewrite.causal.models.refutation import find_difference
from rewrite.causal.state import CausalState, Declared
from rewrite.notation.formulas.reader import parse_formula

FRONT_DOOR = "X -> M -> Y; X <-> Y"
BACK_DOOR = "Z -> X -> Y; Z -> Y"
BACK_DOOR_PROOF = """
P(Y | do(X))
= sum_Z P(Y | do(X), Z) P(Z | do(X))
= sum_Z P(Y | X, Z) P(Z | do(X))
= sum_Z P(Y | X, Z) P(Z)
"""


@pytest.mark.parametrize(
    ("graph", "a", "b"),
    [
        (BACK_DOOR, "P(Y)", "P(Y)"),
        (BACK_DOOR, "P(X | Y)", "P(Y | X) P(X) / P(Y)"),
        (BACK_DOOR, "P(Y | do(X))", "sum_Z P(X, Y, Z) / P(X | Z)"),
        (FRONT_DOOR, "P(Y | do(X))", "sum_M P(M | X) sum_{X'} P(Y | X', M) P(X')"),
        ("W -> X -> Y; W -> Z -> Y", "sum_Z P(Y | X, Z) P(Z)", "sum_W P(Y | X, W) P(W)"),
        ("Z -> X -> Y; X <-> Y", "P(Y | do(X, Z))", "P(Y | do(X))"),
        (BACK_DOOR, "sum_{Z, Z'} P(X | Z) P(Y | Z') P(Z')", "sum_{Z, Z'} P(X | Z') P(Y | Z) P(Z)"),
    ],
)
def test_equal_formulas_get_a_proof_from_one_to_the_other(graph, a, b):
    for left, right in ((a, b), (b, a)):
        result = rewrite.equal(left, right, graph)
        assert result.message == "equal"
        ends = result.derivation.input, result.derivation.result
        assert ends == (as_read(left, graph), as_read(right, graph))


def marginal(model, wanted):
    """A probability from the whole joint table of a counterexample's model."""
    total = 0
    for row in product(*(range(variable["values"]) for variable in model)):
        values = {variable["name"]: value for variable, value in zip(model, row, strict=True)}
        if wanted.items() <= values.items():
            total += prod(entry(variable, values) for variable in model)
    return total


def entry(variable, values):
    table = variable["table"]
    for name in (*variable["parents"], variable["name"]):
        table = table[values[name]]
    return Fraction(str(table))


def test_a_counterexample_holds_its_whole_model_exactly():
    result = rewrite.equal("P(Y | X)", "P(Y)", "X <-> Y; Y -> Z")
    found = result.to_json()["counterexample"]
    model, at = found["model"], found["values"]
    assert result.status == "no"
    conditional = marginal(model, at) / marginal(model, {"X": at["X"]})
    assert Fraction(found["left"]["fraction"]) == conditional
    assert Fraction(found["right"]["fraction"]) == marginal(model, {"Y": at["Y"]}) != conditional
    assert rewrite.check(result.derivation).status == "no"


def test_an_identity_of_binary_variables_is_refuted():
    assert rewrite.equal("sum_X 1", "sum_Y 1", "X; Y").status == "no"


def test_a_difference_too_faint_for_floating_point_is_found():
    result = rewrite.equal("P(V80 | V0)", "P(V80)", " -> ".join(f"V{n}" for n in range(81)))
    assert 0 < abs(result.counterexample.left - result.counterexample.right) < 1e-16


def test_agreement_is_not_proof():
    result = rewrite.equal("P(Y | do(X))", "sum_Z P(Y | X, Z) P(Z)", BACK_DOOR, budget=1)
    assert result.status == "undecided"
    assert "agree in 20 random models" in result.message


def test_a_wide_graph_is_no_obstacle():
    causes = ", ".join(f"A{n}" for n in range(24))
    graph = "; ".join(f"X <- A{n} -> Y" for n in range(24)) + "; X -> Y"
    adjusted = f"sum_{{{causes}}} P(Y | X, {causes}) P({causes})"
    assert rewrite.equal("P(Y | do(X))", adjusted, graph)
    result = rewrite.equal("P(Y | X)", adjusted, graph, effort=0)
    assert result.status == "no"
    assert len(result.counterexample._model.graph.directed) <= 3


@pytest.mark.parametrize("left_out", range(0, 25, 4))
def test_the_one_confounder_that_is_left_out_is_found(left_out):
    causes = ", ".join(f"A{n}" for n in range(25) if n != left_out)
    graph = "; ".join(f"X <- A{n} -> Y" for n in range(25)) + "; X -> Y"
    result = rewrite.equal(
        "P(Y | do(X))", f"sum_{{{causes}}} P(Y | X, {causes}) P({causes})", graph
    )
    assert (f"A{left_out}", "X") in result.counterexample._model.graph.directed


def test_an_unsound_rule_cannot_hide_a_counterexample():
    rules = "rule wishful: P(?Y | do(?X)) => P(?Y | ?X)"
    assert rewrite.equal("P(Y | do(X))", "P(Y | X)", BACK_DOOR, rules=rules).status == "no"


def test_a_proof_by_an_added_rule_names_it(monkeypatch):
    monkeypatch.setattr("rewrite.limits.TABLE_WIDTH", 1)  # No model can be tried.
    rules = "rule wishful: P(?Y | ?X) => P(?Y)"
    result = rewrite.equal("P(Y | X)", "P(Y)", "X -> Y", rules=rules)
    assert (result.status, result.message) == ("undecided", "equal assuming these rules: wishful")


@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_a_formula_equals_what_two_strategies_make_of_it(seed):
    random = Random(seed)
    graph = random_cases.graph(random, random.randint(3, 6))
    formula = random_cases.formula(random, graph.nodes)
    a, b = (rewrite.simplify(formula, graph, strategy=s).formula for s in ("simplify", "paper"))
    assert rewrite.equal(a, b, graph)


def test_an_audit_gives_each_right_step_its_rules_and_guards():
    result = rewrite.audit(BACK_DOOR_PROOF, BACK_DOOR)
    assert (result.status, result.step) == ("ok", None)
    assert result.message.splitlines()[1:] == [
        "step 2 is right: rule 2, as Y ⊥ X | Z once the edges out of X are cut",
        "step 3 is right: rule 3, as Z ⊥ X once the edges into X are cut",
    ]
    assert rewrite.check(result.derivation)


def test_an_audit_names_the_failed_guard_and_goes_on():
    result = rewrite.audit(BACK_DOOR_PROOF, f"{BACK_DOOR}; X <-> Y")
    assert (result.status, result.step) == ("no", 2)
    assert [verdict.status for verdict in result.verdicts] == ["ok", "no", "ok"]
    miss = "rule 2 needs Y ⊥ X | Z once the edges out of X are cut, but X <-> Y is open"
    assert miss in result.verdicts[1].message
    assert result.counterexample.left != result.counterexample.right
    assert "(wrong): no rule backs it" in rewrite.check(result.derivation).message


def test_an_audit_blames_the_first_of_two_wrong_steps():
    assert rewrite.audit(["P(Y)", "P(Y)", "P(Y | X)", "P(Y)"], "X -> Y").step == 2


@pytest.mark.parametrize(
    ("derivation", "words"),
    [("P(Y)", "at least two"), (["P(Y)"], "at least two"), ("P(Q)\n= P(Q)", "unknown variable Q")],
)
def test_a_derivation_that_cannot_be_read_is_refused(derivation, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.audit(derivation, "X -> Y")


def test_a_row_that_cannot_be_read_costs_no_other_its_verdict():
    result = rewrite.audit("P(Y)\n= P(Y)\n= P(Q)", "X -> Y")
    assert (result.status, result.verdicts[0].status) == ("undecided", "ok")
    assert "3: step 2 is not read: unknown variable Q" in result.message


@settings(max_examples=40)
@given(st.integers(0, 10**9))
def test_with_one_variable_changed_each_verdict_agrees_with_the_numbers(seed):
    random = Random(seed)
    graph = random_cases.graph(random, 5, confounds=0.15)
    *_, action, _, outcome = graph.nodes
    proof = rewrite.identify(f"P({outcome} | do({action}))", graph).derivation
    assume(proof)
    lines = [proof.input.text, *(step.formula.text for step in proof.steps())][:6]
    row = random.randrange(len(lines))
    at = random.choice([n for n, letter in enumerate(lines[row]) if letter in graph.nodes])
    lines[row] = lines[row][:at] + random.choice(graph.nodes) + lines[row][at + 1 :]
    try:
        result = rewrite.audit(" = ".join(lines), graph)
    except rewrite.InputError:  # The change put one node twice into a term.
        assume(False)
    expected = [agree(graph, *lines[n : n + 2], models=12) for n in range(len(lines) - 1)]
    assert [verdict.status for verdict in result.verdicts] == [
        "ok" if e else "no" for e in expected
    ]


def test_a_long_step_keeps_its_guards_for_the_derivation():
    result = rewrite.audit("P(y | do(x)) = sum_m P(m | x) sum_x P(y | m, x) P(x)", FRONT_DOOR)
    assert "⊥" not in result.message
    assert "M ⊥ X once the edges out of X are cut" in result.derivation.lines()


def test_a_fixed_value_is_told_from_its_number():
    assert "X=5 (value number 1)" in rewrite.equal("P(Y | X=5)", "P(Y | X=0)", "X -> Y").message


@pytest.mark.parametrize(("formula", "status"), [("P(Y)", "ok"), ("P^{T}(Y)", "no")])
def test_the_target_population_keeps_its_switches_off_inside_a_sum(formula, status):
    pair = ("sum_L P(Y | L) P(L)", formula, "T -> L -> Y")
    assert rewrite.equal(*pair, transport="T").status == status
    state = CausalState(rewrite.read_graph(pair[2]), declared=Declared(transport=["T"]))
    found = find_difference(state, *(parse_formula(one, state) for one in pair[:2]), range(4))
    assert (found is None) == (status == "ok")
