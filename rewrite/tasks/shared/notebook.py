"""A result as a notebook shows it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape


def html_table(
    rows: Sequence[Sequence[str]], above: Iterable[str] = (), below: Iterable[str] = ()
) -> str:
    """The first row is the header. The classes keep MathJax from reading a `$` in a name."""
    header, *body = rows
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{_paragraphs(above)}'
        f"<table><thead>{_row(header, 'th')}</thead>"
        f"<tbody>{''.join(_row(row, 'td') for row in body)}</tbody></table>"
        f"{_paragraphs(below)}</div>"
    )


def _row(cells: Iterable[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)
