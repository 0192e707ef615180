"""Which values of its variables a sum must visit in a table: far fewer than all."""

from __future__ import annotations

from functools import reduce
from operator import or_

import numpy as np

from rewrite.causal.state import probabilities
from rewrite.data.columns import EMPTY
from rewrite.data.counts import Codes, Counts, Groups
from rewrite.data.rows import Rows
from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.probability.signature import QUOTIENT, P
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
            size = len(self.counts.columns[self.symbols.nodes(symbol)].values)
            rows, step = rows.join(Rows(size, {symbol: np.arange(size)}))
            origins = origins[step]
        return rows, origins

    def summands(self, rows: Rows, bound: int, body: Term) -> tuple[Rows, Codes]:
        """The same for a sum's variables, less the rows in which some probability makes it 0."""
        top, bottom = sides(body)
        # A factor that may vanish together with the divisor says nothing of the quotient.
        below = 0
        for divisor in bottom:
            for part in probabilities(divisor):
                below |= part.args[0] & divisor.free
        guides = [one for one in top if one.head is P and not one.free & below]
        origins = np.arange(rows.size)
        while bound:
            guides = [one for one in guides if one.args[0] & bound]
            if ready := [one for one in guides if not one.args[2] & bound]:
                new = ready[0].args[0] & bound
                rows, step = self._outcomes(rows, new, ready[0])
            else:
                unguided = bound & ~reduce(or_, (one.args[0] for one in guides), 0) or bound
                new = unguided & -unguided
                rows, step = self.grid(rows, new)
            bound, origins = bound & ~new, origins[step]
        return rows, origins

    def _outcomes(self, rows: Rows, new: int, probability: Term) -> tuple[Rows, Codes]:
        """Where the conditions do not occur, no outcome can be ruled out."""
        found, origins = rows.join(self.seen(probability.free))
        lacking = np.flatnonzero(rows.find(self.occurring(probability.args[2])) < 0)
        open_rows, step = self.grid(rows.take(lacking), new)
        return found.followed_by(open_rows), np.concatenate([origins, lacking[step]])

    def spelled(self, rows: Rows, row: int, symbols: int) -> str:
        each = self.symbols.each(symbols)
        columns = (self.counts.columns[self.symbols.nodes(symbol)] for symbol in each)
        pairs = zip(each, columns, strict=True)
        return ", ".join(f"{c.name}={c.value(rows.codes[symbol][row])}" for symbol, c in pairs)

    def _nodes(self, symbols: int) -> tuple[int, ...]:
        return tuple(1 << node for node, _ in self.symbols.members(symbols))
