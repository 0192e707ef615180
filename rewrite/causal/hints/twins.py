"""The twin graph: potential outcomes as the nodes of one larger graph.

The kernel has its own. Here a potential outcome is a *copy* of its node, and two copies that get
the same inputs are one.
"""

from __future__ import annotations

from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph, closure, union
from rewrite.causal.graphs.separation import reach
from rewrite.causal.state import CausalState
from rewrite.kernel.probability.signature import WORLD, WORLDS, entries
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

_FREE_COPIES = 64


class Copy(NamedTuple):
    node: int
    values: int
    """The symbols at which some of its parents are held."""
    sources: int
    """The copies that its other parents are, as bits."""


class Twins:
    """The copies that have been asked for, and their ancestors. Causes are numbered first.

    The `facts` are symbols that are known to hold, each in its node's entry in `worlds`. By
    consistency, such a copy passes its value on as an action does.
    """

    def __init__(self, state: CausalState, worlds: Term, facts: int = 0) -> None:
        self.state, self.symbols, self.entries = state, state.symbols, entries(worlds)
        self.actual = state.terms.make(WORLDS, ())
        self.copies: list[Copy] = []
        self.homes: list[tuple[int, Term]] = []
        """For each copy, the actions and nested worlds under which it was first met."""
        self.parents: list[int] = []
        self.children: list[int] = []
        self.siblings: list[int] = []
        self.held: dict[int, int] = {}
        self._numbers: dict[Copy, int] = {}
        self._of_node = [0] * len(state.graph.nodes)
        self._met: dict[tuple[int, int, Term], int] = {}
        for symbol in self.symbols.each(facts):
            self.held[self.of(symbol).bit_length() - 1] = symbol

    def of(self, symbols: int) -> int:
        """The copies of some variables in their own worlds, as bits."""
        nodes = positions(self.symbols.nodes(symbols))
        return sum(1 << self.read(node, self.entries.get(node)) for node in nodes)

    def all_of(self, nodes: int) -> int:
        """The copies that there are of some nodes."""
        return union(self._of_node, nodes)

    def read(self, node: int, entry: Term | None) -> int:
        return self.number(node, *entry.args[1:]) if entry else self.number(node, 0, self.actual)

    def number(self, node: int, actions: int, nested: Term) -> int:
        if (found := self._met.get((node, actions, nested))) is not None:
            return found
        parents, inner = self.state.graph.parents[node], entries(nested) if nested.args else {}
        acted = parents & self.symbols.nodes(actions)
        values, sources = acted and actions & self.symbols.copies(acted), 0
        for parent in positions(parents & ~acted & ~self.symbols.switches):
            own = inner.get(parent)
            source = self.read(parent, own) if own else self.number(parent, actions, nested)
            if source in self.held:
                values |= self.held[source]
            else:
                sources |= 1 << source
        copy = Copy(node, values, sources)
        if copy not in self._numbers:
            self._add(copy)
            self.homes.append((actions, nested))
        self._met[node, actions, nested] = self._numbers[copy]
        return self._numbers[copy]

    def _add(self, copy: Copy) -> None:
        """Copies of one node, or of two confounded ones, share a hidden cause."""
        at = self._numbers[copy] = len(self.copies)
        siblings = self.all_of(self.state.graph.siblings[copy.node] | 1 << copy.node)
        self._of_node[copy.node] |= 1 << at
        for other in positions(siblings):
            self.siblings[other] |= 1 << at
        self.state.spend(at > _FREE_COPIES)
        for source in positions(copy.sources):
            self.children[source] |= 1 << at
        self.copies.append(copy)
        self.parents.append(copy.sources)
        self.children.append(0)
        self.siblings.append(siblings)

    def entry(self, number: int) -> Term:
        """A `world(..)` that reads this copy."""
        return self.state.terms.make(WORLD, (1 << self.copies[number].node, *self.homes[number]))

    def ancestors(self, copies: int, stop: int = 0) -> int:
        """The copies and their ancestors, short of those in `stop`."""
        return closure(self.parents, copies, ~stop)

    def is_cross_world(self) -> bool:
        """Whether some node feeds the copies in two ways, so that no one experiment shows them."""
        values = sources = 0
        for copy in self.copies:
            values |= copy.values
            sources |= copy.sources
        fed = [node for node, _ in self.symbols.members(values)]
        fed += (self.copies[source].node for source in positions(sources))
        return len(set(fed)) < len(fed)

    def graph(self, names: list[str]) -> Graph:
        """The twin graph under a name for each copy. Copy `i` is its node `i`."""
        directed, bidirected = (
            [(names[a], names[b]) for b, own in enumerate(edges) for a in positions(own) if a < b]
            for edges in (self.parents, self.siblings)
        )
        return Graph(names, directed, bidirected, names)


def alike(state: CausalState, symbols: int, worlds: Term, others: Term, given: int) -> bool:
    twins, moved = Twins(state, worlds, given), entries(others)
    nodes = positions(state.symbols.nodes(symbols))
    return all(twins.of(1 << node) == 1 << twins.read(node, moved.get(node)) for node in nodes)


def independent(state: CausalState, a: int, b: int, worlds: Term, given: int) -> bool:
    twins = Twins(state, worlds, given)
    start, end, held = twins.of(a), twins.of(b), twins.of(given)
    return not end & reach(twins, start, held)
