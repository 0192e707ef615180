"""The hints about levels: what leaves a mean, when to go to finer strata and back, and sums."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite.kernel.arithmetic import PLUS
from rewrite.kernel.expectation.signature import ACTION, EQ, MEAN, MEANS, VALUE, listed, members
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term, remove, subterms
from rewrite.stated.hints.products import (
    events_in,
    factors,
    in_order,
    levels,
    outside_means,
    remembered,
    unknown,
)
from rewrite.stated.state import Stage, StatedState


def half(state: StatedState, term: Term) -> Iterator[Term]:
    if term.head is PLUS and term.args:
        yield state.plus(*term.args[: len(term.args) // 2])


@remembered
def known(state: StatedState, given: Term, term: Term) -> Term:
    return state.product(*remove(factors(term), unknown(factors(term), members(given))) or ())


def using(state: StatedState, symbols: int, term: Term) -> Term:
    return state.product(*(one for one in factors(term) if one.free & symbols))


def linked(state: StatedState, symbols: int, term: Term) -> int:
    """The summed symbols that factors tie, directly or not, to the first of them."""
    found = symbols & -symbols
    for one in factors(term) * len(factors(term)):
        found |= one.free & symbols if one.free & found else 0
    return found


@remembered
def essential(state: StatedState, given: Term) -> Term:
    """The list without the members that the others know."""
    kept = set(members(given))
    for one in reversed(in_order(kept)):
        kept -= {one} if is_known(one, kept - {one}) else set()
    return listed(state.terms, kept)


@remembered
def finer(state: StatedState, term: Term, given: Term) -> tuple[Term, ...]:
    """The level of the product's moments and of the scores among its conditions, if it helps."""
    own = members(given)
    inner, scores = unknown(factors(term), own), unknown(levels(own), own)
    level = {*own, *scores, *levels(inner)}
    left = unknown(inner, level)
    leaves = any(levels([one]) for one in inner if one not in left)
    return (essential(state, listed(state.terms, level)),) if left and (scores or leaves) else ()


def lone_moments(state: StatedState, term: Term, given: Term) -> Iterator[Term]:
    """Those that can return to the mean around them, and would not be lifted out of it again."""
    for moment in factors(term):
        if moment.head is MEAN:
            level, rest = members(moment.args[1]), remove(factors(term), [moment]) or []
            if not unknown([*rest, *members(given)], level):
                again = finer(state, state.product(moment.args[0], *rest), given)
                if not again or unknown(level, members(again[0])):
                    yield moment


def sifted(state: StatedState, symbol: int, term: Term) -> Iterator[Term]:
    """The moment that holds the symbol's indicator, or 1 if the summand itself does."""
    own = [one for one in factors(term) if one.free & symbol]
    if any(picked(state, symbol, state.product(*own))):
        yield state.product()
    for moment in own:
        rest = remove(own, [moment]) or []
        if moment.head is MEAN and not moment.args[1].free & symbol:
            inside = state.product(moment.args[0], *rest)
            if not unknown(rest, members(moment.args[1])) and any(picked(state, symbol, inside)):
                yield moment


def picked(state: StatedState, symbol: int, term: Term) -> Iterator[tuple[Term, Term, Term]]:
    """An indicator of the symbol, the other factors at the value that it picks, and that value."""
    value = state.terms.make(VALUE, (symbol,))
    for event in events_in(term):
        if event.head is not EQ or value not in event.args:
            continue
        other = event.args[event.args[0] is value]
        rest = state.product(*remove(factors(term), [event]) or ())
        if other.free & symbol or not state.context.takes(other, symbol):
            continue
        if not is_known(other):
            in_mean = any(one.head in MEANS and one.free & symbol for one in outside_means(rest))
            # An action on a random value is what splitting by cases has just removed.
            acts = any(one.head is ACTION and one.free & symbol for one in subterms(rest))
            if in_mean or (acts and state.stage >= Stage.CASES):
                continue
        if not (found := _put(state, rest, value, other)).free & symbol:
            yield event, found, other


def _put(state: StatedState, term: Term, value: Term, other: Term) -> Term:
    if term is value:
        return other
    if not term.free & value.free or (term.head.binds and term.args[0] & other.free):
        return term
    args = (_put(state, arg, value, other) if type(arg) is Term else arg for arg in term.args)
    return state.terms.make(term.head, tuple(args))
