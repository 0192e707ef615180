"""Cuts a display into chains of formulas. No formula is parsed, so none can spoil another."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from rewrite.notation.documents import notes
from rewrite.notation.documents.cleaning import HIDDEN, as_written, outline, without_layout
from rewrite.notation.documents.pieces import Piece, Where
from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import OVER, PROBABILITY_INSIDE, SIZE, SPACING, TIMES
from rewrite.notation.stated.grammar import INDEPENDENT
from rewrite.regex import regex

_GROUP = rf"\{{{HIDDEN}*+\}}"
_END = r"(?![A-Za-z])"
_RELATION = rf"""(?P<above>\\(?:overset|underset|stackrel)\s*+(?:{_GROUP}|\w)\s*+(?:\{{{HIDDEN}{{1,16}}\}}|=)
        |\\xlongequal\s*+{_GROUP})
  | (?P<defines>:\s*+=|[≔≜]|\\(?:coloneqq?|triangleq|defeq|doteq){_END})
  | (?P<names>=:|\\eqqcolon{_END}) | (?P<same>≡|\\equiv{_END}) | (?P<independent>(?:\\not\s*+)?{INDEPENDENT.pattern})
  | (?P<member>∈|\\in{_END})
  | (?P<other>[<>!]=|\\not\s*+=|=\^(?:\w|{_GROUP})|[<>≤≥≠≈∝∼→]|\\xrightarrow\s*+{_GROUP}
        |\\(?:[lg]eq?(?:slant)?|[lg]t|neq?|approx|propto|sim(?:eq)?|cong|to|(?:long)?rightarrow
            |leftarrow|lesssim|gtrsim|subset(?:eq)?|asymp|ll|gg){_END})
  | (?P<equals>==?|＝)"""
_MARK = regex(
    rf"""(?P<arrow>[⇒⟹⇔∴]|=>|\\(?:(?:Long[lr]|[LR])(?:eftr)?ightarrow|implies|iff|therefore){_END})
  | {_RELATION} | (?P<gap>(?:&|\\q?quad{_END}|\\hspace\*?{_GROUP}|(?:\\[ ;]|~){{2,}}+|(?<=\s)__++)
        (?:\s|&|{SPACING}|~)*+ | (?<=\S)[ ]{{2,}}+(?=[(\[]|[A-Za-z]{{2}}))
  | (?P<stop>[,;]|\.(?!\d)|(?<!\S)(?:and|so|hence|thus|where)(?=\s)) | (?P<colon>:)
  | (?P<aside>\\(?:because|forall){_END}|[∵∀]|(?<!\S)(?:by|since|because|if|for)(?=\s))
  | (?P<group>{notes.WORDS}{HIDDEN}*+\}}|(?:{SIZE})?[(\[]{HIDDEN}*+[)\]])
  | (?:{SIZE})\. | \\[A-Za-z]++ | \\.""",
    re.VERBOSE,
)
_RELATES = regex(_RELATION, re.VERBOSE)
_SIGNS = {
    "defines": ":=",
    "names": "=:",
    "same": "≡",
    "equals": "=",
    "independent": "⊥",
    "member": "∈",
}
_SPACE = rf"(?:[\s&~]|{SPACING}|\\(?:left|right)\.|\{{\}})*+"
_OPERATOR = rf"{TIMES}|{OVER}|[-+−–]"
_BLANK = regex(rf"{_SPACE}(?:[.,;?]{_SPACE})?\\?\Z")
_SKIP = regex(_SPACE)
_CONTINUES = regex(rf"{_SPACE}(?:{_OPERATOR})")
_MULTIPLIES = regex(rf"{_SPACE}(?:{TIMES}|{OVER}|\+)")
_UNFINISHED = regex(rf"(?:(?<!\^)(?:{_OPERATOR})|\\(?:sum|int)\S*+){_SPACE}\Z")
_INDENTED = regex(r"\s*+(&?)[\s&]*+(\\q?quad|\\hspace)?")
_IN_LAW = regex(r"(?i)\{?\s*+(?:d|law|dist\w*+\.?|p|approx)\s*+\}?")


class Member(NamedTuple):
    text: str
    where: Where


class Link(NamedTuple):
    sign: str
    """`=`, `:=`, `=:`, `≡`, `⊥`, `∈`, or another relation as it is written."""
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

    @property
    def text(self) -> str:
        pairs = zip(self.links, self.members[1:], strict=True)
        return " ".join([self.members[0].text, *(f"{link.sign} {to.text}" for link, to in pairs)])


def chains_of(piece: Piece) -> list[Chain]:
    cutter = _Cutter(piece)
    ends = r"\\\\|\n" if cutter.by_lines else r"\\\\"
    start = 0
    for end in re.finditer(rf"{ends}|\Z", cutter.outline):
        if not _BLANK.match(cutter.outline, start, end.start()):
            cutter.row(start, end.start())
        start = end.end()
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

    def where(self, at: int) -> Where:
        return self.start.below(bisect_right(self.lines, at))

    def is_blank(self, start: int, end: int) -> bool:
        return _BLANK.match(self.text, start, end) is not None

    def skip(self, at: int, end: int) -> int:
        found = _SKIP.match(self.text, at, end)
        return found.end() if found else at

    def row(self, start: int, end: int) -> None:
        """Its first part belongs to the main chain. Others stand beside that."""
        first, is_aside, is_premise, is_conditional = len(self.chains), False, False, False
        while not self.is_blank(start, end):
            part, start, after = self.part(start, end)
            if part.links or part.members[0].text:
                part.is_aside, part.is_premise = is_aside, is_premise
                if is_conditional:
                    part.links = [one._replace(is_conditional=True) for one in part.links]
                self.join(part)
                is_event = not PROBABILITY_INSIDE.search(part.text) and "⊥" not in part.text
                is_conditional = after == "arrow" and is_event and bool(part.links)
                is_aside = after != "arrow" and (bool(part.links) or len(self.chains) == first)
            self.is_closed = bool(after)
            is_premise = after in ("where", "with")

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
        if _BLANK.match(last) or _UNFINISHED.search(last[-200:]) or _MULTIPLIES.match(head):
            return True
        if self.is_closed:
            return False
        if part.links:  # A left side that starts with a minus stands before the alignment mark.
            return bool(_CONTINUES.match(head)) and not head.rstrip().endswith("&")
        indent = _indent(head)
        return bool(_CONTINUES.match(head)) or (any(indent) and indent != self.indent)

    def part(self, start: int, end: int) -> tuple[Chain, int, str]:
        """One equation of a row, where the next may start, and what has ended it."""
        text, chain, at, after, note = self.text, Chain([]), start, "", ""
        stop = resume = end
        skipped: list[tuple[int, int]] = []

        def add_member(until: int) -> None:
            written = text[start:until]
            for a, b in reversed(skipped):
                written = written[: a - start] + written[b - start :]
            written = "" if _BLANK.match(written) else written
            chain.members.append(Member(written, self.where(self.skip(start, until))))
            skipped.clear()

        while mark := _MARK.search(self.outline, at, end):
            kind, (here, at) = mark.lastgroup, mark.span()
            if kind is None:
                continue
            if sign := self.sign(mark):
                add_member(here)
                chain.links.append(Link(sign, self.where(here)))
                start = at
                continue
            is_empty = self.is_blank(start, here)
            is_whole = not is_empty and not _UNFINISHED.search(text, max(start, here - 200), here)
            is_list = any(one.sign in "⊥∈" for one in chain.links) or not chain.links
            following = self.skip(at, end)
            if kind == "gap" and is_whole:
                group = _MARK.match(self.outline, following, end)
                if group and group.lastgroup == "group":
                    mark, kind, at = group, "spaced", group.end()
                elif self.stands_beside(chain, mark, end):
                    stop, resume, after = here, at, "gap"
                    break
                elif notes.is_note(text[following:end], after_gap=True) and chain.links:
                    stop, note = here, text[following:end]
                    break
            if kind in ("group", "spaced"):
                group_text, following = text[mark.start() : at], self.skip(at, end)
                words = plain(group_text).strip(" ,;").lower()
                before_sign = self.sign(_RELATES.match(self.outline, following, end))
                if re.fullmatch(notes.LINK, words) and (is_whole or not chain.links):
                    stop, resume, after = here, at, words
                    break
                if is_empty and not chain.links:
                    is_all = self.is_blank(at, end) and len(words.split()) > 1
                    if group_text[1:5] in ("text", "mbox") and (
                        is_all or notes.is_lead_in(group_text)
                    ):
                        start = at
                elif (
                    is_whole
                    and self.may_be_note(mark)
                    and notes.is_note(group_text, kind == "spaced")
                ):
                    if before_sign:
                        skipped.append((here, at))
                    elif not _CONTINUES.match(text, at, end):
                        stop, note = here, text[mark.start() : end]
                        break
                elif kind == "spaced" and self.stands_beside(chain, mark, end):
                    stop, resume, after = here, mark.start(), "gap"
                    break
            elif kind == "aside" and not is_empty:
                stop, note = here, text[here:end]
                break
            elif kind == "aside" or (kind == "colon" and not chain.links):
                label = re.compile("[,:]").search(self.outline, here, end)
                start = at = label.end() if label else end
            elif kind == "arrow" or (kind == "stop" and not (is_list and self.lists(mark, end))):
                stop, resume, after = here, at, mark[0] if kind == "stop" else kind
                if kind == "stop" and notes.is_note(text[following:end], after_gap=True):
                    is_link = re.match(rf"\s*+{notes.LINK}\b", plain(text[following:end]))
                    if not is_link and not self.starts_with_name(following, end):
                        resume, note = end, text[following:end]
                break
        add_member(stop)
        if notes.is_condition(note):
            chain.links = [one._replace(is_conditional=True) for one in chain.links]
        return chain, resume, after

    def sign(self, mark: re.Match[str] | None) -> str | None:
        if mark is None or mark.lastgroup not in (*_SIGNS, "above", "other"):
            return None
        written = " ".join(self.text[mark.start() : mark.end()].split())
        if mark.lastgroup != "above":
            return written if written.startswith("\\not") else _SIGNS.get(mark.lastgroup, written)
        is_equals = written.startswith("\\xlong") or written.rstrip("} ").endswith("=")
        if not is_equals:
            return written if _RELATES.search(written.rpartition("{")[2]) else None
        label = plain(re.sub(r"\A\\\w++|\{? ?= ?\}?\Z", "", written)).strip()
        if label.lower() in ("def", "def.", "δ"):
            return "≡"
        return written if _IN_LAW.fullmatch(label) else "="

    def may_be_note(self, group: re.Match[str]) -> bool:
        """A bracket that follows a name holds its arguments."""
        before = self.text[max(0, group.start() - 40) : group.start()]
        if self.text.startswith(("\\text", "\\mbox"), group.start()):
            return not before.endswith(("_", "^"))
        return bool(re.search(r"(?:[)\]]|\\[} ,;]|quad|[&~]|[\w}]\s|__)\s*+\Z", before)) and not (
            re.search(r"(?:[EP]r?\}?|\\[bB]igg?l?|\\left)\s*+\Z", before)
        )

    def stands_beside(self, chain: Chain, gap: re.Match[str], end: int) -> bool:
        """Whether another equation follows a wide space."""
        rest = gap.end() if gap.lastgroup == "gap" else gap.start()
        if not chain.links or _CONTINUES.match(self.text, rest, end):
            return False
        if self.sign(_RELATES.match(self.outline, rest, end)):
            return gap[0].count("&") > 1
        is_wide = bool(self.text[gap.start() : gap.end()].strip())
        aside = _MARK.match(self.outline, rest, end)
        is_aside = aside is not None and aside.lastgroup == "aside"
        return is_wide and not is_aside and bool(_RELATES.search(self.outline, rest, end))

    def starts_with_name(self, at: int, end: int) -> bool:
        """As in `, \\text{ATT} = ..`, which is no note."""
        sign = _RELATES.search(self.outline, at, end)
        return sign is not None and len(plain(self.text[at : sign.start()]).split()) == 1

    def lists(self, stop: re.Match[str], end: int) -> bool:
        """Whether a comma parts the members of a list, as in an independence."""
        is_wide = re.compile(r"\s*+(?:&|\\q?quad|\\text|\\forall)").match(
            self.text, stop.end(), end
        )
        return stop[0] == "," and not is_wide and not self.is_blank(stop.end(), end)


def _indent(row: str) -> tuple[str | None, ...]:
    found = _INDENTED.match(row)
    return found.groups() if found else ()
