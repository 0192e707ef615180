"""Instruments: nodes that are tied to the outcome through the action alone."""

from __future__ import annotations

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.separation import reach
from rewrite.causal.graphs.separators import minimal_separators
from rewrite.kernel.symbols import positions

_MOST_TRIED = 30


def instruments(graph: Graph, action: int, outcome: int, usable: int) -> tuple[int, int]:
    """Some instruments and what they must be conditioned on, which is nothing where possible.

    For a conditional one it is enough to try the separator that is nearest to the outcome (van der
    Zander, Textor and Liśkiewicz 2015). Only the likeliest nodes are tried, to bound the work.
    """
    affected = graph.descendants(action)
    if not outcome & affected:
        return 0, 0
    usable &= ~affected
    cut = graph.without(action, graph.everything)
    candidates = reach(cut, action, 0) & usable
    if plain := candidates & ~reach(cut, outcome, 0):
        return plain, 0
    ranked = [*positions(usable & ~candidates), *positions(candidates)][::-1]
    for at in ranked[:_MOST_TRIED]:
        node = 1 << at
        given = next(minimal_separators(cut, outcome, node, 0, usable & ~node), None)
        if given is not None and reach(cut, action, given) & node:
            return node, given
    return 0, 0
