"""Which ancestors to sum over, so that potential outcomes fall into groups of one world each."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from rewrite.causal.graphs.graph import union
from rewrite.causal.hints import hiding
from rewrite.causal.hints.districts import Hedge, View
from rewrite.causal.hints.twins import Twins
from rewrite.causal.sources.known import SourcedState
from rewrite.causal.state import CausalState
from rewrite.engine.domain import SET, TERM, TRUTH, hint
from rewrite.kernel.probability.signature import EW, PW, WORLD
from rewrite.kernel.symbols import positions, renamed
from rewrite.kernel.terms import Term, subterms

_SMALL = 64


class Group(NamedTuple):
    """Outcomes that depend on one another, and on no others. The sets hold nodes."""

    outcomes: int
    actions: int
    clash: int
    """The nodes that it needs at two values."""


class Ancestry:
    """Some potential outcomes with their values, and all their ancestors."""

    def __init__(self, state: CausalState, outcomes: int, worlds: Term) -> None:
        self.state, self.taken = state, outcomes | worlds.free
        self.twins = twins = Twins(state, worlds, outcomes)
        self.whole = View(state.graph, state.graph.everything)
        self.own = twins.of(outcomes)
        self._nodes = [1 << copy.node for copy in twins.copies]
        self._values = [copy.values for copy in twins.copies]
        self.others = (1 << len(twins.copies)) - 1 & ~self.own

    def nodes(self, copies: int) -> int:
        return union(self._nodes, copies)

    def witness(self) -> tuple[int, int] | None:
        """The first two copies of one node, if it is needed in two worlds."""
        ranked = sorted((copy.node, at) for at, copy in enumerate(self.twins.copies))
        return next(((a, b) for (node, a), (other, b) in pairwise(ranked) if node == other), None)

    def groups(self, summed: int) -> Iterator[Group]:
        """Once these copies are outcomes too. No node may have two copies."""
        twins, symbols, kept = self.twins, self.state.symbols, self.own | summed
        for members in sorted(View(twins, kept).districts(kept), reverse=True):
            region = twins.ancestors(members, kept)
            values = sum(twins.held.get(at, 0) for at in positions(members))
            values |= union(self._values, region)
            inputs = union(twins.parents, region) & kept
            # A copy that is summed over, or hidden, has a value that no action has.
            unknown = self.nodes((region | inputs) & ~self.own)
            seen = clash = 0
            for node, _ in symbols.members(values):
                clash |= (seen | unknown) & 1 << node
                seen |= 1 << node
            outcomes = self.nodes(members)
            yield Group(outcomes, (seen | self.nodes(inputs)) & ~outcomes, clash)

    def hedge(self, group: Group) -> Hedge | None:
        return self.whole.hedge(group.outcomes, group.actions)

    def works(self, summed: int) -> bool:
        """A hedge is no obstacle where other distributions are known."""
        is_observed = not isinstance(self.state, SourcedState)
        if not self.state.spend(1 + 4 * self.state.walk_steps):
            return False
        return not any(g.clash or (is_observed and self.hedge(g)) for g in self.groups(summed))

    def fewest(self) -> Iterator[int]:
        """Small sets of copies to sum over. If nothing identifies the groups, all of them."""
        if self.witness():
            return
        near = hiding.neighbourhoods(
            self.state, self.state.symbols.nodes(self.taken), self.nodes(self.others)
        )
        starts = chain((self.others & self.twins.all_of(nodes) for nodes in near), [self.others])
        if (start := next(filter(self.works, starts), None)) is None:
            yield self.others
            return
        each = [1 << at for at in positions(start)]
        found = {hiding.shrunk(start, order, self.works) for order in (each, each[::-1])}
        yield from sorted(found, key=lambda copies: (copies.bit_count(), copies))

    def fresh(self, nodes: int) -> int:
        return renamed(nodes, self.state.symbols.fresh(nodes, self.taken))


def _tied(state: CausalState, symbols: int, others: int, worlds: Term, facts: int = 0) -> int:
    """Those of the others that shared causes tie, directly or not, to the symbols."""
    twins = Twins(state, worlds, facts)
    regions = {one: twins.ancestors(twins.of(one)) for one in state.symbols.each(others)}
    tied, region = 0, twins.ancestors(twins.of(symbols))
    while near := [s for s, r in regions.items() if r & (region | union(twins.siblings, region))]:
        for one in near:
            tied |= one
            region |= regions.pop(one)
    return tied


def _dependent(state: CausalState, outcomes: int, given: int, worlds: Term) -> int:
    """The last outcome, and those that are tied to it."""
    last = state.symbols.each(outcomes)[-1]
    return outcomes & _tied(state, last, outcomes | given, worlds, given)


def _nested_nodes(worlds: Term) -> int:
    inner = (part.args[2] for part in subterms(worlds) if part.head is WORLD)
    return sum({part.args[0] for own in inner for part in subterms(own) if part.head is WORLD})


def _nested(state: CausalState, own: int, worlds: Term) -> int:
    nodes = _nested_nodes(worlds) & ~state.symbols.nodes(own)
    return renamed(nodes, state.symbols.fresh(nodes, worlds.free))


def _unnestings(state: CausalState, outcomes: int, worlds: Term) -> Iterator[int]:
    ancestry = Ancestry(state, outcomes, worlds)
    return (ancestry.fresh(ancestry.nodes(copies)) for copies in ancestry.fewest())


def _strata(state: CausalState, outcomes: int, given: int, worlds: Term) -> Iterator[int]:
    """Sets of variables within whose values the treatment may be as good as random."""
    own, nodes = outcomes | given, state.symbols.nodes
    ancestry = Ancestry(state, own, worlds)
    for copies in ancestry.fewest():
        if found := (ancestry.nodes(copies) | _nested_nodes(worlds)) & ~nodes(own):
            yield ancestry.fresh(found)
        elif actions := nodes(worlds.free) & ~nodes(own):
            for kept in hiding.candidates(state, nodes(own), actions):
                yield ancestry.fresh(kept & ~nodes(own) & ~actions)


def _is_small(state: CausalState, term: Term) -> bool:
    """Each action takes a step for each covariate, and each step a look at every ancestor."""
    outcomes, given, worlds = term.args
    causes = state.graph.ancestors(state.symbols.nodes(outcomes | given))
    return bool(worlds.free.bit_count() * causes.bit_count() <= _SMALL * max(1, state.effort))


HINTS = (
    hint(
        "small-worlds",
        lambda state, term: term.head not in (PW, EW) or _is_small(state, term),
        TERM,
        TRUTH,
    ),
    hint("plain-world", lambda state, term: term.head not in (PW, EW), TERM, TRUTH),
    hint("tied", _tied, SET, SET, TERM, SET),
    hint("dependent", _dependent, SET, SET, TERM, SET),
    hint("nested", _nested, SET, TERM, SET),
    hint("unnestings", _unnestings, SET, TERM, SET, many=True),
    hint("strata", _strata, SET, SET, TERM, SET, many=True),
)
