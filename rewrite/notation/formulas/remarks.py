"""Finds the remarks that no alignment mark sets apart: side conditions, and rows of words."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import FACTOR, PROBABILITY_INSIDE, SIZE, SPACING, TEXT
from rewrite.notation.quoting import QUOTED

_TOKEN = re.compile(
    rf"""(?P<open>[(\[{{]|\\\{{) | (?P<close>[)\]}}]|\\\}}) | (?P<row>\\\\|\n) | (?P<equals>=)
      | (?P<wide>\\q?quad) | (?P<digit>\d(?=[ ,])) | {QUOTED} | ["“„][^\n]*+ | {TEXT} | \\.""",
    re.VERBOSE,
)
_SPACE = rf"(?:[ \t~]|(?!\\[\\\n])(?:{SPACING}))*+"
_GAP = re.compile(rf"{_SPACE}(?:[,;]{_SPACE})?")
_OPEN = rf"(?:(?:{SIZE})?(?:[(\[]|\\\{{|\\langle){_SPACE}|\\[dD]ownarrow{_SPACE})?"
_CLOSE = rf"(?:(?:{SIZE})?(?:[)\]]|\\\}}|\\rangle){_SPACE})?"
_WORDS = r"\\(?:text(?:rm|it|bf|tt)?|mbox|mathrm)\s*+\{[\s(\[\\~]*+"
_REASON = re.compile(
    rf"""{_OPEN}(?:(?:{_WORDS})?(?P<word>(?i:if|since|because|by|as|from|using|via|for|when(?:ever)?
        |provided|assuming|given|due|under|rules?|where))(?=[\s\d}}\\~(])(?!\}}[\w_])
      | \\(?:because|forall)(?![A-Za-z]) | [∵∀])""",
    re.VERBOSE,
)
_INDEPENDENCE = re.compile(
    rf"""{_OPEN}(?:(?!\\q?quad|\\\\)[^\n()=+-]|(?<=\w)\([^()\n]{{0,40}}+\)|(?<=\w)=){{1,80}}?
    (?:\\(?:perp|bot|indep\w*|ci|CI|upmodels)(?![A-Za-z])|[⊥⫫⟂]|_\|\|_)""",
    re.VERBOSE,
)
_ONLY_WORDS = re.compile(rf"{_OPEN}(?P<text>{TEXT}){_SPACE}{_CLOSE}[.,;]?{_SPACE}(?=\n|\\\\|\Z)")
_HEADING = re.compile(r"\\\w++\{[^{}:]*+(?::\s*+\}|\}\s*+:)|(?i:rule|step) ?\d++[^\n:=]{0,80}+:")
_OPERATOR = re.compile(r"(?i)\W*+(?:times|plus|minus|over|divided|multiplied)\b")
_SUM_INDEX = re.compile(r"_\s*+\{(?:[^{}]|\{[^{}]*+\})*+\}\Z")


def find_remarks(text: str, nodes: Container[str]) -> Iterator[tuple[int, int]]:
    """The start and end of each. A remark stands outside all brackets, and ends with its row."""
    at = depth = 0
    after: str | None = "row"
    while True:
        if depth <= 0 and after not in (None, "open"):
            gap = _GAP.match(text, at)
            assert gap, "a gap may be empty"
            end = _remark_end(gap, after == "row", after == "equals", nodes)
            if end:
                yield at, end
            at = end or gap.end()
        token = _TOKEN.search(text, at)
        if token is None:
            return
        after, at = token.lastgroup, token.end()
        depth += (after == "open") - (after == "close")


def _remark_end(
    gap: re.Match[str], starts_row: bool, after_equals: bool, nodes: Container[str]
) -> int | None:
    text, at = gap.string, gap.end()
    if FACTOR.match(text, at) and not text.startswith(("\n", "\\\\"), at):
        return None
    if starts_row and (heading := _HEADING.match(text, at)):
        return heading.end()
    if words := _ONLY_WORDS.match(text, at):
        name = plain(words["text"])
        summed = _SUM_INDEX.search(text, max(0, gap.start() - 200), gap.start())
        return None if name in nodes or summed or _OPERATOR.match(name) else words.end()
    if after_equals:
        return None
    if (reason := _REASON.match(text, at)) and reason["word"] not in nodes:
        end = _row_end(text, at)
        # What `where` brings in is an equation of its own.
        is_claim = reason["word"] == "where" and PROBABILITY_INSIDE.search(text, at, end)
        return None if is_claim else end
    set_apart = starts_row or len(gap[0]) > 1 or text.startswith(("(", "[", "\\left"), at)
    claim = (
        _INDEPENDENCE.match(text, at)
        if set_apart or text.endswith("quad", 0, gap.start())
        else None
    )
    if claim and not PROBABILITY_INSIDE.search(claim[0]):
        return _row_end(text, at)
    return None


def _row_end(text: str, start: int) -> int:
    """An = before a factor starts the next step, unless the remark has a probability to equate."""
    depth, equates = 0, False
    for token in _TOKEN.finditer(text, start):
        kind = token.lastgroup
        depth += (kind == "open") - (kind == "close")
        if kind == "row":
            return token.start()
        if kind == "equals" and depth <= 0 and not equates and FACTOR.match(text, token.end()):
            equates = PROBABILITY_INSIDE.search(text, start, token.start()) is not None
            if not equates:
                return token.start()
    return len(text)
