"""A frame of pandas, polars or Arrow, or a dict of columns. No library is imported for it."""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from rewrite.data.numbers import EXACT
from rewrite.data.tables import Cells, Gathered, Table, compact, header_text
from rewrite.errors import InputError


class Frame(Table):
    def __init__(self, frame: Any, names: Collection[str]) -> None:
        super().__init__()
        if hasattr(type(frame), "collect"):
            frame = frame.collect()
        if isinstance(frame, Mapping):
            keys = list(frame)
        elif hasattr(frame, "columns"):
            keys = list(frame.column_names if _is_arrow(frame) else frame.columns)
        else:
            raise InputError(f"expected a data frame or a file's path, not {type(frame).__name__}")
        self.headers = list(map(header_text, keys))
        found = self.places(names)
        self._columns = {at: frame[keys[at]] for own in found.values() for at in own}
        self._align()
        self._add_index([name for name in names if name not in found])

    def _series(self) -> dict[int, Any]:
        kind = getattr(sys.modules.get("pandas"), "Series", ())
        return {at: one for at, one in self._columns.items() if isinstance(one, kind)}

    def _align(self) -> None:
        """Series are joined by their labels, as pandas joins them."""
        series = self._series()
        indices = [one.index for one in series.values()]
        if all(index.equals(indices[0]) for index in indices):
            return
        if len(series) < len(self._columns) or not all(index.is_unique for index in indices):
            raise InputError(
                "its Series have different indices, and a column has no label of its own for "
                "each row; join them in one frame"
            )
        labels = indices[0].append(indices[1:]).unique()
        # As objects, whole numbers stay exact beside a gap.
        self._columns = {at: one.astype(object).reindex(labels) for at, one in series.items()}

    def _add_index(self, lacking: Collection[str]) -> None:
        """A named level of the index serves for a node that has no column."""
        for series in list(self._series().values())[:1]:
            for level, name in enumerate(series.index.names):
                if name is not None:
                    self.headers.append(header_text(name))
                    if any(len(self.headers) - 1 in own for own in self.places(lacking).values()):
                        self._columns[len(self.headers) - 1] = series.index.get_level_values(level)
                    else:
                        self.headers.pop()

    def _read(self, places: Sequence[int]) -> list[Cells]:
        columns = [self._columns[at] for at in places]
        try:
            found = list(map(cells_of, columns))
        except ValueError:
            found = []
        sizes = {len(one.codes) for one in [*found, *self._cells.values()]}
        if len(found) < len(columns) or len(sizes) > 1:
            raise InputError("each column must be a list, and all of one length", source=self.name)
        return found


def cells_of(column: Any) -> Cells:
    """Raises ValueError if it is no plain list of values."""
    if _is_arrow(column) and hasattr(column.type, "index_type"):
        column = column.cast(column.type.value_type)
    if isinstance(column, np.ma.MaskedArray):
        found = cells_of(column.data)
        written = found.written
        written = [*written, ""] if isinstance(written, list) else np.append(written, np.nan)
        codes = np.where(np.ma.getmaskarray(column), np.intp(len(written) - 1), found.codes)
        return Cells(compact(codes), written)
    is_list = isinstance(column, list | tuple)
    has_text = is_list and any(isinstance(one, str) for one in column)
    array = np.asarray(column, object if has_text else None)
    if array.ndim != 1:
        raise ValueError
    if array.dtype.kind in "biuf":
        distinct, codes = np.unique(array, return_inverse=True)
        if array.dtype.kind == "f" and array.dtype.itemsize < 8:
            distinct = distinct.astype(str)  # Or 0.1 would become 0.10000000149.
        if not (abs(numbers := distinct.astype(float)) >= EXACT).any():
            return Cells(compact(codes), numbers)
        # Only the column's own items still have every digit.
        items = column.to_pylist() if _is_arrow(column) else list(column)
    else:
        items = list(array) if array.dtype.kind in "mM" else array.tolist()
    gathered = Gathered()
    gathered.add_all(["" if one is None else str(one) for one in items])
    return gathered.cells()


def _is_arrow(value: object) -> bool:
    return type(value).__module__.startswith("pyarrow")
