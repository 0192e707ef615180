"""What an estimate rests on: independences among its variables, and cells that are empty."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rewrite

EFFECT = "E[Y | do(X=1)] - E[Y | do(X=0)]"
COVARIATES = "A -> X -> Y; B -> X; A -> Y; B -> Y"


def alike_covariates():
    """B is A in nine rows of ten, and the effect of X is 2 B."""
    cells = [c for c in product((0, 1), repeat=3) for _ in range(90 if c[0] == c[1] else 10)]
    a, b, x = np.array(cells).T
    return {"A": a, "B": b, "X": x, "Y": 2.0 * b * x}


def value(result):
    (found,) = result.estimates
    return found["value"]


def doubts(result):
    return [one for one in result.notices if "contradicts" in one]


def test_covariates_without_an_edge_are_not_taken_for_independent():
    query = "E[Y | do(X=1), A=1] - E[Y | do(X=0), A=1]"
    result = rewrite.estimate(query, COVARIATES, alike_covariates())
    assert value(result) == pytest.approx(1.8) and "P(B | A=1)" in result.formula.text
    (notice,) = result.notices
    assert "also has A -> B" in notice and rewrite.check(result)


def test_nor_are_they_where_values_are_missing():
    data = alike_covariates()
    data["Y"] = np.where(np.arange(400) % 2, np.nan, 4.0 * data["A"] * data["B"])
    graph = "A -> Y; B -> Y; A -> R; B -> R"
    assert value(rewrite.estimate("E[Y]", graph, data, missing={"Y": "R"})) == pytest.approx(1.8)


def test_an_edge_that_would_spoil_identification_is_left_out_and_the_others_are_added():
    graph = "A -> X -> M -> Y; X <-> Y; A -> M; B -> M; B -> Y"
    cells = np.array(list(product((0, 1), repeat=5))).T
    data = dict(zip("ABXMY", cells, strict=True)) | {"n": 10 + 80 * (cells[0] == cells[1])}
    result = rewrite.estimate("E[Y | do(X=1), A=1]", graph, data, weights="n")
    assert "A -> B" in result.notices[0] and "X -> Y" not in result.notices[0]


def test_no_edge_makes_one_gap_depend_on_what_another_hides():
    data = dict(zip("ZXYRQ", np.array(list(product((0, 1), repeat=5))).T, strict=True))
    graph, missing = "Z -> X -> Y; Z -> Y; X -> R; X -> Q", {"Y": "R", "Z": "Q"}
    result = rewrite.estimate("E[Y | do(X)]", graph, data, missing=missing, resamples=0)
    assert result and "/" not in result.formula.text


def test_no_further_column_enters_the_formula():
    result = rewrite.estimate(EFFECT, "X -> Y; B -> Y", alike_covariates())
    assert (result.formula.text, result.notices) == ("E[Y | X=1] - E[Y | X=0]", ())


def test_where_the_graph_gives_0_the_table_is_heard_too():
    data = {"A": [0, 1, 1, 1] * 10, "S": [0, 0, 1, 1] * 10}
    result = rewrite.estimate("E[A | S=1] - E[A | S=0]", "A; S", data)
    assert value(result) == 0.5 and "the graph as drawn gives 0," in result.notices[0]
    result = rewrite.estimate(EFFECT, "X <- B -> Y", alike_covariates())
    assert value(result) == 1 and "also has X -> Y" in result.notices[0]


def test_a_number_that_no_table_can_change_has_no_interval():
    result = rewrite.estimate(EFFECT, "X <-> Y", alike_covariates())
    assert result.estimates == ({"at": {}, "value": 0, "low": None, "high": None},)
    assert "the graph gives 0 whatever the table holds" in result.notices[0]


def test_a_thin_table_falls_back_on_the_graph_as_drawn():
    data = {"A": [0, 0, 1], "X": [0, 1, 0], "Y": [1, 5, 2]}
    result = rewrite.estimate("E[Y | do(X=1), A=1]", "A -> X -> Y", data)
    assert value(result) == 5
    assert "the table is too thin for a formula that allows for A -> Y" in result.notices


def trial(seed, tilt, rows=1000):
    random = np.random.default_rng(seed)
    b, c = random.integers(0, 3, (2, rows))
    x = random.binomial(1, 0.5 + tilt * (b - 1))
    return {"B": b, "C": c, "X": x, "Y": x + b + c + random.normal(size=rows)}


def test_an_independence_that_the_table_contradicts_is_named():
    graph = "X -> Y; B -> Y; C -> Y"
    (notice,) = doubts(rewrite.estimate(EFFECT, graph, trial(0, 0.2), resamples=0))
    assert "leans on X being independent of B, which" in notice
    for seed in range(30):
        assert not doubts(rewrite.estimate(EFFECT, graph, trial(seed, 0), resamples=0))


def test_one_that_the_formula_does_not_lean_on_is_not():
    data = trial(0, 0)
    data["C"] = data["B"]
    assert not doubts(rewrite.estimate(EFFECT, "X -> Y; B -> Y; C -> Y", data, resamples=0))
    data = trial(0, 0.15) | {"C": trial(0, 0.15)["B"]}
    (notice,) = doubts(rewrite.estimate(EFFECT, "X -> Y; B -> Y; C -> Y", data, resamples=0))
    assert "X being independent of" in notice


def test_a_conditional_independence_with_a_continuous_variable():
    (notice,) = doubts(rewrite.estimate(EFFECT, "B -> X -> Y", trial(0, 0.2), resamples=0))
    assert "Y being independent of B given X" in notice


CENSORING = "L -> A -> Y; L -> Y; L -> C"
# Y is 10 L, and four in five of the rows with L=1 are censored.
CENSORED = "L,A,C,Y\n" + "0,1,0,0\n" * 5 + "1,1,0,10\n" + "1,1,1,\n" * 4


@pytest.mark.parametrize("graph", [CENSORING, f"{CENSORING}; C -> Y"])
@pytest.mark.parametrize("options", [{}, {"complete_cases": True}, {"missing": {"Y": "C=0"}}])
def test_cells_that_no_term_reads_may_be_empty(graph, options):
    result = rewrite.estimate("E[Y(a=1, c=0)]", graph, CENSORED, **options)
    assert (value(result), result.rows) == (5, 10)


def test_a_cell_that_a_term_reads_may_not():
    graph, table = f"{CENSORING}; C -> Y", f"{CENSORED}0,1,0,\n"
    with pytest.raises(rewrite.InputError, match=r"\(1 in Y\), the first in line 12"):
        rewrite.estimate("E[Y(a=1, c=0)]", graph, table)
    with pytest.raises(rewrite.InputError, match="1 in L"):
        rewrite.estimate("E[Y(a=1, c=0)]", graph, f"{CENSORED},1,1,\n")
    result = rewrite.estimate("E[Y(a=1, c=0)]", graph, table, complete_cases=True)
    assert value(result) == 5 and "Y is empty wherever C is not 0" in result.notices[0]


def test_complete_cases_are_taken_alike_from_both_arms():
    table = "Z,X,Y\n0,1,0\n1,1,4\n0,1,\n0,0,1\n1,0,1\n1,0,\n"
    result = rewrite.estimate("E[Y | do(X=1)]", "Z -> X -> Y; Z -> Y", table, complete_cases=True)
    assert (value(result), result.rows) == (2, 4)


def test_any_value_may_mean_seen(run_rewrite):
    Path("t.csv").write_text(CENSORED.replace(",0,", ",stayed,").replace(",1,\n", ",left,\n"))
    command = "estimate", "E[Y]", "-g", "L -> Y; L -> C", "--data", "t.csv", "--missing"
    code, output, _ = run_rewrite(*command, "Y=C=stayed", "--trace", "t.json")
    assert code == 0 and "C=stayed" in output and "\n5.00 " in output
    assert "no row has C=0; its values are left, stayed" in run_rewrite(*command, "Y=C=0")[2]
    assert run_rewrite("check", "t.json")[0] == 0
    trace = json.loads(Path("t.json").read_text())
    assert trace.pop("seen") == {"Y": "stayed"}
    Path("t.json").write_text(json.dumps(trace))
    assert run_rewrite("check", "t.json")[0] == 1


def test_an_indicator_without_a_column_takes_the_value_that_means_seen():
    table = "L,Y\n0,0\n0,0\n1,10\n1,\n"
    result = rewrite.estimate("E[Y]", "L -> Y; L -> C", table, missing={"Y": "C=0"})
    assert value(result) == 5 and "C=0" in result.formula.text
