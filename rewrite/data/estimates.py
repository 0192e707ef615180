"""The plug-in estimate for each value of a query's variables, with a bootstrap interval."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from rewrite.causal.state import probabilities
from rewrite.data.counts import Counts, Floats
from rewrite.data.plug_in import PlugIn
from rewrite.data.rows import MODEL_OFFER, NoEstimate, Rows
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula

SPARSE = 10
_MOST_ESTIMATES = 10_000
_NUMBERS_AT_ONCE = 500_000


class Estimator:
    """Raises NoEstimate if the formula needs a stratum that the table lacks."""

    def __init__(self, counts: Counts, query: Term, answer: Formula) -> None:
        state, formula, self._spelling = answer._causal, answer._term, answer._spelling
        self.counts, self.symbols = counts, state.symbols
        self.plug_in = plug_in = PlugIn(counts, state)
        self.free = query.free & ~self.symbols.fixed
        self.asked = self._asked(query)
        # Any value of these will do, so each that the table can answer for has its share.
        self.spare = formula.free & ~self.free & ~self.symbols.fixed
        spares = self._occurring(self.spare)
        rows = self.asked.join(spares)[0].join(self._fixed(formula))[0]
        self.values = plug_in.values(formula, rows)
        support = self.values.support.reshape(self.asked.size, spares.size)
        if (lacking := ~support.any(1)).any():
            raise NoEstimate(self._lack(int(lacking.argmax()) * spares.size))
        self.skips_spares = not support.all()
        self.shares = (support > 0) * self._sizes(spares)
        self.shares /= self.shares.sum(1, keepdims=True)

    def estimates(self, resamples: int, seed: int) -> list[dict[str, Any]]:
        (values,) = self._compute(self.counts.weights[None]).tolist()
        lows = highs = [None] * len(values)
        if resamples:
            lows, highs = np.quantile(self._resampled(resamples, seed), [0.025, 0.975], 0).tolist()
        return [
            {"at": self._at(row), "value": value, "low": low, "high": high}
            for row, (value, low, high) in enumerate(zip(values, lows, highs, strict=True))
        ]

    def sparsest(self) -> tuple[str, int] | None:
        """The smallest stratum that an estimate rests on and its count, if that is small."""
        support = np.where(self.values.support > 0, self.values.support.round(), np.inf)
        if support.min() >= SPARSE:
            return None
        row = support.argmin()
        return self.plug_in.stratum(self.values.cause[row])[0], int(support[row])

    def _compute(self, weights: Floats) -> Floats:
        values = self.values.compute(weights).reshape(len(weights), *self.shares.shape)
        averaged: Floats = (values * self.shares).sum(-1)
        return averaged

    def _resampled(self, resamples: int, seed: int) -> Floats:
        """Rubin's Bayesian bootstrap. It only reweights the rows, so no stratum is lost."""
        random, weights = np.random.default_rng(seed), self.counts.weights
        step = max(_NUMBERS_AT_ONCE // self.plug_in.widest, 1)
        sizes = ((min(step, resamples - done), len(weights)) for done in range(0, resamples, step))
        return np.concatenate([self._compute(random.standard_gamma(weights, n)) for n in sizes])

    def _asked(self, query: Term) -> Rows:
        """The query's conditions as they occur together, with each value of its other variables."""
        parts = probabilities(query)
        given = self.free & reduce(or_, (p.args[2 if p.head in (P, E) else 1] for p in parts), 0)
        rows = self.plug_in.strata.grid(self._occurring(given), self.free & ~given)[0]
        if rows.size > _MOST_ESTIMATES:
            raise NoEstimate(
                f"the query asks for over the limit of {_MOST_ESTIMATES:,} estimates; "
                "give some of its variables a value"
            )
        columns = [rows.codes[symbol] for symbol in self.symbols.each(self.free)]
        return rows.take(np.lexsort(columns[::-1])) if columns else rows

    def _occurring(self, symbols: int) -> Rows:
        copies = self._further_copies(symbols)
        rows = self.plug_in.strata.grid(self.plug_in.strata.seen(symbols & ~copies), copies)[0]
        if not rows.size:
            raise NoEstimate(f"no row has a value of {', '.join(self.symbols.spelled(symbols))}")
        return rows

    def _sizes(self, rows: Rows) -> Floats:
        strata, symbols = self.plug_in.strata, self.spare & ~self._further_copies(self.spare)
        return strata.margin(symbols).total(self.counts.weights)[
            rows.find(strata.occurring(symbols))
        ]

    def _further_copies(self, symbols: int) -> int:
        one_each = {self.symbols.nodes(symbol): symbol for symbol in self.symbols.each(symbols)}
        return symbols - sum(one_each.values())

    def _fixed(self, formula: Term) -> Rows:
        codes = {}
        for node, tag in self.symbols.members(formula.free & self.symbols.fixed):
            column = self.counts.columns[1 << node]
            if (code := column.code(tag[1:])) is None:
                raise NoEstimate(f"no row has {column.name}{tag}; its values are {column.listed()}")
            codes[self.symbols.symbol(node, tag)] = np.array([code])
        return Rows(1, codes)

    def _lack(self, row: int) -> str:
        stratum, divisor = self.plug_in.stratum(self.values.cause[row])
        if divisor:
            shown = Formula(self.plug_in.state, divisor, self._spelling)
            return f"the divisor {shown} is 0 in the table{f' at {stratum}' * bool(stratum)}"
        return f"the formula needs rows with {stratum}, and the table has none; {MODEL_OFFER}"

    def _at(self, row: int) -> dict[str, Any]:
        symbols, columns = self.symbols, self.counts.columns
        named = zip(symbols.spelled(self.free), symbols.each(self.free), strict=True)
        return {n: columns[symbols.nodes(s)].value(self.asked.codes[s][row]) for n, s in named}
