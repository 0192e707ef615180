"""What a task's text does as a whole, since a spelling must mean the same throughout."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT, Names
from rewrite.notation.formulas.scanner import (
    BRACED,
    DO,
    GAP,
    HEAD,
    MEAN,
    NEGATION,
    PRIME_RUN,
    SIZE,
    STARS,
    count_primes,
)
from rewrite.notation.formulas.wrapping import unwrap
from rewrite.regex import regex

_NAME = r"(?<![\w\\])([^\W\d]\w*+(?:(?<=_)\{\w++\})?|\\[A-Za-z]++)"
_TARGET = regex(
    rf"(?:(?<![\w\\])|(?<=[a-z])(?=[PE]))(?:{HEAD}|{MEAN})(?:_(?:\w|{BRACED}))?"
    rf"\s*+(?:{STARS}|[*∗]){GAP}(?:{SIZE})?(?:[(\[_]|\\?\{{)"
)
_PRIMED = regex(rf"(?:{_NAME}\}}?)?({PRIME_RUN})(_?)|(?<=[(\[,|@ ])\+(?=\w)")
_NEGATED = regex(rf"{NEGATION}(?:{FONT})?\{{?(\w++(?:(?<=_)\{{\w++\}})?|\\[A-Za-z]++)")
_NUMBERED = regex(rf"{_NAME}\}}?\s*+=\s*+-?[0-9]")
_ACTION = regex(rf"(?<![A-Za-z]){DO}\s*+(?:{SIZE})?\(([^()]*+)\)")
_MARKED = regex(
    rf"(=\s*+)?(?<![\w\\])([^\W\d_]\w*?)(?:_\{{?[0-9]++\}}?(?!\w)|{STARS}|[*∗](?=[,|)\]}}]))"
)


class Usage:
    def __init__(self, whole: str, part: str, graph: Graph) -> None:
        self.whole, self.part, self.names = whole, part, Names(graph)

    @cached_property
    def text(self) -> str:
        """Macros count as what they stand for, and comments not at all."""
        with suppress(InputError):
            return f"{unwrap(self.whole)}\n{self.part}"
        return self.part

    @cached_property
    def has_target(self) -> bool:
        """Whether `P^*` occurs, so that a plain P is the source."""
        return _TARGET.search(self.text) is not None

    @cached_property
    def _primes(self) -> dict[str, int]:
        """The most primes on each node. Those whose owner is not plain are under no name."""
        most: dict[str, int] = {}
        for written, primes, late in set(_PRIMED.findall(self.text)):
            owners = self.names.matches(written) if written and not late else []
            for owner in owners or [""]:
                most[owner] = max(most.get(owner, 0), count_primes(primes) or 1)
        return most

    def primes_on(self, node: str) -> int:
        return max(self._primes.get(node, 0), self._primes.get("", 0))

    @cached_property
    def negated(self) -> dict[str, bool]:
        """For each negated node, whether it has a capital there."""
        found = sorted((word != word.lower(), node) for word, node in self._named(_NEGATED))
        return {node: has_capital for has_capital, node in found}

    @cached_property
    def numbered(self) -> set[str]:
        """The nodes that are somewhere said to equal a number."""
        return {node for _, node in self._named(_NUMBERED)}

    @cached_property
    def marked(self) -> set[str]:
        """The nodes with a value such as `a_0` or `a^*` that stands alone, not after an =."""
        return {
            node
            for mark in _MARKED.finditer(self.text)
            if not mark[1] and mark[2].islower() and not self.names.matches(mark[0])
            for node in self.names.matches(mark[2])
        }

    @cached_property
    def actions(self) -> set[str]:
        """What stands inside each `do( )`."""
        return {re.sub(r"\\(?:right|[bB]igg?r?)\Z", "", one) for one in _ACTION.findall(self.text)}

    def _named(self, pattern: re.Pattern[str]) -> Iterator[tuple[str, str]]:
        for word in set(pattern.findall(self.text)):
            yield from ((word, node) for node in self.names.matches(word))


# A derivation is read one formula at a time, and each would search the whole text anew.
usage_of = lru_cache(maxsize=2)(Usage)
