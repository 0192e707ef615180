"""Which values of its variables a sum must visit in a table: far fewer than all."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from rewrite.causal.state import probabilities
from rewrite.data.columns import EMPTY, Column
from rewrite.data.counts import Codes, Counts, Groups
from rewrite.data.rows import Rows
from rewrite.data.tables import compact
from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.probability.signature import QUOTIENT, E, P
from rewrite.kernel.symbols import Symbols
from rewrite.kernel.terms import Term


def sides(term: Term) -> tuple[list[Term], list[Term]]:
    """The factors above and below the line."""
    if term.head is QUOTIENT:
        (a, b), (c, d) = map(sides, term.args)
        return a + d, b + c
    if term.head is not PRODUCT:
        return [term], []
    parts = [sides(factor) for factor in term.args]
    return [one for top, _ in parts for one in top], [one for _, low in parts for one in low]


def _free(terms: Iterable[Term]) -> int:
    return reduce(or_, (one.free for one in terms), 0)


def _width(factors: list[Term], bound: int) -> int:
    """How many other variables a sum over these depends on."""
    return (_free(one for one in factors if one.free & bound) & ~bound).bit_count()


class Summands(NamedTuple):
    rows: Rows
    origins: Codes
    """For each, the row of the sum that it belongs to."""
    unvisited: int
    """The variables that are left to an inner sum, over the factors that have them."""


class Strata:
    """The table of counts, seen through a formula's symbols."""

    def __init__(self, counts: Counts, symbols: Symbols) -> None:
        self.counts, self.symbols = counts, symbols

    def margin(self, symbols: int) -> Groups:
        return self.counts.margin(self._nodes(symbols))

    def occurring(self, symbols: int) -> Rows:
        """A row for each group of the margin. The symbols are of different nodes."""
        codes = self.counts.strata(self._nodes(symbols))
        by_symbol = dict(zip(self.symbols.each(symbols), codes, strict=True))
        return Rows(len(self.margin(symbols)), by_symbol)

    def seen(self, symbols: int) -> Rows:
        """The same, less those in which a value is missing."""
        rows = self.occurring(symbols)
        is_seen = np.ones(rows.size, bool)
        for codes in rows.codes.values():
            is_seen &= codes != EMPTY
        return rows.take(np.flatnonzero(is_seen))

    def grid(self, rows: Rows, symbols: int) -> tuple[Rows, Codes]:
        """Each row with each value of the symbols, and where each new row comes from."""
        origins = np.arange(rows.size)
        for symbol in self.symbols.each(symbols):
            size = len(self._column(symbol).values)
            rows, step = rows.join(Rows(size, {symbol: compact(np.arange(size))}))
            origins = origins[step]
        return rows, origins

    def summands(self, rows: Rows, bound: int, body: Term) -> Summands:
        """The same for a sum's variables, less the rows in which some probability makes it 0.

        It stops as soon as a variable is in none of the factors that are left. Their sum is then
        worked out once for all its values, which is variable elimination.
        """
        top, bottom = sides(body)
        # A factor that may vanish together with the divisor says nothing of the quotient.
        below = 0
        for divisor in bottom:
            for part in probabilities(divisor):
                below |= part.args[0] & divisor.free
        guides = [one for one in top if one.head is P and not one.free & below]
        origins, visited = np.arange(rows.size), 0
        while bound and (bottom or not visited & ~_free(one for one in top if one.free & bound)):
            guides = [one for one in guides if one.args[0] & bound]
            if ready := [one for one in guides if not one.args[2] & bound]:
                guide = min(ready, key=lambda one: _width(top, bound & ~one.args[0]))
                new = guide.args[0] & bound
                rows, step = self._outcomes(rows, new, guide, top + bottom)
            else:
                unguided = bound & ~reduce(or_, (one.args[0] for one in guides), 0) or bound
                new = unguided & -unguided
                rows, step = self.grid(rows, new)
            bound, origins, visited = bound & ~new, origins[step], visited | new
        return Summands(rows, origins, bound)

    def _outcomes(self, rows: Rows, new: int, guide: Term, parts: list[Term]) -> tuple[Rows, Codes]:
        """Where the conditions do not occur, no outcome can be ruled out."""
        found, origins = rows.join(self.seen(guide.free))
        given = guide.args[2]
        lacking = np.flatnonzero(rows.find(self.occurring(given)) < 0)
        others = (one for one in parts if one.free & new)
        if all(one.head in (P, E) and not given & ~one.args[2] for one in others):
            # Whatever the outcome, each factor that has it is undefined, so one stands for all.
            firsts = {one: np.zeros(1, np.int8) for one in self.symbols.each(new)}
            open_rows, step = rows.take(lacking).join(Rows(1, firsts))
        else:
            open_rows, step = self.grid(rows.take(lacking), new)
        return found.followed_by(open_rows), np.concatenate([origins, lacking[step]])

    def _column(self, symbol: int) -> Column:
        return self.counts.columns[self.symbols.nodes(symbol)]

    def spelled(self, rows: Rows, row: int, symbols: int) -> str:
        each = self.symbols.each(symbols)
        pairs = zip(each, map(self._column, each), strict=True)
        return ", ".join(f"{c.name}={c.value(rows.codes[symbol][row])}" for symbol, c in pairs)

    def _nodes(self, symbols: int) -> tuple[int, ...]:
        return tuple(1 << node for node, _ in self.symbols.members(symbols))
