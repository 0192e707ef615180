"""Finds the equations of a text: formulas joined by `=`, on one line or many, or aligned."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.displays import find_displays
from rewrite.notation.formulas.grammar import parse_span
from rewrite.notation.formulas.reasons import reasons_of
from rewrite.notation.formulas.scanner import OVER, TEXT, TIMES, Scanner
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.variables import Reading
from rewrite.notation.formulas.wrapping import Note, as_printed, take_notes
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

_LABEL = r"\{(?:[^{}]++|\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\})*+\}"
_SIGN = r"(?:\{\s*+=\s*+\}|=)"
_LINK = r"(?i:and|so|hence|thus|therefore|then|while|whereas|where|also|similarly|but)"
_LINKS = rf"{_LINK}(?:,? {_LINK})?"
_MARK = regex(
    rf"""(?P<equals>\\(?:overset|underset|stackrel)\s*+
                (?P<label>{_LABEL}|[^\s{{\\]|\\[A-Za-z]++)\s*+{_SIGN}
            | \\xlongequal\s*+(?P<long_label>{_LABEL}) | \{{=\}} | ==? | ＝)
      | (?P<open>[(\[{{]|\\\{{) | (?P<close>[)\]}}]|\\\}}) | (?P<row>\\\\) | (?P<line>\n)
      | (?P<apart>(?<=[)\]}}\d\s])(?:[,;]|\.(?!\d)) | (?<!\S){_LINKS}(?=[\s,])
            | \\(?:text\w*+|mbox)\{{[\s,]*+{_LINKS}[\s,]*+\}} | [⇒⟹⇔∴]
            | \\(?:(?:Long[lr]|[LR])(?:eftr)?ightarrow|implies|iff|therefore)(?![A-Za-z]))
      | {QUOTED} | {TEXT} | (?P<stray>["“„][^\n]*+) | \\[^A-Za-z\n]""",
    re.VERBOSE,
)
_OPERATOR = f"{TIMES}|{OVER}|[-+−]"
_CONTINUES = regex(_OPERATOR)
_UNFINISHED = regex(rf"(?:{_OPERATOR})[\s\\]*+\Z")
_NOTHING_MORE = regex(r"[.,;]?\s*+\Z")
_COLUMN = regex(r"(?<=[)\]}\d])[ \t]*+(?:(?P<aligned>&)|\\qquad|\\quad[ \t]*+\\quad)")
_CONDITION = regex(r"(?i)(?:^|; )(?:if|when|whenever|provided|assuming|for(?! all)|where)\b")
_SEPARATE = (
    "a formula that has its own = after another is read as the start of a separate equation; "
    "to carry on a product, start it with \\times"
)
_NOT_ASSUMED = "a side condition is not assumed: each step is judged by {}"
_F = TypeVar("_F")
Parse = Callable[[str, int, int, list[str]], _F]
"""Reads a text between two offsets, and adds to a list of notices. One formula is one object."""


class _Span(NamedTuple):
    """The text between two equals signs, and what breaks it up outside brackets."""

    start: int
    end: int
    rows: list[int]
    lines: list[int]
    stops: list[tuple[int, int]]
    """The punctuation and the words that may stand between two equations."""


class Chain(NamedTuple, Generic[_F]):
    """Formulas that are said to be equal, each to the next."""

    formulas: list[_F]
    reasons: list[str]
    """For each step, the author's note or side condition, or nothing."""


def parse_chains(
    text: str,
    state: CausalState,
    notices: list[str] | None = None,
    spelling: Spelling | None = None,
) -> list[Chain[Term]]:
    """Those of the first theory."""
    habits = spelling or Spelling()

    def parse(text: str, start: int, end: int, notices: list[str]) -> Term:
        return parse_span(text, start, end, Reading(state, habits, notices))

    return find_chains(text, state.graph.index, parse, notices, "the graph alone")


def find_chains(
    text: str, nodes: Container[str], parse: Parse[_F], notices: list[str] | None, premises: str
) -> list[Chain[_F]]:
    """Each separate equation of a text, in order. There is one at least, of two formulas."""
    reader = _Reader(text, nodes, parse)
    chains = reader.chains()
    if any(_CONDITION.search(reason) for chain in chains for reason in chain.reasons):
        reader.notices.append(_NOT_ASSUMED.format(premises))
    if notices is not None:
        notices += dict.fromkeys(reader.notices)
    return chains


def _split(text: str, trust_brackets: bool = True) -> tuple[list[_Span], list[Note]]:
    """The spans, and the labels on the signs between them."""
    spans, labels = [], []
    span = _Span(0, len(text), [], [], [])
    depth = 0
    row_start: int | None = None
    for mark in _MARK.finditer(text):
        kind = mark.lastgroup
        if kind == "equals":
            begins_row = row_start is not None and not text[row_start : mark.start()].strip()
            if depth <= 0 or (begins_row and not trust_brackets):
                spans.append(span._replace(end=mark.start()))
                span, depth = _Span(mark.end(), len(text), [], [], []), 0
                if label := mark["label"] or mark["long_label"]:
                    labels.append(Note(mark.start() + 1, label))
        elif kind in ("open", "close"):
            depth += 1 if kind == "open" else -1
        elif kind in ("row", "line") and depth <= 0:
            (span.rows if kind == "row" else span.lines).append(mark.end())
        elif kind == "apart" and depth <= 0:
            span.stops.append(mark.span())
        row_start = mark.end() if kind in ("row", "line") else None
    if depth > 0 and trust_brackets:
        # An unclosed bracket would swallow the later steps, and the error would point at those.
        return _split(text, trust_brackets=False)
    return [*spans, span], labels


class _Reader(Generic[_F]):
    def __init__(self, text: str, nodes: Container[str], parse: Parse[_F]) -> None:
        self.written, self.display_ends = find_displays(as_printed(text, nodes))
        self.text, self.notes = take_notes(self.written, nodes)
        """The same length as `written`, which still has its alignment marks."""
        self.parse = parse
        self.notices: list[str] = []
        self.formulas: list[list[_F]] = [[]]
        self.signs: list[list[int]] = [[]]
        self.starts = [0]
        """For each chain: its formulas, where its equals signs are, and where it starts."""

    def chains(self) -> list[Chain[_F]]:
        spans, labels = _split(self.text)
        for span in spans:
            inner = span is not spans[0] and span is not spans[-1]
            if pieces := self.pieces(span):
                self.add(span, pieces, inner)
                if span is not spans[-1]:
                    self.signs[-1].append(span.end)
            elif len(spans) == 1:
                raise InputError("the derivation is empty; write formulas joined by =")
            elif span is spans[0]:
                raise InputError("this = has no formula before it", self.text, span.end)
            elif not inner or not (span.rows or span.lines):
                raise InputError("this = has no formula after it", self.text, span.start - 1)
        if len(spans) == 1:
            Scanner(self.text, 0, len(self.text)).fail(
                "a derivation needs at least two formulas, joined by ="
            )
        notes: list[list[Note]] = [[] for _ in self.starts]
        for note in sorted(self.notes + labels):
            notes[bisect_right(self.starts, note.at) - 1].append(note)
        return [
            Chain(formulas, reasons_of(self.text, signs, own))
            for formulas, signs, own in zip(self.formulas, self.signs, notes, strict=True)
        ]

    def is_blank(self, start: int, end: int) -> bool:
        return Scanner(self.text, start, end).peek(_NOTHING_MORE) is not None

    def continues(self, start: int, end: int) -> bool:
        return Scanner(self.text, start, end).peek(_CONTINUES) is not None

    def read(self, start: int, end: int) -> _F:
        try:
            return self.parse(self.text, start, end, self.notices)
        except InputError as error:
            if error.message.startswith("expected a probability"):
                error.message += "; put a note after # or in && \\text{...}"
            raise

    def finished(self, start: int, end: int) -> _F | None:
        """The formula here, unless it is unfinished, so that what follows carries it on."""
        notices: list[str] = []
        try:
            formula = self.parse(self.text, start, end, notices)
        except InputError:
            return None
        self.notices += notices
        return formula

    def pieces(self, span: _Span) -> list[tuple[int, int]]:
        """The parts of a span that punctuation, linking words or the ends of displays set apart."""
        first, last = (bisect_left(self.display_ends, at) for at in (span.start, span.end))
        stops = sorted(span.stops + [(at, at) for at in self.display_ends[first:last]])
        pieces: list[tuple[int, int]] = []
        for (_, start), (end, _) in pairwise([(0, span.start), *stops, (span.end, 0)]):
            if self.is_blank(start, end):
                continue
            if pieces:
                before, until = pieces[-1]
                unfinished = _UNFINISHED.search(self.text, max(before, until - 200), until)
                if unfinished or self.continues(start, end):
                    start = pieces.pop()[0]
            pieces.append((start, end))
        return pieces

    def add(self, span: _Span, pieces: list[tuple[int, int]], inner: bool) -> None:
        if len(pieces) > 1 + inner:
            for piece in pieces:
                self.read(*piece)
            alone = pieces[bool(self.formulas[0])]
            Scanner(self.text, *alone).fail(
                "this formula is in no equation; join it with =, or with \\times to a product"
            )
        if len(pieces) == 2:
            self.add_both(self.read(*pieces[0]), self.read(*pieces[1]), pieces[1][0])
            return
        span = span._replace(start=pieces[0][0], end=pieces[0][1])
        if not (inner and (self.add_columns(span) or self.add_rows(span))):
            self.formulas[-1].append(self.read(span.start, span.end))

    def add_both(self, right: _F, left: _F, cut: int, sure: bool = True) -> None:
        """The right side of one equation, and the left side of the next, which may restate one."""
        restates = self.restates(left, right)
        self.formulas[-1].append(right)
        if not restates:
            self.formulas.append([left])
            self.signs.append([])
            self.starts.append(cut)
            self.notices += [_SEPARATE] * (not sure)

    def restates(self, left: _F, before: _F) -> bool:
        return left is before or left is self.formulas[-1][0]

    def is_aligned(self, span: _Span) -> bool:
        """Whether the = after the span has an alignment mark on one side."""
        return "&" in (
            self.written[span.start : span.end].rstrip()[-1:],
            self.written[span.end + 1 : span.end + 20].lstrip()[:1],
        )

    def add_columns(self, span: _Span) -> bool:
        """Two equations may stand side by side, as in `a &= b & c &= d`."""
        row = max([span.start, *span.rows[-1:], *span.lines[-1:]])
        gap = _COLUMN.search(self.written, row, span.end)
        if gap is None or (gap["aligned"] and not self.is_aligned(span)):
            return False
        if self.is_blank(gap.end(), span.end) or self.continues(gap.end(), span.end):
            return False
        if right := self.finished(span.start, gap.start()):
            self.add_both(right, self.read(gap.end(), span.end), gap.end(), bool(gap["aligned"]))
        return right is not None

    def add_rows(self, span: _Span) -> bool:
        """In `a = b \\\\ c = d`, the span `b \\\\ c` holds two formulas and is no product."""
        cut = self.last_break(span)
        if cut is None or self.is_blank(span.start, cut) or self.continues(cut, span.end):
            return False
        right = self.finished(span.start, cut)
        if right is None:
            return False
        left, row = self.read(cut, span.end), Scanner(self.text, cut, span.end)
        restates = self.restates(left, right)
        if (span.rows or span.lines)[-1] != cut:  # The next = is on a later row.
            if restates:
                row.fail(
                    "this row may restate a formula or carry on the product above it; "
                    "remove it, or start it with \\times"
                )
            return False
        aligned = self.is_aligned(span)
        if not (restates or aligned) and self.indent(row.at) > self.indent(self.signs[-1][0]):
            row.fail(
                "the left side of this row is neither the first formula nor the one before it; "
                "start the row with \\times to carry on a product, or end the last row with a comma"
            )
        self.add_both(right, left, cut, sure=aligned)
        return True

    def indent(self, at: int) -> int:
        """How far in the row that holds this offset starts."""
        row = re.split(r"\n|\\\\", self.text[max(0, at - 2000) : at])[-1]
        return Scanner(row, 0, len(row)).at

    def last_break(self, span: _Span) -> int | None:
        """Where the span's last row of text begins. Beside `\\\\`, a line end is mere spacing."""
        end = span.end
        for cut in reversed(span.rows or span.lines):
            if span.start < cut < end:
                if not self.is_blank(cut, end):
                    return cut
                end = cut
        return None
