"""The values that the nodes have in one random model, and those that the free variables take."""

from __future__ import annotations

from random import Random

from rewrite.causal.state import is_plain, mentioned
from rewrite.kernel.probability.signature import EW, VALUE, E
from rewrite.kernel.symbols import Symbols, positions
from rewrite.kernel.terms import Term, subterms

_THREE_VALUED = 3
_NUMBERS = ("-3", "-2", "-1", "2", "3", "4", "5")


def valued(*terms: Term) -> int:
    """The variables whose values count as numbers."""
    parts = (part for term in terms for part in subterms(term))
    return sum({part.args[0] for part in parts if part.head in (E, EW, VALUE)})


class Assignment:
    """With an odd seed, some nodes have a further value, and means see numbers beyond 0 and 1."""

    def __init__(self, symbols: Symbols, a: Term, b: Term, seed: int, narrow: bool = False) -> None:
        random, free = Random(seed), a.free | b.free
        written = list(positions(symbols.nodes(mentioned(a) | mentioned(b))))
        numeric, telling = symbols.nodes(valued(a, b)), symbols.nodes(free & symbols.fixed)
        count = 0 if narrow or seed % 2 == 0 else random.randint(1, _THREE_VALUED)
        self.extra = random.sample(written, min(count, len(written)))
        shown = 0 if is_plain(a) and is_plain(b) else numeric | telling & ~symbols.switches
        self.extra += positions(shown if count else 0)
        self.labels: dict[int, list[str]] = {}
        self.values: dict[int, int] = {}
        """The number of each free symbol's value."""
        self.sizes: dict[int, int] = {}
        for node in sorted({*written, *symbols.declared}):
            fixed = symbols.declared.get(node) or free & symbols.fixed & symbols.copies(1 << node)
            names = [tag[1:] for _, tag in symbols.members(fixed)]
            size = max(2, len(names)) + (node in self.extra and node not in symbols.declared)
            if symbols.switches >> node & 1:
                size += "0" not in names and len(names) > 1
            unusual = random if seed % 2 and numeric >> node & 1 else None
            labels = _labelled(names, size, unusual, bool(symbols.switches >> node & 1))
            self.sizes[node] = size
            if shown >> node & 1 or node in symbols.declared:
                self.labels[node] = labels
            for name in names:
                if (symbol := symbols.symbol(node, f"={name}")) & free:
                    self.values[symbol] = labels.index(name)
        for node, tag in symbols.members(free & ~symbols.fixed):
            self.values[symbols.symbol(node, tag)] = random.randrange(self.sizes[node])


def _labelled(names: list[str], size: int, random: Random | None, is_switch: bool) -> list[str]:
    """Different constants are different values, and X=1 is value number 1 where it can be."""
    usual = [str(number) for number in range(size)]
    spare = [one for one in usual if one not in names]
    odd = [name for name in names if name not in usual]
    if random:
        spare = [one for one in random.sample(_NUMBERS, len(_NUMBERS)) if one not in names] + spare
    fillers = iter(odd + spare)
    return [one if one in names or (is_switch and one == "0") else next(fillers) for one in usual]
