"""Finds where each displayed equation of a pasted passage ends, and the prose around them."""

from __future__ import annotations

import re

from rewrite.notation.formulas.scanner import PROBABILITY_INSIDE
from rewrite.notation.formulas.wrapping import blanked
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

_NAME = r"\{(?:(?:fl)?align|alignat|equation|eqnarray|gather|multline|displaymath)\*?\}"
_DELIMITER = regex(
    rf"""(?P<open>\\\[|\\begin{_NAME}) | (?P<close>\\\]|\\end{_NAME}) | (?P<either>\$\$)
      | \\. | {QUOTED} | ["“„%\#][^\n]*+""",
    re.VERBOSE,
)
_REST_OF_LINE = regex(r"[ \t]*+(?:\n|\Z)")


def find_displays(text: str) -> tuple[str, list[int]]:
    """The text with its prose blanked out, and the offset at which each display ends."""
    pieces, ends = [], []
    at = depth = 0
    for mark in _DELIMITER.finditer(text):
        kind = mark.lastgroup
        if kind == "open" or (kind == "either" and not depth):
            if not depth:
                pieces.append(_without_prose(text[at : mark.start()]))
                at = mark.start()
            depth += 1
        elif kind and depth:
            depth -= 1
            if not depth:
                # A note runs to the end of its line, and must not take in the next display.
                last = " " if _REST_OF_LINE.match(text, mark.end()) else "\n"
                pieces += text[at : mark.start()], " " * (len(mark[0]) - 1), last
                at = mark.end()
                ends.append(at)
    rest = text[at:]
    return "".join(pieces) + (_without_prose(rest) if ends and not depth else rest), ends


def _without_prose(between: str) -> str:
    """Words may mention a formula, but an equation among them is left to be read or refused."""
    outside_math = re.sub(r"\$[^$]*+\$|\\[A-Za-z]++(?:\{[^{}]*+\})?", "", between)
    if PROBABILITY_INSIDE.search(outside_math) or not re.search(r"[^\W\d_]{2}", outside_math):
        return between
    equates = re.search(r"[)\]}]\s*+=", between) and PROBABILITY_INSIDE.search(between)
    return between if equates else blanked(between)
