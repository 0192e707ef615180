"""The checker's own answers about the graph. They share no code with the engine's walk.

Two sets are d-separated exactly when the given nodes separate them in the moral graph of the
ancestors of all three (Lauritzen, Dawid, Larsen and Leimer, 1990).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from rewrite.causal.probability import CausalWorld

Nodes = set[int]


def graph_functions(world: CausalWorld) -> dict[str, Callable[..., Any]]:
    """A stand-in for each function with which a shipped rule can ask about the graph."""
    graph = world.graph
    count = len(graph.nodes)
    parents: list[list[int]] = [[] for _ in range(count)]
    for tail, head in graph.directed:
        parents[graph.index[head]].append(graph.index[tail])
    for a, b in graph.bidirected:  # Each is a hidden common parent.
        parents[graph.index[a]].append(len(parents))
        parents[graph.index[b]].append(len(parents))
        parents.append([])
    children: list[list[int]] = [[] for _ in parents]
    for child, own in enumerate(parents):
        for parent in own:
            children[parent].append(child)

    @cache
    def nodes(symbols: int) -> Nodes:
        return {node for node, _ in world.symbols.members(symbols)}

    def ancestry(of: Nodes, cut_in: Nodes, cut_out: Nodes) -> Nodes:
        found, todo = set(of), list(of)
        for node in todo:
            for parent in () if node in cut_in else parents[node]:
                if parent not in found and parent not in cut_out:
                    found.add(parent)
                    todo.append(parent)
        return found

    def connected(a: Nodes, b: Nodes, given: Nodes, cut_in: Nodes, cut_out: Nodes) -> bool:
        unvisited = ancestry(a | b | given, cut_in, cut_out) - cut_in
        found, todo = set(a), list(a)
        for node in todo:
            # In the moral graph, each node and its parents are all joined to one another.
            for child in (node,) if node in cut_out else (node, *children[node]):
                if child in unvisited:
                    unvisited.remove(child)
                    for member in (child, *(p for p in parents[child] if p not in cut_out)):
                        if member not in found and member not in given:
                            found.add(member)
                            todo.append(member)
        return not found.isdisjoint(b)

    @cache
    def separated(_: CausalWorld, a: int, b: int, given: int, cut_in: int, cut_out: int) -> bool:
        a, b = a & ~given, b & ~given
        if not a or not b:
            return True
        if nodes(a | b) & nodes(given):  # Holding one copy of a node does not hold another.
            return False
        return not connected(*map(nodes, (a, b, given, cut_in, cut_out)))

    def ancestors(_: CausalWorld, of: int, cut_in: int) -> int:
        return _bits(node for node in ancestry(nodes(of), nodes(cut_in), set()) if node < count)

    return {"separated": separated, "ancestors": ancestors}


def _bits(nodes: Iterable[int]) -> int:
    return sum(1 << node for node in nodes)
