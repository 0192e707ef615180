"""Small subgraphs in which two formulas are likely to differ, if they do anywhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.separation import open_path
from rewrite.causal.state import CausalState, mentioned, probabilities
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

_SUBGRAPHS = 24
_PATHS = 6
_MOST_PARENTS = 5


def sparse_subgraphs(state: CausalState, terms: Sequence[Term], random: Random) -> Iterator[Graph]:
    """Each holds a few paths that some probability leaves open, and a few edges beside them."""
    graph, nodes = state.graph, state.symbols.nodes
    parts = [part for term in terms for part in probabilities(term)]
    free = nodes(terms[0].free | terms[1].free | sum({p.args[0] for p in parts if p.head.of_node}))
    differing = nodes(mentioned(terms[0])) ^ nodes(mentioned(terms[1]))
    for _ in range(_SUBGRAPHS if parts else 0):
        pairs: list[tuple[str, str]] = []
        for _ in range(_PATHS):
            own = nodes(mentioned(random.choice(parts)))
            start = _pick(random, free, own)
            end = _pick(random, *(one & ~start for one in (free, own, differing, graph.everything)))
            given = random.choice((own, own, 0)) & ~start & ~end
            earlier = min(start, end) * random.randrange(2)  # Cutting its edges leaves back doors.
            path = open_path(graph, start, end, given, cut_out=earlier)
            pairs += pairwise(path.nodes) if path else ()
            for collider in graph.named(graph.mask(path.nodes[1:-1]) & ~given) if path else ():
                way = open_path(graph, graph.mask([collider]), given, 0, graph.mask([collider]))
                pairs += pairwise(way.nodes) if way and random.randrange(2) else ()
                if not state.compute(1 + 32 * state.walk_steps):
                    return
        yield _around(graph, pairs, random)


def _pick(random: Random, *sets: int) -> int:
    """A node from one of the sets, the earlier ones more often."""
    for nodes in sets:
        if nodes and (nodes is sets[-1] or random.random() < 0.6):
            return 1 << random.choice(list(positions(nodes)))
    return max(sets) & -max(sets)


def _around(graph: Graph, pairs: list[tuple[str, str]], random: Random) -> Graph:
    """The edges between the pairs, then others among their nodes, while no node has too many."""
    joined, touched = {frozenset(pair) for pair in pairs}, {name for pair in pairs for name in pair}
    edges = [(kind, e) for kind, own in enumerate((graph.directed, graph.bidirected)) for e in own]
    edges = [(kind, edge) for kind, edge in edges if touched.issuperset(edge)]
    random.shuffle(edges)
    edges.sort(key=lambda one: frozenset(one[1]) not in joined)
    kept: tuple[list[tuple[str, str]], ...] = ([], [])
    parents = dict.fromkeys(touched, 0)
    for kind, edge in edges:
        heads = edge if kind else edge[1:]
        if all(parents[head] < _MOST_PARENTS for head in heads):
            kept[kind].append(edge)
            parents |= {head: parents[head] + 1 for head in heads}
    return Graph(graph.nodes, kept[0], kept[1], graph.nodes)
