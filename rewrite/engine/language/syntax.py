"""The rule language's syntax trees, and how they are written back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple


class Syntax(NamedTuple):
    kind: str
    """variable, name, call, keyword, infix, group, set, rename, not, conditional, or a clause."""
    text: str
    parts: tuple[Syntax, ...]
    at: int

    def walk(self) -> Iterator[Syntax]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def arguments(self) -> tuple[tuple[str, ...], tuple[Syntax, ...]]:
        """Of a call whose arguments may be parted by `;` and `|` too: those marks, and each."""

        def pieces(part: Syntax, before: str) -> list[tuple[str, Syntax]]:
            if part.kind != "infix" or part.text not in ";|":
                return [(before, part)]
            marks = (before, *[part.text] * (len(part.parts) - 1))
            return [piece for own in map(pieces, part.parts, marks) for piece in own]

        flat = [piece for part in self.parts for piece in pieces(part, ",")]
        return tuple(mark for mark, _ in flat[1:]), tuple(part for _, part in flat)

    def __str__(self) -> str:
        parts = [str(part) for part in self.parts]
        match self.kind:
            case "call":
                return f"{self.text}({', '.join(parts)})"
            case "keyword":
                return f"{self.text}: {parts[0]}"
            case "infix":
                return ("; " if self.text == ";" else f" {self.text} ").join(parts)
            case "group":
                return f"({parts[0]})"
            case "set":
                return "{" + ", ".join(parts) + "}"
            case "rename":
                return f"{parts[0]}[{parts[1]} := {parts[2]}]"
            case "if" | "not":
                return f"{self.kind} {parts[0]}"
            case "conditional":
                return " ".join(map("{} {}".format, ("if", "then", "else"), parts))
            case "let" | "choose":
                return f"{self.kind} {parts[0]} = {parts[1]}"
        return self.text


class RuleSyntax(NamedTuple):
    left: Syntax
    arrow: str
    right: Syntax
    clauses: tuple[Syntax, ...]

    def statement(self) -> str:
        """The rule without its hints, in a standard spelling."""
        stated = (clause for clause in self.clauses if clause.kind != "choose")
        return " ".join(map(str, (self.left, self.arrow, self.right, *stated)))


class StrategySyntax(NamedTuple):
    parameters: tuple[Syntax, ...]
    pattern: Syntax | None
    clauses: tuple[Syntax, ...]
    body: Syntax


class Fault(Exception):
    """A mistake at an offset in a declaration's text."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.message = message
        self.at = at


def miscounted(name: str, wanted: int, given: int) -> str:
    return f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {given}"
