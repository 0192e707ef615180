"""lavaan's model syntax: `f =~ a + b`, `Y ~ c*X + f`, `X ~~ Y`."""

from __future__ import annotations

import re
from itertools import combinations

from rewrite.notation.graphs.draft import Draft
from rewrite.notation.graphs.pasted import R_STRING, unescape
from rewrite.notation.graphs.scanner import LETTER, Scanner

_MARKS = {"=~": "->", "~": "<-", "<~": "<-", "~~": "<->"}
# Thresholds, scales, and what is said of parameters.
_NO_EDGE = ("|", "~*~", ":=", "==", "<", ">")
_NUMBER = re.compile(r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[0-9]++)?")
_PAIRS_TRIED = 1000


def read(text: str) -> Draft:
    return _Reader(text).read()


class _Reader(Scanner):
    def __init__(self, text: str) -> None:
        gap, mark = r"(?:\s++|[#!][^\n]*+)*+", r"=~|<~|~~|~\*~|:=|=="
        super().__init__(
            text, word=f"{LETTER}++", string=R_STRING, mark=mark, gap=gap, unquote=unescape
        )
        self.draft = Draft(text)
        self.labels: dict[str, int] = {}
        self.stated: set[frozenset[str]] = set()
        self.indicators: set[str] = set()
        self.surely_lavaan = False

    def read(self) -> Draft:
        while self.kind != "end":
            if not self.accept(";"):
                self.statement()
        self.check_labels()
        self.note_free_covariances()
        return self.draft

    def statement(self) -> None:
        start, left = self.at, [self.name("a variable")]
        while self.accept("+"):
            left.append(self.name("a variable"))
        if self.token == ":":
            raise self.error("a model in groups or levels is not one graph; give one block", start)
        if self.token not in _MARKS:
            self.skip_constraint()
            return
        operator = self.take()
        self.surely_lavaan |= operator != "~"
        names = [self.draft.node(name, start) for name in left]
        if operator in ("=~", "<~"):
            self.draft.latent += names
        self.term(names, operator)
        while self.accept("+"):
            self.term(names, operator)
        if not (self.kind == "end" or self.starts_line or self.token == ";"):
            raise self.unexpected("+ or the end of the line")

    def skip_constraint(self) -> None:
        """Takes a statement that has no edge, up to the first line end after its operator."""
        start, found, last = self.at, False, ""
        while self.kind != "end" and self.token != ";" and self.token not in _MARKS:
            if found and self.starts_line and last not in "+-*/(":
                break
            found |= self.token in _NO_EDGE
            last = self.take()
        if not found or self.token in _MARKS:
            raise self.error("expected an operator such as ~, ~~, =~ or :=", start)
        self.surely_lavaan = True

    def term(self, left: list[str], operator: str) -> None:
        zero = False
        while True:
            self.accept("-")
            at, word, values = self.at, self.name("a variable"), None
            if self.accept("("):
                values = self.arguments()
            if self.token not in ("*", "?"):
                break
            if self.take() == "*":
                fixed = [word] if values is None else values if word == "c" else []
                zero |= bool(fixed) and all(map(_is_zero, fixed))
                if values is None and word != "NA" and not _NUMBER.fullmatch(word):
                    self.labels.setdefault(word, at)
        if values is not None:
            raise self.error(f"{word}( ) is no variable; write a modifier as {word}(...)*x", at)
        if _NUMBER.fullmatch(word):  # an intercept
            return
        right = [self.draft.node(word, at)]
        while self.accept(":"):  # An interaction depends on each of its variables.
            right.append(self.draft.node(self.name("a variable"), at))
        for a in left:
            for b in right:
                self.join(a, operator, b, zero, at)

    def join(self, a: str, operator: str, b: str, zero: bool, at: int) -> None:
        if operator == "~~":
            self.stated.add(frozenset((a, b)))
        elif operator == "=~":
            self.indicators.add(b)
        if not zero and (a != b or operator != "~~"):
            self.draft.edge(a, _MARKS[operator], b, at)

    def arguments(self) -> list[str]:
        values = []
        while not self.accept(")"):
            if not self.accept(",") and not self.accept("-"):
                values.append(self.name("a value or )"))
        return values

    def check_labels(self) -> None:
        """In an R formula, `x * z` stands for both variables."""
        for label, at in self.labels.items():
            spaced = self.text.startswith(" ", at + len(label)) and not self.surely_lavaan
            if spaced or label in self.draft.nodes:
                raise self.error(
                    f"{label} may be a parent or lavaan's label; write child ~ parent + parent, "
                    "or a label that is no variable, as in b1*x",
                    at,
                )
        if self.labels and not self.surely_lavaan:
            label = next(iter(self.labels))
            self.draft.notices.append(f"read as lavaan, where {label}* is a label and no variable")

    def note_free_covariances(self) -> None:
        """By default lavaan lets the first causes covary, and the last effects too."""
        causes = {a for a, _ in self.draft.directed}
        effects = {b for _, b in self.draft.directed}
        for group in (causes - effects, effects - causes - self.indicators):
            names = [name for name in self.draft.nodes if name in group][:_PAIRS_TRIED]
            for a, b in combinations(names, 2):
                if frozenset((a, b)) not in self.stated:
                    self.draft.notices.append(
                        f"lavaan lets {a} and {b} covary by default, but only the edges that are "
                        f"written are read; add {a} ~~ {b} if they share a hidden cause"
                    )
                    return


def _is_zero(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value)) and not value.strip("0.")
