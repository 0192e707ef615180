"""From a table's cells to the counts that a formula needs, or the reason why they will not do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rewrite.data.columns import EMPTY, Column, read_column
from rewrite.data.counts import Counts, Floats
from rewrite.data.tables import Table
from rewrite.data.uses import Uses
from rewrite.errors import InputError

_FEW_VALUES = 20
_MOST_NUMBERS = 100
_ROWS_PER_VALUE = 5


@dataclass
class Layout:
    """Where each variable is in a table, and what the user has said of it."""

    table: Table
    places: dict[str, int]
    weights: int | None
    missing: Mapping[str, str]
    """Each partly missing variable's indicator, which need not have a column."""
    selected: Sequence[str]
    """Nodes without a column that are 1 in every row."""


class Sample:
    """The rows that are used. Its methods are called in the order in which they stand."""

    def __init__(self, layout: Layout, names: Sequence[str], notices: list[str]) -> None:
        self.layout, self.table, self.notices = layout, layout.table, notices
        missing = {y: r for y, r in layout.missing.items() if y in names or r in names}
        wanted = dict.fromkeys([*names, *missing, *missing.values()])
        places = {name: layout.places[name] for name in wanted if name in layout.places}
        # One column is always read, to count the rows.
        counted = next(iter(layout.places.values())) if layout.weights is None else layout.weights
        *cells, last = self.table.cells([*places.values(), counted])
        self.size = len(last.codes)
        self.weights: Floats = np.ones(self.size)
        if layout.weights is not None:
            name = self.table.headers[layout.weights]
            self._weigh(read_column(name, last, self.table, notices))
        pairs = zip(places, cells, strict=True)
        self.columns = {name: read_column(name, one, self.table, notices) for name, one in pairs}
        for name in layout.selected:
            self.columns[name] = Column(name, np.zeros(self.size, np.intp), np.ones(1))
        self._excused = {name: self._unseen(name, r) for name, r in missing.items()}
        self.columns = {name: self.columns[name] for name in names}

    def _fail(self, message: str) -> InputError:
        return InputError(message, source=self.table.name)

    def _weigh(self, column: Column) -> None:
        if not column.is_numeric:
            raise self._fail(f"the weights must be counts, but {column.not_a_number}")
        self.weights = np.append(column.values, -1.0)[column.codes]
        if (bad := self.weights < 0).any():
            row = int(bad.argmax())
            found = "none" if column.codes[row] == EMPTY else f"{self.weights[row]:g}"
            raise self._fail(f"the weights must be counts, but {self.table.where(row)} has {found}")

    def _unseen(self, name: str, indicator: str) -> NDArray[np.bool_]:
        """The rows in which the indicator says that a variable is missing."""
        column = self.columns[name]
        if indicator not in self.columns:
            sharing = [y for y, r in self.layout.missing.items() if r == indicator]
            seen = np.all([self.columns[y].codes != EMPTY for y in sharing if y in self.columns], 0)
            self.columns[indicator] = Column(indicator, seen.astype(np.intp), np.arange(2.0))
            self.notices.append(f"{indicator} has no column, so it is 1 where {name} is not empty")
        flags = self.columns[indicator]
        if not flags.is_numeric or not {*flags.values} <= {0, 1}:
            raise self._fail(f"the indicator {indicator} must be 0 or 1, not {flags.listed()}")
        unseen: NDArray[np.bool_] = np.append(flags.values, 1)[flags.codes] == 0
        if (odd := unseen & (column.codes != EMPTY)).any():
            if not (~unseen & (column.codes != EMPTY)).any():
                raise self._fail(f"{name} has values only where {indicator} is 0; 1 must mean seen")
            where = self.table.where(int(odd.argmax()))
            self.notices.append(f"{name} is ignored where {indicator} is 0, as in {where}")
        self.columns[name] = replace(column, codes=np.where(unseen, EMPTY, column.codes))
        return unseen

    def drop_incomplete(self, allowed: bool) -> None:
        counted = self.weights > 0
        empty = {
            name: (column.codes == EMPTY) & counted & ~self._excused.get(name, np.False_)
            for name, column in self.columns.items()
        }
        incomplete = np.any([np.zeros(self.size, bool), *empty.values()], 0)
        if incomplete.any():
            counts = ", ".join(f"{one.sum():,} in {n}" for n, one in empty.items() if one.any())
            first = self.table.where(int(incomplete.argmax()))
            if not allowed:
                raise self._fail(
                    f"there are empty cells ({counts}), the first in {first}; --complete-cases "
                    "leaves their rows out, and --missing makes them part of the question"
                )
            self.notices.append(
                f"{incomplete.sum():,} of {self.size:,} rows are left out for empty cells "
                f"({counts}); that biases the estimate unless they are missing by pure chance"
            )
        kept = counted & ~incomplete
        if not kept.any():
            raise self._fail("there is no complete row" if self.size else "there are no rows")
        self.columns = {name: column.kept(kept) for name, column in self.columns.items()}
        self.weights = self.weights[kept]

    def declare(self, values: Mapping[str, Sequence[str]]) -> None:
        """A formula may rest on the declared values, so the table must have no others."""
        for name, listed in values.items():
            column = self.columns[name]
            others = set(range(len(column.values))).difference(map(column.code, listed))
            if others:
                found = column.value(min(others))
                raise self._fail(f"{name} has the value {found}, which is not among those declared")
            for written in listed:
                if self.columns[name].code(written) is None:
                    self.columns[name] = self.columns[name].with_value(written)

    def require_numbers(self, name: str) -> None:
        if not (column := self.columns[name]).is_numeric:
            raise self._fail(
                f"the mean of {name} needs numbers, but {column.not_a_number or 'it has text'}; "
                f"for a label, ask for P({name} | ...)"
            )

    def require_discrete(self, name: str, bins: int | Mapping[str, int], exact: str) -> None:
        """`exact` says why the formula needs the very values, if it does."""
        column = self.columns[name]
        size, obstacle = len(column.values), column.not_a_number or exact
        can_bin = column.is_numeric and not exact
        if isinstance(bins, Mapping) and name in bins and not can_bin:
            raise self._fail(f"{name} cannot be binned: {obstacle}")
        wanted = bins.get(name, 0) if isinstance(bins, Mapping) else bins * (size > _FEW_VALUES)
        if can_bin and 0 < wanted < size:
            self.columns[name] = column = column.binned(wanted, self.weights)
            seen = column.codes != EMPTY
            largest = np.bincount(column.codes[seen], self.weights[seen]).max()
            self.notices.append(
                f"{name} is cut into {len(column.values)} bins, the largest with "
                f"{largest / self.weights[seen].sum():.0%} of the rows; "
                "binning leaves some confounding"
            )
        elif size > _FEW_VALUES and not wanted * can_bin:
            is_thin = size * _ROWS_PER_VALUE > max(self.weights.sum(), len(self.weights))
            if is_thin or (column.is_numeric and size > _MOST_NUMBERS):
                offer = "--bins 5 cuts it into ranges, though binning leaves some confounding"
                remedy = offer if can_bin else f"it cannot be binned: {obstacle}"
                raise self._fail(f"{name} must be discrete, but has {size:,} values; {remedy}")

    def counts(self, nodes: Mapping[str, int], uses: Uses) -> Counts:
        counts = Counts({nodes[name]: one for name, one in self.columns.items()}, self.weights)
        sizes = {n: len(one.values) for n, one in counts.columns.items() if not n & uses.discrete}
        richest = max(sizes, key=sizes.__getitem__, default=0)
        return counts.condensed(richest) if sizes.get(richest, 0) > _FEW_VALUES else counts
