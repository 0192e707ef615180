"""Markdown output."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

Rows = Iterable[Sequence[object]]

_MARKED = re.compile(r"^(<!-- (.+) -->\n\n)(?:\|.*\n)+", re.MULTILINE)
_TABLES: dict[str, str] = {}


def print_table(title: str, header: Sequence[str], rows: Rows) -> None:
    print(f"### {title}\n\n{_kept(title, header, rows)}", flush=True)


def keep_by_nodes(title: str, header: Sequence[str], rows: Rows, column: str) -> None:
    """For the page: one column of a table by work and nodes, with a row for each work."""
    cells: dict[object, dict[object, object]] = {}
    peaks: dict[object, int] = {}
    for row in rows:
        named = dict(zip(header, row, strict=False))
        cells.setdefault(named["Work"], {})[named["Nodes"]] = named.get(column, "")
        if isinstance(peak := named.get("Peak MB"), int):
            peaks[named["Work"]] = max(peak, peaks.get(named["Work"], 0))
    sizes = list(dict.fromkeys(nodes for own in cells.values() for nodes in own))
    short = (
        [work, *(own.get(nodes, "") for nodes in sizes), peaks.get(work, "")]
        for work, own in cells.items()
    )
    _kept(f"{title}: {column}", ["Work", *(f"{nodes:,}" for nodes in sizes), "Peak MB"], short)


def refresh(page: Path) -> None:
    """Replaces each table that stands under its title, written as a comment, if it was measured."""

    def measured(match: re.Match[str]) -> str:
        return match[1] + _TABLES[match[2]] if match[2] in _TABLES else match[0]

    page.write_text(_MARKED.sub(measured, page.read_text("utf-8")), "utf-8")


def _kept(title: str, header: Sequence[str], rows: Rows) -> str:
    """The first column is a label, and the others are figures. A short row is left blank."""
    lines = []
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        cells = [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row]
        lines.append(f"| {' | '.join(cells + [''] * (len(header) - len(cells)))} |\n")
    _TABLES[title] = "".join(lines)
    return _TABLES[title]


def figure(number: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def brief(reason: str) -> str:
    return reason.partition("\n")[0][:70].replace("|", r"\|")
