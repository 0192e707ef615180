"""A column's values: numbers or labels, with a code for each."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rewrite.data.clock import check_time
from rewrite.data.numbers import EXACT, answer, plain, read_numbers, usual_numbers
from rewrite.data.tables import QUOTED, Cells, Codes, Table, compact
from rewrite.files import look_alikes, tidy

EMPTY = -1
Value = int | float | str
_EMPTY_CELLS = frozenset(("", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", r"\n"))
_VALUES_SHOWN = 6
_CODES = 20_000


@dataclass(frozen=True)
class Column:
    name: str
    codes: Codes
    """For each row, the place of its value in `values`, or EMPTY."""
    values: NDArray[Any]
    """Floats, or else objects of which some are text."""
    not_a_number: str = ""
    """Where a cell holds text, and which."""

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    def value(self, code: int) -> Value:
        value = self.values[code]
        return value if isinstance(value, str) else plain(value)

    def code(self, written: str) -> int | None:
        """The value that a query means: this number, or this text, in any case if need be."""
        for wanted in (written, read_numbers([written]).values[0]):
            if len(found := np.flatnonzero(self.values.astype(object) == wanted)):
                return int(found[0])
        texts = () if self.is_numeric else enumerate(self.values)
        alike = [code for code, one in texts if str(one).casefold() == written.casefold()]
        if not alike and self.is_numeric and {*self.values} <= {0, 1}:
            alike = np.flatnonzero(self.values == answer(written)).tolist()
        return alike[0] if len(alike) == 1 else None

    def as_answers(self) -> Column | None:
        """With 1 for yes and 0 for no, if it holds nothing else."""
        numbers = np.array(list(map(answer, self.values)), float)
        return None if np.isnan(numbers).any() else _of_numbers(self.name, self.codes, numbers)

    def listed(self) -> str:
        shown = (str(self.value(code)) for code in range(min(len(self.values), _VALUES_SHOWN)))
        return ", ".join(shown) + ", ..." * (len(self.values) > _VALUES_SHOWN)

    def kept(self, rows: NDArray[np.bool_]) -> Column:
        """These rows alone, and the values that they have."""
        codes = self.codes[rows]
        used = np.bincount(codes[codes != EMPTY], minlength=len(self.values)) > 0
        recoded = np.append(np.cumsum(used) - 1, EMPTY)
        return replace(self, codes=compact(recoded)[codes], values=self.values[used])

    def with_value(self, written: str) -> Column:
        """With a further value, which no row has."""
        number = read_numbers([written]).values[0]
        added = np.array([written], object) if np.isnan(number) else [number]
        return replace(self, values=np.append(self.values, added))

    def binned(self, bins: int, weights: NDArray[np.float64]) -> Column:
        """Ranges with about equally many rows. Rows of one value stay together."""
        seen = self.codes != EMPTY
        sizes = np.bincount(self.codes[seen], weights[seen], len(self.values))
        shares = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
        _, starts, places = np.unique(shares * bins // 1, return_index=True, return_inverse=True)
        ends = np.append(starts[1:], len(sizes)) - 1
        labels = [
            f"{self.value(start)} to {self.value(end)}" if start < end else str(self.value(start))
            for start, end in zip(starts, ends, strict=True)
        ]
        return Column(self.name, np.append(places, EMPTY)[self.codes], np.array(labels, object))


def looks_empty(text: str) -> bool:
    return text.lower() in _EMPTY_CELLS


def read_column(
    name: str, cells: Cells, table: Table, notices: list[str], declared: Collection[str] = ()
) -> Column:
    """A declared value is never empty, unless the column has it both in quotes and bare."""
    check_time()
    written = cells.written
    if not isinstance(written, list):
        if not np.isinf(written).any():
            return _of_numbers(name, cells.codes, written)
        written = [str(one) for one in written]
    kept = {one for one in declared if looks_empty(one)}
    usual = None if kept else usual_numbers(written)
    if usual is not None and not (abs(usual) >= EXACT).any():
        notices += _merged(name, written, usual)
        return _of_numbers(name, cells.codes, usual)
    texts = [(one if one.isascii() else tidy(one)).strip() for one in written]
    kept = {QUOTED + one if QUOTED + one in texts else one for one in kept}
    filled = np.array([one in kept or not looks_empty(one.lstrip(QUOTED)) for one in texts], bool)
    texts = [one.lstrip(QUOTED) for one in texts]
    check_time()
    numbers = np.full(len(texts), np.nan)
    numbers[filled], doubt = read_numbers(
        [texts[at] for at in np.flatnonzero(filled).tolist()], table.delimiter, table.decimal
    )
    check_time()
    if doubt:
        notices.append(f"in {name}, {doubt}")
    is_text = filled & ~np.isfinite(numbers)
    for at in np.flatnonzero(abs(numbers) >= EXACT).tolist():
        is_text[at] |= texts[at].lstrip("-").isdecimal()  # Rounding could merge two such codes.
    notices += _merged(name, texts, np.where(is_text, np.nan, numbers))
    if not is_text.any():
        return _of_numbers(name, cells.codes, numbers)

    numeric = _of_numbers(name, np.arange(len(texts)), np.where(is_text, np.nan, numbers))
    labels = {at: " ".join(texts[at].split()) for at in np.flatnonzero(is_text).tolist()}
    places = {one: at for at, one in enumerate(sorted({*labels.values()}), len(numeric.values))}
    codes = numeric.codes.astype(np.intp)
    codes[is_text] = [places[label] for label in labels.values()]
    row = int(is_text[cells.codes].argmax())
    stray = f"{table.where(row)} has {labels[int(cells.codes[row])][:40]!r}"
    if len(numeric.values):
        notices.append(f"{name} has both numbers and text, each a value of its own: {stray}")
    if pair := next(look_alikes(places), None):
        notices.append(f"in {name}, {' and '.join(pair)} are read as two values")
    values = np.array([*numeric.values.tolist(), *places], object)
    return Column(name, compact(codes)[cells.codes], values, stray)


def _merged(name: str, texts: list[str], numbers: NDArray[np.float64]) -> list[str]:
    """A notice if two spellings of one number, such as 250.1 and 250.10, could be two codes."""
    first: dict[float, str] = {}
    for text, number in zip(texts, numbers.tolist(), strict=True) if len(texts) < _CODES else ():
        spelled = re.sub(r"[.,]0*$", "", text.strip()).casefold()
        if (
            not isnan(number)
            and answer(spelled) is None
            and first.setdefault(number, spelled) != spelled
        ):
            advice = "if they are two codes, start each with a letter"
            return [f"in {name}, {first[number]} and {spelled} are read as one number; {advice}"]
    return []


def _of_numbers(name: str, codes: Codes, numbers: NDArray[np.float64]) -> Column:
    values, places = np.unique(numbers, return_inverse=True)
    places[np.isnan(numbers)] = EMPTY
    return Column(name, compact(np.append(places, EMPTY))[codes], values[~np.isnan(values)])
