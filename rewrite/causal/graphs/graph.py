"""A causal graph with directed and bidirected edges, held as bit sets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from copy import copy
from heapq import heapify, heappop, heappush
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from rewrite import limits
from rewrite.causal.graphs import y0
from rewrite.errors import InputError, did_you_mean
from rewrite.kernel.symbols import positions

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[str, str]


class Marks(NamedTuple):
    """What a graph's author has said of some nodes, beside the edges."""

    exposures: tuple[str, ...] = ()
    outcomes: tuple[str, ...] = ()
    selected: tuple[str, ...] = ()
    maybe_hidden: tuple[str, ...] = ()
    """Read as observed, though drawn or named as some tools do for a hidden node."""
    positions: tuple[tuple[str, float, float], ...] = ()
    """Where nodes are drawn: each name, then how far right and how far down."""
    adjusted: tuple[str, ...] = ()


class Graph:
    """An acyclic graph. Node `i` is `nodes[i]` and bit `1 << i`, in a topological order."""

    def __init__(
        self,
        nodes: Iterable[str],
        directed: Sequence[Edge] = (),
        bidirected: Sequence[Edge] = (),
        order: Sequence[str] | None = None,
    ) -> None:
        names = list(nodes)
        if len(names) > limits.NODES:
            raise InputError(f"the graph has more than the limit of {limits.NODES:,} nodes")
        # Ties go by name, so that the order does not depend on how the graph was written.
        names.sort(key=lambda name: (_NUMBER.sub(lambda n: n[0].zfill(9), name), name))
        self.nodes = _topological(names, directed)
        if order is not None:
            self.nodes = _checked_order(order, self.nodes, directed)
        self.index = {name: at for at, name in enumerate(self.nodes)}
        self.everything = (1 << len(names)) - 1
        self.parents = [0] * len(names)
        self.children = [0] * len(names)
        self.siblings = [0] * len(names)
        self.latent: frozenset[str] = frozenset()
        self.notices: tuple[str, ...] = ()
        self._marks = Marks()
        self._unprojected: Graph | None = None
        """The graph with its latent nodes, if any were projected out."""
        for tail, head in directed:
            self.parents[self.index[head]] |= 1 << self.index[tail]
            self.children[self.index[tail]] |= 1 << self.index[head]
        for a, b in bidirected:
            if a == b:
                raise InputError(f"{a} <-> {b} joins a node to itself")
            self.siblings[self.index[a]] |= 1 << self.index[b]
            self.siblings[self.index[b]] |= 1 << self.index[a]

    @property
    def directed(self) -> list[Edge]:
        pairs = zip(self.nodes, self.children, strict=True)
        return [(tail, head) for tail, heads in pairs for head in self.named(heads)]

    @property
    def bidirected(self) -> list[Edge]:
        later = (siblings >> at << at for at, siblings in enumerate(self.siblings))
        return [(a, b) for a, mask in zip(self.nodes, later, strict=True) for b in self.named(mask)]

    def named(self, mask: int) -> list[str]:
        return [self.nodes[at] for at in positions(mask)]

    def mask(self, names: Iterable[str]) -> int:
        mask = 0
        for name in names:
            if name not in self.index:
                hint = did_you_mean(name, self.nodes)
                raise InputError(f"{name} is not a node of the graph{hint}")
            mask |= 1 << self.index[name]
        return mask

    def ancestors(self, nodes: int, within: int = -1, cut_in: int = 0) -> int:
        """The nodes, and all that reach them along directed edges inside `within`."""
        return closure(self.parents, nodes, within, cut_in)

    def descendants(self, nodes: int, within: int = -1, cut_out: int = 0) -> int:
        return closure(self.children, nodes, within, cut_out)

    def neighbours(self, nodes: int) -> int:
        return (
            union(self.parents, nodes) | union(self.children, nodes) | union(self.siblings, nodes)
        )

    def without(self, tails: int, heads: int) -> Graph:
        """The graph less its directed edges from one set to another."""
        graph = copy(self)
        graph.parents = [p & ~tails if heads >> at & 1 else p for at, p in enumerate(self.parents)]
        graph.children = [c & ~heads if tails >> n & 1 else c for n, c in enumerate(self.children)]
        return graph

    def in_order(self, order: Sequence[str]) -> Graph:
        """The same graph, numbered by another topological order."""
        graph = Graph(self.nodes, self.directed, self.bidirected, order)
        graph.latent, graph.notices = self.latent, self.notices
        graph._marks, graph._unprojected = self._marks, self._unprojected
        return graph

    def random_order(self, random: Random) -> tuple[str, ...]:
        """A topological order in which chance breaks the ties."""
        return _topological(random.sample(self.nodes, len(self.nodes)), self.directed)

    def hiding(self, latent: Iterable[str]) -> Graph:
        """The latent projection: the graph that the other nodes obey when these are hidden."""
        hidden = self.mask(latent)
        if not hidden:
            return self
        kept, projected = self.named(self.everything & ~hidden), self.projected(hidden)
        edges = (*projected.parents, *projected.children, *projected.siblings)
        if sum(map(int.bit_count, edges)) > 2 * limits.EDGES:
            raise InputError(f"hiding these nodes gives over the limit of {limits.EDGES:,} edges")
        graph = Graph(kept, projected.directed, projected.bidirected)
        graph.latent, graph.notices = self.latent.union(self.named(hidden)), self.notices
        graph._marks, graph._unprojected = self._marks, self._unprojected or self
        return graph

    def projected(self, hidden: int) -> Graph:
        """The latent projection in this graph's numbering. The hidden nodes stay, with no edge."""
        # For each node, the kept ones that it leads to, and comes from, through hidden ones only.
        arrives = [1 << at for at in range(len(self.nodes))]
        leaves, each = arrives[:], list(positions(hidden))
        for early, late in zip(each, reversed(each), strict=True):
            leaves[early] = union(leaves, self.parents[early])
            arrives[late] = union(arrives, self.children[late])
        graph = copy(self)
        graph.parents, graph.children, graph.siblings = ([0] * len(arrives) for _ in range(3))
        for at in positions(self.everything & ~hidden):
            graph.parents[at] = union(leaves, self.parents[at])
            graph.children[at] = union(arrives, self.children[at])
        others = (union(arrives, own) for own in self.siblings)
        for ends, confounded in set(zip(arrives, others, strict=True)):
            for end in positions(ends):
                graph.siblings[end] |= (ends | confounded) & ~(1 << end)
        return graph

    def to_networkx(self) -> nx.DiGraph[str]:
        """A DAG in which each bidirected edge is a common parent marked `observed="no"`."""
        import networkx as nx

        dag: nx.DiGraph[str] = nx.DiGraph()
        dag.add_nodes_from(self.nodes)
        dag.add_edges_from(self.directed)
        for a, b in self.bidirected:
            cause = f"U({a},{b})"
            while cause in dag:
                cause += "'"
            dag.add_node(cause, observed="no")
            dag.add_edges_from([(cause, a), (cause, b)])
        return dag

    def to_y0(self) -> Any:
        """The graph as y0's NxMixedGraph."""
        for name in self.nodes:
            y0.check_name(name)
        return y0.load("y0.graph").NxMixedGraph.from_str_edges(
            nodes=self.nodes, directed=self.directed, undirected=self.bidirected
        )

    def _identity(self) -> tuple[frozenset[Any], ...]:
        return tuple(map(frozenset, (self.nodes, self.directed, map(frozenset, self.bidirected))))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"Graph({list(self.nodes)}, {self.directed}, {self.bidirected})"


def union(sets: Sequence[int], which: int) -> int:
    found = 0
    while which:
        at = which.bit_length() - 1
        found |= sets[at]
        which ^= 1 << at
    return found


def closure(neighbours: Sequence[int], nodes: int, within: int, stop: int = 0) -> int:
    """The nodes, and all that edges lead to inside `within`, without going on from `stop`."""
    todo = nodes & ~stop if within else 0
    while todo:
        at = todo.bit_length() - 1
        new = neighbours[at] & within & ~nodes
        nodes |= new
        todo = todo ^ 1 << at | new & ~stop
    return nodes


_NUMBER = re.compile(r"[0-9]+")


def _topological(ranked: list[str], directed: Sequence[Edge]) -> tuple[str, ...]:
    rank = {name: at for at, name in enumerate(ranked)}
    waiting = [0] * len(ranked)
    children: list[list[int]] = [[] for _ in ranked]
    for tail, head in directed:
        children[rank[tail]].append(rank[head])
        waiting[rank[head]] += 1
    ready = [at for at, count in enumerate(waiting) if not count]
    heapify(ready)
    order = []
    while ready:
        at = heappop(ready)
        order.append(ranked[at])
        for child in children[at]:
            waiting[child] -= 1
            if not waiting[child]:
                heappush(ready, child)
    if len(order) < len(ranked):
        cycle = _cycle({head: tail for tail, head in directed if waiting[rank[tail]]})
        raise InputError(f"there is a cycle: {' -> '.join(cycle)}; remove one of its edges")
    return tuple(order)


def _cycle(parent: dict[str, str]) -> list[str]:
    """A cycle among nodes that each have a parent among them."""
    seen: dict[str, int] = {}
    node = next(iter(parent))
    while node not in seen:
        seen[node] = len(seen)
        node = parent[node]
    return [node, *reversed(list(seen)[seen[node] :])]


def _checked_order(
    order: Sequence[str], nodes: Sequence[str], directed: Sequence[Edge]
) -> tuple[str, ...]:
    known = set(nodes)
    rank: dict[str, int] = {}
    for name in order:
        if name not in known:
            raise InputError(f"the order names {name}, which is no node{did_you_mean(name, nodes)}")
        if name in rank:
            raise InputError(f"the order names {name} twice")
        rank[name] = len(rank)
    if missing := [name for name in nodes if name not in rank]:
        raise InputError(f"the order leaves out {', '.join(missing)}; list every node")
    for tail, head in directed:
        if rank[tail] > rank[head]:
            raise InputError(
                f"the order is not topological: it puts {head} before {tail}, "
                f"but the graph has {tail} -> {head}"
            )
    return tuple(order)
