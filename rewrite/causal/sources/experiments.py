"""Identification from whole experiments, in polynomial time (Lee, Correa and Bareinboim 2020).

The effect is a marginal of the product of its districts' distributions. Each must follow, by Tian's
steps, from one source that acts on none of its nodes and has no other switch into it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rewrite.causal.districts import View
from rewrite.causal.graph import union
from rewrite.causal.sources.known import Sources
from rewrite.kernel.terms import Term


class Route(NamedTuple):
    source: Term
    view: View
    """The source's actions, and those nodes in view that it observes."""
    descent: list[int]
    """From what the source observes, down to the district."""


def routes(sources: Sources, district: int, kept: int) -> Iterator[Route]:
    """The ways to get P(district | do(kept - district)). `kept` holds symbols."""
    graph, symbols, nodes = sources.graph, sources.symbols, sources.nodes
    region = graph.ancestors(district, graph.everything & ~nodes(kept) & ~symbols.switches)
    causes = union(graph.parents, region) & ~region
    for source in sources.known:
        held, acted, given = source.args
        held = nodes(held) & ~sum(sources.indicators(source))
        if given or source.args[0] & symbols.fixed or district & ~held or region & nodes(acted):
            continue
        # The two must agree on each switch and fixed action that bears on the district.
        settled = symbols.copies(causes & (symbols.switches | nodes(acted & symbols.fixed)))
        if causes & ~symbols.switches & ~held & ~nodes(acted) or (acted ^ kept) & settled:
            continue
        view = View(graph, nodes(kept) & held | nodes(acted), symbols.switches)
        descent = view.descent(district, nodes(acted))
        if descent[-1] == district:
            yield Route(source, view, descent)


class Gap(NamedTuple):
    district: int
    reasons: list[tuple[str, int]]
    """For each source, what keeps it from yielding the district, and the nodes at fault."""


def find_gap(sources: Sources, term: Term) -> Gap | None:
    """A district that no source would yield even if each observed all that any of them mentions."""
    graph, symbols, nodes = sources.graph, sources.symbols, sources.nodes
    essence, switches = sources.essence(*term.args), symbols.switches
    kept = sources.mentioned(term) & ~switches
    view, outcomes = View(graph, kept, switches), nodes(term.args[0] | essence.given)
    for district in view.districts(view.causes(outcomes, kept & ~nodes(essence.actions))):
        marking = union(graph.parents, graph.ancestors(district, view.hidden)) & switches
        reasons = []
        for source in sources.known:
            acted = nodes(source.args[1])
            if acted & district:
                reasons.append(("acts", acted & district))
            elif (
                differing := nodes(source.args[1] ^ term.args[1] & symbols.copies(switches))
                & marking
            ):
                reasons.append(("differs", differing))
            elif (outer := view.descent(district, acted)[-1]) != district:
                reasons.append(("hedge", outer))
            else:
                break
        else:
            return Gap(district, reasons)
    return None
