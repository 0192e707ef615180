"""What the hints ask of a product: its events, its moments, and what a list knows of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, TypeVar, cast

from rewrite.kernel.arithmetic import PRODUCT, SUM, constant
from rewrite.kernel.expectation.signature import COMPARISONS, MEANS, VARIABLE, members
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Head, Term, operands, subterms
from rewrite.stated.state import StatedState

_F = TypeVar("_F", bound=Callable[..., Any])
COMPARING = frozenset(COMPARISONS.values())


def remembered(function: _F) -> _F:
    """For a function of the state and some terms, whose answer no assumption or stage changes."""

    @wraps(function)
    def lookup(state: StatedState, *args: Any) -> Any:
        key = (function, *args)
        if key not in state.facts:
            state.facts[key] = function(state, *args)
        return state.facts[key]

    return cast("_F", lookup)


def factors(term: Term) -> tuple[Term, ...]:
    return operands(PRODUCT, term)


def events_in(term: Term) -> list[Term]:
    return [one for one in factors(term) if one.head in COMPARING]


def parts(term: Term) -> Iterator[Term]:
    return (arg for arg in ((term.body,) if term.body else term.args) if type(arg) is Term)


@remembered
def has_moments(state: StatedState, term: Term) -> bool:
    """Whether it holds a mean or a sum."""
    return not heads_in(state, term).isdisjoint((*MEANS, SUM))


@remembered
def heads_in(state: StatedState, term: Term) -> frozenset[Head]:
    return frozenset([term.head]).union(*(heads_in(state, part) for part in parts(term)))


def outside_means(term: Term) -> Iterator[Term]:
    """Its outermost variables and means."""
    if term.head is VARIABLE or term.head in MEANS:
        yield term
    else:
        for part in parts(term):
            yield from outside_means(part)


def levels(terms: Iterable[Term]) -> set[Term]:
    """The conditions of their outermost means."""
    means = (one for term in terms for one in outside_means(term) if one.head in MEANS)
    return {member for mean in means for member in members(mean.args[-1])}


def unknown(terms: Iterable[Term], known: Iterable[Term]) -> list[Term]:
    known = set(known)
    return [term for term in terms if not is_known(term, known)]


def in_order(terms: Iterable[Term]) -> list[Term]:
    """The same on every run, which a set's order is not."""
    return sorted(terms, key=lambda term: (term.weight, term.key))


def numbers_in(term: Term) -> float:
    """It puts Y(0), Y(1) and Y(2) in that order."""
    return sum(abs(float(constant(one) or 0)) for one in subterms(term))
