"""Identification from whole experiments, in polynomial time (Lee, Correa and Bareinboim 2020).

The effect is a marginal of the product of its districts' distributions. Each must follow, by Tian's
steps, from one source that acts on none of its nodes and has no other switch into it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rewrite.causal.graphs.graph import union
from rewrite.causal.hints.districts import View
from rewrite.causal.hints.hiding import detour
from rewrite.causal.sources.known import Sources
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term


class Route(NamedTuple):
    length: int
    """A rough measure of what it adds to a formula."""
    source: Term
    observed: int


class Experiments:
    """The sources as experiments on the `kept` symbols, with all other nodes hidden."""

    def __init__(self, sources: Sources, kept: int) -> None:
        self.sources, self.kept = sources, kept
        self.hidden = sources.graph.everything & ~sources.nodes(kept) & ~sources.symbols.switches
        self._views: dict[Term, tuple[View, dict[int, int]]] = {}
        """For each source, what it has in view, and each node's district there."""

    def route(self, district: int) -> Route | None:
        """The shortest way to P(district | do(the other kept nodes))."""
        best = None
        for route in self._routes(district):
            best = route if best is None or route.length < best.length else best
            if not best.length:
                break
        return best

    def _routes(self, district: int) -> Iterator[Route]:
        graph, symbols, nodes = self.sources.graph, self.sources.symbols, self.sources.nodes
        region = graph.ancestors(district, self.hidden)
        causes = union(graph.parents, region) & ~region
        for source, held in self.sources.unconditional.items():
            acted = nodes(source.args[1])
            if district & ~held or region & acted or causes & ~symbols.switches & ~held & ~acted:
                continue
            # The two must agree on each switch and fixed action that bears on the district.
            settled = causes & (symbols.switches | nodes(source.args[1] & symbols.fixed))
            if nodes(source.args[1] ^ self.kept) & settled:
                continue
            observed = nodes(self.kept) & held
            if source not in self._views:
                view = View(graph, observed | acted, symbols.switches)
                found = {at: one for one in view.districts(observed) for at in positions(one)}
                self._views[source] = view, found
            view, districts = self._views[source]
            outer = districts[district.bit_length() - 1]
            descent = view.descent(district, ~outer)
            if descent[-1] == district:
                yield Route(detour(view, descent), source, observed)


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
