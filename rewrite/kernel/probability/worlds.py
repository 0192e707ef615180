"""Potential outcomes as the nodes of one larger graph.

A node is a function of its parents and its own noise. So two potential outcomes of a node are
one variable if they get the same inputs, and otherwise share only the noise.
"""

from ..graph import Diagram, neighbours
from ..symbols import Symbols, positions
from ..terms import Term
from .signature import entries


class Copies:
    """Numbers the potential outcomes. Where `facts` hold in `worlds`, they are their values."""

    def __init__(self, diagram: Diagram, symbols: Symbols, facts: int, worlds: Term) -> None:
        self.diagram, self.symbols = diagram, symbols
        self.numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self.known: dict[int, int] = {}
        self.seen: dict[tuple[int, Term | None], int] = {}
        for symbol in symbols.each(facts):  # Causes come first.
            (copy,) = self.of(symbol, worlds)
            self.known[copy] = symbol

    def of(self, symbols: int, worlds: Term) -> list[int]:
        own = entries(worlds)
        return [self.copy(node, own.get(node)) for node, _ in self.symbols.members(symbols)]

    def copy(self, node: int, world: Term | None) -> int:
        if (node, world) not in self.seen:
            actions, nested = (world.args[1], entries(world.args[2])) if world else (0, {})
            inputs = []  # A symbol for a value, or the complement of another copy's number.
            for parent in positions(self.diagram.parents[node]):
                if action := actions & self.symbols.copies(1 << parent):
                    inputs.append(action)
                elif not self.symbols.switches >> parent & 1:
                    source = self.copy(parent, nested.get(parent, world))
                    inputs.append(self.known.get(source, ~source))
            self.seen[node, world] = self.numbers.setdefault((node, (*inputs,)), len(self.numbers))
        return self.seen[node, world]

    def separated(self, worlds: Term, *sets: int) -> bool:
        a, b, given = (sum(1 << copy for copy in self.of(one, worlds)) for one in sets)
        parents = [sum(1 << ~one for one in inputs if one < 0) for _, inputs in self.numbers]
        copies = [0] * len(self.diagram.parents)
        for (node, _), number in self.numbers.items():
            copies[node] |= 1 << number
        siblings = [neighbours(copies, self.diagram.siblings[n] | 1 << n) for n, _ in self.numbers]
        return Diagram(parents, siblings).separated(a, b, given)
