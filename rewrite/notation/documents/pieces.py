"""What a document is taken apart into."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Where(NamedTuple):
    file: str
    """Empty for a text that was given directly."""
    line: int
    cell: int = 0
    """Of a notebook, counted from 1."""

    def below(self, lines: int) -> Where:
        return self._replace(line=self.line + lines)

    def seen_from(self, other: Where) -> str:
        if self.file != other.file:
            return str(self)
        return str(Where("", self.line, self.cell * (self.cell != other.cell)))

    def __str__(self) -> str:
        """As editors and linters write a place."""
        cell = f"cell {self.cell}:" * bool(self.cell)
        return f"{self.file}:{cell}{self.line}" if self.file else f"{cell or 'line '}{self.line}"


class Environment(NamedTuple):
    """An `assumption` environment."""

    title: str
    text: str


class Piece(NamedTuple):
    """Mathematics with its macros expanded. The text of a `fault` says what could not be read."""

    kind: Literal["display", "lines", "inline", "assume", "let", "fault"]
    """In `lines`, which no delimiter encloses, the end of a line ends a row."""
    text: str
    where: Where
    within: Environment | None = None


class Document(NamedTuple):
    pieces: list[Piece]
    is_whole: bool
    """Whether it is a file of some format, and not just a pasted passage."""
    notices: list[str]

    @property
    def states(self) -> bool:
        return any(one.kind in ("assume", "let") or one.within for one in self.pieces)

    @property
    def is_bare(self) -> bool:
        """Whether it is one derivation, with nothing around it."""
        kinds = [one.kind for one in self.pieces]
        return not (self.is_whole or self.states) and kinds in ([], ["display"], ["lines"])
