"""Which variables a population has, with which values, and in how many ways each responds.

A kind of unit picks one way to respond for each variable. Every combination is a kind, so that
variables can be made independent, and it is the ways that are sampled where room is short.
"""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from math import prod

import numpy as np
from numpy.random import Generator

from rewrite.kernel.expectation.signature import COMPARISONS, EQUAL, VALUE, VARIABLE
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term
from rewrite.stated.models.parts import (
    causes_in,
    magnitude,
    node_of,
    parts_of,
    variables_in,
    world_of,
)
from rewrite.stated.models.population import Array, Population
from rewrite.stated.state import StatedState

MOST_KINDS, MOST_CELLS = 40_000, 4096
_MOST_WAYS, _FEW_WAYS = 81, 4
# The first suits most questions. The others bring in 0, bounds and negative numbers.
_PALETTES = ((2, -1, 1), (0, 1, 3), (-2, 3, 1), (1, 0, 0.5), (-1, 2, -3), (1, 4, 2), (1, -1, 0))


class Beyond(Exception):
    """A limit is passed. The message says which."""


class Layout:
    def __init__(self, state: StatedState, asked: Sequence[Term], claims: Sequence[Term]) -> None:
        self.state, symbols = state, state.symbols
        parts = parts_of([*asked, *claims])
        variables = [part for part in parts if part.head is VARIABLE]
        ranged = 0
        for part in parts:
            ranged |= symbols.nodes(part.free | (part.args[0] if part.head.binds else 0))
        causes = {node: set[int]() for node in positions(ranged)} | causes_in(variables)
        self.set = {cause for own in causes.values() for cause in own}
        causes = {node: set() for node in self.set} | causes
        self.confounded: dict[int, set[int]] | None = None
        """With a graph, the variables whose ways to respond may depend on each one's."""
        if state.graph:
            causes = self._in_graph(set(causes))
        else:
            _add_indirect(causes, variables)
        try:
            order = TopologicalSorter({n: sorted(causes[n]) for n in sorted(causes)}).static_order()
            self.causes = {node: tuple(sorted(causes[node])) for node in order}
        except CycleError:
            raise Beyond("the worlds make a variable a cause of itself") from None
        self.inputs = {cause for own in causes.values() for cause in own}
        self.asked = set(map(node_of, variables_in(asked)))
        self.tested = set(self.set)
        """Those whose values must all occur, if no condition is to be empty."""
        self.scale = dict.fromkeys(causes, 1.0)
        for part in parts:
            if part.head is EQUAL or part.head in COMPARISONS.values():
                self._note_comparison(part)

    def _in_graph(self, named: set[int]) -> dict[int, set[int]]:
        """Other nodes are projected out, unless their declared values limit what passes them."""
        graph = self.state.graph
        assert graph is not None
        above = graph.ancestors(sum(1 << node for node in named))
        kept = named | {node for node in self.state.symbols.declared if above >> node & 1}
        hidden = graph.everything & ~sum(1 << node for node in kept)
        noise = {n: list(positions(graph.ancestors(1 << n, hidden))) for n in kept}
        near = {n: {s for m in noise[n] for s in (m, *positions(graph.siblings[m]))} for n in kept}
        self.confounded = {n: {m for m in kept if near[n].intersection(noise[m])} for n in kept}
        return {n: {p for m in noise[n] for p in positions(graph.parents[m])} & kept for n in kept}

    def _note_comparison(self, comparison: Term) -> None:
        nodes = set(map(node_of, variables_in([comparison])))
        if comparison.head is not EQUAL:
            is_open = comparison.args[1].head is VALUE
            self.tested |= nodes & self.state.symbols.declared.keys() if is_open else nodes
        for node in nodes:
            self.scale[node] = max(self.scale[node], magnitude(comparison))

    def spend(self, steps: int) -> None:
        if not self.state.compute(steps) and self.state.stop:
            raise Beyond(self.state.stop.message)

    def known(self, node: int) -> list[float]:
        """The values that a variable is declared or seen to have."""
        own = self.state.symbols.members(self.state.context.values(1 << node))
        return sorted(float(tag[1:]) for _, tag in own)

    def is_closed(self, node: int) -> bool:
        """Whether it must keep to the values that it was given at first."""
        return node in self.state.symbols.declared or node in self.inputs

    def least_room(self) -> int:
        """The fewest kinds at which no variable need be constant."""
        return prod(map(self._few_ways, self.causes))

    def is_roomy(self, population: Population) -> bool:
        """Whether each variable has three values, unless it is declared to have two."""
        declared = self.state.symbols.declared
        return all(node in declared or len(own) > 2 for node, own in population.values.items())

    def _few_ways(self, node: int) -> int:
        return max(len(self.known(node)), _FEW_WAYS if self.causes[node] else 2)

    def drawn(
        self, room: int, random: Generator, is_plain: bool
    ) -> tuple[dict[int, list[float]], dict[int, int]]:
        """The values of each variable, and its number of ways to respond."""
        values = {node: self._values(node, random, is_plain) for node in self.causes}
        ways: dict[int, int] = {}
        for node in self.causes:
            ways[node] = len(values[node]) ** min(self._cells(node, values), _MOST_WAYS)
            ways[node] = min(ways[node], max(_MOST_WAYS, len(values[node])))
        nodes = [int(node) for node in random.permutation(list(ways))]
        least = {n: max(len(self.known(n)), 2) for n in nodes}
        few = {node: self._few_ways(node) for node in nodes}
        spare = [n for n in nodes if n not in self.tested]
        # A variable that is constant is still a variable of the model.
        plain = [n for n in spare if not self.causes[n]]
        unasked = [n for n in spare if n not in self.asked and (is_plain or random.random() < 0.5)]
        for floors in (few, *(dict.fromkeys(own, 1) for own in (unasked, plain, spare))):
            while prod(ways.values()) > room and (
                big := [n for n in floors if ways[n] > floors[n]]
            ):
                self.spend(len(ways) >> 6)
                node = max(big, key=ways.__getitem__)
                ways[node] = max(floors[node], ways[node] * 2 // 3)
        if prod(ways.values()) > MOST_KINDS:
            raise Beyond(f"a model needs more than the limit of {MOST_KINDS:,} kinds of unit")
        for node in nodes:
            if not self.causes[node]:
                values[node] = values[node][: max(ways[node], len(self.known(node)))]
        for node in (
            nodes if max(self._cells(n, values) for n in nodes or [-1]) > MOST_CELLS else ()
        ):
            values[node] = values[node][: least[node]]
        if any(self._cells(node, values) > MOST_CELLS for node in nodes):
            raise Beyond(f"a variable has more than the limit of {MOST_CELLS:,} potential outcomes")
        return values, ways

    def _cells(self, node: int, values: dict[int, list[float]]) -> int:
        return prod(len(values[cause]) for cause in self.causes.get(node, ()))

    def _values(self, node: int, random: Generator, is_plain: bool) -> list[float]:
        known = self.known(node)
        if node in self.state.symbols.declared:
            return known
        palette = _PALETTES[0 if is_plain else random.integers(len(_PALETTES))]
        if is_plain and (known or node in self.set):
            palette = (0, 1, 2)
        offered = [*known, *(self.scale[node] * one for one in palette), max(known or [0]) + 1]
        return list(dict.fromkeys(offered))[: max(3, len(known) + 1)]


def _add_indirect(causes: dict[int, set[int]], variables: Sequence[Term]) -> None:
    """Beside `Y(Z=1, D=0)`, the world of `Y(Z=1)` may also reach Y by way of D."""
    for one in variables:
        world = world_of(one).keys()
        for cause, unset in product(sorted(world), sorted(causes[node_of(one)] - world)):
            above = {cause}
            while (wider := above.union(*(causes[node] for node in above))) != above:
                above = wider
            if unset not in above:
                causes[unset].add(cause)


def tables(values: list[float], cells: int, count: int, random: Generator) -> Array:
    """Every way to respond if there are no more than `count`, or else so many at random."""
    if len(values) ** cells <= count:
        digits = np.arange(len(values) ** cells)[:, None] // len(values) ** np.arange(cells)
        found: Array = np.array(values, float)[digits % len(values)]
        return found
    if count < len(values) and cells > 1:
        return random.choice(np.array(values, float), (count, cells))
    column = np.resize(np.array(values, float), count)  # Each outcome takes every value.
    return random.permuted(np.tile(column[:, None], cells), axis=0)
