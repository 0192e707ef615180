"""Ancestors and districts where only some nodes are kept in view, without building that graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rewrite.causal.graphs.graph import closure
from rewrite.causal.graphs.separation import Edges
from rewrite.causal.state import CausalState


class Hedge(NamedTuple):
    """Two nested districts with the same roots, of which only the outer holds an action."""

    outer: int
    inner: int


class View:
    """The latent projection of a graph onto the `kept` nodes. A switch confounds nothing."""

    def __init__(self, graph: Edges, kept: int, switches: int = 0) -> None:
        self.graph = graph
        self.kept = kept
        self.hidden = (1 << len(graph.parents)) - 1 & ~kept & ~switches
        self._region = 0

    def causes(self, nodes: int, within: int) -> int:
        """The nodes and their ancestors in the part of the graph that `within` induces."""
        return closure(self.graph.parents, nodes, within | self.hidden) & self.kept

    def district(self, nodes: int, within: int) -> int:
        """What bidirected paths inside `within` join to the nodes."""
        return self._flood(nodes, closure(self.graph.parents, within, self.hidden)) & within

    def districts(self, within: int) -> Iterator[int]:
        region = closure(self.graph.parents, within, self.hidden)
        while within:
            district = self._flood(within & -within, region) & within
            within ^= district
            yield district

    def _flood(self, nodes: int, region: int) -> int:
        graph, hidden, todo = self.graph, self.hidden, nodes
        while todo:
            at = todo.bit_length() - 1
            new = graph.siblings[at] | graph.parents[at] & hidden
            if hidden >> at & 1:
                new |= graph.children[at]
            new &= region & ~nodes
            nodes |= new
            todo = todo ^ 1 << at | new
        return nodes

    def descent(self, district: int, acted: int = 0) -> list[int]:
        """Tian's nested districts, from all that is observed down to `district` or a hedge."""
        chain = [self.kept & ~acted]
        self._region = self._region or closure(self.graph.parents, self.kept, self.hidden)
        if chain[0] != district == self._flood(district, self._region) & chain[0]:
            return [*chain, district]  # It is a district of the whole, as most are.
        while chain[-1] != district:
            causes = self.causes(district, chain[-1])
            inner = district if causes == district else self.district(district, causes)
            if inner == chain[-1]:
                break
            chain.append(inner)
        return chain

    def hedge(self, outcomes: int, actions: int) -> Hedge | None:
        """What makes P(outcomes | do(actions)) not identifiable, if anything does."""
        for district in self.districts(self.causes(outcomes, self.kept & ~actions)):
            if (outer := self.descent(district)[-1]) != district:
                return Hedge(outer, district)
        return None


def causes_hint(state: CausalState, of: int, within: int, kept: int) -> int:
    nodes = state.symbols.nodes
    found = View(state.graph, nodes(kept), state.symbols.switches).causes(nodes(of), nodes(within))
    return within & state.symbols.copies(found)


def district_hint(state: CausalState, of: int, within: int, kept: int) -> int:
    nodes = state.symbols.nodes
    found = View(state.graph, nodes(kept), state.symbols.switches).district(
        nodes(of), nodes(within)
    )
    return within & state.symbols.copies(found)


def enclosing_hint(state: CausalState, district: int, kept: int) -> int:
    """The set from whose distribution that of a district follows; empty if it has a hedge."""
    nodes = state.symbols.nodes
    chain = View(state.graph, nodes(kept), state.symbols.switches).descent(nodes(district))
    return kept & state.symbols.copies(chain[-2:][0]) if chain[-1] == nodes(district) else 0
