"""A table as people save it, or a data frame. Only the columns that are asked for are read."""

from __future__ import annotations

import csv
import io
import os
import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite.data.numbers import decimal_mark
from rewrite.errors import InputError
from rewrite.files import decode, tidy

if TYPE_CHECKING:
    from _csv import Reader

MOST_BYTES = 500_000_000
_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 50
_ROWS_AT_ONCE = 500
_MOST_CODED = 20_000
_BLANK = " \t\u00a0\u200b\ufeff\x1a"
_OTHER_FORMATS = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"\x1f\x8b": "compressed",
    b"<stata_dta>": "a Stata file",
    b"$FL2": "an SPSS file",
}
_MARKDOWN_RULE = re.compile(r"[\s:|]*+-{3}[\s:|-]*")


class Cells(NamedTuple):
    """A column as it is written: row `i` holds `written[codes[i]]`."""

    codes: NDArray[np.intp]
    written: list[str] | NDArray[np.float64]


class Table:
    name = "the table"
    headers: list[str]
    delimiter = ""
    decimal = ""
    """The decimal mark, if the first rows show it."""

    def cells(self, places: Sequence[int]) -> list[Cells]:
        raise NotImplementedError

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


def open_table(data: object, names: Collection[str]) -> Table:
    """`data` is a path, bytes, text or a frame. Its header is the row with most of these names."""
    source = Table.name
    if isinstance(data, os.PathLike) or (isinstance(data, str) and not re.search("[\r\n]", data)):
        source = os.fspath(data)
        data = _file(Path(source))
    try:
        return _Text(data, names, source) if isinstance(data, str | bytes) else _Frame(data)
    except InputError as error:
        raise error.within(source) from None


def _file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def _loose(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).casefold() or name


class _Gathered:
    """Codes a column's cells, until there are so many that they will seldom repeat."""

    def __init__(self) -> None:
        self._coder: dict[str, int] = defaultdict(count().__next__)
        self._codes = array("q")
        self._rest: list[str] = []

    def add(self, cells: Iterable[str]) -> None:
        if len(self._coder) < _MOST_CODED:
            self._codes.extend(map(self._coder.__getitem__, cells))
        else:
            self._rest += cells

    def cells(self) -> Cells:
        rest = len(self._coder) + np.arange(len(self._rest))
        return Cells(np.concatenate([self._codes, rest]), [*self._coder, *self._rest])


class _Text(Table):
    def __init__(self, data: str | bytes, names: Collection[str], source: str) -> None:
        if len(data) > MOST_BYTES:
            raise InputError(f"it is larger than the limit of {MOST_BYTES:,} bytes")
        if isinstance(data, bytes):
            for start, kind in _OTHER_FORMATS.items():
                if data.startswith(start):
                    raise InputError(f"this is {kind}; save the table as CSV")
            data = decode(data)
        self.name, self._bytes = source, data.encode(errors="replace")
        self._find_header({_loose(name) for name in names})

    def _text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._bytes), "utf-8-sig", newline="")

    def _find_header(self, wanted: set[str]) -> None:
        best, top = (0, 0), list(islice(self._text(), _LINES_ABOVE_HEADER))
        for at, line in enumerate(top):
            for delimiter in _DELIMITERS:
                row = _split(line, delimiter)
                named = len(wanted.intersection(_loose(cell) for cell in row))
                # A title may name the columns too, with spaces between them.
                if delimiter == " " and (len(row) < 2 or not _is_spaced(top[at:], len(row))):
                    continue
                if (score := (named, len(row) > 1)) > best and named:
                    best, self._above, self.delimiter, self.headers = score, at, delimiter, row
        if not best[0]:
            first = next((line.strip()[:80] for line in top if line.strip()), "")
            found = f"; it starts with {first!r}" if first else ", as it is empty"
            raise InputError(f"no row is a header that names a node of the graph{found}")
        rows = (_split(line, self.delimiter) for line in top[self._above + 1 :])
        self.decimal = decimal_mark(cell for row in rows for cell in row)

    def cells(self, places: Sequence[int]) -> list[Cells]:
        columns = {at: _Gathered() for at in places}
        rows = self._rows(self._reader())
        while block := list(islice(rows, _ROWS_AT_ONCE)):
            for at, column in columns.items():
                column.add(map(itemgetter(at), block))
        return [columns[at].cells() for at in places]

    def where(self, row: int) -> str:
        reader = self._reader()
        next(islice(self._rows(reader), row, None))
        return f"line {reader.line_num + self._above}"

    def _reader(self) -> Reader:
        lines: Iterator[str] = islice(self._text(), self._above, None)
        if self.delimiter == " ":
            lines = map(str.strip, lines)
        # Unless it is strict, a quote that is never closed swallows the rows below it.
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)

    def _rows(self, reader: Reader) -> Iterator[list[str]]:
        width = len(self.headers)
        try:
            header = next(reader)
            # Most rows show by their first character that they are not to be skipped.
            doubtful = {"", *_BLANK, *"-:#", header[0][:1]}
            for row in reader:
                is_usual = len(row) == width and row[0][:1] not in doubtful
                if is_usual or self._is_data(row, header, reader.line_num + self._above):
                    yield row
        except csv.Error as error:
            message = (
                f"line {self._first_broken_line()}: {error}; close each quote at its cell's end"
            )
            raise InputError(message, source=self.name) from None

    def _first_broken_line(self) -> int:
        reader, whole = self._reader(), 0
        with suppress(csv.Error):
            for _ in reader:
                whole = reader.line_num
        return self._above + whole + 1

    def _is_data(self, row: list[str], header: list[str], line: int) -> bool:
        """A row of another length may have slipped, so it is refused unless only blanks differ."""
        text = "".join(row).strip(_BLANK)
        if not text or row == header or ("---" in text and _MARKDOWN_RULE.fullmatch(text)):
            return False
        if len(row) == len(header):
            return True
        if text.startswith(("#", "```")):
            return False
        width = max(at for at, name in enumerate(self.headers) if name) + 1
        if len(row) < width:
            remedy = "fill the row, or remove it if it is a note"
        elif "".join(row[width:]).strip(_BLANK):
            remedy = "give each column a header, and quote a cell that holds the delimiter"
        else:
            return True
        raise InputError(
            f"line {line} has {len(row)} cell{'s' * (len(row) > 1)}, "
            f"but the header in line {self._above + 1} has {width}; {remedy}",
            source=self.name,
        )


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [" ".join(tidy(cell).split()) for cell in row]


def _is_spaced(lines: list[str], width: int) -> bool:
    """Whether the first line heads columns that spaces part. R adds one for the rows' names."""
    widths = {len(_split(line, " ")) for line in lines[1:] if line.strip()}
    return widths in ({width}, {width + 1})


class _Frame(Table):
    """A frame of pandas or polars, or a dict of columns. Neither library is imported."""

    def __init__(self, frame: Any) -> None:
        if hasattr(type(frame), "collect"):
            frame = frame.collect()
        if not (isinstance(frame, Mapping) or hasattr(frame, "columns")):
            raise InputError(f"expected a data frame or a file's path, not {type(frame).__name__}")
        self._frame = frame
        self._keys = list(frame if isinstance(frame, Mapping) else frame.columns)
        self.headers = [" ".join(tidy(str(key)).split()) for key in self._keys]

    def cells(self, places: Sequence[int]) -> list[Cells]:
        columns = [np.asarray(self._frame[self._keys[at]]) for at in places]
        if any(one.ndim != 1 or one.shape != columns[0].shape for one in columns):
            raise InputError("each column must be a list, and all of one length", source=self.name)
        return [_of_array(column) for column in columns]


def _of_array(column: NDArray[Any]) -> Cells:
    if column.dtype.kind in "biuf":
        distinct, codes = np.unique(column, return_inverse=True)
        if column.dtype.kind == "f" and column.dtype.itemsize < 8:
            distinct = distinct.astype(str)  # Or 0.1 would become 0.10000000149.
        return Cells(codes, distinct.astype(float))
    gathered = _Gathered()
    gathered.add("" if one is None else str(one) for one in column.tolist())
    return gathered.cells()
