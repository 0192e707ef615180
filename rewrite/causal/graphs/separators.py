"""The sets that d-separate two sets of nodes, listed with polynomial delay.

The methods are those of van der Zander, Liśkiewicz and Textor (2019). Each set is made of
`allowed` nodes, and separates together with the `given` ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rewrite.causal.graphs.graph import Graph, union
from rewrite.causal.graphs.separation import reach
from rewrite.kernel.symbols import positions


def ancestral_separator(graph: Graph, a: int, b: int, given: int, allowed: int) -> int | None:
    """The allowed ancestors, which separate if any set does."""
    nodes = graph.ancestors(a | b | given) & allowed
    return None if reach(graph, a, nodes | given) & b else nodes


def all_separators(graph: Graph, a: int, b: int, given: int, allowed: int) -> Iterator[int]:
    """Decides one node at a time, and follows a choice only if some set is left."""
    todo: list[tuple[int, int, int | None]] = [(0, allowed, None)]
    while todo:
        chosen, undecided, rest = todo.pop()  # `rest` is known to complete the set.
        if rest is None:
            if (rest := ancestral_separator(graph, a, b, given | chosen, undecided)) is None:
                continue
            rest &= reach(graph, a, given | chosen | rest)
        if undecided:
            node = 1 << undecided.bit_length() - 1
            inside, outside = (rest ^ node, None) if rest & node else (None, rest)
            todo += [(chosen | node, undecided ^ node, inside), (chosen, undecided ^ node, outside)]
        else:
            yield chosen


def minimal_separators(graph: Graph, a: int, b: int, given: int, allowed: int) -> Iterator[int]:
    """Takata's method on the moral graph of the ancestors. The first set is the nearest to `a`."""
    joined = [nodes & ~given for nodes in _moral(graph, graph.ancestors(a | b | given))]
    # The side of `a` grows by one node of its border, or that node stays in the set for good.
    todo = [(a, 0)]
    while todo:
        side, kept = todo.pop()
        side = _component(joined, side, ~allowed)
        if side & b:
            continue
        beyond = _component(joined, b, ~union(joined, side))
        border = union(joined, beyond) & ~beyond
        side = _component(joined, side, ~border)
        if side & kept:
            continue
        for at in positions(border & ~kept):
            todo.append((side | 1 << at, kept))
            kept |= 1 << at
        yield border


def _moral(graph: Graph, within: int) -> list[int]:
    """Each district is a clique with its parents. `within` holds its own ancestors."""
    joined, left = [0] * len(graph.nodes), within
    while left:
        district = _component(graph.siblings, left & -left, within)
        clique = district | union(graph.parents, district)
        for at in positions(clique):
            joined[at] |= clique
        left &= ~district
    return joined


def _component(joined: Sequence[int], nodes: int, within: int) -> int:
    new = nodes
    while new:
        new = union(joined, new) & within & ~nodes
        nodes |= new
    return nodes
