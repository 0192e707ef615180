"""The known distributions, and which single terms they give by the three rules of do-calculus."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph, union
from rewrite.causal.graphs.separation import reach
from rewrite.causal.state import CausalState
from rewrite.kernel.probability.evidence import gives
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.terms import SIZE_SHIFT, Term

AVOIDED = 1000
"""What an avoided node adds to the price of a term."""
_UNKNOWN = 1 << 128


class Essence(NamedTuple):
    """What a term depends on. The three rules lead from one term to another if these agree."""

    actions: int
    """The actions, and the conditions that are as good as actions, that make a difference."""
    given: int
    """The conditions that cannot be actions."""


class Sources:
    """Each of `known` is a probability. `missing` gives a node its indicator at 1."""

    def __init__(
        self,
        state: CausalState,
        known: Sequence[Term],
        missing: Mapping[int, int],
        query: Term,
        graph: Graph | None = None,
    ) -> None:
        self.state, self.known, self.missing, self.query = state, known, missing, query
        self.graph = graph or state.graph
        self.symbols, self.nodes = state.symbols, state.symbols.nodes
        self._forms: dict[Term, Term | None] = {}

    def within(self, subgraph: Graph) -> Sources:
        return Sources(self.state, self.known, self.missing, self.query, subgraph)

    def giving(self, term: Term) -> list[Term]:
        """The sources that give the term as it is written."""
        return [one for one in self.known if gives(self.symbols, one, self.missing, term)]

    def indicators(self, source: Term) -> dict[int, int]:
        """The part of `missing` that bears on one source."""
        held = self.nodes(source.args[0] | source.args[2])
        return {y: r for y, r in self.missing.items() if y & held and self.nodes(r) & held}

    @cached_property
    def unconditional(self) -> dict[Term, int]:
        """What each source without conditions always observes. The fewest actions come first."""
        return {
            source: self.nodes(source.args[0]) & ~sum(self.indicators(source))
            for source in sorted(self.known, key=lambda one: one.args[1].bit_count())
            if not source.args[2] and not source.args[0] & self.symbols.fixed
        }

    @cached_property
    def joints(self) -> list[Term]:
        """The known probabilities of several fixed outcomes, which give no factor of theirs."""
        fixed = ((one.args[0] & self.symbols.fixed, *one.args[1:]) for one in self.known)
        found = (self.state.terms.make(P, args) for args in fixed if args[0].bit_count() > 1)
        return [one for one in dict.fromkeys(found) if self.giving(one)]

    def spelled(self, nodes: int, *preferred: int) -> int:
        """A symbol for each node: from the first set that has one, else the query's, or plain."""
        found = 0
        for symbols in (*preferred, self.query.free):
            if symbols <= self.symbols.plain:
                found, nodes = found | symbols & nodes, nodes & ~symbols
                continue
            for symbol in self.symbols.each(symbols & self.symbols.copies(nodes)):
                if self.nodes(symbol) & nodes:
                    found, nodes = found | symbol, nodes & ~self.nodes(symbol)
        return found | nodes

    def essence(self, outcomes: int, actions: int, given: int) -> Essence:
        graph, nodes = self.graph, self.nodes
        start, held = nodes(outcomes), nodes(actions | given) | self.symbols.switches
        stuck = 0
        if given:
            passed = reach(graph, start, held, nodes(actions)) & ~held
            stuck = nodes(given) & union(graph.children, passed)
        causes = graph.ancestors(start | stuck, ~held)
        while confounded := nodes(given) & union(graph.siblings, causes) & ~stuck:
            stuck |= confounded
            causes = graph.ancestors(start | stuck, ~held)
        direct = self.symbols.copies(union(graph.parents, causes) & ~stuck)
        return Essence((actions | given) & direct, given & self.symbols.copies(stuck))

    def forms(self, term: Term, sources: Sequence[Term]) -> Iterator[Term]:
        """For each source that gives the term by the three rules, the shortest way to write it."""
        if term.head not in (P, E):
            return
        nodes, outcomes, fixed = self.nodes, term.args[0], self.symbols.fixed
        essence = self.essence(*term.args)
        for source in sources:
            held, acted, conditions = source.args
            if nodes(outcomes) & ~nodes(held):
                continue
            given = nodes(essence.actions | essence.given | conditions | held & fixed)
            given &= ~nodes(acted | outcomes)
            if given & ~nodes(held | conditions):
                continue
            pins = source.free & fixed
            for node, indicator in self.indicators(source).items():
                if node & (given | nodes(outcomes)):
                    pins |= indicator
                    given |= nodes(indicator) & ~nodes(outcomes)
            args = outcomes, *(self.spelled(one, pins, term.free) for one in (nodes(acted), given))
            form = self.state.terms.make(term.head, args)
            if gives(self.symbols, source, self.missing, form) and (
                form is term or self.essence(*args) == essence
            ):
                yield form

    def form(self, term: Term) -> Term | None:
        """The cheapest known term that the three rules make of a probability or mean."""
        if term not in self._forms:
            self._forms[term] = min(self.forms(term, self.known), key=self.price, default=None)
        return self._forms[term]

    def price(self, term: Term) -> int:
        avoided = self.state.avoid and self.state.avoided_in(term)
        return term.size + AVOIDED * avoided.bit_count()

    def relevant(self, term: Term) -> int:
        """The nodes that can matter to a term. The others may as well be independent noise."""
        graph, nodes, switches = self.graph, self.nodes, self.symbols.switches
        outcomes, _, given = map(nodes, term.args)
        found, before = graph.ancestors(outcomes | given), 0
        while found != before:
            before = found
            for source in self.known:
                if nodes(source.args[0]) & found:
                    found |= nodes(source.args[2] | source.args[0] & self.symbols.fixed)
                    found |= sum(nodes(r) for y, r in self.indicators(source).items() if y & found)
            found = graph.ancestors(found)
        joined, new = 0, outcomes
        while new:
            joined |= new
            tied = reduce(
                or_, (nodes(one.args[0]) for one in self.joints if nodes(one.args[0]) & new), 0
            )
            new = (graph.neighbours(new & ~switches) | tied) & found & ~joined
        return joined

    def mentioned(self, term: Term) -> int:
        """The nodes that the term or a source names."""
        symbols = term.args[0] | term.free
        for source in self.known:
            symbols |= source.free
        return self.nodes(symbols)


class SourcedState(CausalState):
    """A probability or mean costs as much as its known form. Unknown, it outweighs any length."""

    sources: Sources

    @classmethod
    def over(
        cls, other: CausalState, known: Sequence[Term], missing: Mapping[int, int], query: Term
    ) -> SourcedState:
        state = cls.sharing_terms(other)
        state.budget, state.effort, state.avoid = other.budget, other.effort, other.avoid
        state.timeout, state.started, state.spent = other.timeout, other.started, other.spent
        state.sources = Sources(state, known, missing, query)
        return state

    def cost(self, term: Term) -> int:
        return super().cost(term) + self._surcharge(term)

    def _surcharge(self, term: Term) -> int:
        key = ("surcharge", term)
        found: int | None = self.memo.get(key)
        if found is None:
            if not term.head.after_bar:
                found = sum(self._surcharge(part) for part in term.args if type(part) is Term)
            else:
                form = self.sources.form(term)
                found = form.size - term.size << SIZE_SHIFT if form else _UNKNOWN
            self.memo[key] = found
        return found
