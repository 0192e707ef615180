import json
import pickle

import numpy as np
import pytest
from slopes import Population
from stated_questions import COMPLIERS, INSTRUMENT

import rewrite

BINARY = {"A": [0, 1], "B": [0, 1]}
BACK_DOOR = "L -> A -> Y; L -> Y"
QUESTIONS = [
    ("Var(Y | A=1)", None),
    ("E[Var(Y | X)] / Var(Y)", None),
    ("Cov(A, Y) / Var(A)", None),
    ("E[(Y - E[Y | X])^2]", None),
    ("E[A Y / P(A=1 | X)]", None),
    ("E[Y / P(A | X)]", None),
    ("1 - P(Y=1 | A=0) / P(Y=1 | A=1)", None),
    ("sum_{x, y} y P(y | x, A=1) P(x)", None),
    ("sum_x P(Y=1, A=1, x) / P(A=1 | x)", None),
    ("sum_x (P(x) E[Y | x]^2 - P(x | A=1) E[Y | x])", None),
    ("Var(E[Y | A=1, X] / E[Y | A=0, X] | B=1)", None),
    ("E[E[E[Y | A=1, X] E[Y | B] | X] E[B | Y]]", None),
    ("E[Y | do(A)]", BACK_DOOR),
    ("P(Y=2 | do(A=1))", "K -> A -> Y; K -> Y; L -> A; L -> Y"),
    ("E[Y(A=1) - Y(A=0) | A=1]", BACK_DOOR),
    ("E[Y(A=1)] / E[Y(A=0)]", BACK_DOOR),
    ("E[Y | do(A=1)]", "A -> M -> Y; A <-> Y"),
    ("E[Y | do(A=1)]", "A -> M -> Y; A <-> Y; L -> A; L -> M; L -> Y"),
    ("E[Y | do(A=1)]", "W -> B -> A -> Y; W <-> A; W <-> Y"),
    ("E[Y(A=1, M(A=0))]", "L -> A -> M -> Y; A -> Y; L -> M; L -> Y"),
    ("E[Y(A=1, B=1)]", "A -> L -> B -> Y; A -> B; A -> Y; L -> Y"),
]


def influence(query, graph=None, **options):
    values = {name: own for name, own in BINARY.items() if name in f"{query}{graph or ''}"}
    return rewrite.influence(query, graph, values=values, **options)


def is_the_slope(result):
    start, population = result.derivation.input._term, Population(result.formula._state)
    return np.allclose(population.value(start), population.value(result.formula._term))


@pytest.mark.parametrize(("query", "graph"), QUESTIONS)
def test_the_result_is_the_numerical_slope_and_its_trace_says_what_it_assumes(query, graph):
    result = influence(query, graph)
    assert result, result.message
    assert is_the_slope(result)
    verdict = rewrite.check(result)
    assert verdict.message.startswith("valid assuming these rules")
    assert {*verdict.assumed} == {*result.assumed}


@pytest.mark.parametrize(
    ("query", "graph", "printed"),
    [
        ("Var(Y)", None, "(Y - E[Y])^2 - Var(Y)"),
        ("E[(Y - E[Y | X])^2]", None, "(Y - E[Y | X])^2 - E[(Y - E[Y | X])^2]"),
        ("E[Cov(A, Y | X)]", None, "(A - E[A | X]) (Y - E[Y | X]) - E[Cov(A, Y | X)]"),
        ("E[Y] / E[X]", None, "(Y - X E[Y] / E[X]) / E[X]"),
        (
            "E[Y(A=1)]",
            BACK_DOOR,
            "I(A=1) (Y - E[Y | A=1, L]) / P(A=1 | L) + E[Y | A=1, L] - E[E[Y | A=1, L]]",
        ),
    ],
)
def test_the_result_has_the_form_that_papers_print(query, graph, printed):
    assert influence(query, graph).formula.text == printed


def test_each_period_divides_by_its_own_probability_of_treatment():
    result = influence("E[E[E[Y | A=1, B=1, K, L] | A=1, K]]")
    assert "/ (P(A=1 | K) P(B=1 | A=1, K, L))" in result.formula.text
    assert result.provided == ("P(A=1 | K) > 0", "P(B=1 | A=1, K, L) > 0")


def test_stated_assumptions_identify_the_query_first():
    result = rewrite.influence(COMPLIERS, assume=INSTRUMENT, values={"D": [0, 1], "Z": [0, 1]})
    assert result.used == ("instrument", "monotonicity")
    assert "by instrument, monotonicity" in result.notices[-2]
    assert is_the_slope(result)
    assert "assume" not in result.derivation.to_json()


def test_a_name_is_unfolded():
    result = influence("E[m(X)]", let=["m(X) = E[Y | A=1, X]"])
    assert result.formula == influence("E[E[Y | A=1, X]]").formula


def test_a_graph_does_not_change_a_formula_in_what_is_observed():
    assert "P(A=1)" in influence("E[Y | A=1]", "A; Y").formula.text


@pytest.mark.parametrize(
    ("query", "graph", "reason"),
    [
        ("E[Y | do(X=1)]", "X -> M -> Y; X <-> Y", "sum_{x} P(X=x) E[Y | X=x, M] cannot be"),
        ("E[Y] + sum_x P(x)^2", None, "sum_{x} P(X=x)^2 cannot be written as nested means"),
        ("E[Y | X]", None, "E[Y | X] differs between units"),
        ("E[E[Y | P(A=1 | X)]^2]", None, "the slope of E[Y | P(A=1 | X)]"),
        ("P(Y > E[Y])", None, "the slope of I(Y > E[Y])"),
        ("f(E[Y])", None, "the slope of f(E[Y])"),
    ],
)
def test_the_term_that_is_in_the_way_is_named(query, graph, reason):
    result = rewrite.influence(query, graph)
    assert (result.status, result.formula) == ("undecided", None)
    assert reason in result.message


def test_a_query_without_a_formula_has_no_influence_function():
    assert rewrite.influence("E[Y | do(A=1)]", "A -> Y; A <-> Y").status == "no"


def test_a_small_budget_gives_no_half_answer():
    result = rewrite.influence("E[E[Y | A=1, X]] / E[E[Y | A=0, X]]", budget=5)
    assert (result.status, result.formula) == ("undecided", None)


@pytest.mark.parametrize(
    ("query", "graph", "cause"),
    [
        ("E[Y | do(A=open)]", BACK_DOOR, "must be a number"),
        ("E[Y | do(IF=1)]", "IF -> Y", "the name IF is needed"),
        (None, None, "give a query"),
    ],
)
def test_bad_input_is_refused(query, graph, cause):
    with pytest.raises(rewrite.InputError, match=cause):
        rewrite.influence(query, graph)


def test_the_command_saves_a_trace_that_the_others_take(run_rewrite):
    files = [word for end in ("json", "tex", "html", "dot") for word in ("--trace", f"t.{end}")]
    code, out, err = run_rewrite("influence", "E[Y(A=1)]", "-g", BACK_DOOR, *files)
    assert code == 0
    assert "assumes these rules: sum-as-mean" in err
    assert "provided P(A=1 | L) > 0" in err
    assert run_rewrite("check", "t.json")[0] == 3
    assert f"= {out}" in run_rewrite("show", "t.json")[1]


def test_a_changed_result_is_invalid():
    trace = influence("E[Y(A=1)]", BACK_DOOR).derivation.to_json()
    trace["result"] = trace["result"].replace("P(A=1 | L)", "P(A=1)")
    assert rewrite.check(trace).status == "no"


def test_a_batch_and_a_copy_give_the_same_formula(run_rewrite, tmp_path):
    case = {"task": "influence", "expression": "Var(Y)"}
    (tmp_path / "cases.jsonl").write_text(json.dumps(case))
    formula = pickle.loads(pickle.dumps(rewrite.influence("Var(Y)"))).formula
    assert json.loads(run_rewrite("batch", "cases.jsonl")[1])["latex"] == formula.latex
