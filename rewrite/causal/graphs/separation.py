"""d-separation, by one walk of the graph on bit sets.

The walk is Shachter's Bayes-Ball (UAI 1998), with a bidirected edge taken as a hidden parent of
both its ends. It passes through a node that is not given, unless two arrowheads meet there. At a
given node it passes only if two do. A collider with a given descendant needs no rule of its own:
the walk goes down to that descendant, turns, and comes back up.

    >>> graph = Graph("XYZ", [("X", "Z"), ("Y", "Z")])
    >>> x, y, z = (graph.mask([name]) for name in "XYZ")
    >>> graph.named(reach(graph, x, given=0))
    ['X', 'Z']
    >>> print(open_path(graph, x, y, given=z))
    X -> Z <- Y
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from rewrite.causal.graphs.graph import Graph
from rewrite.kernel.symbols import positions

_LONGEST_SHOWN = 30
_Arrival = tuple[int, bool]


class Edges(Protocol):
    parents: list[int]
    children: list[int]
    siblings: list[int]


def reach(graph: Edges, start: int, given: int, cut_in: int = 0, cut_out: int = 0) -> int:
    """The nodes at which a path from `start` that is open under `given` can end.

    The edges into `cut_in` and out of `cut_out` count as absent.
    """
    parents, children, siblings = graph.parents, graph.children, graph.siblings
    keep_in, keep_out = ~cut_in, ~cut_out
    # A node is left upwards or downwards at most once each.
    up = went_up = down = went_down = touched = start
    while up or down:
        tails = heads = 0  # The nodes that are reached at the tail of an edge, and at a head.
        up &= keep_in
        while up:
            at = up.bit_length() - 1
            up ^= 1 << at
            tails |= parents[at]
            heads |= siblings[at]
        down &= keep_out
        while down:
            at = down.bit_length() - 1
            down ^= 1 << at
            heads |= children[at]
        tails &= keep_out
        heads &= keep_in
        touched |= tails | heads
        up = (tails & ~given | heads & given) & ~went_up
        down = (tails | heads) & ~given & ~went_down
        went_up |= up
        went_down |= down
    return touched


class Path(NamedTuple):
    nodes: tuple[str, ...]
    arrows: tuple[str, ...]
    graph: Graph | None = None
    """The graph that it lies in, if some edges there stand for paths through latent nodes."""

    def turned(self) -> Path:
        opposite = {"->": "<-", "<-": "->", "<->": "<->"}
        arrows = tuple(opposite[arrow] for arrow in reversed(self.arrows))
        return Path(self.nodes[::-1], arrows, self.graph)

    def _steps(self) -> Iterator[tuple[str, str]]:
        """Each arrow and the node that it leads to, in the graph as its author drew it."""
        whole = self.graph and self.graph._unprojected
        for a, arrow, b in zip(self.nodes, self.arrows, self.nodes[1:], strict=False):
            part = None
            if self.graph and whole:
                start, end = whole.mask([a]), whole.mask([b])
                heads = start * (arrow[0] == "<") | end * (arrow[-1] == ">")
                observed = whole.mask(self.graph.nodes)
                part = open_path(
                    whole, start, end, 0, observed & ~heads, observed & ~(start | end) | heads
                )
            part = part.turned() if part and part.nodes[0] != a else part
            yield from zip(part.arrows, part.nodes[1:], strict=True) if part else [(arrow, b)]

    def __str__(self) -> str:
        steps = list(self._steps())
        parts = [f" {arrow} {node}" for arrow, node in steps]
        if len(parts) > _LONGEST_SHOWN:
            half = _LONGEST_SHOWN // 2
            parts[half:-half] = [f" {steps[half][0]} ..."]
        return self.nodes[0] + "".join(parts)


def open_path(
    graph: Graph, start: int, end: int, given: int, cut_in: int = 0, cut_out: int = 0
) -> Path | None:
    """A shortest open path between the sets, from its earlier end, or None if there is none."""
    opens = given | graph.ancestors(given, ~cut_out, cut_in)
    queue = deque((at, False) for at in positions(start))
    # For each way of arriving at a node, the arrival before it and the arrow between them.
    came: dict[_Arrival, tuple[_Arrival, str] | None]
    came = {(at, head): None for at in positions(start) for head in (False, True)}
    while queue:
        at, at_head = here = queue.popleft()
        node = 1 << at
        if node & end:
            nodes, arrows = [graph.nodes[at]], []
            while step := came[here]:
                here = step[0]
                nodes.append(graph.nodes[here[0]])
                arrows.append(step[1])
            path = Path(
                tuple(nodes[::-1]), tuple(arrows[::-1]), graph if graph._unprojected else None
            )
            return path if here[0] <= at else path.turned()
        passes = not node & given
        upwards = bool(node & opens if at_head else passes) and not node & cut_in
        for arrow, allowed, targets in (
            ("->", passes and not node & cut_out, graph.children[at] & ~cut_in),
            ("<-", upwards, graph.parents[at] & ~cut_out),
            ("<->", upwards, graph.siblings[at] & ~cut_in),
        ):
            for target in positions(targets if allowed else 0):
                if (there := (target, arrow != "<-")) not in came:
                    came[there] = here, arrow
                    queue.append(there)
    return None
