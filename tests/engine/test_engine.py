"""The engine on a toy domain, first-order logic, in which there is no probability."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rewrite
from rewrite.engine.language.library import Library
from rewrite.engine.language.linker import rule_matcher
from rewrite.engine.matcher import evaluator
from rewrite.engine.state import State
from rewrite.engine.tuples import build
from rewrite.extend import Theory

LOGIC = Theory()
LOGIC.head("and", unit="true")
LOGIC.head("neg", "term")
LOGIC.head("holds", "set")
LOGIC.head("every", "set", "term", binds=True)
LOGIC.guard("small", lambda names: len(names) < 2, "set")

RULES = """
rule twice: neg(neg(?a)) => ?a
rule wrap: holds(?S) => neg(neg(holds(?S)))
rule repeat: and(holds(?S), holds(?S)) => holds(?S)
rule unused:
    every(?S + ?T, ?a) => every(?T, ?a)
    if disjoint(?S, free(?a))
rule halve:
    holds(?S + ?T) <=> and(holds(?S), holds(?T))
    if not empty(?S)
    if not empty(?T)
    if small(?S)
rule spread: every(?S, and(?a, ?b)) => and(every(?S, ?a), every(?S, ?b))
strategy tidy = fixpoint(anywhere(twice | repeat | unused))
strategy forever = forever
strategy peel-once = id ; twice
strategy peel = peel-once ; peel | id
strategy peel-a-little = limit(2, peel) ; wrap-inside
strategy wrap-inside = anywhere(wrap)
"""


def holds(*names):
    return ("holds", frozenset(names))


def neg(term, times=1):
    return neg(("neg", term), times - 1) if times else term


X, Y = holds("x"), holds("y")


def rewritten(term, strategy, **settings):
    return LOGIC.rewrite(term, RULES, strategy, **settings)


def test_a_fixpoint_records_each_step():
    result = rewritten(("and", X, Y, neg(X, 2)), "tidy")
    assert result.steps == [("twice", ("and", X, X, Y)), ("repeat", ("and", X, Y))]
    assert (result.term, result.reason) == (("and", X, Y), "fixpoint")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (("and", X, ("and", Y, ("true",))), ("and", Y, X)),
        (("and", X), X),
        (("every", {"x'"}, holds("x'", "y")), ("every", {"x"}, holds("x", "y"))),
        (("every", set(), X), X),
    ],
)
def test_the_signature_makes_terms_equal(a, b):
    assert rewritten(a, "id").term == rewritten(b, "id").term


def test_a_bound_name_never_captures_a_free_one():
    term = ("every", frozenset({"x'"}), holds("x", "x'"))
    assert rewritten(term, "id").term == term


def test_a_guard_blocks_and_allows():
    assert rewritten(("every", {"x", "y"}, X), "tidy").term == ("every", {"x"}, X)
    assert rewritten(("every", {"x"}, X), "unused").reason == "failed"


@pytest.mark.parametrize(
    ("strategy", "term", "expected"),
    [
        ("twice ; twice", neg(X, 4), X),
        ("twice ; twice", neg(X, 2), None),
        ("fail | twice", neg(X, 2), X),
        ("all(twice)", ("and", neg(X, 2), neg(Y, 2)), ("and", X, Y)),
        ("all(twice)", ("and", Y, neg(X, 2)), None),
        ("one(twice)", ("and", neg(X, 2), Y), ("and", X, Y)),
        ("at(2, twice)", ("every", {"x"}, neg(X, 2)), ("every", {"x"}, X)),
        ("at(1, twice)", ("every", {"x"}, neg(X, 2)), None),
        ("smaller(wrap)", X, None),
        ("shortest(twice, twice ; twice, id)", neg(X, 4), X),
        ("best(twice | twice ; twice)", neg(X, 4), X),
        ("search(twice, id)", neg(X, 6), X),
        ("limit(2, fixpoint(twice))", neg(X, 8), neg(X, 4)),
        ("limit(1, fixpoint(twice)) ; twice", neg(X, 8), neg(X, 4)),
        ("everywhere(twice)", neg(X, 5), neg(X)),
        ("reverse(halve)", ("and", X, Y), holds("x", "y")),
        ("reverse(halve)", ("and", X, X), None),
    ],
)
def test_strategies(strategy, term, expected):
    result = rewritten(term, strategy)
    assert (result.reason, result.term) == (
        ("fixpoint", expected) if expected else ("failed", term)
    )


def test_a_cycle_names_its_rules():
    result = rewritten(X, "fixpoint(twice | wrap)")
    assert (result.reason, result.message) == (
        "cycle",
        "the rules form a cycle: wrap -> twice -> wrap",
    )


@pytest.mark.parametrize(
    ("strategy", "budget", "words"),
    [
        ("fixpoint(anywhere(wrap))", 7, "budget of 7 steps"),
        ("fixpoint(anywhere(wrap))", 10**6, "grows without end under wrap"),
        ("forever", 10**6, "calls itself without end"),
    ],
)
def test_a_runaway_stops(strategy, budget, words):
    result = rewritten(X, strategy, budget=budget)
    assert result.reason == "budget"
    assert words in result.message


@pytest.mark.parametrize(
    ("term", "words"),
    [(("nag", X), "did you mean neg"), (("neg",), "takes 1"), (("holds", "x"), "set of names")],
)
def test_a_bad_term_is_refused(term, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewritten(term, "id")


NAMES = st.frozensets(st.sampled_from(["x", "y", "z", "x'"]), max_size=3)
TREES = st.recursive(
    st.tuples(st.just("holds"), NAMES),
    lambda inner: (
        st.tuples(st.just("neg"), inner)
        | st.tuples(st.just("every"), NAMES, inner)
        | st.lists(inner, max_size=3).map(lambda parts: ("and", *parts))
    ),
    max_leaves=6,
)
TOY_RULES = {rule.name: rule for rule in Library(LOGIC._domain).load_text(RULES).rules()}


@given(TREES)
def test_each_match_rebuilds_its_subject(tree):
    state = State(LOGIC._domain.theory, "xyz")
    term = build(state.terms, state.theory, tree)
    for rule in TOY_RULES.values():
        for after, values in rule_matcher(rule)(state, term, ()):
            asked = [clause.value for clause in rule.clauses if clause.word == "if"]
            left, right, *guards = evaluator([rule.left, rule.right, *asked], list(rule.sorts))(
                state, values
            )
            assert all(guards)
            assert operands(term) - operands(left) == operands(after) - operands(right)
            assert operands(left) <= operands(term)


def operands(term):
    return Counter(term.args if term.head.name == "and" else [term])


@given(NAMES)
def test_the_matcher_finds_every_split_of_a_set(names):
    state = State(LOGIC._domain.theory, "xyz")
    term = build(state.terms, state.theory, ("holds", names))
    found = {values for _, values in rule_matcher(TOY_RULES["halve"])(state, term, ())}
    masks = range(term.free + 1)
    splits = {(a, b) for a, b in product(masks, masks) if a | b == term.free and not a & b}
    assert found == {(a, b) for a, b in splits if b and a.bit_count() == 1}


def test_a_strategy_that_calls_itself_ends_when_its_limit_is_reached():
    result = rewritten(neg(X, 10), "peel-a-little")
    assert [name for name, _ in result.steps] == ["twice", "twice", "wrap"]
