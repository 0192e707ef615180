"""A table as text, in the ways that people and programs save it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import TYPE_CHECKING

from rewrite.data.numbers import decimal_mark
from rewrite.data.tables import (
    LINES_ABOVE_HEADER,
    QUOTED,
    Cells,
    Gathered,
    HeaderSearch,
    Table,
    header_text,
)
from rewrite.errors import InputError
from rewrite.files import decode

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t| "
_ROWS_AT_ONCE = 500
_BLANK = " \t\u00a0\u200b\ufeff\x1a"
_MARKDOWN_RULE = re.compile(r"[\s:|]*+-{3}[\s:|-]*")


class Text(Table):
    def __init__(self, data: str | bytes, names: Collection[str]) -> None:
        super().__init__()
        self._bytes = (decode(data) if isinstance(data, bytes) else data).encode(errors="replace")
        self._find_header(names)

    def _text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._bytes), "utf-8-sig", newline="")

    def _find_header(self, names: Collection[str]) -> None:
        search, top = HeaderSearch(names), list(islice(self._text(), LINES_ABOVE_HEADER))
        for at in range(len(top)):
            for delimiter in _DELIMITERS:
                row, lines = _first_row(top[at:], delimiter)
                # A title may name the columns too, with spaces between them.
                if delimiter != " " or _is_spaced(top[at + lines :], len(row)):
                    search.offer(row, (at, lines, delimiter))
        if not search.named:
            first = next((line.strip()[:80] for line in top if line.strip()), "")
            found = f"; it starts with {first!r}" if first else ", as it is empty"
            raise InputError(f"no row is a header that names a node of the graph{found}")
        self.headers, self._may_repeat = search.headers, search.has_words
        self._above: int = search.place[0]
        _, lines, self.delimiter = search.place
        below = [line for line in top[self._above + lines :] if line.strip()]
        rows = [_first_row([line], self.delimiter)[0] for line in below]
        self.decimal = decimal_mark(cell for row in rows for cell in row)
        if self._has_row_names(below, rows):
            self.headers.insert(0, "")

    def _has_row_names(self, lines: list[str], rows: list[list[str]]) -> bool:
        """R's `write.table` starts each row with its name, and gives that no header."""
        if {len(row) for row in rows} != {len(self.headers) + 1} or not any(r[-1] for r in rows):
            return False
        firsts = [row[0] for row in rows]
        if len(set(firsts)) < len(rows):
            return False
        if firsts != [str(number + 1) for number in range(len(rows))]:
            is_named = all(line.startswith('"') for line in lines) or self.delimiter in " \t"
        else:
            is_named = len(rows) > 1 or lines[0].startswith('"')
        if is_named:
            self.notices.append(
                "the header is one cell short, so each row's first cell is taken for its name"
            )
        return is_named

    def mark_quoted(self, words: Collection[str]) -> None:
        edge = re.escape(self.delimiter.encode()) + rb"\s"
        for word in (one.encode() for one in words):
            cell = rb'"(?<![^%b]")(?=%b"(?![^%b]))' % (edge, re.escape(word), edge)
            self._bytes, marked = re.subn(cell, f'"{QUOTED}'.encode(), self._bytes)
            if marked:
                self._cells.clear()

    def _read(self, places: Sequence[int]) -> list[Cells]:
        columns = {at: Gathered() for at in places}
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
        lines = islice(self._text(), self._above, None)
        # Unless it is strict, a quote that is never closed swallows the rows below it.
        return _csv(lines, self.delimiter, strict=True)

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
        if not text or ("---" in text and _MARKDOWN_RULE.fullmatch(text)):
            return False
        if row == header and self._may_repeat:
            return False
        if len(row) == len(self.headers):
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


def _csv(lines: Iterable[str], delimiter: str, strict: bool) -> Reader:
    if delimiter == " ":
        lines = (f"{line.strip()}\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_row(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """With the number of its lines, as a cell in quotes may hold a line break."""
    for reader in (_csv(lines, delimiter, strict=True), _csv(lines[:1], delimiter, strict=False)):
        with suppress(csv.Error):
            return list(map(header_text, next(reader, []))), reader.line_num
    return [], 1


def _is_spaced(lines: list[str], width: int) -> bool:
    """Whether spaces part these lines into so many columns. R adds one for the rows' names."""
    widths = (len(_first_row([line], " ")[0]) for line in lines if line.strip())
    return width > 1 and set(widths) in ({width}, {width + 1})
