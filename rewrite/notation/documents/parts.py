"""Finds one equation in a row: its members, its signs, and the note or stop that ends it."""

from __future__ import annotations

import re

from rewrite.notation.documents import notes
from rewrite.notation.documents.signs import (
    BLANK,
    MARK,
    RELATION,
    SPACE,
    STARTS_WITH_OPERATOR,
    UNFINISHED,
    sign_of,
)
from rewrite.notation.formulas.names import plain
from rewrite.regex import regex

_END_OF_LABEL = regex("[,:]")
_ENDS_A_LIST = regex(r"\s*+(?:&|\\q?quad|\\text|\\forall)")
_ENDS_A_FACTOR = regex(r"(?:[)\]]|\\[} ,;]|quad|[&~]|[\w}]\s|__)\s*+\Z")
_TAKES_A_BRACKET = regex(r"(?:[EP]r?\}?|\\[bB]igg?l?|\\left)\s*+\Z")
_REACH = 200
"""How far from a mark its meaning is looked for, which keeps the time linear."""


class Part:
    def __init__(self, text: str, outline: str, start: int, end: int) -> None:
        self.text, self.outline, self.end = text, outline, end
        self.members: list[tuple[str, int]] = []
        self.signs: list[tuple[str, int]] = []
        """Each with its offset."""
        self.note = ""
        self.ended_by = ""
        """Punctuation, a linking word, `gap` or `arrow`."""
        self.rest = end
        """Where the row's next equation may start."""
        self._start = self._at = start
        self._stop: int | None = None
        self._kept = ""
        """What the current member has before a note inside it."""
        while self._stop is None and (mark := MARK.search(outline, self._at, end)):
            self._at = mark.end()
            if sign := sign_of(mark, text):
                self._add_member(mark.start())
                self.signs.append((sign, mark.start()))
                self._start = mark.end()
            elif mark.lastgroup:
                self._meet(mark)
        self._add_member(end if self._stop is None else self._stop)

    def _add_member(self, until: int) -> None:
        written, self._kept = self._kept + self.text[self._start : until], ""
        self.members.append(("" if BLANK.match(written) else written, self._skip(self._start)))

    def _skip(self, at: int) -> int:
        found = SPACE.match(self.text, at, self.end)
        return found.end() if found else at

    def _is_blank(self, start: int, end: int) -> bool:
        return BLANK.match(self.text, start, end) is not None

    def _is_whole(self, here: int) -> bool:
        """Whether the current member could end here."""
        recent = max(self._start, here - _REACH)
        return not (self._is_blank(self._start, here) or UNFINISHED.search(self.text, recent, here))

    def _sign_at(self, at: int) -> str | None:
        return sign_of(RELATION.match(self.outline, self._skip(at), self.end), self.text)

    def _end(self, here: int, rest: int, ended_by: str) -> None:
        self._stop, self.rest, self.ended_by = here, rest, ended_by

    def _end_with_note(self, here: int) -> None:
        self._stop, self.rest, self.note = here, self.end, self.text[here : self.end]

    def _meet(self, mark: re.Match[str]) -> None:
        kind, (here, after) = mark.lastgroup, mark.span()
        if kind == "gap" and self._is_whole(here):
            self._gap(mark)
        elif kind == "group":
            self._group(here, mark, after_gap=False)
        elif kind == "aside" and not self._is_blank(self._start, here):
            self._end_with_note(here)
        elif kind == "aside" or (kind == "colon" and not self.signs):
            label = _END_OF_LABEL.search(self.outline, here, self.end)
            self._start = self._at = label.end() if label else self.end
        elif kind == "arrow":
            self._end(here, after, kind)
        elif kind == "stop" and not self._parts_a_list(mark):
            self._end(here, after, mark[0])
            rest = self.text[self._skip(after) : min(self.end, after + _REACH)]
            links = re.match(rf"\s*+{notes.LINK}\b", plain(rest))
            if notes.is_note(rest, after_gap=True) and not links and not self._is_named(after):
                self._end_with_note(here)

    def _gap(self, gap: re.Match[str]) -> None:
        here, after = gap.start(), self._skip(gap.end())
        following = MARK.match(self.outline, after, self.end)
        kind = following and following.lastgroup
        is_alone = kind != "group" or not self._is_named(after)
        if following and kind == "group" and is_alone:
            self._at = following.end()
            self._group(here, following, after_gap=True)
        if self._stop is not None or self._start > here or not self.signs or kind == "aside":
            return
        if STARTS_WITH_OPERATOR.match(self.text, after, self.end):
            return
        if self._sign_at(after):
            if gap[0].count("&") > 1:  # A second column carries on.
                self._end(here, after, "gap")
        elif (gap[0].strip() or len(gap[0]) > 3) and self._has_equation(after):
            self._end(here, after, "gap")
        elif kind != "group" and notes.is_note(
            self.text[after : min(self.end, after + _REACH)], "&" in gap[0] or self._is_wordy(after)
        ):
            self._end_with_note(here)

    def _has_equation(self, at: int) -> bool:
        """Whether one starts here. In LaTeX, a sign on a later line may be the row's own."""
        sign = RELATION.search(self.outline, at, min(self.end, at + _REACH))
        return sign is not None and "\n" not in self.text[at : sign.start()].rstrip(" \n&")

    def _group(self, here: int, group: re.Match[str], after_gap: bool) -> None:
        """A bracket or a `\\text`: part of the formula, a link between two, or a note."""
        written, after = self.text[group.start() : group.end()], group.end()
        words, is_text = plain(written).strip(" ,;").lower(), written[1:5] in ("text", "mbox")
        if re.fullmatch(notes.LINK, words) and (self._is_whole(here) or not self.signs):
            self._end(here, after, words)
        elif self._is_blank(self._start, here) and not self.signs:
            is_sentence = self._is_blank(after, self.end) and len(words.split()) > 1
            if is_text and (is_sentence or notes.is_lead_in(written)):
                self._start = after
        elif self._may_be_note(here, group.start(), is_text) and notes.is_note(written, after_gap):
            if self._sign_at(after) or STARTS_WITH_OPERATOR.match(self.text, after, self.end):
                if notes.is_reason(written) or self._sign_at(after):
                    self._kept += self.text[self._start : here]
                    self._start = after
            else:
                self._end_with_note(here)

    def _may_be_note(self, here: int, at: int, is_text: bool) -> bool:
        """A bracket that follows a name holds its arguments."""
        before = self.text[max(0, at - 40) : at]
        if not self._is_whole(here) or before.endswith(("_", "^")):
            return False
        return is_text or bool(
            _ENDS_A_FACTOR.search(before) and not _TAKES_A_BRACKET.search(before)
        )

    def _is_wordy(self, at: int) -> bool:
        return re.match(r"[a-z]{2,} +[a-z]", self.text[at : at + 40]) is not None

    def _is_named(self, at: int) -> bool:
        """Whether an equation starts here with a name, as `\\text{ATT} = ..` does."""
        sign = RELATION.search(self.outline, at, min(self.end, at + _REACH))
        name = self.text[self._skip(at) : sign.start()].strip(" &") if sign else ""
        return len(plain(name).split()) == 1 and not notes.is_reason(name) and "(" not in name[:7]

    def _parts_a_list(self, stop: re.Match[str]) -> bool:
        """As the commas of an independence do."""
        if stop[0] != "," or (self.signs and not any(one in "⊥∈" for one, _ in self.signs)):
            return False
        at = stop.end()
        return not (_ENDS_A_LIST.match(self.text, at, self.end) or self._is_blank(at, self.end))
