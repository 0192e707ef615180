"""Which latent nodes would make a query identifiable if they were measured."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, mentioned
from rewrite.errors import InputError
from rewrite.explain.obstacles import Point, in_words
from rewrite.explain.scenes import Drawing, Scene
from rewrite.kernel.terms import Term

_MOST_LATENT = 40


def remedy(
    state: CausalState, query: Term, is_identifiable: Callable[[CausalState, Term], bool]
) -> tuple[str, Point] | None:
    """As a notice and for the page: each node that is enough alone, or else a minimal set."""
    graph, whole = state.graph, state.graph._unprojected
    if whole is None:
        return None
    latent = graph.latent - whole.latent
    causes = whole.ancestors(whole.mask(graph.named(state.symbols.nodes(mentioned(query)))))
    candidates = [name for name in whole.named(causes) if name in latent]
    if not 0 < len(candidates) <= _MOST_LATENT:
        return None

    def measuring(names: Sequence[str]) -> Graph:
        return whole.hiding(latent.difference(names))

    def suffice(names: Sequence[str]) -> bool:
        other = state.renumbered(measuring(names))
        return is_identifiable(other, other.adopted(query, state))

    try:
        if not suffice(candidates):
            return None
        chosen = [name for name in candidates if suffice([name])]
        needed = f"{in_words(chosen, 'or')} were measured" if chosen else ""
        if not chosen:
            chosen = candidates
            for name in candidates:
                if suffice(rest := [other for other in chosen if other != name]):
                    chosen = rest
            needed = f"{in_words(chosen)} were measured together; no latent node is enough alone"
        shown = measuring(chosen)
    except InputError:  # Another projection may be past the limit on edges.
        return None
    words = f"query would be identifiable if {needed}"
    scene = Scene(
        {"left": chosen},
        graph=Drawing(shown.nodes, shown.directed, shown.bidirected),
        legend={"left": "to be measured", "graph": "The graph with what is to be measured"},
    )
    return f"the {words}", Point([f"The {words}."], scene)
