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

    The effect is within the strata of `given`, none of which descends from an action. Every set
    holds the `kept` nodes. Where the data hold only the units with the `selected` nodes at 1, those
    are conditions too, and the outcomes must not depend on them in the back-door graph.
    """

    def __init__(
        self,
        graph: Graph,
        outcomes: int,
        actions: int,
        given: int,
        avoid: int,
        kept: int = 0,
        selected: int = 0,
    ) -> None:
        self.graph, self.outcomes, self.actions, self.given = graph, outcomes, actions, given
        self.kept, self.selected = kept, selected
        self.held = given | kept | selected
        affected = graph.descendants(actions) & ~actions
        self.on_the_way = affected & graph.ancestors(outcomes, ~actions)
        """The nodes on causal paths from the actions to the outcomes, but for the actions."""
        self.forbidden = graph.descendants(self.on_the_way, ~actions)
        self.allowed = graph.everything & ~(self.forbidden | outcomes | actions | self.held | avoid)
        self.back_doors = graph.without(actions, self.on_the_way)

    def sets(self, minimal: bool) -> Iterator[int]:
        listed = minimal_separators if minimal else all_separators
        if self._fault_of_marks():
            return iter(())
        found = listed(self.back_doors, self.actions, self.outcomes, self.held, self.allowed)
        return (nodes | self.kept for nodes in found)

    def most_efficient(self) -> int | None:
        """The other causes of the nodes on the way (Henckel, Perković and Maathuis 2022).

        Their theorem needs those causes to be observed, and each outcome to be affected.
        """
        graph = self.graph
        if self.given or self.selected or self.outcomes & ~self.on_the_way:
            return None
        if union(graph.siblings, self.on_the_way):
            return None
        causes = union(graph.parents, self.on_the_way) & ~self.forbidden & ~self.actions
        if causes & ~self.allowed != self.kept:
            return None
        return None if reach(self.back_doors, self.actions, causes) & self.outcomes else causes

    def fault(self, nodes: int) -> str:
        """Why a set is not valid, or nothing if it is."""
        if whole := self._with_latent_nodes():
            return whole.fault(whole.graph.mask(self.graph.named(nodes)))
        if fault := self._fault_of_marks():
            return fault
        if forbidden := nodes & self.forbidden:
            return self._on_or_below_a_causal_path(forbidden & -forbidden)
        path = self._open_path(nodes)
        return f"the path {path} is open" if path else ""

    def obstacle(self) -> str:
        """Why no set is valid."""
        if whole := self._with_latent_nodes():
            return whole.obstacle()
        if fault := self._fault_of_marks():
            return fault
        ancestors = self.graph.ancestors(self.actions | self.outcomes | self.held) & self.allowed
        path = self._open_path(ancestors)
        assert path is not None
        if any(a.endswith(">") and b.startswith("<") for a, b in pairwise(path.arrows)):
            return f"each set leaves some path open, and that of all the ancestors leaves {path}"
        return f"nothing that may be adjusted for blocks the path {path}"

    def _with_latent_nodes(self) -> Criterion | None:
        """The same question in the graph as its author drew it, where the same sets are valid."""
        if (whole := self.graph._unprojected) is None:
            return None
        sets = self.outcomes, self.actions, self.given, self.allowed, self.kept, self.selected
        outcomes, actions, given, allowed, *marks = (whole.mask(self.graph.named(s)) for s in sets)
        return Criterion(whole, outcomes, actions, given, ~allowed, *marks)

    def _fault_of_marks(self) -> str:
        if forbidden := self.kept & self.forbidden:
            return self._on_or_below_a_causal_path(forbidden & -forbidden)
        if self.selected and (path := self._path_from(self.outcomes, self.selected, self.given)):
            return f"{path.nodes[0]} and the selection are joined by the open path {path}"
        return ""

    def _open_path(self, nodes: int) -> Path | None:
        return self._path_from(self.actions, self.outcomes, nodes | self.held)

    def _path_from(self, start: int, end: int, given: int) -> Path | None:
        path = open_path(self.back_doors, start, end, given)
        return path.turned() if path and not self.graph.mask(path.nodes[:1]) & start else path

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
