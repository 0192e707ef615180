"""From a table's cells to the counts that a formula needs, or the reason why they will not do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from rewrite.data.clock import check_time
from rewrite.data.columns import EMPTY, Column, looks_empty, read_column
from rewrite.data.counts import Counts, Floats
from rewrite.data.numbers import answer
from rewrite.data.tables import Table
from rewrite.data.uses import Read, Uses
from rewrite.errors import InputError

_FEW_VALUES = 20
_MOST_NUMBERS = 100
_ROWS_PER_VALUE = 5


class Continuous(InputError):
    """A column of numbers has too many values to make strata of."""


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
    seen: Mapping[str, str] = field(default_factory=dict)
    """For a partly missing variable, the value of its indicator that means seen, if one is said."""
    declared: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The values that some variables are said to have."""
    cluster: int | None = None
    _parsed: dict[str, tuple[Column, list[str]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        words = {one for own in self.declared.values() for one in own if looks_empty(one)}
        self.table.mark_quoted(words)

    @property
    def counted(self) -> int:
        """The column that is always read, to count the rows."""
        return next(iter(self.places.values())) if self.weights is None else self.weights

    def unparsed(self, names: Iterable[str]) -> list[int]:
        return [self.places[name] for name in names if name not in self._parsed]

    def column(self, name: str, notices: list[str]) -> Column:
        """It is parsed once, however many formulas and methods are tried."""
        if name not in self._parsed:
            (cells,), said = self.table.cells([self.places[name]]), list[str]()
            found = read_column(name, cells, self.table, said, self.declared.get(name, ()))
            self._parsed[name] = found, said
            if self.places[name] != self.counted:
                self.table.forget(self.places[name])
        notices += self._parsed[name][1]
        return self._parsed[name][0]


def _differs(column: Column, written: str) -> NDArray[np.bool_]:
    """The rows that are known to have another value."""
    code = column.code(written)
    return np.isin(column.codes, [EMPTY, EMPTY if code is None else code], invert=True)


class Sample:
    """The rows that are used. Its methods are called in the order in which they stand."""

    def __init__(self, layout: Layout, names: Sequence[str], notices: list[str]) -> None:
        self.layout, self.table, self.notices = layout, layout.table, notices
        missing = {y: r for y, r in layout.missing.items() if y in names or r in names}
        wanted = dict.fromkeys([*names, *missing, *missing.values()])
        places = [name for name in wanted if name in layout.places]
        last = self.table.cells([*layout.unparsed(places), layout.counted])[-1]
        self.size = len(last.codes)
        self.weights: Floats = np.ones(self.size)
        if layout.weights is not None:
            name = self.table.headers[layout.weights]
            self._weigh(read_column(name, last, self.table, notices))
        self.columns = {name: layout.column(name, notices) for name in places}
        for name in layout.selected:
            self.columns[name] = Column(name, np.zeros(self.size, np.int8), np.ones(1))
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
        column, value = self.columns[name], self.layout.seen.get(name, "1")
        if indicator not in self.columns:
            if value not in ("0", "1"):
                raise self._fail(f"{indicator} has no column, so 0 or 1 must mean seen")
            is_one = (column.codes != EMPTY) == (value == "1")
            self.columns[indicator] = Column(indicator, is_one.astype(np.int8), np.arange(2.0))
            self.notices.append(
                f"{indicator} has no column, so it is {value} where {name} is not empty"
            )
        flags, remedy = self.columns[indicator], f"as in --missing {name}={indicator}=0"
        if name not in self.layout.seen and not (flags.is_numeric and {*flags.values} <= {0, 1}):
            raise self._fail(
                f"the indicator {indicator} must be 0 or 1, not {flags.listed()}, "
                f"unless you say which value means seen, {remedy}"
            )
        if flags.code(value) is None and name in self.layout.seen:
            raise self._fail(f"no row has {indicator}={value}; its values are {flags.listed()}")
        unseen = _differs(flags, value)
        if (odd := unseen & (column.codes != EMPTY)).any():
            row = int(odd.argmax())
            other = f"{indicator} is {flags.value(flags.codes[row])}"
            if not (~unseen & (column.codes != EMPTY)).any():
                raise self._fail(
                    f"{name} has values only where {other}, but {value} is taken to mean seen; "
                    f"write --missing {name}={indicator}={flags.value(flags.codes[row])}"
                )
            self.notices.append(f"{name} is ignored where {other}, as in {self.table.where(row)}")
        self.columns[name] = replace(column, codes=np.where(unseen, EMPTY, column.codes))
        return unseen

    def _gaps(self, reads: Sequence[Read] | None) -> dict[str, NDArray[np.bool_]]:
        """For each column that has any, the empty cells that matter."""
        gaps = {}
        for name, column in self.columns.items():
            check_time()
            empty = (column.codes == EMPTY) & (self.weights > 0)
            empty &= ~self._excused.get(name, np.False_)
            if reads is not None and empty.any():
                empty &= np.any([self._read(one) for one in reads if one.name == name], 0)
            if empty.any():
                gaps[name] = empty
        return gaps

    def _read(self, read: Read) -> NDArray[np.bool_]:
        outside = [_differs(self.columns[name], value) for name, value in read.where]
        return ~np.asarray(np.any([np.zeros(self.size, bool), *outside], 0))

    def _by_chance(self, reads: Sequence[Read]) -> dict[str, NDArray[np.bool_]]:
        """The gaps that leave a row incomplete.

        To drop only those that are read would tilt the shares of the strata. So all count, except
        where a column is never filled, as an outcome is not after censoring.
        """
        gaps, needed = self._gaps(None), self._gaps(reads)
        for name, empty in gaps.items():
            filled = self.columns[name].codes != EMPTY
            for other, value in {pair for one in reads if one.name == name for pair in one.where}:
                outside = _differs(self.columns[other], value)
                if outside.any() and not (outside & filled).any():
                    empty &= ~outside | needed.get(name, np.False_)
                    self.notices.append(
                        f"{name} is empty wherever {other} is not {value}; those rows stay, and "
                        "so count for more than their share of the complete rows"
                    )
        return {name: empty for name, empty in gaps.items() if empty.any()}

    def drop_incomplete(self, allowed: bool, reads: Sequence[Read] | None = None) -> None:
        """With `reads`, an empty cell that no term reads is no fault."""
        counted, empty = self.weights > 0, self._gaps(reads)
        if empty and allowed and reads is not None:
            empty = self._by_chance(reads)
        incomplete = np.any([np.zeros(self.size, bool), *empty.values()], 0)
        if incomplete.any():
            counts = ", ".join(f"{one.sum():,} in {n}" for n, one in empty.items())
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
        for name, column in self.columns.items():
            check_time()
            self.columns[name] = column.kept(kept)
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
        if (column := self.columns[name]).is_numeric:
            return
        if answers := column.as_answers():
            self.columns[name] = answers
            pairs = (f"{one} is {answer(one):g}" for one in column.values)
            self.notices.append(f"for the mean of {name}, {' and '.join(pairs)}")
        else:
            raise self._fail(
                f"the mean of {name} needs numbers, but {column.not_a_number or 'it has text'}; "
                f"for a label, ask for P({name} | ...)"
            )

    def has_too_many_values(self, name: str) -> bool:
        """Whether they cannot be strata. Whole numbers may be codes, so they count as labels do."""
        column = self.columns[name]
        size, rows = len(column.values), max(self.weights.sum(), len(self.weights))
        is_measure = column.is_numeric and size > _MOST_NUMBERS and (column.values % 1).any()
        return size > _FEW_VALUES and bool(is_measure or size * _ROWS_PER_VALUE > rows)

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
        elif not wanted * can_bin and self.has_too_many_values(name):
            message = f"{name} must be discrete, but has {size:,} values"
            if column.is_numeric:
                raise Continuous(message, source=self.table.name)
            raise self._fail(f"{message}; it cannot be binned: {obstacle}")

    def counts(self, nodes: Mapping[str, int], uses: Uses) -> Counts:
        counts = Counts({nodes[name]: one for name, one in self.columns.items()}, self.weights)
        sizes = {n: len(one.values) for n, one in counts.columns.items() if not n & uses.discrete}
        richest = max(sizes, key=sizes.__getitem__, default=0)
        return counts.condensed(richest) if sizes.get(richest, 0) > _FEW_VALUES else counts
