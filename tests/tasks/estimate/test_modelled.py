import json
from contextlib import redirect_stderr
from io import StringIO

import numpy as np
import pytest
from stated_questions import COMPLIERS, INSTRUMENT

import rewrite
from rewrite.tasks.estimate import modelled

linear, neighbors = map(pytest.importorskip, ("sklearn.linear_model", "sklearn.neighbors"))
LinearRegression, LogisticRegression = linear.LinearRegression, linear.LogisticRegression
UNWEIGHTED = neighbors.KNeighborsRegressor(), neighbors.KNeighborsClassifier()
GRAPH, EFFECT = "L -> A -> Y; L -> Y", "E[Y(A=1) - Y(A=0)]"


def coin(random, log_odds):
    return random.binomial(1, 1 / (1 + np.exp(-log_odds)))


def study(rows=600, confounding=0.7):
    random = np.random.default_rng(0)
    covariate = random.normal(size=rows)
    a = coin(random, confounding * covariate)
    y = a * (2 + covariate) + covariate**2 + random.normal(size=rows)
    return {"L": covariate, "A": a, "Y": y}


def by_hand(data, weights=None, treated=False):
    """The doubly robust estimate, and each row's influence."""
    x, a, y = data["L"][:, None], data["A"], data["Y"]
    weights = np.ones(len(a)) if weights is None else weights
    e = LogisticRegression(C=1e9, tol=1e-9).fit(x, a, weights).predict_proba(x)[:, 1]
    m0, m1 = (LinearRegression().fit(x[s], y[s], weights[s]).predict(x) for s in (a == 0, a == 1))
    terms = m1 - m0 + a * (y - m1) / e - (1 - a) * (y - m0) / (1 - e)
    if treated:
        terms = (a - (1 - a) * e / (1 - e)) * (y - m0) / a.mean()
    value = np.average(terms, weights=weights)
    return value, terms - value, e


def one(*question, **options):
    result = rewrite.estimate(*question, **options)
    assert result, result.message
    (found,) = result.estimates
    return found["value"], (found["high"] - found["low"]) / 2 / 1.959964, result


def test_a_continuous_covariate_gives_the_doubly_robust_estimate_and_its_diagnostics():
    data = study()
    value, error, result = one(EFFECT, GRAPH, data)
    expected, influence, e = by_hand(data)
    assert (value, error) == pytest.approx((expected, influence.std(ddof=1) / 600**0.5), 1e-3)
    assert result.smallest_probability == pytest.approx(min(e.min(), 1 - e.max()), 1e-2)
    weightings = data["A"] / e, (1 - data["A"]) / (1 - e)
    effective = min(w.sum() ** 2 / (w @ w) for w in weightings)
    assert result.effective_rows == pytest.approx(effective, 1e-2)
    assert result.estimates[0]["plug_in"] != pytest.approx(value, 1e-3)
    assert ["L is continuous" in notice for notice in result.notices] == [True]


def test_a_formula_of_weights_with_a_name_gives_the_same_effective_sample_size():
    named = one("E[A Y / e(L)]", None, study(), let="e(L) = P(A=1 | L)")[2]
    assert named.effective_rows == pytest.approx(one("E[Y(A=1)]", GRAPH, study())[2].effective_rows)


def test_the_effect_on_the_treated_is_the_doubly_robust_one():
    value, _, _ = one("E[Y(A=1) - Y(A=0) | A=1]", GRAPH, study())
    assert value == pytest.approx(by_hand(study(), treated=True)[0], 1e-3)


def test_survey_weights_and_clusters_enter_the_interval():
    data, weights = study(), np.random.default_rng(1).integers(100, 900, 600)
    data |= {"w": weights, "school": np.arange(600) // 10}
    expected, influence, _ = by_hand(data, weights)
    for cluster, size in ((None, 1), ("school", 10)):
        value, error, result = one(EFFECT, GRAPH, data, weights="w", cluster=cluster)
        totals = (weights * influence).reshape(-1, size).sum(1)
        wanted = totals.std(ddof=1) * len(totals) ** 0.5 / weights.sum()
        assert (value, error, result.rows) == pytest.approx((expected, wanted, 600), 1e-3)


def test_a_table_of_counts_gives_what_its_rows_would():
    counts = {"L": [0, 0, 0, 0, 1, 1, 1, 1], "A": [0, 0, 1, 1] * 2, "Y": [0, 1] * 4}
    sizes = [30, 10, 12, 18, 11, 14, 15, 40]
    rows = {name: np.repeat(cells, sizes) for name, cells in counts.items()}
    counted = one(EFFECT, GRAPH, counts | {"n": sizes}, weights="n", model="linear")
    assert counted[:2] == pytest.approx(one(EFFECT, GRAPH, rows, model="linear")[:2], 1e-4)
    assert counted[0] == pytest.approx(one(EFFECT, GRAPH, rows)[0], 1e-4)
    with pytest.raises(rewrite.InputError, match="a row for each unit"):
        rewrite.estimate(EFFECT, GRAPH, counts | {"n": sizes}, weights="n", model="boosting")


def test_copies_of_a_row_in_one_cluster_do_not_narrow_a_discrete_tables_interval():
    data = study() | {"L": study()["L"] > 0, "id": np.arange(600)}
    copies = {name: np.tile(cells, 4) for name, cells in data.items()}
    value, error, result = one(EFFECT, GRAPH, copies, cluster="id")
    assert (value, error) == pytest.approx(one(EFFECT, GRAPH, data, cluster="id")[:2])
    assert (value, result.model) == (pytest.approx(one(EFFECT, GRAPH, data)[0]), "")


def test_boosting_finds_what_a_line_misses():
    random = np.random.default_rng(0)
    covariate = random.uniform(-2, 2, 1000)
    a = coin(random, covariate**2 - 1.5)
    data = {"L": covariate, "A": a, "Y": a + 2 * covariate**2 + random.normal(size=1000)}
    assert one(EFFECT, GRAPH, data)[0] > 2
    assert one(EFFECT, GRAPH, data, model="boosting")[0] == pytest.approx(1, abs=0.25)


def test_models_of_ones_own_never_predict_a_row_or_cluster_that_they_were_fitted_to():
    class Forgetful(LinearRegression):
        def fit(self, x, y):
            self.seen_ = {*x[:, 0]}
            return super().fit(x, y)

        def predict(self, x):
            return super().predict(x) + 1e6 * np.isin(x[:, 0], [*self.seen_])

    data = {name: np.tile(cells, 2) for name, cells in (study() | {"id": range(600)}).items()}
    models = Forgetful(), LogisticRegression()
    value, _, result = one(EFFECT, GRAPH, data, model=models, cluster="id")
    assert value == pytest.approx(2, abs=0.5)
    assert result.model == "Forgetful and LogisticRegression"
    assert abs(one(EFFECT, GRAPH, data, model=models)[2].estimates[0]["plug_in"]) > 100


def test_poor_overlap_gets_a_notice_and_no_row_is_trimmed():
    data = study(confounding=4)
    value, _, result = one(EFFECT, GRAPH, data)
    assert "overlap is poor" in result.notices[-1]
    assert value == pytest.approx(by_hand(data)[0], 1e-2)


def test_labels_are_values_and_covariates():
    data = study()
    town = np.random.default_rng(1).integers(0, 3, 600)
    data |= {"T": np.array(["x", "y", "z"])[town], "Y": data["Y"] + 5 * (town == 1)}
    data["A"] = np.array(["none", "open"])[data["A"]]
    result = rewrite.estimate("E[Y | do(A)]", f"{GRAPH}; T -> A; T -> Y", data)
    none, given = result.estimates
    assert (none["at"], given["at"]) == ({"A": "none"}, {"A": "open"})
    value, error, _ = one("E[Y | do(A=open)] - E[Y | do(A=none)]", f"{GRAPH}; T -> A; T -> Y", data)
    assert value == pytest.approx(given["value"] - none["value"])
    coded = data | {"A": study()["A"], "T": town == 1, "U": town == 2}
    dummies = f"{GRAPH}; T -> A; T -> Y; U -> A; U -> Y"
    assert (value, error) == pytest.approx(one(EFFECT, dummies, coded)[:2], 1e-4)


def test_censored_outcomes_may_be_empty_and_others_may_not():
    data = study(2000)
    data["C"] = coin(np.random.default_rng(1), data["L"] - 1)
    data["Y"] = np.where(data["C"], np.nan, 2 * data["A"] + 3 * data["L"])
    truth = 2 + 3 * data["L"].mean()
    stated = {"assume": ["Y(A=1, C=0) ⊥ A, C | L"]}
    for graph, options in ((f"{GRAPH}; L -> C -> Y", {}), (None, stated)):
        assert one("E[Y(A=1, C=0)]", graph, data, **options)[0] == pytest.approx(truth)
    with pytest.raises(rewrite.InputError, match="empty cells"):
        rewrite.estimate(EFFECT, GRAPH, data)


def test_the_front_door_needs_no_declared_values():
    random = np.random.default_rng(0)
    hidden, first, second = random.normal(size=(3, 2000))
    a = coin(random, hidden)
    data = {"A": a, "M": a / 2 + first, "Y": a + 2 * first + hidden + second}
    value, error, _ = one(EFFECT, "A -> M -> Y; A <-> Y", data)
    assert abs(value - 1) < 2 * error < 0.25


def test_the_wald_ratio_gets_its_number_from_stated_assumptions():
    random = np.random.default_rng(0)
    z, kind = random.integers(0, 2, 800), random.integers(0, 3, 800)
    d = np.choose(kind, [0, z, 1])
    y = 2 * d + kind + random.normal(size=800)
    values = {"D": [0, 1], "Z": [0, 1]}
    data = {"z": z, "d": d, "y": y}
    value, error, result = one(COMPLIERS, None, data, assume=INSTRUMENT, values=values)
    assert value == pytest.approx(np.cov(y, z)[0, 1] / np.cov(d, z)[0, 1])
    residuals = (y - value * d - (y - value * d).mean()) * (z - z.mean())
    assert error == pytest.approx(residuals.std() / 800**0.5 / np.cov(d, z)[0, 1], 1e-2)
    assert result.used == ("instrument", "monotonicity")
    assert "using instrument and monotonicity" in str(result)


def test_differences_in_differences_from_the_command(run_rewrite, tmp_path):
    (tmp_path / "t.csv").write_text("D,Ypre,Ypost\n0,1,2\n0,2,4\n1,3,7\n1,5,11\n")
    trends = "trends: E[Ypost(D=0) - Ypre | D=1] = E[Ypost(D=0) - Ypre | D=0]"
    words = ["estimate", "E[Ypost(D=1) - Ypost(D=0) | D=1]", "--assume", trends, "--data", "t.csv"]
    code, out, err = run_rewrite(*words, "--format", "json")
    assert (code, json.loads(out)["estimates"][0]["value"]) == (0, 3.5)
    assert "the table is sparse" in err


def test_an_empty_stratum_offers_a_model_which_then_fills_it():
    data = {"L": [0, 0, 1, 1, 2, 2], "A": [0, 1, 0, 1, 0, 0], "Y": [0, 2, 1, 3, 2, 2]}
    for graph, options in ((GRAPH, {}), (None, {"assume": ["Y(A=0), Y(A=1) ⊥ A | L"]})):
        result = rewrite.estimate(EFFECT, graph, data, **options)
        assert result.status == "undecided"
        assert "L=2" in result.message and "--model linear" in result.message
        (found,) = rewrite.estimate(EFFECT, graph, data, model="linear", **options).estimates
        assert found["value"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("E[Y] / (E[A] - E[A])", "a divisor is 0"),
        ("E[E[Y | A=2, L]]", "lacks the rows"),
        ("E[f(Y)]", "gives f(Y) no value"),
        ("sum_a P(a)^2", "cannot be written as nested means"),
    ],
)
def test_a_formula_without_a_value_gets_no_number(query, reason):
    result = rewrite.estimate(query, None, study())
    assert (result.status, result.estimates) == ("undecided", ())
    assert reason in result.message


@pytest.mark.parametrize(
    ("query", "options", "cause"),
    [
        (EFFECT, {"model": "forest"}, "expected linear, boosting, or a regressor"),
        (EFFECT, {"model": (LogisticRegression(), LinearRegression())}, "with predict_proba"),
        (
            EFFECT,
            {"model": UNWEIGHTED, "weights": "w"},
            "fitted",
        ),
        (EFFECT, {"cluster": "scool"}, "the cluster scool has no column"),
        (EFFECT, {"cluster": "school"}, "all is one cluster"),
        ("E[Y | do(L)]", {}, "L must be discrete"),
    ],
)
def test_bad_input_is_refused(query, options, cause):
    data = study() | {"school": [1] * 600, "w": np.linspace(1, 2, 600)}
    with pytest.raises(rewrite.InputError, match=cause):
        rewrite.estimate(query, GRAPH, data, **options)


def test_a_long_fit_shows_progress_at_a_terminal_only(monkeypatch):
    monkeypatch.setattr(modelled, "_QUIET_SECONDS", 0)
    for is_terminal in (False, True):
        stream = type("Stream", (StringIO,), {"isatty": lambda self, is_so=is_terminal: is_so})()
        with redirect_stderr(stream):
            one(EFFECT, GRAPH, study())
        assert ("models" in stream.getvalue()) == is_terminal
