"""An adjacency matrix, in the direction that the user names."""

from __future__ import annotations

import re
from itertools import product

from rewrite.notation.graphs.cells import cells_of, lines_of, separator_of
from rewrite.notation.graphs.draft import Draft

_NESTED = re.compile(r"\s*+(?:[\w.]++\s*+[=(]\s*+)*+\[((?:\s*+\[[^][]*+\],?)++)\s*+\]\)?\s*+")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_WORDS = {"true": 1.0, "false": 0.0, "": 0.0, ".": 0.0}
_Row = tuple[list[str], int]


def read(text: str, from_rows: bool) -> Draft:
    draft = Draft(text)
    rows = _rows(text)
    columns, labels, rows = _labelled(draft, rows) if rows else ([], [], [])
    for name in columns:
        draft.declare(name, name, 0)
    entries = [[_entry(draft, cell, at) for cell in cells] for cells, at in rows]
    values = {value for row in entries for value in row}
    if values - {0, 1} and all(value.is_integer() for value in values):
        message = "whole numbers other than 0 and 1 may be codes for an edge's ends"
        raise draft.error(f"{message}; write 1 for an edge, or the edges as arrows", rows[0][1])
    for row, column in product(range(len(rows)), repeat=2):
        if entries[row][column]:
            a, b = draft.declared(labels[row]), draft.declared(columns[column])
            draft.edge(a, "->" if from_rows else "<-", b, rows[row][1])
    return draft


def _rows(text: str) -> list[_Row]:
    if nested := _NESTED.fullmatch(text):
        inner = re.compile(r"\[([^][]*+)\]").finditer(text, *nested.span(1))
        return [(row[1].replace(",", " ").split(), row.start()) for row in inner]
    lines = list(lines_of(text))
    separator = separator_of(lines[-1][0]) if lines else ""
    rows = [(cells_of(line, separator), at) for line, at in lines]
    # A spreadsheet may end each row with a separator. Without a header, an empty cell is a 0.
    if rows and not all(map(_is_entry, rows[0][0])) and not any(cells[-1] for cells, _ in rows):
        return [(cells[:-1], at) for cells, at in rows]
    return rows


def _labelled(draft: Draft, rows: list[_Row]) -> tuple[list[str], list[str], list[_Row]]:
    """The names of the columns and of the rows, and the rows without them."""
    first, body = rows[0][0], rows[1:]
    has_labels = bool(body) and len(body[0][0]) == len(rows)
    # A square of numbers has no header, unless its corner is empty.
    if has_labels and first[0] and all(map(_is_entry, first)) and len(first) == len(rows):
        body, has_labels = rows, False
        columns = [f"X{number}" for number in range(1, len(rows) + 1)]
        draft.notices.append(f"the matrix has no names, so its nodes are X1 to X{len(rows)}")
    else:
        columns = first[1:] if has_labels and len(first) == len(rows) else first
    for cells, at in body or rows:
        if len(cells) - has_labels != len(body) or len(columns) != len(body):
            raise draft.error("the matrix is not square; give a row and a column to each node", at)
    labels = [cells[0] for cells, _ in body] if has_labels else columns
    if sorted(labels) != sorted(columns):
        if not all(map(str.isdigit, labels)):
            raise draft.error("the rows and the columns have different names", body[0][1])
        labels = columns  # The rows are only numbered.
    return columns, labels, [(cells[has_labels:], at) for cells, at in body]


def _is_entry(cell: str) -> bool:
    return cell.lower() in _WORDS or _NUMBER.fullmatch(cell) is not None


def _entry(draft: Draft, cell: str, at: int) -> float:
    if not _is_entry(cell):
        raise draft.error(f"expected 0, 1 or a weight in this row, not {cell[:40]!r}", at)
    return _WORDS[cell.lower()] if cell.lower() in _WORDS else float(cell.replace(",", "."))
