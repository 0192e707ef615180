"""A formula's value in a model, by summing out one variable at a time. It knows no rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite import limits
from rewrite.causal.models import Model, TooWide, check_width
from rewrite.kernel.signature import PRODUCT, QUOTIENT, SUM
from rewrite.kernel.symbols import Symbols
from rewrite.kernel.terms import Term

Values = Mapping[int, int]
_fractions = np.frompyfunc(Fraction, 2, 1)


class _Table(NamedTuple):
    axes: tuple[int, ...]
    """In rising order: summed symbols, and `~variable` for what a probability leaves out."""
    cells: NDArray[Any]


class Evaluator:
    """Evaluates in floating point or, if `exact`, in fractions. Raises TooWide past the limits."""

    def __init__(self, model: Model, symbols: Symbols, exact: bool = False) -> None:
        self.model = model
        self.symbols = symbols
        self.exact = exact
        self.tables_made = self.cells_made = 0
        self._marginals: dict[Any, list[_Table]] = {}

    def value(self, term: Term, values: Values) -> Any:
        """`values` gives each free symbol the number of its value."""
        limits.make_stack_room()
        with np.errstate(all="ignore"):
            cells = (table.cells[()] for table in self._tables(term, values))
            return prod(cells, start=Fraction(1) if self.exact else 1.0)

    def _tables(self, term: Term, values: Values) -> list[_Table]:
        """Tables whose product is the term, with an axis for each symbol that has no value."""
        if term.head is PRODUCT:
            return [table for factor in term.args for table in self._tables(factor, values)]
        if term.head is QUOTIENT:
            top, bottom = (self._tables(part, values) for part in term.args)
            return top + self._inverse(bottom)
        if term.head is SUM:
            bound = self.symbols.each(term.args[0])
            inner = {symbol: value for symbol, value in values.items() if not symbol & term.args[0]}
            ranges = [self._range(symbol) for symbol in bound]
            return self._sum_out(self._tables(term.args[1], inner) + ranges, bound)
        outcomes, actions, given = term.args
        joint = self._marginal(outcomes | given, actions, values)
        return joint + self._inverse(self._marginal(given, actions, values))

    def _range(self, symbol: int) -> _Table:
        size = self.model.sizes[self.symbols.nodes(symbol).bit_length() - 1]
        return _Table((symbol,), np.ones(size, dtype=object if self.exact else float))

    def _inverse(self, tables: list[_Table]) -> list[_Table]:
        return [
            _Table(axes, np.asarray(_fractions(1, cells) if self.exact else 1 / cells))
            for axes, cells in tables
        ]

    def _marginal(self, observed: int, actions: int, values: Values) -> list[_Table]:
        """The truncated product over the ancestors, with those not named summed out."""
        named = self.symbols.each(observed | actions)
        key = (observed, actions, *map(values.get, named))
        if key not in self._marginals:
            axis = {self.symbols.nodes(symbol).bit_length() - 1: symbol for symbol in named}
            needed = [variable for variable, symbol in axis.items() if symbol & observed]
            unnamed: dict[int, None] = {}
            tables = []
            for variable in needed:
                for parent in self.model.parents[variable]:
                    if parent not in axis and ~parent not in unnamed:
                        unnamed[~parent] = None
                        needed.append(parent)
                axes = [axis.get(one, ~one) for one in (*self.model.parents[variable], variable)]
                tables.append(self._mechanism(variable, axes, values))
            # Whole weights keep exact arithmetic fast; the scale is divided out at the end.
            unit = Fraction(1, self.model.scale ** len(tables)) if self.exact else 1.0
            self._marginals[key] = [*self._sum_out(tables, unnamed), _Table((), np.array(unit))]
        return self._marginals[key]

    def _mechanism(self, variable: int, axes: list[int], values: Values) -> _Table:
        weights = self.model.weights(variable)
        cells = np.asarray(weights[tuple(values.get(axis, slice(None)) for axis in axes)])
        cells = cells.astype(object) if self.exact else np.asarray(cells / self.model.scale)
        left = [axis for axis in axes if axis not in values]
        order = sorted(range(len(left)), key=left.__getitem__)
        return _Table(tuple(sorted(left)), cells.transpose(order))

    def _sum_out(self, tables: list[_Table], summed: Iterable[int]) -> list[_Table]:
        """Takes first the axis that makes the narrowest table."""
        live = dict(enumerate(tables))
        holders: dict[int, set[int]] = defaultdict(set)
        for number, table in live.items():
            for axis in table.axes:
                holders[axis].add(number)

        def width(axis: int) -> int:
            return len({other for number in holders[axis] for other in live[number].axes})

        widths = {axis: width(axis) for axis in summed}
        queue = sorted((count, axis) for axis, count in widths.items())
        while queue:
            count, axis = heappop(queue)
            if widths.get(axis) != count:
                continue
            del widths[axis]
            numbers = holders.pop(axis)
            merged = self._contract([live.pop(number) for number in sorted(numbers)], axis)
            live[min(numbers)] = merged
            for other in merged.axes:
                holders[other] = holders[other] - numbers | {min(numbers)}
                if other in widths:
                    widths[other] = width(other)
                    heappush(queue, (widths[other], other))
        return list(live.values())

    def _contract(self, tables: list[_Table], summed: int) -> _Table:
        self.tables_made += 1
        if self.tables_made > limits.TABLES:
            raise TooWide(f"it is too large to evaluate: it needs over {limits.TABLES:,} tables")
        sizes = {a: n for axes, cells in tables for a, n in zip(axes, cells.shape, strict=True)}
        axes = sorted(sizes)
        check_width(list(sizes.values()))
        self.cells_made += prod(sizes.values())
        first, *rest = (
            cells.reshape([sizes[axis] if axis in own else 1 for axis in axes])
            for own, cells in tables
        )
        total = prod(rest, start=first).sum(axis=axes.index(summed), keepdims=True)
        return _Table(tuple(a for a in axes if a != summed), total.squeeze(axes.index(summed)))
