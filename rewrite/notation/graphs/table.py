"""A table with an edge to a row, under a header such as `from,to`."""

from __future__ import annotations

import re
from itertools import islice

from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import MEANINGFUL, add_edge, named_mark
from rewrite.notation.graphs.cells import cells_of, lines_of, separator_of
from rewrite.notation.graphs.draft import Draft

# What the columns of an edge's tail and head may be called.
ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("parent", "child"),
    ("cause", "effect"),
    ("tail", "head"),
    ("name", "to"),
)
_KIND_COLUMNS = ("type", "kind", "edge", "edge_type", "direction", "arrow", "e")
_WEIGHTS = ("weight", "strength", "coefficient", "value")
_MISSING = ("", "NA", "<NA>", "NaN")
_TITLE_LINES = 3


def has_header(text: str) -> bool:
    return _header(text) is not None


def _header(text: str) -> tuple[int, list[str], tuple[str, str]] | None:
    """Which line the header is, its columns, and the two among them that hold the ends."""
    for number, (line, _) in enumerate(islice(lines_of(text), _TITLE_LINES + 1)):
        cells = cells_of(line, separator_of(line))
        columns = [re.sub(r"[ _.]?node$", "", cell.lower()).replace(" ", "_") for cell in cells]
        for ends in (*ENDS, ("v", "w")) if "e" in columns else ENDS:  # dagitty's edges(g)
            if all(columns.count(end) == 1 for end in ends):
                return number, columns, ends
        if re.search("->|<-|[→←↔]", line):
            break
    return None


def read(text: str) -> Draft:
    header = _header(text)
    if header is None:
        raise InputError(
            "this looks like a table, but no header says which way its edges point; "
            "put from,to above the columns, or write the edges as arrows, such as X -> Y",
            text,
            len(text) - len(text.lstrip()),
        )
    number, columns, ends = header
    draft, lines = Draft(text), list(lines_of(text))
    draft.notices += (f"{line.strip()!r} is skipped as a title" for line, _ in lines[:number])
    if not lines[number + 1 :]:
        message = "this is the header of a table with no rows; put an edge on each line below it"
        raise draft.error(f"{message}, or a ; between nodes of these names", lines[number][1])
    separator = separator_of(lines[number][0])
    for line, at in lines[number + 1 :]:
        cells = cells_of(line, separator)
        # R and pandas number the rows, in a column that has no heading.
        if len(cells) == len(columns) + 1 and re.fullmatch(r"[0-9]++:?", cells[0]):
            del cells[0]
        if any(cells[len(columns) :]) or (separator == " " and len(cells) < len(columns)):
            message = f"this row has {len(cells)} cells, but the header has {len(columns)}"
            raise draft.error(f"{message}; put a name that holds the separator in quotes", at)
        if len(cells) < 2:
            raise draft.error("this row has one cell; separate its cells as the header does", at)
        _add_row(draft, dict(zip(columns, cells, strict=False)), ends, at)
    return draft


def _add_row(draft: Draft, row: dict[str, str], ends: tuple[str, str], at: int) -> None:
    cells = [row.pop(end, "") for end in ends]
    if tuple(map(str.lower, cells)) == ends:  # the header again, atop another page
        return
    names = [draft.node(cell, at) for cell in cells if cell not in _MISSING]
    if len(names) < 2:
        if names and not cells[0]:  # A spreadsheet's merged cells are saved like this.
            draft.notices.append(f"a row with {names[0]} has no {ends[0]!r}, so it adds no edge")
        return
    mark = "->"
    for column, cell in row.items():
        if named := named_mark(cell):
            mark = named
        elif column in _KIND_COLUMNS and cell not in _MISSING:
            raise draft.error(f"the {column} {cell!r} is not clear; write -> or <->", at)
        elif column in _WEIGHTS and "0" in cell and not cell.strip("0.,-"):
            raise draft.error(f"this edge's {column} is 0; remove the row, or the column", at)
    attributes = {column: cell for column, cell in row.items() if column in MEANINGFUL}
    add_edge(draft, names[0], mark, names[1], attributes, at)
