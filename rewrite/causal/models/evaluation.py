"""A formula's value in a model, by summing out one variable at a time. It knows no rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite import limits
from rewrite.causal.models.model import Model, NoValue, TooWide, check_width
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant
from rewrite.kernel.probability.signature import (
    EW,
    INDICATOR,
    PW,
    QUOTIENT,
    RATIO,
    VALUE,
    E,
    entries,
)
from rewrite.kernel.symbols import Symbols, is_number, positions
from rewrite.kernel.terms import Term

Values = Mapping[int, int]
_fractions = np.frompyfunc(Fraction, 2, 1)
_ROUNDING = 1e-13


class _Table(NamedTuple):
    axes: tuple[int, ...]
    """In rising order: summed symbols, and `~variable` for what a probability leaves out."""
    cells: NDArray[Any]


class Evaluator:
    """Evaluates in floating point or, if `exact`, in fractions. Raises TooWide past the limits."""

    def __init__(
        self,
        model: Model,
        symbols: Symbols,
        exact: bool = False,
        compute: Callable[[int], bool] = bool,
    ) -> None:
        self.compute = compute
        self.model = model
        self.symbols = symbols
        self.exact = exact
        self.tables_made = self.cells_made = 0
        self.divided_by_zero = False
        """Whether a ratio has counted as 0 for that reason."""
        self._marginals: dict[Any, list[_Table]] = {}
        self._cell = object if exact else float

    def value(self, term: Term, values: Values) -> Any:
        """`values` gives each free symbol the number of its value."""
        limits.make_stack_room()
        values = {~switch: 0 for switch in positions(self.symbols.switches)} | dict(values)
        with np.errstate(all="ignore"):
            cells = (table.cells[()] for table in self._tables(term, values))
            return prod(cells, start=Fraction(1) if self.exact else 1.0)

    def _tables(self, term: Term, values: Values) -> list[_Table]:
        """Tables whose product is the term, with an axis for each symbol that has no value."""
        if term.body:
            return self._tables(term.body, values)
        if term.head is PRODUCT:
            return [table for factor in term.args for table in self._tables(factor, values)]
        if term.head is QUOTIENT:
            top, bottom = (self._tables(part, values) for part in term.args)
            return top + self._inverse(bottom)
        if term.head is SUM:
            bound = self.symbols.each(term.args[0])
            inner = {axis: value for axis, value in values.items() if axis not in bound}
            ranges = [self._range(symbol) for symbol in bound]
            return self._sum_out(self._tables(term.args[1], inner) + ranges, bound)
        if term.head.after_bar:
            return self._probability_or_mean(term, values)
        if (number := constant(term)) is not None:
            return [self._table((), [number], values, ())]
        if term.head is VALUE:
            return [self._numbers(term.args[0], values)]
        if term.head is INDICATOR:
            size = self._size(term.args[0])
            same = [Fraction(a == b) for a in range(size) for b in range(size)]
            alone = term.args[0] == term.args[1]
            return [] if alone else [self._table(term.args, same, values, (size, size))]
        if term.head is RATIO:
            axes, cells = self._merged(self._tables(term.args[1], values))
            zero = np.asarray(cells == 0 if self.exact else abs(cells) < _ROUNDING)
            self.divided_by_zero |= bool(zero.any())
            (inverse,) = self._inverse([_Table(axes, np.where(zero, 1, cells))])
            return [
                *self._tables(term.args[0], values),
                _Table(axes, np.where(zero, 0, inverse.cells)),
            ]
        if term.head is not PLUS:
            assert term.head.name.endswith("()")
            raise NoValue(f"the operator {term.head.name[:-2]} has no value in a model")
        axes, terms = self._aligned([self._merged(self._tables(one, values)) for one in term.args])
        return [_Table(axes, np.asarray(sum(terms)))]

    def _probability_or_mean(self, term: Term, values: Values) -> list[_Table]:
        outcomes, actions, given = term.args
        if term.head in (E, EW):  # Its variable gets an axis that nothing else can have.
            outcomes = self.symbols.symbol(outcomes.bit_length() - 1, "*")
        if term.head in (PW, EW):
            given, worlds = term.args[1:]
            joint, divisor = (
                self._in_worlds(one, worlds, values) for one in (outcomes | given, given)
            )
        else:
            joint, divisor = (
                self._marginal(one, actions, values) for one in (outcomes | given, given)
            )
        if term.head in (E, EW):
            joint = self._sum_out([*joint, self._numbers(outcomes, values)], [outcomes])
        return joint + self._inverse(divisor)

    def _size(self, symbol: int) -> int:
        return self.model.sizes[self.symbols.nodes(symbol).bit_length() - 1]

    def _range(self, symbol: int) -> _Table:
        return _Table((symbol,), np.ones(self._size(symbol), dtype=self._cell))

    def _numbers(self, symbol: int, values: Values) -> _Table:
        """A value that is called by a word counts as its position."""
        size = self._size(symbol)
        labels = self.model.labels.get(self.symbols.nodes(symbol).bit_length() - 1, [""] * size)
        numbers = [Fraction(one if is_number(one) else at) for at, one in enumerate(labels)]
        return self._table((symbol,), numbers, values, (size,))

    def _table(
        self, axes: Sequence[int], numbers: list[Fraction], values: Values, shape: tuple[int, ...]
    ) -> _Table:
        return _at(axes, np.array(numbers, dtype=self._cell).reshape(shape), values)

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
                    if parent not in axis and ~parent not in unnamed and ~parent not in values:
                        unnamed[~parent] = None
                        needed.append(parent)
                axes = [axis.get(one, ~one) for one in (*self.model.parents[variable], variable)]
                tables.append(self._mechanism(variable, axes, values))
            self._marginals[key] = self._scaled(tables, unnamed)
        return self._marginals[key]

    def _in_worlds(self, observed: int, worlds: Term, values: Values) -> list[_Table]:
        """Follows each variable back through its world. Those with the same inputs are one."""
        model, symbols = self.model, self.symbols
        axes: dict[tuple[int, ...], int] = {}

        @cache
        def axis(variable: int, entry: Term | None) -> int:
            if ~variable in values:
                return ~variable
            actions, nested = (entry.args[1], entries(entry.args[2])) if entry else (0, {})
            inputs = [
                (parent < symbols.width and actions & symbols.copies(1 << parent))
                or axis(parent, nested.get(parent, entry))
                for parent in model.parents[variable]
            ]
            return axes.setdefault((variable, *inputs), ~(len(model.names) + len(axes)))

        own = entries(worlds)
        members = zip(symbols.members(observed), symbols.each(observed), strict=True)
        named = {axis(node, own.get(node)): symbol for (node, _), symbol in members}
        tables = [
            self._mechanism(variable, [named.get(one, one) for one in (*inputs, at)], values)
            for (variable, *inputs), at in axes.items()
        ]
        return self._scaled(tables, [at for at in axes.values() if at not in named])

    def _scaled(self, mechanisms: list[_Table], unnamed: Iterable[int]) -> list[_Table]:
        # Whole weights keep exact arithmetic fast; the scale is divided out at the end.
        unit = Fraction(1, self.model.scale ** len(mechanisms)) if self.exact else 1.0
        return [*self._sum_out(mechanisms, unnamed), _Table((), np.array(unit))]

    def _mechanism(self, variable: int, axes: list[int], values: Values) -> _Table:
        left, cells = _at(axes, self.model.weights(variable), values)
        return _Table(
            left, cells.astype(object) if self.exact else np.asarray(cells / self.model.scale)
        )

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
        axes, cells = self._merged(tables)
        total = cells.sum(axis=axes.index(summed), keepdims=True)
        return _Table(tuple(a for a in axes if a != summed), total.squeeze(axes.index(summed)))

    def _merged(self, tables: list[_Table]) -> _Table:
        axes, aligned = self._aligned(tables or [_Table((), np.ones((), dtype=self._cell))])
        return _Table(axes, np.asarray(prod(aligned[1:], start=aligned[0]), dtype=self._cell))

    def _aligned(self, tables: list[_Table]) -> tuple[tuple[int, ...], list[NDArray[Any]]]:
        """All their axes, and their cells in shapes that broadcast together."""
        self.tables_made += 1
        if self.tables_made > limits.TABLES:
            raise TooWide(f"it is too large to evaluate: it needs over {limits.TABLES:,} tables")
        sizes = {a: n for one in tables for a, n in zip(one.axes, one.cells.shape, strict=True)}
        axes = tuple(sorted(sizes))
        check_width(list(sizes.values()))
        self.cells_made += (cells := prod(sizes.values()))
        if not self.compute(1 + (cells >> 14)):
            raise TooWide("the time or the budget is used up")
        shapes = ([sizes[axis] if axis in own else 1 for axis in axes] for own, _ in tables)
        return axes, [t.cells.reshape(shape) for t, shape in zip(tables, shapes, strict=True)]


def _at(axes: Sequence[int], cells: NDArray[Any], values: Values) -> _Table:
    """The table with only those axes left that have no value."""
    cells = np.asarray(cells[tuple(values.get(axis, slice(None)) for axis in axes)], cells.dtype)
    left = [axis for axis in axes if axis not in values]
    order = sorted(range(len(left)), key=left.__getitem__)
    return _Table(tuple(sorted(left)), cells.transpose(order))
