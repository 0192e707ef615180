"""`estimate`, from the query and table to what is printed."""

import json
import pickle
import runpy
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

import rewrite

BACK_DOOR = "Z -> X -> Y; Z -> Y"
EFFECT = "E[Y | do(X=1)] - E[Y | do(X=0)]"
# Charig and others (1986).
STONES = """\
X,Z,Y,n
open,small,1,81
open,small,0,6
open,large,1,192
open,large,0,71
other,small,1,234
other,small,0,36
other,large,1,55
other,large,0,25
"""


def study(rows=2000):
    random = np.random.default_rng(0)
    z = random.integers(0, 3, rows)
    x = random.binomial(1, 0.25 + 0.25 * z)
    return {"Z": z, "X": x, "Y": 2 * x + 3 * z + random.exponential(1, rows)}


def values(result):
    return [one["value"] for one in result.estimates]


def test_the_kidney_stones():
    result = rewrite.estimate("P(Y=1 | do(X))", BACK_DOOR, STONES, weights="n")
    assert [one["at"] for one in result.estimates] == [{"X": "open"}, {"X": "other"}]
    assert np.round(values(result), 3).tolist() == [0.833, 0.779]
    assert (result.rows, result.notices) == (700, ())
    assert rewrite.check(result)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_counts_stand_for_their_rows():
    header, *lines = STONES.splitlines()
    rows = [line for line in lines for _ in range(int(line.split(",")[3]))]
    counted = rewrite.estimate("E[Y | do(X)]", BACK_DOOR, f"{STONES}none,,,0", weights="N")
    spelled_out = rewrite.estimate("E[Y | do(X)]", BACK_DOOR, "\n".join([header, *rows]))
    assert counted.estimates == spelled_out.estimates


def test_weights_that_are_no_counts_give_no_interval():
    result = rewrite.estimate("E[Y]", "Y", {"Y": [0, 1], "w": [0.25, 0.75]}, weights="w")
    assert result.estimates == ({"at": {}, "value": 0.75, "low": None, "high": None},)
    assert "no interval" in result.notices[0] and "interval" not in str(result)


def test_the_interval_is_that_of_resampling_the_rows():
    data, random = study(), np.random.default_rng(1)

    def effect(rows):
        z, x, y = (data[name][rows] for name in "ZXY")
        gaps = [y[(z == n) & (x == 1)].mean() - y[(z == n) & (x == 0)].mean() for n in range(3)]
        return np.bincount(z) @ gaps / len(z)

    low, high = np.quantile(
        [effect(random.integers(0, 2000, 2000)) for _ in range(1500)], [0.025, 0.975]
    )
    (found,) = rewrite.estimate(EFFECT, BACK_DOOR, data).estimates
    assert found["value"] == pytest.approx(effect(np.arange(2000)), abs=1e-12)
    assert (found["low"], found["high"]) == pytest.approx((low, high), abs=(high - low) / 12)


def test_the_seed_alone_decides_the_interval():
    first, again, other = (rewrite.estimate(EFFECT, BACK_DOOR, study(), seed=n) for n in (0, 0, 1))
    assert first.estimates == again.estimates != other.estimates
    assert values(first) == values(other)


def test_a_node_without_a_column_is_latent():
    data = study()
    result = rewrite.estimate(EFFECT, "X <- age -> Z -> Y; X -> Y", data | {"ages": data["Z"]})
    assert result and "age has no column, so it is latent; did you mean ages?" in result.notices
    result = rewrite.estimate(EFFECT, "X <- U -> Y; X -> Y", data)
    assert (result.status, result.estimates) == ("no", ()) and "not identifiable" in str(result)


def test_a_stratum_that_is_lacking_or_sparse_is_named():
    lines = STONES.splitlines()
    result = rewrite.estimate("E[Y | do(X)]", BACK_DOOR, "\n".join(lines[:-2]), weights="n")
    assert (result.status, result.estimates) == ("undecided", ())
    assert "rows with Z=large, X=other" in result.message and "estimates" not in result.to_json()
    assert rewrite.estimate("E[Y | do(X=Open)]", BACK_DOOR, "\n".join(lines[:-2]), weights="n")
    sparse = "\n".join([*lines[:-2], "other,large,0,2"])
    for query in ("E[Y | do(X)]", "P(Y=1 | do(X=other))"):
        (notice,) = rewrite.estimate(query, BACK_DOOR, sparse, weights="n").notices
        assert "Z=large, X=other has only 2 rows" in notice


def test_where_any_value_will_do_it_is_averaged_over():
    napkin = "W -> Z -> X -> Y; W <-> X; W <-> Y"
    data = {"W": [0] * 5, "Z": [0, 0, 0, 1, 2], "X": [1, 1, 0, 1, 0], "Y": [1, 3, 0, 6, 0]}
    result = rewrite.estimate("E[Y | do(X=1)]", napkin, data)
    assert values(result) == pytest.approx([(3 * 2 + 1 * 6) / 4])
    assert any("values of Z for which the table has the strata" in one for one in result.notices)


def test_conditions_are_taken_as_they_occur_together():
    data = {"A": [0, 0, 1, 1], "B": [5, 5, 7, 7], "X": [0, 1, 0, 1], "Y": [1, 2, 4, 8]}
    result = rewrite.estimate(
        "E[Y | do(X=1), A, B] - E[Y | do(X=0), A, B]", "A -> Y; B -> Y; X -> Y", data
    )
    found = [(one["at"], one["value"]) for one in result.estimates]
    assert found == [({"A": 0, "B": 5}, 1), ({"A": 1, "B": 7}, 4)]


def test_weights_on_many_rows_get_a_notice():
    result = rewrite.estimate(EFFECT, BACK_DOOR, study() | {"n": [900] * 2000}, weights="n")
    assert "not for survey weights" in result.notices[0]


def test_a_variable_whose_value_the_query_names_is_not_binned():
    data = {"Z": list(range(30)) * 10, "Y": list(range(30)) * 10}
    assert values(rewrite.estimate("E[Y | Z=7]", "Z -> Y", data, bins=3)) == [7]
    with pytest.raises(rewrite.InputError, match="the query names one of its values"):
        rewrite.estimate("E[Y | Z=7]", "Z -> Y", data, bins={"Z": 3})


def test_a_continuous_covariate_is_modelled_or_binned():
    data = study()
    blurred = data | {"Z": data["Z"] + np.linspace(0, 0.1, 2000)}
    assert rewrite.estimate(EFFECT, BACK_DOOR, blurred).model == "linear"
    with pytest.raises(rewrite.InputError, match=r"Z must be discrete, but has 2,000 .* --bins"):
        rewrite.estimate("E[Y | Z]", BACK_DOOR, blurred)
    for bins in (20, {"z": 20}):
        result = rewrite.estimate(EFFECT, BACK_DOOR, blurred, bins=bins)
        assert values(result) == pytest.approx([2], abs=0.2)
        assert "20 bins, the largest with 5% of the rows; binning leaves" in result.notices[0]
    data = {"Z": [1, 2, 3, 4], "Y": [1, 3, 5, 9]}
    result = rewrite.estimate("E[Y | Z]", "Z -> Y", data, bins={"Z": 2})
    assert [one["at"]["Z"] for one in result.estimates] == ["1 to 2", "3 to 4"]
    assert values(result) == [2, 7]


def test_empty_cells_are_counted_where_the_formula_needs_them():
    table = "X,Y,D\n0,1,\n1,NA,1\n\n1,3,1\n,,1\n"
    with pytest.raises(rewrite.InputError, match=r"\(1 in X, 2 in Y\), the first in line 3"):
        rewrite.estimate(EFFECT, "X -> Y -> D", table)
    result = rewrite.estimate(EFFECT, "X -> Y -> D", table, complete_cases=True)
    assert (values(result), result.rows) == ([2], 2)
    assert result.notices[0].startswith("2 of 4 rows are left out")


def test_missing_values_can_be_part_of_the_question():
    table = "X,Y\n0,1\n0,1\n1,5\n1,NA\n"
    result = rewrite.estimate("E[Y]", "X -> Y; X -> R", table, missing={"Y": "R"})
    assert (values(result), result.rows) == ([3], 4)
    assert "R has no column, so it is 1 where Y is not empty" in result.notices
    assert not rewrite.estimate("E[Y]", "X -> Y -> R", table, missing={"Y": "R"})
    flagged = {"X": [0, 0, 1, 1], "Y": [1, 1, 5, -99], "R": [1, 1, 1, 0]}
    assert values(rewrite.estimate("E[Y]", "X -> Y; X -> R", flagged, missing={"Y": "R"})) == [3]
    for changed, words in [
        (
            {"R": [0, 0, 0, 1], "Y": [1, 1, 5, None]},
            "1 is taken to mean seen; write --missing Y=R=0",
        ),
        ({"R": [1, 1, 2, 2]}, "must be 0 or 1"),
        ({"Y": [1, None, 5, None]}, "1 in Y"),
    ]:
        with pytest.raises(rewrite.InputError, match=words):
            rewrite.estimate("E[Y]", "X -> Y; X -> R", flagged | changed, missing={"Y": "R"})


def test_a_covariate_and_a_continuous_outcome_that_are_partly_missing():
    data, random = study(20_000), np.random.default_rng(1)
    for name in "YZ":
        data[name] = np.where(random.random(20_000) < 0.2 + 0.5 * data["X"], np.nan, data[name])
    graph, missing = f"{BACK_DOOR}; X -> R; X -> Q", {"Y": "R", "Z": "Q"}
    result = rewrite.estimate("E[Y | do(X=0)]", graph, data, missing=missing)
    assert values(result) == pytest.approx([4], abs=0.1)
    biased = rewrite.estimate("E[Y | do(X=0)]", graph, data, complete_cases=True)
    assert values(biased)[0] < 3.7


def test_a_table_without_the_selection_node_holds_the_selected_units():
    data = {"X": [0, 1], "Y": [1, 3]}
    result = rewrite.estimate(EFFECT, "dag { S [selected] S <- X -> Y }", data)
    assert values(result) == [2] and "S=1" in result.formula.text
    assert not rewrite.estimate(EFFECT, "dag { S [selected] X -> Y -> S }", data)


def test_the_table_keeps_to_the_declared_values():
    data = {"X": [0, 1], "Y": [0, 0]}
    assert values(rewrite.estimate("P(Y=1 | do(X))", "X -> Y", data, values={"Y": [0, 1]})) == [
        0,
        0,
    ]
    with pytest.raises(rewrite.InputError, match="Z has the value 2, which is not among"):
        rewrite.estimate(EFFECT, BACK_DOOR, study(), values={"Z": [0, 1]})


@pytest.mark.parametrize(
    ("query", "data", "options", "words"),
    [
        ("E[Y | do(X)]", "X,Z,Why\n1,1,1\n", {}, "no column for Y; it has X, Z, Why"),
        ("E[Y | do(X)]", STONES, {"latent": "X"}, "X is latent"),
        ("E[Z | do(X)]", STONES, {}, "the mean of Z needs numbers, but line 2 has 'small'"),
        ("P(Y | do(X))", study(), {}, "Y must be discrete"),
        (EFFECT, "X,Z,y,y\n1,1,1,1\n", {}, "columns 3 and 4 could each be Y"),
        (EFFECT, "X,Z,Y\n", {}, "there are no rows"),
        (EFFECT, {"a": [1]}, {}, "no column is named as a node; it has a"),
        (EFFECT, STONES, {"weights": "count"}, "the weights count have no column"),
        (EFFECT, STONES, {"weights": "Y"}, "the weights Y are a node"),
        (EFFECT, STONES.replace("81", "-1"), {"weights": "n"}, "line 2 has -1"),
        (EFFECT, STONES.replace("81", ""), {"weights": "n"}, "line 2 has none"),
        (EFFECT, STONES, {"bins": {"Z": 2}}, "Z cannot be binned"),
        (EFFECT, STONES, {"bins": 1}, "whole number from 2"),
        (EFFECT, STONES, {"seed": -1}, "whole number from 0"),
        (EFFECT, None, {}, "expected a data frame"),
    ],
    ids=lambda one: str(one)[:16],
)
def test_bad_input(query, data, options, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.estimate(query, BACK_DOOR, data, **options)


def test_many_whole_numbers_may_be_codes():
    sites = np.repeat(np.arange(1000, 1150), 6)
    data = {"Z": sites, "X": np.arange(900) % 2, "Y": sites + 2 * (np.arange(900) % 2)}
    assert values(rewrite.estimate(EFFECT, BACK_DOOR, data, resamples=0)) == pytest.approx([2])
    assert rewrite.estimate(EFFECT, BACK_DOOR, data | {"Z": sites + 0.5}).model == "linear"


def test_yes_and_no_have_a_mean():
    table = "X,Y\n1,yes\n1,no\n0,no\n"
    result = rewrite.estimate(f"{EFFECT} + P(Y=yes)", "X -> Y", table)
    assert values(result) == pytest.approx([1 / 2 + 1 / 3])
    assert "for the mean of Y, no is 0 and yes is 1" in result.notices


@pytest.mark.parametrize(
    "data",
    [
        'X,Y\n"NA",1\n"EU",2\nNA,9\n',
        "X,Y\nNA,1\nEU,2\n,9\n",
        {"X": ["NA", "EU", None], "Y": [1, 2, 9]},
    ],
)
def test_a_declared_value_is_not_empty(data):
    options = {"values": {"X": ["NA", "EU"]}, "complete_cases": True}
    result = rewrite.estimate("E[Y | do(X)]", "X -> Y", data, **options)
    assert {one["at"]["X"]: one["value"] for one in result.estimates} == {"EU": 2, "NA": 1}


@pytest.mark.parametrize("ticks", [1, 20, 150])
def test_the_time_limit_holds_in_reading_counting_and_resampling(ticks, monkeypatch):
    clock = SimpleNamespace(monotonic=count(0, 100).__next__)
    monkeypatch.setattr("rewrite.data.clock.time", clock)
    result = rewrite.estimate(EFFECT, BACK_DOOR, study(), resamples=10**9, timeout=100 * ticks)
    assert (result.status, result.estimates) == ("undecided", ())
    assert result.message == f"stopped early: the time limit of {100 * ticks} s has passed"


def test_a_notebook_shows_tables_in_which_text_stays_text():
    data = {"X": ["<b>$a$", "c"], "Y": [1, 3]}
    shown = fromstring(rewrite.estimate("E[Y | do(X)]", "X -> Y", data, resamples=0)._repr_html_())
    rows = [[cell.text for cell in row] for row in shown.iter("tr")]
    assert rows == [["X", "estimate"], ["<b>$a$", "1.00"], ["c", "3.00"]]
    assert "the table is sparse" in "".join(shown.itertext())
    shown = fromstring(rewrite.adjust("P(Y | do(X))", f'{BACK_DOOR}; "<i>" -> Y')._repr_html_())
    rows = [[cell.text for cell in row] for row in shown.iter("tr")]
    assert rows[1:] == [["{Z}", "1", None], ["{<i>, Z}", "2", "most efficient"]]
    assert rewrite.adjust("P(Y | do(X))", "X -> Y; X <-> Y")._repr_html_() is None


def test_the_command(run_rewrite):
    Path("stones.csv").write_text(STONES)
    marked = "dag { X [exposure] Y [outcome] Z -> X -> Y Z -> Y }"
    command = ("estimate", "-g", marked, "--data", "stones.csv", "--weights", "n")
    code, output, errors = run_rewrite(*command)
    assert code == 0 and "\nopen   0.833 " in output and "E[Y | do(X)]" in errors
    fields = json.loads(run_rewrite(*command, "--format", "json")[1])
    assert [*fields["estimates"][0]] == ["at", "value", "low", "high"] and fields["rows"] == 700
    assert run_rewrite(*command, "E[Y | do(X=none)]")[0] == 3
    assert run_rewrite(*command, "--bins", "3", "--bins", "Z=2")[0] == 2
    Path("labels.csv").write_text("X,Z,Y\n0,0,yes\n0,0,no\n")
    assert "P(Y | do(X))" in run_rewrite("estimate", "-g", marked, "--data", "labels.csv")[2]


def test_the_benchmarks_studies_have_the_effects_that_they_state(monkeypatch):
    folder = Path(__file__).parents[3] / "benchmarks"
    monkeypatch.syspath_prepend(folder)
    for study in runpy.run_path(folder / "estimation.py")["STUDIES"].values():
        data = study.draw(np.random.default_rng(0), 100_000)
        result = rewrite.estimate(study.query, study.graph, data, resamples=0)
        assert values(result) == pytest.approx([study.truth], rel=0.04)
