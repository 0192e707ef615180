"""Blanks out colours, boxes and labelled braces, so that a formula is read as it is printed."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT, plain
from rewrite.notation.formulas.scanner import BRACED, SIZE, SPACING
from rewrite.notation.quoting import QUOTED

_OPTION = r"(?:\s*+\[[^][\n]{0,80}+\])?+\s*+"
_COLOUR = rf"{_OPTION}\{{[^{{}}]{{0,80}}+\}}"
_ACTIONS = r"\s*+do\s*+\((?:[^(){}]++\)(?:,\s*+do\s*+\([^(){}]++\))*+)?\s*+|\)"
_TOKEN = re.compile(
    rf"""(?P<switch>(?:\{{\s*+)?\\color{_COLOUR})
      | (?P<paint>\\(?:(?:textcolor|mathcolor|colorbox){_COLOUR}|fcolorbox{_COLOUR}{_COLOUR}
            |(?:bbox|smash){_OPTION}|ensuremath|math(?:op|rel|bin|ord|[clr]lap)|lefteqn)\s*+\{{)
      | (?P<frame>\\(?:A?boxed|fbox|(?:under|over)brac(?:e|ket){_OPTION}{_OPTION})\s*+\{{)
      | (?P<unseen>\\[hv]?phantom\s*+{BRACED}|\\(?:xspace|mathstrut|MoveEqLeft)\b
            |\\(?:usepackage|documentclass){_COLOUR}|\\definecolor{_COLOUR}{_COLOUR}{_COLOUR}
            |\\(?:begin|end)\{{(?:document|subequations)\}})
      | (?P<action>{FONT}\{{(?P<inside>{_ACTIONS})\}})
      | (?P<struck>\\(?:[bx]?cancel|cancelto|sout)\b)
      | (?P<two>\\(?:[dtc]?frac|overset|underset|stackrel)\b)
      | (?P<one>[_^]|{FONT}|\\(?:(?:wide)?(?:hat|tilde)|bar|(?:over|under)line|substack|tag)\b)
      | (?P<sum>\\(?:sum|int)(?![A-Za-z])|[Σ∑∫]|\bsum(?![^\W_])) | (?P<over>\\over\b)
      | (?P<open>\{{) | (?P<close>\}}) | (?P<left>[(\[]|\\\{{) | (?P<right>[)\]]|\\\}})
      | (?P<equals>=) | (?P<sign>[-+−])
      | {QUOTED} | ["“„%\#][^\n]*+ | \\[A-Za-z]++ | \\. | [^\s\\]""",
    re.VERBOSE,
)
_LABEL = re.compile(r"\s*+(?:\\limits\s*+)?[_^]\s*+(?:\\[A-Za-z]++\s*+(?=\{))?(\{|\\[A-Za-z]++|\S)")
_BRACE = re.compile(r"\\.|[{}]")
_SPACE = rf"(?:[\s&$]|{SPACING})*+"
_TERM_BEGINS = re.compile(rf"(?:\A|[=+(\[{{]){_SPACE}\Z")
_TERM_ENDS = re.compile(rf"{_SPACE}(?:{SIZE})?(?:[-−=+)\]}}.,%#]|\\(?:end|tag|label|text|\])|\Z)")
_FACTOR_ENDS = re.compile(rf"(?:[)\]]|\\\}}|\)\s*+\}}){_SPACE}\Z")


@dataclass
class _Group:
    """An open brace, and what has stood in it outside any bracket."""

    opening: re.Match[str]
    decorates: bool
    owed: int
    """How many arguments, this one included, the command before it still needs."""
    brackets: int = 0
    holds: frozenset[str | None] = frozenset()


def undecorate(text: str, nodes: Container[str]) -> str:
    return _Cleaner(text).run(nodes)


class _Cleaner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.shown = list(text)
        self.groups: list[_Group] = []

    def run(self, nodes: Container[str]) -> str:
        at = owed = 0
        kind = None
        while token := _TOKEN.search(self.text, at):
            before, kind, at = kind, token.lastgroup, token.end()
            if kind in ("open", "paint", "frame") or (kind == "switch" and token[0][0] == "{"):
                # MathJax has \color take its text in braces.
                self.open(_Group(token, kind != "open" or before == "switch", owed))
                owed = 0
            elif kind == "close" and self.groups:
                group = self.groups.pop()
                at, owed = self.close(group, token.start()), max(group.owed - 1, 0)
            elif kind in ("switch", "unseen"):
                self.blank(*token.span())
            elif kind == "action" and not owed and plain(token["inside"]) not in nodes:
                self.blank(token.start(), token.start("inside"))
                self.blank(at - 1, at)
            elif kind == "struck":
                message = "what is struck out may or may not count; remove it, or the stroke"
                raise InputError(message, self.text, token.start())
            else:
                owed = {"one": 1, "two": 2}.get(kind or "", max(owed - 1, 0))
                self.note(kind)
        return "".join(self.shown)

    def open(self, group: _Group) -> None:
        self.groups.append(group)
        if len(self.groups) > 2 * limits.NESTING:
            message = f"the formula is nested deeper than the limit of {limits.NESTING}"
            raise InputError(message, self.text, group.opening.start())

    def note(self, kind: str | None) -> None:
        if self.groups:
            group = self.groups[-1]
            group.brackets += (kind == "left") - (kind == "right")
            if not group.brackets:
                group.holds |= {kind}

    def close(self, group: _Group, at: int) -> int:
        """Blanks a decoration whose closing brace is here, and returns where it ends."""
        kind, (start, inside) = group.opening.lastgroup, group.opening.span()
        if not group.decorates:
            return at + 1
        end = self.label_end(at + 1) if "brac" in group.opening[0] and kind == "frame" else at + 1
        # Braces left after a sum's index would end the sum, as pyAgrum's do.
        brackets = "{}" if group.owed or "over" in group.holds else "  "
        if kind == "frame" and not group.owed and self.encloses(group, at, end):
            brackets = "()"
        self.blank(start, inside)
        self.blank(at, end)
        self.shown[start], self.shown[at] = brackets[0], brackets[1]
        return end

    def encloses(self, group: _Group, at: int, end: int) -> bool:
        """Whether a box or a long brace does the work of brackets."""
        start, inside = group.opening.span()
        if group.brackets or "equals" in group.holds:
            return False
        before = "".join(self.shown[max(0, start - 200) : start])
        if "sign" in group.holds:
            if not (_TERM_BEGINS.search(before) and _TERM_ENDS.match(self.text, end)):
                message = "this may or may not group the terms inside it; put brackets around them"
                raise InputError(message, self.text, start)
            return False
        content = self.text[max(inside, at - 200) : at]
        whole = "right" in group.holds and _FACTOR_ENDS.search(content) is not None
        in_quotient = before.rstrip().endswith("/") or "/" in self.text[inside:at]
        return ("sum" in group.holds and (whole or "two" in group.holds)) or in_quotient

    def label_end(self, at: int) -> int:
        label = _LABEL.match(self.text, at)
        if label is None or label[1] != "{":
            return label.end() if label else at
        depth = 0
        for brace in _BRACE.finditer(self.text, label.start(1)):
            depth += (brace[0] == "{") - (brace[0] == "}")
            if not depth:
                return brace.end()
        raise InputError("this { is not closed", self.text, label.start(1))

    def blank(self, start: int, end: int) -> None:
        self.shown[start:end] = (c if c == "\n" else " " for c in self.text[start:end])
