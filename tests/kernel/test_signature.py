"""What is settled, and what is refused, as a term is built."""

import pytest
from small_traces import Bench

from rewrite.kernel.arithmetic import PRODUCT, SUM, number
from rewrite.kernel.errors import IllFormed, InputError
from rewrite.kernel.probability.signature import (
    INDICATOR,
    PW,
    QUOTIENT,
    RATIO,
    VALUE,
    WORLD,
    WORLDS,
    E,
)

GRAPH = "A -> B; B -> C; T -> C"


@pytest.fixture
def bench():
    return Bench(GRAPH, transport=["T"], values={"B": ["0", "1"]})


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("P(A) P(B)", "P(B) P(A)"),
        ("P(A) (P(B) P(C))", "(P(A) P(B)) P(C)"),
        ("(P(A) / P(B)) (P(B) / P(C))", "(P(B) / P(C)) (P(A) / P(B))"),
        ("P(A) / 1", "P(A)"),
        ("2 P(A) 3", "6 P(A)"),
        ("P(A) / 2", "0.5 P(A)"),
        ("P(A) / (0 - 2)", "-0.5 P(A)"),
        ("1 + P(A) + 2", "3 + P(A)"),
        ("1 + P(A) - 1", "P(A)"),
        ("2 - 2", "0"),
        ("P(A=0.50)", "P(A=0.5)"),
        ("P(A=01.0)", "P(A=1)"),
        ("P(A=-0)", "P(A=0)"),
        ("E[A' | B]", "E[A | B]"),
        ("sum_{A'} P(B | A')", "sum_{A} P(B | A)"),
        ("sum_{A''} P(B | A'') P(A)", "sum_{A'} P(B | A') P(A)"),
        ("sum_{A, A''} P(B | A'') P(A)", "sum_{A, A'} P(B | A') P(A)"),
        ("sum_{A'} P(A') sum_{A} P(B | A) P(C | A')", "sum_{A} P(A) sum_{A'} P(B | A') P(C | A)"),
        ("sum_{A', A''} P(B | A'') P(A')", "sum_{A, A'} P(B | A') P(A)"),
        ("P(B() | A)", "P(B | A)"),
        ("E[B'(A)]", "E[B(A)]"),
    ],
)
def test_these_are_one_term(bench, a, b):
    assert bench.term(a) is bench.term(b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("P(A=-1)", "P(A=1)"),
        ("P(A=10)", "P(A=1)"),
        ("P(A=0.5)", "P(A=0)"),
        ("P(A) - P(B)", "P(A) + P(B)"),
        ("-P(A)", "P(A)"),
        ("2 P(A)", "P(A)"),
        ("2 + P(A)", "P(A)"),
        ("0 P(A)", "P(A)"),
        ("P(A) / 0", "P(A)"),
        ("sum_{A'} P(B | A') P(A)", "sum_{A} P(B | A) P(A)"),
        ("sum_{A, A'} P(B | A') P(A)", "sum_{A} P(B | A) P(A)"),
        ("sum_{A', A''} P(B | A'') P(A')", "sum_{A} P(B | A) P(A)"),
        ("P(C(B()))", "P(C)"),
        ("P(C(A) | B)", "P(C(A) | B(A))"),
        ("P(C(A, B()))", "P(C(A))"),
        ("P(C | do(A))", "P(C | A)"),
        ("P^{T}(C)", "P(C)"),
        ("I(A=1)", "I(A', A=1)"),
        ("I(A=1)", "I(A=1, A=1)"),
        ("E[A]", "P(A)"),
        ("E[B(A)]", "P(B(A))"),
    ],
)
def test_these_are_two(bench, a, b):
    assert bench.term(a) is not bench.term(b)


@pytest.mark.parametrize(
    "text", ["P(A) + P(B)", "2", "1", "sum_{A} P(A)", "P(A) / P(B)", "P(B(A))", "P(C(B(A)))"]
)
def test_a_positive_term_may_stand_below_the_line(bench, text):
    assert bench.term(text).positive
    assert bench.term(f"P(C) / ({text})").head is not RATIO


@pytest.mark.parametrize(
    "text",
    [
        *("P(A) - P(B)", "0", "0 P(A)", "-P(A)", "E[A]", "E[B(A)]", "A", "I(A=1)"),
        *("sum_{A} A P(A)", "E[A] / P(B)", "P(A) / E[B]", "P(A) + E[B]"),
    ],
)
def test_any_other_makes_a_ratio(bench, text):
    top, bottom = bench.term("P(C)"), bench.term(text)
    assert bench.term(f"P(C) / ({text})").head is RATIO
    with pytest.raises(IllFormed, match="only a positive term"):
        bench.terms.make(QUOTIENT, (top, bottom))


def test_a_quotient_by_a_number_is_a_product(bench):
    half = bench.terms.make(QUOTIENT, (bench.term("P(A)"), number(bench.terms, 2)))
    assert half is bench.term("0.5 P(A)")


def test_size_and_depth_count_every_part(bench):
    term = bench.term("P(A) sum_{B} P(B | A) / (P(C) + P(A))")
    assert (term.size, term.depth) == (6, 5)


def test_a_divisor_changes_its_head_with_its_sign(bench):
    quotient, ratio = bench.term("P(A) / P(B)"), bench.term("P(A) / (1 - P(B))")
    assert bench.terms.replace(quotient, 1, ratio.args[1]) is ratio
    assert bench.terms.replace(ratio, 1, quotient.args[1]) is quotient


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("P(A | A')", "a node twice"),
        ("P(A | do(A=1))", "a node twice"),
        ("P(A, A)", "listed twice"),
        ("E[A | A]", "a node twice"),
        ("E[A, B]", "of one variable"),
        ("P(B(A=1), B'(A=0))", "a node twice"),
        ("P(B(A=1, A=0))", "two actions"),
        ("P(C(B, B(A)))", "two actions"),
        ("P(C(B(A=0), B(A=1)))", "two worlds"),
        ("P(C | T)", "never observed"),
        ("P(T)", "never observed"),
        ("P^{A}(C)", "marked by switches"),
        ("P(C(B) | do(A))", "their own actions"),
        ("P^{T}(C(B))", "their own actions"),
        ("sum_{A=1} P(B | A=1)", "binds a fixed value"),
        ("I(A, B)", "its own node"),
        ("P(B=2)", "not among the declared values"),
        ("P(D)", "not a node"),
        ("P(A) )", "expected the end"),
        ("P(A) / P(B) P(C)", "expected the end"),
        ("P(A | do(B) C)", "expected"),
        ("P(A'=1)", "expected"),
        ("P(A=,)", "expected a name"),
        ("P(A | do(C(B)))", "expected"),
        (" ".join(["9" * 1000] * 2), "longer than the limit"),
    ],
)
def test_these_are_refused(bench, text, words):
    with pytest.raises(InputError, match=words):
        bench.term(text)


def test_what_no_text_can_spell_is_refused_too(bench):
    two, one = bench.set("A B"), bench.term("P(A)")
    for head, args in [(VALUE, (two,)), (VALUE, (0,)), (INDICATOR, (two, two)), (E, (0, 0, 0))]:
        with pytest.raises(IllFormed, match="one variable"):
            bench.terms.make(head, args)
    for head, args in [(PW, (two, 0, one)), (WORLD, (two, 0, one))]:
        with pytest.raises(IllFormed, match="does not belong"):
            bench.terms.make(head, args)


def test_only_a_terms_own_nodes_keep_their_worlds(bench):
    worlds = bench.worlds("B(A), C(A')")
    assert bench.terms.make(PW, (bench.set("B"), 0, worlds)) is bench.term("P(B(A))")
    assert bench.terms.make(PW, (0, bench.set("B"), worlds)) is number(bench.terms, 1)
    both = bench.terms.make(
        WORLD, (bench.set("B' C=1"), bench.set("A"), bench.terms.make(WORLDS, ()))
    )
    assert both is bench.worlds("B(A), C(A)")


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("E[A | do(B), C']", "B C'"),
        ("E[C(B(A'))]", "A'"),
        ("sum_{A} P(B | A) + C", "B C"),
        ("I(A=1) / P(B)", "A A=1 B"),
    ],
)
def test_free_variables(bench, text, free):
    assert bench.term(text).free == bench.set(free)


@pytest.mark.parametrize(
    ("text", "old", "new", "outcome"),
    [
        ("P(A') sum_{A} P(B | A) P(C | A')", "A'", "A", "P(A) sum_{A'} P(B | A') P(C | A)"),
        ("P(A) sum_{A} P(B | A)", "A", "A=1", "P(A=1) sum_{A} P(B | A)"),
        ("E[A] A", "A", "A=1", "E[A] A=1"),
        ("P(A) P(C(B(A)))", "A", "A'", "P(A') P(C(B(A')))"),
        ("P(A) P(B | A')", "A A'", "A' A''", "P(A') P(B | A'')"),
    ],
)
def test_substitution_captures_nothing(bench, text, old, new, outcome):
    renamed = bench.terms.substitute(bench.term(text), bench.set(old), bench.set(new))
    assert renamed is bench.term(outcome)


def test_a_sum_over_nothing_is_its_body(bench):
    assert bench.terms.make(SUM, (0, bench.term("P(A)"))) is bench.term("P(A)")
    assert bench.term("1").head is PRODUCT


def test_tags_are_limited():
    bench = Bench("A")
    bench.term(" ".join(f"P(A={value})" for value in range(200)))
    with pytest.raises(IllFormed, match="limit of 200"):
        bench.term("P(A=200)")


def test_numbers_are_limited(bench):
    assert number(bench.terms, 2**4000 - 1).positive
    with pytest.raises(IllFormed, match="limit of 4000"):
        number(bench.terms, 2**4000)
