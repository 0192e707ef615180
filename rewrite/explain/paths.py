"""The open path along which two formulas come to differ."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, pairwise

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.separation import Path
from rewrite.causal.state import CausalState, mentioned, probabilities
from rewrite.explain.scenes import Objection, along
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.terms import Term

_MOST_PATHS = 500


def starting_in(graph: Graph, path: Path, nodes: int) -> Path:
    return path if graph.mask(path.nodes[:1]) & nodes else path.turned()


def colliders(graph: Graph, path: Path) -> int:
    inner = zip(path.nodes[1:], pairwise(path.arrows), strict=False)
    return graph.mask(node for node, (a, b) in inner if a.endswith(">") and b.startswith("<"))


def telling_path(state: CausalState, subgraph: Graph, ends: tuple[Term, Term]) -> Objection | None:
    """The formulas differ in the subgraph, which has hardly an edge to spare.

    So of the paths that some probability leaves open, the one that takes in most is to blame.
    """
    if not any(subgraph.parents) and not any(subgraph.siblings):
        return Objection("they differ even where all variables are independent")
    nodes, terms = state.symbols.nodes, [term for end in ends for term in probabilities(end)]
    written = nodes(mentioned(ends[0]) | mentioned(ends[1]))
    outcomes, free = 0, ends[0].free | ends[1].free
    for term in terms:
        outcomes |= term.args[0] if term.head.of_node else nodes(term.args[0] & free)
    asked = nodes(free) | outcomes
    conditions = {nodes(term.args[2 if term.head in (P, E) else 1]) for term in terms}
    found = []
    for path in islice(_paths(subgraph, written), _MOST_PATHS):
        first, last = subgraph.mask(path.nodes[:1]), subgraph.mask(path.nodes[-1:])
        if last & written and (openers := _openers(subgraph, path, conditions)) is not None:
            merit = len(path.arrows) + bool(first & asked) + bool(last & asked)
            found.append(((merit, bool(last & outcomes), first < last), path, openers))
    if not found:
        return None
    _, path, openers = max(found, key=lambda one: one[0])
    path, given = path._replace(graph=subgraph), subgraph.named(openers)
    words = (
        f"path {path}, which conditioning on {', '.join(given)} opens"
        if given
        else f"open path {path}"
    )
    return Objection(f"the difference arises along the {words}", along(path, given=given))


def _paths(graph: Graph, starts: int) -> Iterator[Path]:
    """Every path from those nodes, the shortest first."""
    queue = [Path((name,), ()) for name in graph.named(starts)]
    for path in queue:
        at, seen = graph.index[path.nodes[-1]], graph.mask(path.nodes)
        ways = ("->", graph.children), ("<-", graph.parents), ("<->", graph.siblings)
        for arrow, edges in ways:
            for name in graph.named(edges[at] & ~seen):
                queue.append(Path((*path.nodes, name), (*path.arrows, arrow)))
                yield queue[-1]


def _openers(graph: Graph, path: Path, conditions: set[int]) -> int | None:
    """Those of one term's conditions that open the path's colliders, or None if it stays closed."""
    closed = colliders(graph, path)
    if not closed:
        return 0
    for given in sorted(conditions):
        given &= ~graph.mask((path.nodes[0], path.nodes[-1]))
        if not closed & ~graph.ancestors(given) and not given & graph.mask(path.nodes) & ~closed:
            return given & (closed | graph.descendants(closed & ~given))
    return None
