"""A formula's value in a table of counts, as a function of the counts.

Which strata a formula needs is worked out once. A resample then costs only arithmetic on arrays.
A table, unlike a model, has empty strata: a conditional on one is undefined, which matters only
where its weight is not 0.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite.causal.state import CausalState
from rewrite.data.clock import check_time
from rewrite.data.counts import Codes, Counts, Floats, Groups
from rewrite.data.rows import Rows, require_room
from rewrite.data.strata import Strata, sides
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant
from rewrite.kernel.probability.signature import INDICATOR, RATIO, VALUE, E, P
from rewrite.kernel.terms import Term

_ROUNDING = 1e-13
_BYTES_PER_VALUE = 40


class Values(NamedTuple):
    """A term in each of some rows."""

    compute: Callable[[Floats], Floats]
    """From resamples by cells to resamples by rows. What is undefined comes out as 0."""
    zero: NDArray[np.bool_]
    """It is 0 in every resample."""
    support: Floats
    """The count of the smallest stratum that it rests on. At 0 it is undefined."""
    cause: Codes
    """The number by which `PlugIn.stratum` names that stratum."""


class PlugIn:
    def __init__(self, counts: Counts, state: CausalState) -> None:
        self.counts, self.state = counts, state
        self.strata = Strata(counts, state.symbols)
        self.widest = len(counts.weights)
        """The most numbers that one resample puts in one array."""
        self._starts = [0]
        self._causes: list[tuple[Rows, int, Term | None]] = []

    def values(self, term: Term, rows: Rows) -> Values:
        """The rows give a value to each free or fixed symbol of the term."""
        self.widest = max(self.widest, rows.size)
        distinct, places = rows.distinct(term.free)
        compute, zero, support, cause = self._values(term, distinct)

        def spread(weights: Floats) -> Floats:
            check_time()
            return compute(weights).take(places, -1)

        return Values(spread, zero[places], support[places], cause[places])

    def stratum(self, cause: int) -> tuple[str, Term | None]:
        """The values of a stratum, and the divisor if it is one that vanishes there."""
        at = bisect(self._starts, cause) - 1
        rows, symbols, divisor = self._causes[at]
        spelled = self.strata.spelled(rows, cause - self._starts[at], symbols)
        return spelled, divisor

    def _numbered(self, rows: Rows, symbols: int, divisor: Term | None = None) -> Codes:
        self._causes.append((rows, symbols, divisor))
        self._starts.append(self._starts[-1] + rows.size)
        return np.arange(*self._starts[-2:])

    def _values(self, term: Term, rows: Rows) -> Values:
        if (number := constant(term)) is not None:
            return _known(np.full(rows.size, float(number)))
        if term.head is VALUE:
            column = self.counts.columns[self.state.symbols.nodes(term.args[0])]
            return _known(column.values[rows.codes[term.args[0]]])
        if term.head is INDICATOR:
            return _known((rows.codes[term.args[0]] == rows.codes[term.args[1]]).astype(float))
        if term.head in (P, E):
            return self._frequency(term, rows)
        if term.head is PLUS:
            return _added([self.values(part, rows) for part in term.args])
        if term.head is SUM:
            return self._sum(term.args[0], term.args[1], rows)
        return self._ratio(term, rows) if term.head is RATIO else self._product(term, rows)

    def _total(self, symbols: int, rows: Rows) -> Callable[[Floats], Floats]:
        """What adds up the cells of each row's stratum."""
        margin, places = self.strata.margin(symbols), rows.find(self.strata.occurring(symbols))
        return lambda cells: margin.total(cells).take(places, -1) * (places >= 0)

    def _frequency(self, term: Term, rows: Rows) -> Values:
        """A conditional probability or mean."""
        outcomes, _, given = term.args
        whole = self._total(given, rows)
        part = self._total(outcomes | given, rows) if term.head is P else whole
        numbers = 1.0 if term.head is P else self.counts.numbers(outcomes)
        support = whole(self.counts.weights)
        zero = (part(self.counts.weights) == 0) & (support > 0)
        return Values(
            lambda w: part(w * numbers) / (whole(w) + (support == 0)),
            zero,
            support,
            self._numbered(rows, given),
        )

    def _sum(self, bound: int, body: Term, rows: Rows) -> Values:
        if body.head is PLUS and body.args:
            return _added([self._sum(bound, part, rows) for part in body.args])
        summands, origins, unvisited = self.strata.summands(rows, bound, body)
        if unvisited:
            body = self._nested(unvisited, sides(body)[0])
        if not summands.size:
            return _known(np.zeros(rows.size))
        inner, groups = self.values(body, summands), Groups(summands.size, [origins])
        filled = origins[groups.first]

        def compute(weights: Floats) -> Floats:
            totals = np.zeros((len(weights), rows.size))
            totals[:, filled] = groups.total(inner.compute(weights))
            return totals

        _, zero, support, cause = _known(np.zeros(rows.size))
        zero[origins[~inner.zero]] = False
        order = np.lexsort((inner.support, origins))
        weakest = order[np.searchsorted(origins[order], filled)]
        support[filled], cause[filled] = inner.support[weakest], inner.cause[weakest]
        return Values(compute, zero, support, cause)

    def _nested(self, bound: int, factors: list[Term]) -> Term:
        """The product, with a sum around just those factors that have its variables."""
        terms = self.state.terms
        inner = terms.combine(PRODUCT, (one for one in factors if one.free & bound))
        outer = (one for one in factors if not one.free & bound)
        return terms.combine(PRODUCT, (*outer, terms.make(SUM, (bound, inner))))

    def _product(self, term: Term, rows: Rows) -> Values:
        """It is 0 where more factors vanish above the line than below, whatever the others are."""
        above, below = sides(term)
        require_room(rows.size, len(above + below) * _BYTES_PER_VALUE)
        top, bottom = ([self.values(one, rows) for one in side] for side in (above, below))
        vanishing = np.array([one.zero for one in top], bool).reshape(-1, rows.size)
        zero = vanishing.sum(0) > sum(one.zero.astype(int) for one in bottom)
        divisors = [self._divisor(t, rows, v, v.zero) for t, v in zip(below, bottom, strict=True)]
        # Where it is 0, it rests on the best of the factors that say so.
        supports = np.array([one.support for one in top]).reshape(-1, rows.size)
        surest = supports.max(0, where=vanishing, initial=0)
        support, cause = _weakest(
            [
                one._replace(support=np.where(zero & (one.support != surest), np.inf, one.support))
                for one in top + divisors
            ]
        )
        is_live = ~zero & (support > 0)

        def compute(weights: Floats) -> Floats:
            product, divisor = (prod(one.compute(weights) for one in s) for s in (top, bottom))
            values = np.zeros((len(weights), rows.size))
            np.divide(product, divisor, out=values, where=is_live)
            return values

        return Values(compute, zero, support, cause)

    def _ratio(self, term: Term, rows: Rows) -> Values:
        top, bottom = (self.values(part, rows) for part in term.args)
        vanishes = abs(bottom.compute(self.counts.weights[None])[0]) < _ROUNDING
        vanishes &= bottom.support > 0
        support, cause = _weakest([top, self._divisor(term.args[1], rows, bottom, vanishes)])
        return Values(
            lambda w: top.compute(w) / np.where(support > 0, bottom.compute(w), np.inf),
            top.zero & (support > 0),
            support,
            cause,
        )

    def _divisor(self, term: Term, rows: Rows, values: Values, zero: NDArray[np.bool_]) -> Values:
        cause = self._numbered(rows, term.free, None if term.head is P else term)
        return values._replace(
            support=np.where(zero, 0, values.support), cause=np.where(zero, cause, values.cause)
        )


def _known(numbers: Floats) -> Values:
    size = len(numbers)
    return Values(
        lambda w: np.broadcast_to(numbers, (len(w), size)),
        numbers == 0,
        np.full(size, np.inf),
        np.zeros(size, np.intp),
    )


def _added(parts: Sequence[Values]) -> Values:
    zero = np.logical_and.reduce([one.zero for one in parts])
    return Values(lambda w: np.sum([one.compute(w) for one in parts], 0), zero, *_weakest(parts))


def _weakest(parts: Sequence[Values]) -> tuple[Floats, Codes]:
    support, cause = parts[0].support, parts[0].cause
    for one in parts[1:]:
        cause = np.where(one.support < support, one.cause, cause)
        support = np.minimum(one.support, support)
    return support, cause
