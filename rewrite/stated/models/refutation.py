"""Looks for a model of the assumptions: any at all, or one in which two terms differ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rewrite.kernel.arithmetic import constant
from rewrite.kernel.terms import Term
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.parts import divisors, factors, parts_of
from rewrite.stated.models.population import SAME, At, Population
from rewrite.stated.models.search import ROOMS, Search, is_nonzero, unrelated
from rewrite.stated.state import StatedState

LEAST_GAP = 1e-6
"""As a share of the largest number that is met on the way to either side."""
LONGEST_NUMBER = 10**6
_CLEAR_GAP = 1e-3


class Difference(NamedTuple):
    population: Population
    at: At
    kind: int
    left: float
    right: float


class Models:
    """Models of a state's assumptions. Each method, and making one, may raise Beyond."""

    def __init__(self, state: StatedState, asked: Sequence[Term]) -> None:
        claims = [one.claim for one in state.assumptions]
        self.claims, *self._unrelated = unrelated(state, claims, asked)
        self.state, self.asked = state, asked
        if any(_is_long(part, 10**100) for part in parts_of([*asked, *claims])):
            raise Beyond("a number is too long for a model")
        self.search = Search(state, self.claims, asked)

    def others(self) -> list[Population] | None:
        """A model of each group of unrelated assumptions, or None if one is not found."""
        found = [next(Search(self.state, own, ()).populations(), None) for own in self._unrelated]
        return None if None in found else [one for one in found if one]

    def where(self, nonzero: Sequence[Term], rooms: Iterable[int] = ROOMS) -> Iterator[Population]:
        """Those in which none of some terms is 0."""
        own = [factor for term in nonzero for factor in factors(term)]
        return (one for one in self.search.populations(rooms) if is_nonzero(one, own))

    def proper(self, rooms: Iterable[int] = ROOMS) -> Iterator[Population]:
        """Those in which nothing asked or assumed divides by 0 or has an empty condition."""
        if any(_is_long(part, LONGEST_NUMBER) for part in parts_of([*self.asked, *self.claims])):
            raise Beyond("a number has too many digits to be told from a rounding error")
        return self.where(divisors(self.state.terms, [*self.asked, *self.claims]), rooms)

    def constant_gap(self, left: Term, right: Term) -> Fraction | None:
        """A simple number, not 0, that one term seems to exceed the other by."""
        found = next(filter(None, (difference(one, left, right) for one in self.proper())), None)
        if found is None:
            return None
        gap = Fraction(found.left - found.right).limit_denominator(10_000)
        return gap if abs(gap - (found.left - found.right)) < SAME else None


def _is_long(term: Term, limit: int) -> bool:
    return max(map(abs, (constant(term) or 0).as_integer_ratio())) > limit


def difference(population: Population, left: Term, right: Term) -> Difference | None:
    """Where the two differ by far more than rounding and fitting explain, if anywhere."""
    best, widest = None, 0.0
    with np.errstate(all="ignore"):
        for at in population.assignments(left.free | right.free):
            a, b = population.column(left, at), population.column(right, at)
            kind = int(np.abs(a - b).argmax())
            if (gap := abs(a[kind] - b[kind])) > widest:
                best, widest = Difference(population, at, kind, float(a[kind]), float(b[kind])), gap
            if widest > _CLEAR_GAP:
                break
        if widest < LEAST_GAP or population.is_doubtful:
            return None
        largest = population.largest()
    return best if widest > LEAST_GAP * largest and largest < 1 / LEAST_GAP**1.5 else None
