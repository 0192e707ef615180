"""`define` and `operator` in a user's rule file, through every task."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from walks import Walk

import rewrite
from rewrite.errors import IllFormed
from rewrite.extend import try_rules
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.terms import TERM, subterms
from rewrite.notation.formulas.text import Text

RULES = """
define Lift(?A, ?B) = P(?A + ?B) / (P(?A) * P(?B))
define Effect(?Y | ?X) = P(?Y | do(?X))
define Mean(?S, ?f) = sum(?S, P(?S) * ?f)
define half = ratio(1, 2)
operator log(term)
operator I(set; set | set)
"""
CONFOUNDED = "Z -> X -> Y; Z -> Y"


def as_read(formula, graph="X -> Y"):
    return rewrite.simplify(formula, graph, rules=RULES, strategy="id").formula


def test_a_definition_is_unfolded_in_a_plainly_valid_trace():
    result = rewrite.simplify("Lift(X, Y)", "X; Y", rules=RULES)
    assert (result.formula.text, result.assumed) == ("1", ())
    assert rewrite.check(result).status == "ok"
    assert result.derivation.to_json()["declarations"] == RULES.splitlines()[1:2]


def test_a_call_stays_where_it_is_shortest():
    assert rewrite.simplify("Lift(X, Y)", "X -> Y", rules=RULES).formula.text == "Lift(X, Y)"


@pytest.mark.parametrize("known", [(), ["P(X, Y, Z)"]])
def test_identify(known):
    def identify(query):
        return rewrite.identify(query, CONFOUNDED, rules=RULES, known=known)

    assert identify("log(Effect(Y | X))").formula.text == "log(sum_{Z} P(Y | Z, X) P(Z))"
    assert "no rule says how I(X; Y) follows" in identify("I(X; Y)").message


def test_a_hedge_is_found_behind_a_definition_but_not_under_an_operator():
    result = rewrite.identify("Effect(Y | X)", "X -> Y; X <-> Y", rules=RULES)
    assert result.status == "no" and rewrite.check(result).status == "ok"
    for query in ("log(Effect(Y | X))", "c Effect(Y | X) + P(Y)"):
        result = rewrite.identify(query, "X -> Y; X <-> Y", rules=RULES + "operator c")
        assert result.status == "undecided"


@pytest.mark.parametrize(
    ("left", "right", "status"),
    [
        ("Lift(X, Y)", "Lift(Y, X)", "ok"),
        ("Lift(X, Y)", "1", "no"),
        ("log(Mean(X, P(Y | X)))", "log(P(Y))", "ok"),
        ("log(P(X))", "log(P(Y))", "undecided"),
        ("log(P(X)) + P(X)", "log(P(X)) + P(Y)", "undecided"),
    ],
)
def test_equal_and_audit(left, right, status):
    result = rewrite.equal(left, right, "X -> Y", rules=RULES)
    assert result.status == rewrite.audit([left, right], "X -> Y", rules=RULES).status == status
    assert result.message.endswith("log has no value in a model") == (status == "undecided")


def test_the_commands(run_rewrite):
    Path("own.rules").write_text(RULES)
    case = json.dumps({"expression": "half Lift(X, Y)", "graph": "X; Y"})
    Path("cases.jsonl").write_text(f"{case}\n{case}\n")
    for command, words in (
        (["batch", "cases.jsonl", "--jobs", "2"], r'"latex": "\\frac{1}{2}"'),
        (["read", "Lift(x,y)", "-g", "X; Y"], "formula: Lift(X, Y)"),
        (["rules", "list"], "operator log"),
        (["rules", "show", "half"], "define half = ratio(1, 2)"),
    ):
        code, output, _ = run_rewrite(*command, "--rules", "own.rules")
        assert code == 0 and words in output


@pytest.mark.parametrize(
    "formula",
    [
        "Lift({X, Y}, {})",
        "Lift({}, X=1)",
        "I(X, Y; {} | X')",
        "half log(P(Y | X) - 2)",
        "𝟙(X=1) I(X; Y)",
    ],
)
def test_a_formula_reads_back_from_each_notation_and_from_a_pickle(formula):
    read = as_read(formula)
    assert sorted(read.text) == sorted(formula)
    assert as_read(read.text) == as_read(read.latex) == pickle.loads(pickle.dumps(read)) == read


def test_a_mean_averages_over_the_variables_in_a_call():
    assert as_read("E[Y Lift(X, Y) | X]") == as_read("sum_y y Lift(x, y) P(y | x)")


def test_a_sum_gets_no_prime_that_a_call_would_capture():
    formula = "P(X) sum_{X} P(X) Mean(X', P(Y | X') P(X))"
    assert rewrite.equal(as_read(formula).text, formula, "X -> Y", rules=RULES).status == "ok"


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_kernel_reads_a_printed_call_as_the_same_term(seed):
    walk = Walk(seed, calls=True)
    state, make = walk.state, walk.state.terms.make
    drawn = [one for one in walk.pool if one.head.sort is TERM and one.size < 100]
    for term in (one for one in drawn if any(part.body for part in subterms(one))):
        try:  # The sum shadows what is free beside it.
            bound = term.free & ~state.symbols.fixed
            shadowing = make(PRODUCT, (term, make(SUM, (bound, term))))
        except IllFormed:
            shadowing = term
        for one in (term, shadowing):
            text = Text(state).show(one)
            assert state.context.formula(text) is one, text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("define F(?A) = P(?A) * F(?A)", "line 1, column 24: F is recursive"),
        ("define F(?A) = G(?A)\ndefine G(?A) = F(?A)", "line 1, column 16: G is no head"),
        ("define F(?A) =\n    P(?A | ?B)", "line 2, column 12: ?B is loose"),
        ("define F(?A + ?B) = P(?A)", "line 1, column 8: each parameter is a ?variable"),
        ("define F(?f) = P(free(?f, ?f))", "line 1, column 18: free takes 1"),
        ("operator f(thing)", "line 1, column 10: each argument of an operator is term or set"),
        ("operator f(set)\nstrategy s = f", "line 2, column 14: f is an operator"),
        (
            "define F(?A) = I(?A, ?A)\noperator I(set, set)",
            "line 1, column 16: this is the built-in I, but rules, line 2 declares one",
        ),
    ],
)
def test_a_mistake_is_reported_with_its_place(text, words):
    with pytest.raises(rewrite.InputError) as raised:
        rewrite.simplify("P(X)", "X", rules=text)
    assert words in str(raised.value)


@pytest.mark.parametrize("rules", [["a.rules", "b.rules"], "use a\nuse b\nrule r: P(?A) => 1"])
def test_a_name_from_two_files_is_reported_with_both_places(rules, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.rules").write_text("operator f(term)")
    Path("b.rules").write_text("\noperator f(set)")
    with pytest.raises(rewrite.InputError) as raised:
        rewrite.simplify("P(X)", "X", rules=rules)
    words = "b.rules, line 2, column 10: duplicate name: f is declared in a.rules, line 1"
    assert words in str(raised.value)


def test_the_two_words_are_still_names():
    rules = """
    use simplify
    role operator
    rule define:
        P(?A | ?B) => P(?A) if separated(?A, ?B) if disjoint(?A,
        operator)
    strategy operator on P(?A | ?B) =
        define
    strategy both = if empty({}) then
        define else
        operator ; try(
        define | operator)
    """
    roles = {"operator": "X"}
    result = rewrite.simplify("P(Y | X)", "X; Y", rules=rules, strategy="both", roles=roles)
    assert result.formula.text == "P(Y)"


def test_a_rule_about_a_definition_is_tested_and_one_about_an_operator_is_not():
    results = try_rules(
        RULES
        + """
        define Surprise(?A) = 0 - log(P(?A))
        rule apart: Lift(?A, ?B) => 1 if separated(?A, ?B)
        rule always: Lift(?A, ?B) => 1
        rule none: Surprise(?A) => 0
        """,
        trials=30,
    )
    assert [one.status for one in results.values()] == ["ok", "no", "undecided"]
    assert results["none"].message == "not tested: the operator log has no value in a model"


RANDOMIZED = "role Drug\nrule r: P(?Y | do(?X)) => P(?Y | ?X) if subset(?X, Drug)"


@pytest.mark.parametrize("more", ["", "; A -> B -> C -> D -> F -> G -> H -> Z"])
def test_a_rule_is_tried_where_it_is_meant_to_hold(more):
    def tried(node):
        roles = {"Drug": node}
        return try_rules(RANDOMIZED, trials=150, graph="W -> Y; " + CONFOUNDED + more, roles=roles)

    assert tried("W")["r"].message.endswith("instances in this graph")
    assert "Drug = {X}" in tried("X")["r"].message and "Z -> Y" in tried("X")["r"].message


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (["-g", "X -> Y", "--role", "Drug=X"], 0, "instances in this graph"),
        ([], 1, "unsound"),
        (["--role", "Drug=X"], 2, "give that too, with -g"),
        (["-g", "X -> Y"], 2, "--role Drug="),
        (["-g", "X", "--role", "Drug=X"], 2, "two or more observed nodes"),
    ],
)
def test_the_command_takes_a_graph_and_roles(run_rewrite, options, code, words):
    Path("own.rules").write_text(RANDOMIZED)
    found, *printed = run_rewrite("rules", "test", "own.rules", "--trials", "100", *options)
    assert found == code and words in "".join(printed)


def test_why_names_a_failed_guard_on_terms(run_rewrite):
    Path("own.rules").write_text("operator log(term)\nrule at-1: log(?f) => 0 if same(?f, 1)")
    output = run_rewrite("simplify", "log(P(X))", "-g", "X", "--rules", "own.rules", "--why")[1]
    assert output.endswith("but its guard same(?f, 1) fails\n")
