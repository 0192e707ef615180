"""Hands a text to the reader of its format."""

from __future__ import annotations

from importlib import import_module

from rewrite.errors import InputError
from rewrite.notation.graphs import arrows
from rewrite.notation.graphs.detect import detect, detect_again, is_code
from rewrite.notation.graphs.draft import Draft
from rewrite.notation.graphs.pasted import unwrap


def read_pasted(text: str, format: str | None) -> Draft:
    """In code, a format that the user names is that of the graph's string."""
    text, implied = unwrap(text)
    if format == "code" or (is_code(text) and not (format or "").startswith("matrix")):
        from rewrite.notation.graphs.code.reader import read

        return read(text, lambda inside, hint: read_text(inside, _named(format) or hint))
    return read_text(text, format or implied)


def read_text(text: str, format: str | None) -> Draft:
    if format:
        return _read_as(format, text)
    format = detect(text)
    if format != "arrows":
        return _read_as(format, text)
    try:
        return arrows.read(text)
    except InputError:
        # Whatever can be an arrow list is one, so a name never makes it another format.
        other = detect_again(text)
        if other is None:
            raise
    return _read_as(other, text)


def _named(format: str | None) -> str | None:
    return None if format == "code" else format


def _read_as(format: str, text: str) -> Draft:
    if format.startswith("matrix"):
        from rewrite.notation.graphs.matrix import read

        return read(text, from_rows=format == "matrix-rows")
    draft: Draft = import_module(f"{__package__}.{format.replace('-', '_')}").read(text)
    return draft
