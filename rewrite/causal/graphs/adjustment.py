"""The complete adjustment criterion. It only proposes sets: rules/adjustment.rules proves them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph, union
from rewrite.causal.graphs.separation import Path, open_path, reach
from rewrite.causal.graphs.separators import all_separators, minimal_separators


class Effect(NamedTuple):
    """The nodes of `P(outcomes | do(actions), given)`."""

    outcomes: int
    actions: int
    given: int


class Criterion:
    """A set is valid if it has no forbidden node and separates in the back-door graph.

    The effect is within the strata of `given`, none of which descends from an action.
    """

    def __init__(self, graph: Graph, outcomes: int, actions: int, given: int, avoid: int) -> None:
        self.graph, self.outcomes, self.actions, self.given = graph, outcomes, actions, given
        affected = graph.descendants(actions) & ~actions
        self.on_the_way = affected & graph.ancestors(outcomes, ~actions)
        """The nodes on causal paths from the actions to the outcomes, but for the actions."""
        self.forbidden = graph.descendants(self.on_the_way, ~actions)
        self.allowed = graph.everything & ~(self.forbidden | outcomes | actions | given | avoid)
        self.back_doors = graph.without(actions, self.on_the_way)

    def sets(self, minimal: bool) -> Iterator[int]:
        listed = minimal_separators if minimal else all_separators
        return listed(self.back_doors, self.actions, self.outcomes, self.given, self.allowed)

    def most_efficient(self) -> int | None:
        """The other causes of the nodes on the way (Henckel, Perković and Maathuis 2022).

        Their theorem needs those causes to be observed, and each outcome to be affected.
        """
        graph = self.graph
        if self.given or self.outcomes & ~self.on_the_way or union(graph.siblings, self.on_the_way):
            return None
        causes = union(graph.parents, self.on_the_way) & ~self.forbidden & ~self.actions
        if causes & ~self.allowed or reach(self.back_doors, self.actions, causes) & self.outcomes:
            return None
        return causes

    def fault(self, nodes: int) -> str:
        """Why a set is not valid, or nothing if it is."""
        if forbidden := nodes & self.forbidden:
            return self._on_or_below_a_causal_path(forbidden & -forbidden)
        path = self._open_path(nodes)
        return f"the path {path} is open" if path else ""

    def obstacle(self) -> str:
        """Why no set is valid."""
        ancestors = self.graph.ancestors(self.actions | self.outcomes | self.given) & self.allowed
        path = self._open_path(ancestors)
        assert path is not None
        if any(a.endswith(">") and b.startswith("<") for a, b in pairwise(path.arrows)):
            return f"each set leaves some path open, and that of all the ancestors leaves {path}"
        return f"nothing that may be adjusted for blocks the path {path}"

    def _open_path(self, nodes: int) -> Path | None:
        path = open_path(self.back_doors, self.actions, self.outcomes, nodes | self.given)
        return (
            path.turned() if path and not self.graph.mask(path.nodes[:1]) & self.actions else path
        )

    def _on_or_below_a_causal_path(self, node: int) -> str:
        graph = self.graph
        passed = 1 << (graph.ancestors(node, ~self.actions) & self.on_the_way).bit_length() - 1
        up = self._walk(graph.parents, passed, self.actions)
        down = self._walk(graph.children, passed, self.outcomes)
        (name,), path = graph.named(node), " -> ".join(up[::-1] + down[1:])
        place = "is" if passed == node else f"descends from {up[0]}, which is"
        return f"{name} {place} on the causal path {path}"

    def _walk(self, edges: list[int], node: int, ends: int) -> list[str]:
        names = self.graph.named(node)
        while not node & ends:
            onward = edges[node.bit_length() - 1]
            onward = onward & ends or onward & self.on_the_way
            node = onward & -onward
            names += self.graph.named(node)
        return names
