"""Reads a written derivation: formulas joined by `=`, on one line or many, or an align block."""

from __future__ import annotations

import re
from typing import NamedTuple

from rewrite.causal.probability import CausalWorld
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.reader import parse_span
from rewrite.notation.formulas.scanner import OVER, TIMES, Scanner
from rewrite.notation.formulas.wrapping import TEXT, unwrap
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

_LABEL = r"\{(?:[^{}]++|\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\})*+\}"
_SIGN = r"(?:\{\s*+=\s*+\}|=)"
_MARK = regex(
    rf"""(?P<equals>\\(?:overset|underset|stackrel)\s*+(?:{_LABEL}|[^\s{{\\]|\\[A-Za-z]++)\s*+{_SIGN}
            | \\xlongequal\s*+{_LABEL} | \{{=\}} | ==? | ＝)
      | (?P<open>[(\[{{]|\\\{{) | (?P<close>[)\]}}]|\\\}}) | (?P<row>\\\\) | (?P<line>\n)
      | {QUOTED} | {TEXT} | (?P<stray>["“„][^\n]*+) | \\[^A-Za-z\n]""",
    re.VERBOSE,
)
_CONTINUES = regex(f"{TIMES}|{OVER}")
_NOTHING_MORE = regex(r"[.,;]?\s*+\Z")


class _Span(NamedTuple):
    """The text between two equals signs, and where its rows and lines end outside brackets."""

    start: int
    end: int
    rows: list[int]
    lines: list[int]


def parse_chain(text: str, world: CausalWorld, notices: list[str] | None = None) -> list[Term]:
    """The formulas of a derivation, in order. There are at least two."""
    chain = _Chain(unwrap(text), world)
    spans = _split(chain.text)
    for span in spans:
        if not chain.is_blank(span.start, span.end):
            chain.add(span, inner=span is not spans[0] and span is not spans[-1])
        elif len(spans) == 1:
            raise InputError("the derivation is empty; write formulas joined by =")
        elif span is spans[0]:
            raise InputError("this = has no formula before it", chain.text, span.end)
        elif span is spans[-1] or not (span.rows or span.lines):
            raise InputError("this = has no formula after it", chain.text, span.start - 1)
    if len(chain.formulas) < 2:
        Scanner(chain.text, 0, len(chain.text)).fail(
            "a derivation needs at least two formulas, joined by ="
        )
    if notices is not None:
        notices += dict.fromkeys(chain.notices)
    return chain.formulas


def _split(text: str, trust_brackets: bool = True) -> list[_Span]:
    spans: list[_Span] = []
    rows: list[int] = []
    lines: list[int] = []
    start = depth = 0
    row_start: int | None = None
    for mark in _MARK.finditer(text):
        kind = mark.lastgroup
        if kind == "equals":
            begins_row = row_start is not None and not text[row_start : mark.start()].strip()
            if depth <= 0 or (begins_row and not trust_brackets):
                spans.append(_Span(start, mark.start(), rows, lines))
                start, depth, rows, lines = mark.end(), 0, [], []
        elif kind in ("open", "close"):
            depth += 1 if kind == "open" else -1
        elif kind in ("row", "line") and depth <= 0:
            (rows if kind == "row" else lines).append(mark.end())
        row_start = mark.end() if kind in ("row", "line") else None
    if depth > 0 and trust_brackets:
        # An unclosed bracket would swallow the later steps, and the error would point at those.
        return _split(text, trust_brackets=False)
    return [*spans, _Span(start, len(text), rows, lines)]


class _Chain:
    def __init__(self, text: str, world: CausalWorld) -> None:
        self.text = text
        self.world = world
        self.formulas: list[Term] = []
        self.notices: list[str] = []

    def is_blank(self, start: int, end: int) -> bool:
        scanner = Scanner(self.text, start, end)
        return scanner.peek(_NOTHING_MORE) is not None

    def read(self, start: int, end: int) -> Term:
        try:
            return parse_span(self.text, start, end, self.world, self.notices)
        except InputError as error:
            if error.message.startswith("expected a probability"):
                error.message += "; put a note after # or in && \\text{...}"
            raise

    def add(self, span: _Span, inner: bool) -> None:
        restating = self.before_restatement(span) if inner else None
        self.formulas.append(restating or self.read(span.start, span.end))

    def before_restatement(self, span: _Span) -> Term | None:
        """In `a = b \\\\ a = c`, the span `b \\\\ a` holds the formula b and is no product."""
        cut = self.last_break(span)
        if cut is None or self.is_blank(span.start, cut):
            return None
        row = Scanner(self.text, cut, span.end)
        if row.peek(_CONTINUES):
            return None
        notices: list[str] = []
        try:
            formula = parse_span(self.text, span.start, cut, self.world, notices)
        except InputError:  # It is unfinished, so the row carries it on.
            return None
        left = self.read(cut, span.end)
        repeats = left is formula or left is self.formulas[0]
        if (span.rows or span.lines)[-1] == cut:
            if repeats:
                self.notices += notices
                return formula
            row.fail(
                "the left side of this row is neither the first formula nor the one before it; "
                "start the row with = for a new step, or with \\times to carry on a product"
            )
        if repeats:
            row.fail(
                "this row may restate a formula or carry on the product above it; "
                "remove it, or start it with \\times"
            )
        return None

    def last_break(self, span: _Span) -> int | None:
        """Where the span's last row of text begins. Beside `\\\\`, a line end is mere spacing."""
        end = span.end
        for cut in reversed(span.rows or span.lines):
            if not self.is_blank(cut, end):
                return cut
            end = cut
        return None
