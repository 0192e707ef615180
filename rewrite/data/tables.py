"""What every table offers, whatever its format. Only the columns that are asked for are read."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite.data.clock import check_time
from rewrite.files import tidy

Codes = NDArray[np.signedinteger[Any]]
LINES_ABOVE_HEADER = 50
QUOTED = "\ue000"
"""Starts a cell that `Table.mark_quoted` has marked."""
_MOST_CODED = 20_000
_CELLS_AT_ONCE = 10_000


def compact(codes: Codes) -> Codes:
    """In the narrowest type that holds them and -1."""
    return codes.astype(np.min_scalar_type(-2 - int(codes.max(initial=0))), copy=False)


class Cells(NamedTuple):
    """A column as it is written: row `i` holds `written[codes[i]]`."""

    codes: Codes
    written: list[str] | NDArray[np.float64]


class Table:
    name = "the table"
    headers: list[str]
    delimiter = ""
    decimal = ""
    """The decimal mark, if the first rows show it."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        """The choices made in reading it so far."""
        self._cells: dict[int, Cells] = {}

    def cells(self, places: Sequence[int]) -> list[Cells]:
        if new := [at for at in dict.fromkeys(places) if at not in self._cells]:
            self._cells.update(zip(new, self._read(new), strict=True))
        return [self._cells[at] for at in places]

    def forget(self, place: int) -> None:
        """Millions of texts take room, and slow each run of the garbage collector."""
        self._cells.pop(place, None)

    def _read(self, places: Sequence[int]) -> list[Cells]:
        raise NotImplementedError

    def mark_quoted(self, words: Collection[str]) -> None:
        """Marks the cells that hold one of these words in quotes, if the format has quotes."""

    def where(self, row: int) -> str:
        return f"row {row + 1}"

    def places(self, names: Collection[str]) -> dict[str, list[int]]:
        """For each name, the columns that are headed so, or else so but for case and spacing."""
        exact: dict[str, list[int]] = defaultdict(list)
        loose: dict[str, list[int]] = defaultdict(list)
        for at, header in enumerate(self.headers):
            (exact[header] if header in names else loose[_loose(header)]).append(at)
        found = {name: exact[name] or loose[_loose(name)] for name in names}
        return {name: places for name, places in found.items() if places}


def header_text(cell: object) -> str:
    return " ".join(tidy(str(cell)).split())


def _loose(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).casefold() or name


class HeaderSearch:
    """Keeps the first of the rows that name most nodes."""

    def __init__(self, names: Collection[str]) -> None:
        self._wanted = {_loose(name) for name in names}
        self.named = 0
        self.headers: list[str] = []
        self.place: Any = None

    @property
    def has_words(self) -> bool:
        """Without any, a row of data may well be the same as the header."""
        return _has_words(self.headers)

    def offer(self, row: list[str], place: object) -> None:
        if len(self.headers) > 1 and not _has_words(row):
            return  # Where nodes are named by numbers, the data name them too.
        named = len(self._wanted.intersection(map(_loose, row)))
        if named and (named, len(row) > 1) > (self.named, len(self.headers) > 1):
            self.named, self.headers, self.place = named, row, place


def _has_words(row: list[str]) -> bool:
    return any(map(str.isalpha, "".join(row)))


class Gathered:
    """Codes a column's cells, until there are so many that they will seldom repeat."""

    def __init__(self) -> None:
        self._coder: dict[str, int] = defaultdict(count().__next__)
        self._codes = array("h")
        self._rest: list[str] = []

    def add(self, cells: Iterable[str]) -> None:
        """Takes a block of at most _CELLS_AT_ONCE, so that each code fits in two bytes."""
        check_time()
        if len(self._coder) < _MOST_CODED:
            self._codes.extend(map(self._coder.__getitem__, cells))
        else:
            self._rest += cells

    def add_all(self, cells: list[str]) -> None:
        for start in range(0, len(cells), _CELLS_AT_ONCE):
            self.add(cells[start : start + _CELLS_AT_ONCE])

    def cells(self) -> Cells:
        rest = len(self._coder) + np.arange(len(self._rest))
        return Cells(compact(np.concatenate([self._codes, rest])), [*self._coder, *self._rest])
