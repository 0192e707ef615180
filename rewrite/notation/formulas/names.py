"""Which node a name in a formula means."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from functools import cached_property, lru_cache

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError, did_you_mean
from rewrite.regex import regex

FONT = (
    r"\\(?:math(?:rm|it|bf|sf|tt|cal|bbm?|ds|scr|frak|normal)|text(?:rm|it|bf|sf|tt|sc|up|normal)?"
    r"|operatorname|boldsymbol|bm|mbox|emph|rm|bf|it|sf|cal)(?![A-Za-z])\s*+"
)
# Characters that LaTeX's text mode spells with a command. The others take a backslash.
TEXT_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}
_COMMAND_TEXT = {command: character for character, command in TEXT_COMMANDS.items()}
_MARKUP = regex(rf"{FONT}|\\([A-Za-z]+)(?:\{{\}})?|\\([^A-Za-z])|[{{}}]")
_DECORATED = regex(r"\\(?:wide)?(?:tilde|bar|overline|check|dot|ast|star)|[*∗\u0303-\u0305]")
_NEGATED = regex(r"\\(?:neg|lnot|not|sim)(?![A-Za-z])|[¬!]")
_OPERATOR = regex(r"[\s+*/−-]+")
_QUOTED_LENGTH = 200

NO_NEGATION = "a negation needs two declared values; write a value, as X=0, or give --values X=0,1"


class LatentNamed(InputError):
    """A formula names a node that has been projected out."""

    node = ""


def _unmarked(match: re.Match[str]) -> str:
    command, escaped = match.groups()
    if command is None:
        return " " if escaped in (",", ";", ":") else escaped or ""
    if command in _COMMAND_TEXT:
        return _COMMAND_TEXT[command]
    letter = command.removeprefix("var").upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(
            f"GREEK {'CAPITAL' if command[0].isupper() else 'SMALL'} LETTER {letter}"
        )
    except KeyError:
        return match[0]


@lru_cache(maxsize=1 << 14)
def plain(written: str) -> str:
    """A name without its LaTeX: font commands, braces and escapes."""
    return " ".join(_MARKUP.sub(_unmarked, written).split())


@lru_cache(maxsize=1 << 14)
def _loose(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).replace("’", "'")
    return re.sub(r"[_{}\s]", "", name).casefold()


# A derivation or a trace is read one formula at a time, and each would index the graph anew.
@lru_cache(maxsize=4)
def _loose_index(nodes: tuple[str, ...], latent: frozenset[str]) -> dict[str, list[str]]:
    alike = defaultdict(list)
    for name in (*nodes, *sorted(latent)):
        for key in {_loose(name), _loose(plain(name))}:
            alike[key].append(name)
    return alike


class Names:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @cached_property
    def _by_loose_name(self) -> dict[str, list[str]]:
        return _loose_index(self.graph.nodes, self.graph.latent)

    def exact(self, name: str) -> bool:
        return name in self.graph.index or name in self.graph.latent

    def spelled(self, written: str) -> bool:
        """Whether a node has just this name, LaTeX aside."""
        return self.exact(written) or self.exact(plain(written))

    def ends_in_primes(self, name: str, primes: str) -> str | None:
        """A node whose own name is this one followed by some of these primes."""
        longer = (name + mark * count for count in range(len(primes), 0, -1) for mark in "'′’")
        return next(filter(self.exact, longer), None)

    def matches(self, written: str) -> list[str]:
        """The node spelled so; failing that, those alike but for case, underscores and markup."""
        for name in (written, plain(written)):
            if self.exact(name):
                return [name]
        return self.alike(written)

    def alike(self, written: str) -> list[str]:
        return self._by_loose_name.get(_loose(plain(written)), [])

    def among_operands(self, value: str) -> bool:
        """Whether a value such as `1-x` or `1 and Z` has a node as one of its parts."""
        parts = _OPERATOR.split(value)
        words = (part for part in parts if part.strip(".0123456789"))
        return len(parts) > 1 and any(map(self.alike, words))

    def node(self, written: str) -> int:
        """The number of the one observed node that the name means."""
        if written in self.graph.index:
            return self.graph.index[written]
        found = self.matches(written)
        if len(found) > 1:
            raise InputError(f"{written} could be {' or '.join(found)}; spell it as the graph does")
        if not found:
            raise InputError(self._unknown(written))
        if " " in written and " " not in found[0] and self._is_list(plain(written)):
            raise InputError(
                f"{written} could be {found[0]} or a list; put commas between variables"
            )
        if found[0] in self.graph.latent:
            error = LatentNamed(f"{found[0]} is latent, so it cannot be named here")
            error.node = found[0]
            raise error
        return self.graph.index[found[0]]

    def _is_list(self, name: str) -> bool:
        words = name.split()
        return len(words) > 1 and all(map(self.matches, words))

    def _unknown(self, written: str) -> str:
        written = written[:_QUOTED_LENGTH]
        name = plain(written)
        if _NEGATED.search(written):
            return f"{written} is no node of the graph, and {NO_NEGATION}"
        if _DECORATED.search(written):
            return (
                f"{written} is no node of the graph, and this mark has several meanings; "
                "write a second value with a prime, as x', an action as do(x), or a value as X=0"
            )
        hint = did_you_mean(name, self.graph.nodes)
        letters_differ = len(set(name.casefold())) == len(name)
        if self._is_list(name) or (letters_differ and self._is_list(" ".join(name))):
            return f"unknown variable {name}; put commas between variables"
        listed = ", ".join(self.graph.nodes[:12]) + ", ..." * (len(self.graph.nodes) > 12)
        return f"unknown variable {name}{hint or f'; the graph has {listed}'}"
