import os
import subprocess
import sys
from random import Random

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cases import agree, as_read

import rewrite

BACK_DOOR = "Z -> X -> Y; Z -> Y"
TWO_SETS = "W -> X -> Y; W -> Z -> Y"


@pytest.mark.parametrize(
    ("graph", "formula", "shortest"),
    [
        ("W -> X -> Z -> Y; W <-> X; W <-> Y", "sum_{X, W} P(Y | X, W, Z) P(X | W) P(W)", "sum_X P(Y | X, Z) P(X)"),
        ("X -> Y", "P(Y | X) P(X) / sum_X P(Y | X) P(X)", "P(X | Y)"),
        ("X -> Y", "P(X) sum_X P(Y | X) P(X)", "P(X) P(Y)"),
        ("X -> Y", "sum_X P(Y | X=1) P(X)", "P(Y | X=1)"),
        ("X; Y", "sum_X P(Y | X)", "P(Y) sum_X 1"),
        ("X; Y", "sum_X P(X) P(X)", "sum_X P(X) P(X)"),
        ("X -> M -> Y; X <-> Y", "sum_M P(Y | do(X), M) P(M | do(X))", "P(Y | do(X))"),
        (BACK_DOOR, "sum_{X, Y, Z} P(Y | X, Z) P(X | Z) P(Z)", "1"),
        (BACK_DOOR, "(sum_Z P(Y | X, Z) P(Z)) / sum_{Z'} P(Y | X, Z') P(Z')", "1"),
        (BACK_DOOR, "sum_Z P(Y | X, Z) P(Z)", "sum_Z P(Y | X, Z) P(Z)"),
    ],
)  # fmt: skip
def test_shortest_formula(graph, formula, shortest):
    assert rewrite.simplify(formula, graph).formula == as_read(shortest, graph)


@settings(max_examples=150)
@given(st.integers(0, 10**9), st.sampled_from([None, None, "paper"]))
def test_the_value_stays_and_the_default_never_grows(seed, strategy):
    random = Random(seed)
    graph = random_cases.graph(random, random.randint(2, 6))
    formula = random_cases.formula(random, graph.nodes)
    result = rewrite.simplify(formula, graph, strategy=strategy)
    assert result
    assert agree(graph, formula, result.formula)
    assert strategy or result.formula.size <= as_read(formula, graph).size


def test_a_chain_collapses():
    graph = " -> ".join(f"V{n}" for n in range(60))
    factors = " ".join(f"P(V{n + 1} | V{n})" for n in range(59))
    formula = f"sum_{{{', '.join(f'V{n}' for n in range(1, 59))}}} {factors}"
    assert rewrite.simplify(formula, graph).formula.text == "P(V59 | V0)"


def test_packing_a_huge_product_is_cut_short_without_failing():
    result = rewrite.simplify("P(X) " * 2000 + "P(Y | X)", "X; Y")
    assert (result.status, result.formula.size) == ("ok", 2001)


def test_output_does_not_depend_on_the_hash_seed():
    program = """
import random, sys, random_cases, rewrite
source = random.Random(1)
for _ in range(15):
    graph = random_cases.graph(source, 7)
    a, b = random_cases.formula(source, graph.nodes), random_cases.query(source, graph.nodes)
    for result in rewrite.simplify(a, graph, effort=2), rewrite.identify(b, graph), rewrite.equal(a, b, graph):
        print(ascii(result), ascii(result.why()))
        print([result.derivation.render(to) for to in ("json", "dot") if result.derivation])
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program],
            cwd=os.path.dirname(os.path.dirname(__file__)),
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in ("1", "2")
    )
    assert first == second


def test_avoid_finds_another_adjustment_set():
    result = rewrite.simplify("sum_Z P(Y | X, Z) P(Z)", TWO_SETS, avoid="Z")
    assert (result.formula.text, result.notices) == ("sum_{W} P(Y | W, X) P(W)", ())


def test_avoid_says_when_it_cannot():
    result = rewrite.simplify("sum_Z P(Y | X, Z) P(Z)", BACK_DOOR, avoid=["z"])
    assert result.notices == ("cannot avoid Z: no formula without it was found",)


def test_more_effort_is_never_longer():
    random = Random(4)
    for _ in range(15):
        graph = random_cases.graph(random, 6)
        formula = random_cases.formula(random, graph.nodes)
        usual, wider = (rewrite.simplify(formula, graph, effort=n).formula for n in (1, 3))
        assert wider.size <= usual.size
        assert agree(graph, formula, wider)


def test_a_small_budget_leaves_a_right_formula():
    formula = "sum_{X, Y, Z} P(Y | X, Z) P(X | Z) P(Z)"
    for budget in range(1, 4):
        result = rewrite.simplify(formula, BACK_DOOR, budget=budget)
        assert result.status == "undecided"
        assert f"budget of {budget} steps" in result.message
        assert agree(BACK_DOOR, formula, result.formula)


@pytest.mark.parametrize(
    ("graph", "formula", "reason"),
    [
        (BACK_DOOR, "sum_Z P(Y | X, Z) P(Z)", "Z stays: X and Z are connected by Z -> X, but the guard needs Z ⊥ X"),
        ("X; Y", "sum_X P(Y)", "X stays: nothing in its sum depends on it"),
        ("X -> Y", "sum_X P(Y | X)", "X stays: it is an outcome of no factors"),
        ("X -> Y", "sum_X P(X) P(X)", "X stays: it is an outcome of 2 factors"),
        ("X -> Y", "sum_X P(X) / P(Y | X)", "X stays: it stands in a denominator"),
        ("X -> Y", "sum_X P(X) P(Y | do(X))", "X stays: it is an action"),
        ("X -> M -> Y; X <-> Y", "sum_M P(Y | X', M) P(M | X)", "M stays: its factors hold different values of X"),
    ],
)  # fmt: skip
def test_why_a_sum_stays(graph, formula, reason):
    (line,) = rewrite.simplify(formula, graph).why()
    assert line.startswith(reason)


def test_why_admits_that_a_sum_could_go():
    (line,) = rewrite.simplify("sum_X P(Y | X) P(X)", "X -> Y", strategy="id").why()
    assert "can be summed out" in line


def test_a_result_can_be_given_again_and_shows_typeset(tmp_path):
    (tmp_path / "graph.txt").write_text("X -> Y")
    result = rewrite.simplify("P(Y | X) P(X)", tmp_path / "graph.txt")
    assert rewrite.simplify(result.formula, "X -> Y").formula == result.formula
    assert result._repr_latex_() == r"$\displaystyle P(X,Y)$"


def test_a_file_name_is_not_a_graph_of_one_node():
    with pytest.raises(rewrite.InputError, match="looks like a file's name"):
        rewrite.read_graph("graph.dot")


def test_two_summed_copies_of_a_node_get_a_sum_each():
    formula = "sum_{M, Z, Z'} P(M | Z, X) P(Z) P(Y | M, Z', W) P(Z') P(W) / P(W)"
    result = rewrite.simplify(formula, "Z -> X -> M -> Y; Z -> M; Z -> W -> Y; Z -> Y")
    assert f"{result.formula:y0}".count("Sum[") == 2


def test_graphs_that_differ_only_in_latent_nodes_match_names_apart():
    plain = rewrite.read_graph("Z1 -> Y")
    hiding = rewrite.read_graph("Z1 -> Y; Z_1", latent="Z_1")
    assert rewrite.simplify("P(z1)", plain).formula.text == "P(Z1)"
    with pytest.raises(rewrite.InputError, match="could be Z1 or Z_1"):
        rewrite.simplify("P(z1)", hiding)
