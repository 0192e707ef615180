"""Cuts a display into chains of formulas. No formula is parsed, so none can spoil another."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from rewrite.notation.documents.cleaning import as_written, outline, without_layout
from rewrite.notation.documents.notes import is_condition
from rewrite.notation.documents.parts import Part
from rewrite.notation.documents.pieces import Document, Piece, Where
from rewrite.notation.documents.signs import BLANK, CANNOT_START, STARTS_WITH_OPERATOR, UNFINISHED
from rewrite.notation.formulas.scanner import PROBABILITY_INSIDE
from rewrite.regex import regex

_INDENTED = regex(r"\s*+(&?)[\s&]*+(\\q?quad|\\hspace)?")


class Member(NamedTuple):
    text: str
    where: Where


class Link(NamedTuple):
    sign: str
    where: Where
    is_conditional: bool = False
    """Whether a note or a premise limits it, as `if D = 1` does."""


@dataclass
class Chain:
    """Each link stands between two members. The first member is empty if the chain carries on."""

    members: list[Member]
    links: list[Link] = field(default_factory=list)
    is_aside: bool = False
    is_premise: bool = False
    """Whether it follows a `where`, and so holds for the chain before it."""
    is_reason: bool = False
    """Whether it stands beside a step of a longer chain, to justify it."""

    @property
    def text(self) -> str:
        pairs = zip(self.links, self.members[1:], strict=True)
        return " ".join([self.members[0].text, *(f"{link.sign} {to.text}" for link, to in pairs)])


def chains_of(piece: Piece) -> list[Chain]:
    cutter = _Cutter(piece)
    ends = r"\\\\|\n" if cutter.by_lines else r"\\\\"
    start = 0
    for end in re.finditer(rf"{ends}|\Z", cutter.outline):
        if not BLANK.match(cutter.outline, start, end.start()):
            cutter.row(start, end.start())
        start = end.end()
    for side, main in cutter.beside:
        side.is_reason = len({one.where for one in main.links}) > 1 or not main.members[0].text
    for chain in cutter.chains:
        chain.members = [one._replace(text=as_written(one.text)) for one in chain.members]
    return sorted(cutter.chains, key=lambda chain: not chain.is_premise)


class _Cutter:
    def __init__(self, piece: Piece) -> None:
        self.text, self.start = without_layout(piece.text).replace("{=}", " = "), piece.where
        self.by_lines = piece.kind == "lines" and "\\\\" not in self.text
        self.outline = outline(self.text, self.by_lines)
        self.lines = [found.end() for found in re.finditer("\n", self.text)]
        self.chains: list[Chain] = []
        self.main: Chain | None = None
        """The chain that a row carries on if it starts with a sign."""
        self.is_closed = False
        """Whether punctuation has ended that chain."""
        self.indent: tuple[str | None, ...] = ()
        """How its first row starts."""
        self.after_gap = False
        self.beside: list[tuple[Chain, Chain]] = []
        """Each equation after a wide space, and the chain that it stands beside."""

    def where(self, at: int) -> Where:
        return self.start.below(bisect_right(self.lines, at))

    def row(self, start: int, end: int) -> None:
        """Its first equation belongs to the main chain. Others stand beside that."""
        is_aside = is_premise = is_conditional = self.after_gap = False
        while not BLANK.match(self.text, start, end):
            part = Part(self.text, self.outline, start, end)
            is_limited = is_conditional or is_condition(part.note)
            members = [Member(text, self.where(at)) for text, at in part.members]
            links = [Link(sign, self.where(at), is_limited) for sign, at in part.signs]
            chain = Chain(members, links, is_aside, is_premise)
            if self.after_gap and self.main and not self.is_column(part):
                self.beside.append((chain, self.main))
            implies = part.ended_by == "arrow"
            if implies and links and members[0].text and _is_event(chain.text):
                is_conditional = True  # As in `D = 1 ⇒ Y = Y(1)`.
            elif links or members[0].text:
                self.join(chain)
                is_aside = not implies
            self.after_gap = part.ended_by == "gap"
            start, self.is_closed = part.rest, bool(part.ended_by)
            is_premise = part.ended_by in ("where", "with")

    def is_column(self, part: Part) -> bool:
        """Whether its first sign is aligned, as those of a second column are."""
        at = part.signs[0][1] if part.signs else 0
        return self.text[max(0, at - 20) : at].rstrip().endswith("&")

    def join(self, part: Chain) -> None:
        head, main = part.members[0], self.main
        if part.is_aside:
            beside = self.chains[-1] if self.chains and self.chains[-1].is_aside else None
            if head.text and part.links:
                self.chains.append(part)
            elif part.links and beside:
                beside.links += part.links
                beside.members += part.members[1:]
        elif main and (not head.text or self.carries_on(main, part)):
            last = main.members[-1]
            main.members[-1] = last._replace(text=f"{last.text} {head.text}")
            main.links += part.links
            main.members += part.members[1:]
        else:
            self.chains.append(part)
            self.main, self.indent = part, _indent(head.text)

    def carries_on(self, chain: Chain, part: Chain) -> bool:
        """Whether a row starts with the rest of the formula above it."""
        last, head = chain.members[-1].text, part.members[0].text
        if BLANK.match(last) or UNFINISHED.search(last[-200:]) or CANNOT_START.match(head):
            return True
        if self.is_closed:
            return False
        if part.links:  # A left side that starts with a minus stands before the alignment mark.
            return bool(STARTS_WITH_OPERATOR.match(head)) and not head.rstrip().endswith("&")
        indent = _indent(head)
        return bool(STARTS_WITH_OPERATOR.match(head)) or (any(indent) and indent != self.indent)


def _indent(row: str) -> tuple[str | None, ...]:
    found = _INDENTED.match(row)
    return found.groups() if found else ()


def _is_event(text: str) -> bool:
    return not PROBABILITY_INSIDE.search(text) and "⊥" not in text


def has_side_equations(document: Document) -> bool:
    rows = (one for one in document.pieces if one.kind in ("display", "lines"))
    return any(one.is_reason and "⊥" not in one.text for row in rows for one in chains_of(row))
