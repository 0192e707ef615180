"""Writes the Python source of a matcher, and holds the functions that this source calls.

The source is made of numbered names alone, so no text from a rule file ever becomes code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

from rewrite.engine.state import State
from rewrite.errors import IllFormed
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Head, Term, operands, remove


def as_tuple(items: Sequence[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


class Source:
    """The body of a function of the state `w`, the term `t` and the given values `a`."""

    def __init__(self, given: Sequence[str], nothing: str) -> None:
        self.nothing = nothing
        self.constants: list[Any] = []
        self.lines = [f" {as_tuple(given)} = a"] if given else []
        self.loops = 0

    def emit(self, line: str) -> None:
        self.lines.append(" " * (self.loops + 1) + line)

    def name(self) -> str:
        return f"v{len(self.lines)}"

    def constant(self, value: Any) -> str:
        self.constants.append(value)
        return f"c{len(self.constants) - 1}"

    def attempt(self, line: str) -> None:
        """A line that gives this match up if it would build an ill-formed term."""
        self.emit("try:")
        self.emit(f" {line}")
        self.emit(f"except IllFormed: {self.give_up()}")

    def give_up(self) -> str:
        return "continue" if self.loops else f"return {self.nothing}"

    def require(self, condition: str) -> None:
        self.attempt(f"if not ({condition}): {self.give_up()}")

    def store(self, code: str) -> str:
        if code.isidentifier():
            return code
        name = self.name()
        self.attempt(f"{name} = {code}")
        return name

    def loop(self, values: str, targets: int = 1) -> list[str]:
        names = [f"{self.name()}_{at}" for at in range(targets)]
        self.emit(f"for {', '.join(names)} in {values}:")
        self.loops += 1
        return names

    def finish(self, result: str) -> Callable[..., Any]:
        """A function that gives each result. Without a loop it need not be a generator."""
        self.emit(f"yield {result}" if self.loops else f"return (({result}),)")
        return self.compiled("w, t, a")

    def compiled(self, parameters: str) -> Callable[..., Any]:
        scope = {f"c{at}": value for at, value in enumerate(self.constants)} | _HELPERS
        exec("\n".join((f"def match({parameters}):", *self.lines)), scope)
        function: Callable[..., Any] = scope["match"]
        return function


def _selections(state: State, items: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """Every selection, the nearly full and nearly empty ones first, while the budget lasts."""
    for size in sorted(range(len(items) + 1), key=lambda n: (min(n, len(items) - n), -n)):
        for selection in combinations(items, size):
            if not state.spend():
                return
            yield selection


def _subsets(state: State, symbols: int) -> Iterator[int]:
    return map(sum, _selections(state, [1 << at for at in positions(symbols)]))


def _submultisets(state: State, head: Head, items: Sequence[Term]) -> Iterator[Term]:
    return (state.terms.combine(head, selection) for selection in _selections(state, items))


def _without(items: Sequence[Term], indices: Sequence[int]) -> list[Term]:
    rest = list(items)
    for index in sorted(indices, reverse=True):
        del rest[index]
    return rest


_HELPERS: dict[str, Any] = {
    "IllFormed": IllFormed,
    "operands": operands,
    "remove": remove,
    "subsets": _subsets,
    "submultisets": _submultisets,
    "without": _without,
}
