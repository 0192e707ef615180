"""Splits a table into cells, as a spreadsheet saves it or as R, pandas or Markdown show it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewrite.notation.graphs.scanner import CURLY

_QUOTED = rf'"(?:[^"]|"")*+"|{CURLY}'
# Comments, Excel's hint, empty rows, rules, and the types that R prints under a header.
_NO_ROW = re.compile(r"#.*|sep=.|[-\s,;|:+=\"]*+|(?:<\w++>\s*+)++")
_R_LABEL = re.compile(r"\[([0-9]++),\]|\[,([0-9]++)\]")


def lines_of(text: str) -> Iterator[tuple[str, int]]:
    """Each line that holds cells, with its offset."""
    for line in re.finditer(r"[^\n]++", text):
        if not _NO_ROW.fullmatch(line[0].strip()):
            yield _R_LABEL.sub(r"\1\2", line[0]), line.start()


def separator_of(line: str) -> str:
    bare = re.sub(_QUOTED, "", line)
    return next((mark for mark in "\t;|," if mark in bare), " ")


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = re.findall(rf"{_QUOTED}|\S++", line)
    else:
        line = line.strip().strip("|") if separator == "|" else line
        mark = re.escape(separator)
        cells = re.findall(rf"(?:\A|{mark})( *+(?:{_QUOTED})?+[^{mark}]*+)", " " + line)
    return [_unquoted(cell.strip()) for cell in cells]


def _unquoted(cell: str) -> str:
    quoted = len(cell) > 1 and cell[0] in "\"“„'" and cell[-1] in "\"”“'"
    return cell[1:-1].replace('""', '"').strip() if quoted else cell
