"""Gives each of an author's notes to the step that it is about, as plain text."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence

from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import SIZE, SPACING
from rewrite.notation.formulas.wrapping import Note
from rewrite.regex import regex

_SPELLINGS = (
    (r"\\(?:tag\*?|(?:short)?intertext|[dD]ownarrow|nonumber|notag)|\\label\{[^{}]*+\}", " "),
    (rf"\\!|\$|{SIZE}", ""),
    (rf"{SPACING}|(?<!\\)[&~]", " "),
    (r"(?:\\(?:perp|bot|indep|ci)(?![A-Za-z])\s*+)++", " ⊥ "),
    (r"\\(?:mid|vert)(?![A-Za-z])", " | "),
    (r"\\because", "because "),
    (r"\\forall", "for all "),
    (r"\\(overline|underline|bar)\s*+(?:\{([^{}]*+)\}|(\w))", r"\1(\2\3)"),
)
_BRACKETED = regex(r"\(([^()]*+)\)|\[([^][]*+)\]|\{([^{}]*+)\}")
_LONGEST = 500


def reasons_of(text: str, signs: Sequence[int], notes: Sequence[Note]) -> list[str]:
    """The reason for each step of a chain whose equals signs start at the offsets `signs`."""
    found: list[list[str]] = [[] for _ in signs]
    # A row of words is about the step across it, unless the chain ends with one.
    below = bool(notes) and notes[-1].at > signs[-1] and _between_rows(text, notes[-1].at)
    for note in notes:
        step = bisect_right(signs, note.at) - 1
        if not below and _between_rows(text, note.at):
            step += 1
        if words := _as_words(note.text):
            found[min(max(step, 0), len(signs) - 1)].append(words)
    return ["; ".join(words) for words in found]


def _between_rows(text: str, at: int) -> bool:
    before = re.sub(r"\\q?quad", "", text[max(0, at - 400) : at])
    on_own_row = before.rstrip(" \t").endswith(("\n", "\\\\"))
    return on_own_row and not before.rstrip(" \t\n\\").endswith("=")


def _as_words(note: str) -> str:
    note = note[:_LONGEST].lstrip("%#")
    for written, meant in _SPELLINGS:
        note = re.sub(written, meant, note)
    words = plain(note).strip(" ,;:.")
    if bracketed := _BRACKETED.fullmatch(words):
        words = bracketed[bracketed.lastindex or 0].strip()
    return words if words.strip("0123456789.") else ""  # A number only labels the equation.
