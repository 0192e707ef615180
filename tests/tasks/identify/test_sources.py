import json
import sys

import pytest
from source_cases import KINDS, problem

import rewrite
from rewrite.causal.models.refutation import find_difference
from rewrite.tasks.identify import search as sources_search
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.setting import Setting

TRIAL = {
    "graph": "T -> L -> A -> Y; L -> Y; A <-> Y",
    "known": ["P(L, A, Y)", "P^T(L, Y | do(A))"],
    "transport": "T",
}
TRANSPORTED = "sum_{L} P^{T}(Y | do(A), L) P(L)"


def long_chain(nodes):
    return " -> ".join(f"V{at}" for at in range(nodes))


@pytest.mark.parametrize(
    ("query", "graph", "data", "formula"),
    [
        (
            "P(Y | do(A))",
            "Z -> A -> Y; Z <-> A; Z <-> Y",
            ["P(...)", "P(... | do(Z))"],
            "P(Y | do(Z), A)",
        ),
        (
            "P(Y | do(A))",
            "L -> A -> Y; L -> Y; L -> S; A -> S",
            ["P(... | S=1)", "P(L)"],
            "sum_{L} P(Y | L, A, S=1) P(L)",
        ),
        (
            "P(Y | do(A))",
            "A -> Y -> S",
            ["P(A, Y | S=1)", "P(Y)"],
            "P(Y) P(A | Y, S=1) / (sum_{Y'} P(Y') P(A | Y', S=1))",
        ),
        ("P(Y)", "A -> Y", ["P(A | Y)", "P(Y | A)"], "1 / (sum_{A} P(A | Y) / P(Y | A))"),
        ("P(Y)", "Y -> S", ["P(Y, S=1)", "P(S=1 | Y)"], "P(Y, S=1) / P(S=1 | Y)"),
        ("P(Y | do(A=1))", "A -> Y; A <-> Y", ["P(Y | do(A=1))"], "P(Y | do(A=1))"),
        ("P(Y)", "L -> Y; L -> R", {"Y": "R"}, "sum_{L} P(Y | L, R=1) P(L)"),
        ("E[Y]", "L -> Y; L -> R", {"Y": "R"}, "sum_{L} E[Y | L, R=1] P(L)"),
        (
            "E[Y(A=1, M(A=0))]",
            "A -> M -> Y; A -> Y; W -> Y; A <-> Y",
            ["P(Y | do(A, M))", "P(M | do(A))"],
            "sum_{M} E[Y | do(A=1, M)] P(M | do(A=0))",
        ),
    ],
)
def test_textbook_formulas(query, graph, data, formula):
    given = {"missing" if isinstance(data, dict) else "known": data}
    found = rewrite.identify(query, graph, **given).formula
    assert found == rewrite.simplify(formula, graph, strategy="id").formula


@pytest.mark.parametrize("kind", KINDS)
def test_a_formula_has_the_value_of_its_query(kind):
    statuses = []
    for seed in range(15):
        case = problem(kind, seed)
        result = rewrite.identify(**case)
        statuses.append(result.status)
        if result:
            setting = Setting(case["graph"], Options(transport=case.get("transport", ())))
            terms = setting.formulas((case["query"], "query"), (result.formula.text, "formula"))
            assert find_difference(setting.state, *terms, range(2), shrink=False) is None
    assert {"ok", "no"} <= set(statuses)


def test_a_result_says_where_its_terms_come_from():
    result = rewrite.identify("P(Y | do(A))", **TRIAL | {"known": [*TRIAL["known"], "P^T(A)"]})
    assert result.formula.text == TRANSPORTED
    assert result.sources == {
        "terms": {"P(L)": "P(L, A, Y)", "P^{T}(Y | do(A), L)": "P^{T}(L, Y | do(A))"},
        "unused": ["P^{T}(A)"],
    }
    assert "not needed: P^{T}(A)" in result.notices


@pytest.mark.parametrize(
    ("key", "value"),
    [("known", ["P(L, Y)"]), ("missing", {"L": "R", "Y": "R"}), ("known", ["P(L, Y, R=0)"])],
)
def test_the_kernel_refuses_a_term_that_the_recorded_sources_do_not_give(key, value, tmp_path):
    path = tmp_path / "trace.json"
    rewrite.identify("P(Y)", "L -> Y; L -> R", missing={"Y": "R"}).derivation.save(path)
    assert rewrite.check(path)
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | {key: value}), "utf-8")
    verdict = rewrite.check(path)
    assert verdict.status == "no" and "no known distribution gives" in verdict.message


@pytest.mark.parametrize("query", ["E[Y(A=1) - Y(A=0)]", "E[Y | do(A=1)] - E[Y | do(A=0)]"])
def test_a_contrast_is_transported(query):
    wanted = "sum_{L} (E^{T}[Y | do(A=1), L] - E^{T}[Y | do(A=0), L]) P(L)"
    assert rewrite.identify(query, **TRIAL).formula.text == wanted


def test_terms_that_cancel_need_not_be_known():
    result = rewrite.identify("E[Y(A=1)] - E[Y(A=0)]", "Y -> A; B", known="P(B)")
    assert result.formula.text == "0"


def test_a_sum_over_a_latent_node_is_read_as_an_effect():
    graph, known = "U -> A -> Y; U -> Y", "P(Y | do(A))"
    result = rewrite.identify("sum_U P(Y | A, U) P(U)", graph, latent="U", known=known)
    assert result.formula.text == known


def test_a_switch_confounds_nothing():
    graph = "T -> A -> Y; T -> Y; T -> Z -> A; Z -> Y"
    found = rewrite.identify("P(Y | do(A))", graph, transport="T").formula
    assert found.text == "sum_{Z} P(Y | Z, A) P(Z)"
    assert rewrite.identify("P^T(Y | do(A))", graph, transport="T").status == "no"


def test_avoid_picks_another_formula():
    graph, known = "A <- V -> W -> Y; A -> Y; A -> S", "P(... | S=1), P(V, W)"
    for avoided, kept in ("VW", "WV"):
        text = rewrite.identify("P(Y | do(A))", graph, known=known, avoid=avoided).formula.text
        assert kept in text and avoided not in text


def test_a_district_is_the_evidence_on_whole_experiments():
    result = rewrite.identify(
        "E[Y(A=1) - Y(A=0)]", **TRIAL | {"graph": f"{TRIAL['graph']}; T -> Y"}
    )
    assert (result.status, result.sources) == ("no", {"district": ["Y"]})
    assert "P^{T}(L, Y | do(A)) is of a population that differs there, by T" in result.message


@pytest.mark.parametrize(
    ("query", "graph", "given"),
    [
        ("P(Y | do(A))", "A -> Y -> S", {"known": "P(A, Y | S=1)"}),
        ("E[Y | A=1] - E[Y | A=0]", "A -> Y -> S", {"known": "P(A, Y | S=1)"}),
        ("P(Y | do(A=0))", "A -> Y; A <-> Y", {"known": "P(Y | do(A=1))"}),
        ("P(Y)", "Y -> R", {"missing": {"Y": "R"}}),
    ],
)
def test_two_models_are_the_evidence_otherwise(query, graph, given):
    result = rewrite.identify(query, graph, **given)
    assert result.status == "no" and "numerical" in result.message
    evidence = json.loads(json.dumps(result.to_json()))["sources"]
    assert evidence["models"][0] != evidence["models"][1]
    assert abs(evidence["values"][0] - evidence["values"][1]) > 1e-4


def test_a_failed_search_alone_is_no_refutation():
    known = "P(Y | do(A=0)), P(Y | do(A=1))"
    result = rewrite.identify("P(Y | do(A))", "A -> Y; A <-> Y", known=known, values={"A": [0, 1]})
    assert result.status == "undecided" and "do-calculus derives no formula" in result.message


def test_a_recanting_witness_is_not_helped_by_experiments():
    graph = "A -> L -> M -> Y; L -> Y; A -> Y"
    result = rewrite.identify("E[Y(A=1, M(A=0))]", graph, known="P(...), P(... | do(A))")
    assert result.status == "no" and "recanting witness" in result.message


def test_experiments_on_a_long_graph_need_no_search():
    graph = f"{long_chain(120)}; V0 <-> V1; V60 <-> V61; V1 <-> V2; V2 <-> V119; T -> V90"
    known = ["P(... | do(V1))", "P^T(... | do(V0))"]
    result = rewrite.identify("P(V119 | do(V0))", graph, known=known, transport="T")
    assert result and not result.sources["unused"]


def test_the_search_has_a_limit_on_the_nodes_that_play_different_parts():
    graph = f"{long_chain(30)} -> S"
    pairs = [f"P(V{at}, V{at + 1} | S=1)" for at in range(29)]
    result = rewrite.identify("P(V0)", graph, known=[*pairs, "P(V29)"])
    assert result.status == "undecided" and "31 nodes matter" in result.message
    assert rewrite.identify("P(V0)", graph, known="P(... | S=1), P(V29)").formula.size == 5


def test_a_long_search_shows_progress_and_stops_in_time(monkeypatch, capsys):
    case = {"query": "P(V0)", "graph": f"{long_chain(5)} -> S", "known": "P(... | S=1), P(V4)"}
    assert "time limit" in rewrite.identify(**case, timeout=1e-9).message
    monkeypatch.setattr(sources_search, "_PATIENCE", 0)
    assert rewrite.identify(**case) and not capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert rewrite.identify(**case)
    assert "searching all terms on 6 nodes" in capsys.readouterr().err


@pytest.mark.parametrize(
    "known",
    [
        "P(L, A, Y), P^{T}(L, Y | do(A))",
        "# the registry\nP(...)\r\n\nP^T(\\ldots \\mid do(A))  # the trial, of 2019\n",
        'data <- "\n  p(L,A,Y)\n  p(L,Y|do(A),T)\n"',
    ],
)
def test_ways_to_list_the_sources(known, tmp_path):
    path = tmp_path / "known.txt"
    path.write_text(known, "utf-8")
    for given in (known, [path]):
        assert (
            rewrite.identify("P(Y | do(A))", **TRIAL | {"known": given}).formula.text == TRANSPORTED
        )


def test_dosearchs_missing_data_are_read():
    result = rewrite.identify("p(y)", "x -> y; x -> r_y", known="p(x,y*,r_y)", missing="r_y : y")
    assert result.formula.text == "sum_{x} P(y | x, r_y=1) P(x)"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            {"known": ["P(A)", "P(Y, Q)"]},
            "known distribution 2, line 1, column 6: unknown variable Q",
        ),
        ({"known": "P(A)\nP(... | do(Q))"}, "line 2, column 12: unknown variable Q"),
        ({"known": "P(A) P(Y)"}, "expected one distribution"),
        ({"known": "E[Y | A]"}, "expected one distribution"),
        ({"known": " "}, "holds no distribution"),
        ({"known": "P(A, Y)", "latent": "A"}, "A is latent"),
        ({"known": "P(A, Y*)"}, "give its indicator"),
        ({"known": "P(A, Y*)", "missing": {"Y": "R"}}, r"Y\* without its indicator"),
        ({"known": "P(A)", "transport": "R"}, "the switch R has an edge from A"),
        ({"missing": {"A": "R", "Y": "R"}}, "missing: R is the indicator of both A and Y"),
        ({"missing": {"Y": "R", "R": "A"}}, "R is an indicator, so it cannot be missing"),
        ({"missing": {"Y": "Q"}}, "missing: Q is not a node"),
        ({"missing": ["Y"]}, "missing: expected something like"),
    ],
)
def test_bad_sources(given, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.identify("P(Y)", "R <- A -> Y", **given)


def test_populations_in_the_other_tasks():
    given = {"graph": TRIAL["graph"], "transport": "T"}
    assert (
        rewrite.simplify("sum_L P^T(Y | A, L) P^T(L | A)", **given).formula.text == "P^{T}(Y | A)"
    )
    assert rewrite.equal("P^T(Y | do(A), L)", "P(Y | do(A), L)", **given)
    assert rewrite.equal("P^T(L)", "P(L)", **given).status == "no"
    assert rewrite.audit("P^*(y | do(a), l) = P(y | do(a), l)", **given)
    assert rewrite.audit("P^*(y | do(a)) = P(y | do(a))", **given).status == "no"


def test_two_arms_that_are_listed_apart_get_advice():
    arms = ["P(Y | do(A=0))", "P(Y | do(A=1))"]
    result = rewrite.identify("P(Y | do(A))", "A -> Y; A <-> Y", known=arms)
    assert "list one source with A at no fixed value" in result.notices[-1]


def test_terms_that_no_source_gives_may_cancel():
    query, known = "P(M(A=1)|A=0)/P(M(A=1)|A=1)", ["P(A,Y|do(M=1))"]
    assert rewrite.identify(query, "M -> Y; A", known=known).formula.text == "1"


def test_a_term_without_a_formula_is_not_taken_for_the_query():
    result = rewrite.identify("P(M)/P(M)", "M -> Y; A", known=["P(A,Y|do(M=1))"], strategy="id")
    assert result.message.startswith("undecided: the term P(M) is not identifiable")


@pytest.mark.parametrize(
    ("query", "graph", "known", "formula"),
    [
        ("P(B=1 | A=1)", "A -> B", "P(A=1, B=1), P(A=1)", "P(A=1, B=1) / P(A=1)"),
        ("P(B=1 | do(A=1))", "A -> B", "P(A=1, B=1), P(A)", "P(A=1, B=1) / P(A=1)"),
        ("P(A=1)", "A -> B", "P(A=1, B=1), P(B | A)", "P(A=1, B=1) / P(B=1 | A=1)"),
        ("P(B=1)", "A; B", "P(A=1, B=1), P(A=1)", "P(A=1, B=1) / P(A=1)"),
        (
            "P(B=1 | do(A=1))",
            "L -> A -> B; L -> B",
            "P(A=1, B=1 | L), P(A, L)",
            "sum_{L} P(A=1, B=1 | L) P(L) / P(A=1 | L)",
        ),
        (
            "P(A=1, B=1, L)",
            "L -> A -> B; L -> B",
            "P(A=1, B=1 | L), P(L)",
            "P(A=1, B=1 | L) P(L)",
        ),
        (
            "P(B=1 | A=1)",
            "A -> B -> C",
            "P(A=1, B=1, C=1), P(A), P(C | B)",
            "P(A=1, B=1, C=1) / (P(C=1 | B=1) P(A=1))",
        ),
    ],
)
def test_a_joint_of_fixed_values_is_divided_or_used_whole(query, graph, known, formula):
    assert str(rewrite.identify(query, graph, known=known).formula) == formula
