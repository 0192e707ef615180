"""The functions that a statement may call, and how a statement is read."""

from random import Random

import pytest
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from small_traces import Bench

from rewrite.causal.hints import twins
from rewrite.causal.hints.domain import CAUSAL
from rewrite.causal.state import CausalState, Declared
from rewrite.kernel.errors import InputError
from rewrite.kernel.probability.context import FUNCTIONS, THEORY
from rewrite.kernel.probability.signature import WORLD, WORLDS
from rewrite.kernel.statements import Statement

CHAIN = "A -> B; B -> C"
CONFOUNDED = "A -> B; A -> C; B -> C"
MEDIATED = "A -> B; B -> C; A -> C"


def holds(condition, graph=CHAIN, keys=None, **values):
    bench = Bench(graph, **keys or {})
    (clause,) = Statement(f"1 => 1 if {condition}", THEORY).clauses
    return clause.holds(bench.context, bench.values(values))


@pytest.mark.parametrize(
    ("condition", "values", "expected"),
    [
        ("separated(?A, ?C, given: ?B)", {"A": "A", "B": "B=1", "C": "C'"}, True),
        ("separated(?A, ?C)", {"A": "A", "C": "C"}, False),
        ("separated(?A, ?C)", {"A": "A", "C": "A'"}, False),
        ("separated(?A, ?C, given: ?B)", {"A": "B", "B": "B", "C": "C"}, True),
        ("separated(?A, ?C, given: ?B)", {"A": "C", "B": "B", "C": "B"}, True),
        ("separated(?A, ?C, given: ?B)", {"A": "A B", "B": "B", "C": "C"}, True),
        ("separated(?A, ?C, given: ?B)", {"A": "A", "B": "B", "C": "B C"}, True),
        ("separated(?A, ?C, given: ?B)", {"A": "B'", "B": "B", "C": "C"}, False),
        ("separated(?A, ?C, given: ?B)", {"A": "C", "B": "B", "C": "B'"}, False),
        ("separated(?A, ?C, given: ?B)", {"A": "", "B": "B", "C": "B'"}, True),
        ("separated(?A, ?C, given: ?B)", {"A": "B'", "B": "B", "C": ""}, True),
        ("separated(?A, ?C, cut_in: ?B)", {"A": "A", "B": "B'", "C": "C"}, True),
        ("separated(?A, ?C, cut_from: ?A, cut_to: ?B)", {"A": "A", "B": "B", "C": "C"}, True),
        ("separated(?A, ?C, cut_from: ?A, cut_to: ?C)", {"A": "A", "C": "C"}, False),
        ("not empty(?A)", {"A": "A"}, True),
        ("empty(?A)", {"A": "A"}, False),
        ("single(?A)", {"A": "A'"}, True),
        ("single(?A)", {"A": "A A'"}, False),
        ("single(?A)", {"A": ""}, False),
        ("fixed(?A)", {"A": "A=1 B=0"}, True),
        ("fixed(?A)", {"A": "A=1 B"}, False),
        ("same(?f, ?g)", {"f": "P(A)", "g": "P(A)"}, True),
        ("same(?f, ?g)", {"f": "P(A)", "g": "P(B)"}, False),
        ("same(?f - 2, ?g)", {"f": "P(A)", "g": "P(A) - 2"}, True),
        ("same(?f + ?f * ?f / ?f, ?g)", {"f": "P(A)", "g": "P(A) + P(A) P(A) / P(A)"}, True),
        ("same(number(?A), ?g)", {"A": "A=-0.5", "g": "-0.5"}, True),
        ("same(summands(?A, ?B, ?f), ?g)", {"A": "A", "B": "A=0 A=1", "f": "A", "g": "A=0 + A=1"}, True),
        ("same(P(?A | ?B, do(?C), ?D), ?g)", {"A": "A", "B": "B", "C": "C", "D": "", "g": "P(A | do(C), B)"}, True),
        ("same(P(?A, ?B), ?g)", {"A": "A", "B": "B", "g": "P(A, B)"}, True),
        ("same(Pw(?B, in(?w)), ?g)", {"B": "B", "w": "B(A)", "g": "P(B(A))"}, True),
        ("same(?w & actual, ?w)", {"w": "B(A)"}, True),
        ("positive(?f)", {"f": "P(A) + 1"}, True),
        ("positive(?f)", {"f": "P(A) - 1"}, False),
        ("disjoint(?A, ?B)", {"A": "A", "B": "A' B"}, True),
        ("disjoint(?A, ?B)", {"A": "A", "B": "A B"}, False),
        ("disjoint(?A, nodes(?B))", {"A": "A=1", "B": "A'"}, False),
        ("disjoint(nodes(?B), ?A)", {"A": "A=1", "B": "A'"}, False),
        ("disjoint(?A, ?C + nodes(?B))", {"A": "A=1", "B": "A'", "C": ""}, False),
        ("disjoint(?A, nodes(?B) - ?C)", {"A": "A=1", "B": "A'", "C": ""}, False),
        ("disjoint(?A, nodes(?B) & nodes(?B))", {"A": "A=1", "B": "A'"}, False),
        ("disjoint(?A, nodes(?B) & ?B)", {"A": "A=1", "B": "A'"}, True),
        ("disjoint(?A, ?B & nodes(?B))", {"A": "A=1", "B": "A'"}, True),
        ("subset(?A, ?B)", {"A": "A", "B": "A B"}, True),
        ("subset(?A, ?B)", {"A": "A B", "B": "A"}, False),
        ("subset(nodes(?A), ?B)", {"A": "A'", "B": "A=1"}, True),
        ("subset(?C, {?A, ?B, ?C})", {"A": "A", "B": "B", "C": "C"}, True),
        ("subset(?A, {?A, ?A})", {"A": "A"}, True),
        ("subset(?A, {})", {"A": "A"}, False),
        ("subset(?A, free(?f))", {"A": "A", "f": "sum_{A} P(A)"}, False),
        ("subset(?A, free(?f))", {"A": "A", "f": "P(A)"}, True),
    ],
)  # fmt: skip
def test_conditions(condition, values, expected):
    assert holds(condition, **values) is expected


def test_declared_values_roles_and_switches():
    keys = {"values": {"A": ["0", "1"]}, "roles": {"Chosen": ["B"]}, "transport": ["T"]}
    graph = "T -> U; T -> V; A; B"
    assert holds("subset(?B, values(?A))", graph, keys, A="A'", B="A=0 A=1")
    assert holds("empty(values(?A))", graph, keys, A="B")
    assert holds("empty(values(?A))", graph, keys, A="A A'")
    assert holds("subset(?B, Chosen)", graph, keys, B="B=1")
    assert holds("disjoint(?T, others({}))", graph, keys, T="T")
    assert holds("separated(?U, ?V)", graph, keys, U="U", V="V")
    assert not holds("separated(?U, ?T)", graph, keys, U="U", T="T=1")
    assert not holds("separated(?T, ?U)", graph, keys, U="U", T="T=1")
    assert holds("independent(?U, ?V, actual)", graph, keys, U="U", V="V")
    assert not holds("independent(?A, ?B, actual)", "A -> B; T -> B", keys, A="A", B="B")
    assert not holds("alike(?U, ?w, actual)", graph, keys, U="U", w="U(T=1)")


@pytest.mark.parametrize(
    ("graph", "condition", "values", "expected"),
    [
        (CHAIN, "alike(?A, ?w, ?v)", {"A": "C", "w": "C(A, B)", "v": "C(B)"}, True),
        (MEDIATED, "alike(?A, ?w, ?v)", {"A": "C", "w": "C(A, B)", "v": "C(B)"}, False),
        (MEDIATED, "alike(?A, ?w, ?v)", {"A": "C", "w": "C(A, B(A))", "v": "C(A)"}, True),
        (MEDIATED, "alike(?A, ?w, ?v)", {"A": "C", "w": "C(A, B(A'))", "v": "C(A)"}, False),
        (CHAIN, "alike(?A, ?w, ?v, given: ?B)", {"A": "C", "B": "A=1", "w": "C(A=1)", "v": ""}, True),
        (CHAIN, "alike(?A, ?w, ?v, given: ?B)", {"A": "C", "B": "A=0", "w": "C(A=1)", "v": ""}, False),
        (CHAIN, "alike(?A, ?w, ?v, given: ?B)", {"A": "C", "B": "B", "w": "C(B), B(A)", "v": ""}, False),
        (CONFOUNDED, "independent(?A, ?Z, ?w, given: ?B)", {"A": "C", "Z": "B", "B": "A", "w": "C(B)"}, True),
        (CONFOUNDED, "independent(?A, ?Z, ?w)", {"A": "C", "Z": "B", "w": "C(B)"}, False),
        ("A -> B; A <-> B", "independent(?A, ?Z, ?w)", {"A": "B", "Z": "A", "w": "B(A)"}, False),
        (CHAIN, "independent(?A, ?Z, ?w)", {"A": "C", "Z": "B", "w": "C(A=1), B(A=0)"}, False),
        (CHAIN, "independent(?A, ?Z, ?w)", {"A": "C", "Z": "B", "w": "C(B), B(A=0)"}, True),
        ("A -> C; B -> C", "independent(?A, ?Z, actual, given: ?B)", {"A": "A", "Z": "B", "B": "C"}, False),
    ],
)  # fmt: skip
def test_conditions_among_worlds(graph, condition, values, expected):
    assert holds(condition, graph, **values) is expected


def random_set(random, state, chance=0.3):
    nodes = [node for node in range(len(state.graph.nodes)) if random.random() < chance]
    return sum(state.symbols.symbol(node, random.choice(["", "", "'", "=1"])) for node in nodes)


def random_worlds(random, state, depth=2, taken=0):
    make, found = state.terms.make, []
    for node in range(len(state.graph.nodes)):
        if depth and not taken >> node & 1 and random.random() < 0.2 * depth:
            actions = random_set(random, state) & ~state.symbols.copies(1 << node)
            acted = state.symbols.nodes(actions) | 1 << node
            inner = random_worlds(random, state, depth - 1, acted)
            found.append(make(WORLD, (1 << node, actions, inner)))
    return state.terms.combine(WORLDS, found)


@settings(max_examples=12)
@given(st.integers(0, 10**9))
def test_the_engine_and_the_kernel_give_the_same_answers(seed):
    random = Random(seed)
    for _ in range(30):
        state = CausalState(random_cases.graph(random, random.randint(3, 7)), declared=Declared())
        for name in ("separated", "ancestors", "descendants", "parents", "children", "others"):
            own = FUNCTIONS[name]
            sets = [random_set(random, state, 0.2) for _ in (*own.sorts, *own.keywords)]
            assert own.call(state.context, *sets) == CAUSAL.functions[name].call(state, *sets)
        w, v, held = (
            random_worlds(random, state),
            random_worlds(random, state),
            random_set(random, state),
        )
        a, b = random.sample(state.symbols.each(state.graph.everything), 2)
        assert state.context.alike(a, w, v, held) == twins.alike(state, a, w, v, held)
        held &= ~state.symbols.copies(a | b)
        assert state.context.independent(a, b, w, held) == twins.independent(state, a, b, w, held)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("?f = ?g", "expected <=>"),
        ("?f => ?g ?h", "expected the end"),
        ("(?f, ?g) => ?f", "expected"),
        ("P(?A) => ?A", "is a set"),
        ("?f => ?f if free(?f)", "is a set"),
        ("?f => ?f let ?f = free(?f)", "is a set"),
        ("?f => word", "calls the guard word"),
        ("?f => 2(?f)", "calls the guard 2"),
        ("?f => ?f if empty(2)", "is a term"),
        ("?f => ?f if fond(?A)", "calls the guard fond"),
        ("?f => ?f if empty(each(?A))", "calls the guard each"),
    ],
)
def test_a_statement_that_cannot_be_read(statement, words):
    with pytest.raises(InputError, match=words):
        Statement(statement, THEORY)


def test_a_let_that_gives_nodes_does_so_for_every_clause():
    bench = Bench(CHAIN)
    rule = "P(?A) => 1 if disjoint(?A, ?M) let ?M = ?N let ?N = nodes(?A)"
    assert "guard is false" in bench.fault(rule, "P(A')", "1", A="A'", M="A", N="A")
    rule = "P(?A) => 1 if disjoint(?A, ?M) let ?M = ?N"
    assert bench.fault(rule, "P(A')", "1", A="A'", M="A", N="A") == ""
    rule = "P(?A) * P(?B) => 1 if disjoint(?A, ?B) let ?B = nodes(?A)"
    assert bench.fault(rule, "P(A') P(A)", "1", A="A'", B="A") == ""


def test_a_let_needs_a_value_too():
    assert "gives ?N no set" in Bench(CHAIN).fault("P(?A) => 1 let ?N = ?A", "P(A)", "1", A="A")


@pytest.mark.parametrize(
    "statement", ["value(?A, ?B) => 1", "1 => 1 if empty(?A, ?B)", "1 => 1 let ?A = not empty(?B)"]
)
def test_nothing_more_than_belongs_is_taken(statement):
    with pytest.raises(ValueError, match=r"shorter|takes 1|calls the guard|expected"):
        Statement(statement, THEORY)


def test_a_misspelled_argument_is_not_passed_over():
    with pytest.raises(ValueError, match="argument"):
        Statement("1 => 1 if separated(?A, ?B, givn: ?C)", THEORY)


def test_what_a_trace_records_of_the_guards():
    bench, cut = Bench(CHAIN), "separated(?A, ?A, cut_from: ?A, cut_to: ?A)"
    guards = [
        "not separated(?A, ?A)",
        cut,
        "separated(?A, ?A, cut_from: ?A)",
        "alike(?A, actual, actual)",
        "many(?A, ?A, ?A, ?A, ?A, {})",
    ]
    rule = Statement(" if ".join(["1 => 1 let ?B = ?A", *guards]), THEORY, frozenset(["many"]))
    actual = bench.worlds("")
    assert rule.queries(bench.context, {"?A": 1}) == [
        ("not separated", [1, 1, 0, 0, 0]),
        ("separated", [1, 1, 0, 0, 0, 1, 1]),
        ("separated", [1, 1, 0, 0, 0, 1, 0]),
        ("alike", [1, actual, actual, 0]),
        ("many", [1, 1, 1, 1, 1, 0]),
    ]


def test_a_plus_on_the_left_joins_disjoint_sets():
    bench, sets = Bench(CHAIN), {"A": "A", "B": "A"}
    assert "overlap" in bench.fault("P(?A + ?B) => P(?A) * P(?B)", "P(A)", "P(A) P(A)", **sets)
    assert "overlap" in bench.fault("P(?A, ?B) - 1 => 1", "P(A) - 1", "1", **sets)
    assert "overlap" in bench.fault("1 - P({?A + ?B}) => 1", "1 - P(A)", "1", **sets)
    assert bench.fault("P(?A) * P(?B) => P(?A + ?B)", "P(A) P(A)", "P(A)", **sets) == ""
    assert bench.fault("P((?A + ?B) & ?A) => 1", "P(A)", "1", **sets) == ""


def test_a_value_that_is_no_number():
    assert "not a number" in Bench(CHAIN).fault("value(?A) => number(?A)", "A=low", "0", A="A=low")
    assert "not a number" in Bench(CHAIN).fault("value(?A) => number(?A)", "A", "0", A="A")
