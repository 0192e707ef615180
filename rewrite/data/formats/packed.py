"""Spreadsheets, Parquet and Stata files, each through a reader that is an optional extra."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np

from rewrite.data.clock import Late, check_time
from rewrite.data.formats.frames import cells_of
from rewrite.data.numbers import plain
from rewrite.data.tables import LINES_ABOVE_HEADER, Cells, HeaderSearch, Table, header_text
from rewrite.errors import InputError

_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_LABELS_SHOWN = 4


@contextmanager
def reading(kind: str, source: str | None = None) -> Iterator[None]:
    """Each reader has errors of its own for a damaged file."""
    try:
        yield
    except (InputError, Late, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        refusal = InputError(f"it looks like {kind}, but cannot be read as one ({cause})")
        raise (refusal.within(source) if source else refusal) from None


def _reader(module: str, kind: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"this is {kind}; run pip install 'causal-rewrite[{extra}]', or save it as CSV"
        ) from None


class Sheet(Table):
    """The sheet of a workbook whose header names most nodes."""

    def __init__(self, data: bytes, names: Collection[str]) -> None:
        super().__init__()
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                raise InputError("this is a zip archive; unpack the table")
        calamine = _reader("python_calamine", "a spreadsheet", "spreadsheets")
        found = []
        with reading("a spreadsheet"):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
            for about in book.sheets_metadata:
                check_time()
                if about.typ != calamine.SheetTypeEnum.WorkSheet:
                    continue
                sheet, search = book.get_sheet_by_name(about.name), HeaderSearch(names)
                above = sheet.start[0] if sheet.start else 0
                for at, row in enumerate(sheet.to_python(nrows=LINES_ABOVE_HEADER)):
                    search.offer(list(map(_header, row)), at)
                is_shown = about.visible == calamine.SheetVisibleEnum.Visible
                if search.named:
                    found.append(((search.named, is_shown), sheet, above, search))
            if not found:
                raise InputError("no sheet has a header that names a node of the graph")
            _, sheet, above, search = max(found, key=lambda one: one[0])
            header, *rows = sheet.to_python()[search.place :]
        if others := [repr(one[1].name) for one in found if one[1] is not sheet]:
            self.notices.append(f"the sheet {sheet.name!r} is read, not {' or '.join(others)}")
        self.headers = search.headers
        repeated = header if search.has_words else None
        self._rows = {
            number: row
            for number, row in enumerate(rows, above + search.place + 2)
            if row != repeated and any(str(cell).strip() for cell in row)
        }

    def _read(self, places: Sequence[int]) -> list[Cells]:
        columns = ([row[at] for row in self._rows.values()] for at in places)
        return [cells_of([None if cell == "" else cell for cell in one]) for one in columns]

    def where(self, row: int) -> str:
        return f"row {list(self._rows)[row]}"


def _header(cell: object) -> str:
    """A spreadsheet holds the header 1 as 1.0."""
    return header_text(plain(cell) if isinstance(cell, float) else cell)


class Parquet(Table):
    KIND = "a Parquet file"

    def __init__(self, data: bytes) -> None:
        super().__init__()
        parquet = _reader("pyarrow.parquet", self.KIND, "parquet")
        with reading(self.KIND):
            self._file = parquet.ParquetFile(import_module("pyarrow").BufferReader(data))
            self._keys = self._file.schema_arrow.names
        self.headers = list(map(header_text, self._keys))

    def _read(self, places: Sequence[int]) -> list[Cells]:
        with reading(self.KIND, self.name):
            keys = (self._keys[at] for at in places)
            return [cells_of(self._file.read([key], use_threads=False)[key]) for key in keys]


class Stata(Table):
    """A labelled variable has its numbers, as in Stata's own commands."""

    KIND = "a Stata file"

    def __init__(self, data: bytes) -> None:
        super().__init__()
        self._data, self._library = data, _reader("pyreadstat", self.KIND, "stata")
        with reading(self.KIND):
            self._keys = self._load(metadataonly=True)[1].column_names
        self.headers = list(map(header_text, self._keys))

    def _load(self, **options: object) -> Any:
        return self._library.read_dta(io.BytesIO(self._data), output_format="dict", **options)

    def _read(self, places: Sequence[int]) -> list[Cells]:
        keys = [self._keys[at] for at in places]
        with reading(self.KIND, self.name):
            columns, about = self._load(usecols=keys)
        for key in keys:
            if labels := list(about.variable_value_labels.get(key, {}).items()):
                shown = ", ".join(f"{code} is {label}" for code, label in labels[:_LABELS_SHOWN])
                more = ", ..." * (len(labels) > _LABELS_SHOWN)
                self.notices.append(f"{key} is read by its numbers, where {shown}{more}")
        is_single = {key: about.readstat_variable_types[key] == "float" for key in keys}
        return [cells_of(_single(columns[key]) if is_single[key] else columns[key]) for key in keys]


def _single(column: Any) -> Any:
    """Stata's usual type has four bytes, and the reader widens its 0.1 to 0.10000000149."""
    with suppress(TypeError):  # A date is stored in this type too.
        return np.array(column, np.float32)
    return column
