"""The formula that leans least on independences among the observed variables.

A missing edge claims an independence, and people seldom draw the edges among covariates. A formula
for a graph with more edges holds in the graph as drawn, and rests on fewer such claims. So edges
are added among the formula's own variables for as long as the query stays identified.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush
from itertools import combinations

from rewrite.causal.graphs.graph import Edge, Graph
from rewrite.causal.state import mentioned, probabilities
from rewrite.data.sample import Layout
from rewrite.kernel.probability.signature import WORLD, E, P
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import subterms
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result

_TRIES_PER_EFFORT = 12
# The budget in a denser graph: steps for each unit of effort, and a multiple of the first run's.
_STEPS, _TIMES = 20_000, 10
_EDGES_SHOWN = 3
_LONGEST_SHOWN = 80


def formula_of(result: Result) -> Formula:
    assert result.formula is not None
    return result.formula


class Leaning:
    """`own` is the answer in the graph as drawn, and `dense` that in the densest graph found."""

    def __init__(
        self,
        own: Result,
        identify: Callable[[Graph, Options], Result],
        options: Options,
        layout: Layout | None = None,
    ) -> None:
        assert own.derivation is not None
        self.own = self.dense = own
        self._identify = identify
        self._missing, self._selected = (layout.missing, layout.selected) if layout else ({}, ())
        formula, self._query = formula_of(own), own.derivation.input._term
        self._state = state = formula._causal
        self.graph = self.dense_graph = graph = state.graph
        self.is_constant = not probabilities(formula._term)
        self.kept = state.symbols.nodes(mentioned(self._query) | mentioned(formula._term))
        if self.is_constant:
            self.kept |= graph.ancestors(self.kept) & ~state.avoid
        self.order = self._order()
        """The nodes that can bear on the formula, in the order that a new edge follows."""
        self._effort = max(options.effort, 1)
        self._options = replace(
            options,
            avoid=graph.named(state.avoid | graph.mask(self.order) & ~self.kept),
            budget=min(options.budget, _STEPS * self._effort + _TIMES * state.spent),
        )
        self._added: list[Edge] = []
        self._add_edges()

    def candidates(self) -> list[Result]:
        """The formulas to try on the table, the best first."""
        return [self.own] if self.agree(self.dense, self.own) else [self.dense, self.own]

    def graph_for(self, used: Result) -> Graph:
        """The densest graph in which a candidate is known to hold."""
        return self.dense_graph if self.agree(self.dense, used) else self.graph

    def answer(self, graph: Graph, edges: Sequence[Edge]) -> Result:
        """With these further edges."""
        denser = Graph(graph.nodes, [*graph.directed, *edges], graph.bidirected)
        denser.latent, denser.notices, denser._marks = graph.latent, graph.notices, graph._marks
        return self._identify(denser, self._options)

    def agree(self, one: Result, other: Result) -> bool:
        formulas = (formula_of(result) for result in (one, other))
        return len({self._state.adopted(f._term, f._causal) for f in formulas}) == 1

    def notices(self, used: Result) -> list[str]:
        own = str(self.own.formula)
        shown = ", ".join(f"{tail} -> {head}" for tail, head in self._added[:_EDGES_SHOWN])
        more = len(self._added) - _EDGES_SHOWN
        edges = shown + f" and {more:,} more edge{'s' * (more > 1)}" * (more > 0)
        if used is not self.own:
            gives = own if len(own) <= _LONGEST_SHOWN else "another formula"
            return [
                f"the graph as drawn gives {gives}, by an independence that the table need not "
                f"have; the estimate is what the table gives if the graph also has {edges}"
            ]
        if self.is_constant:
            return [f"the graph gives {own} whatever the table holds, so there is no interval"]
        if not self.agree(self.dense, self.own):
            return [f"the table is too thin for a formula that allows for {edges}"]
        return []

    def _add_edges(self) -> None:
        """All at once if that works, or else by halves."""
        graph = self.graph
        names = [n for n in self.order if graph.mask([n]) & self.kept and n not in self._selected]
        hidden, indicators = {*self._missing}, {*self._missing.values()}
        lacking = [
            (tail, head)
            for tail, head in combinations(names, 2)
            if not graph.parents[graph.index[head]] >> graph.index[tail] & 1
            # Whether a hidden value bears on what is seen is the user's to say.
            and not ({tail, head} & hidden and {tail, head} & indicators)
        ]
        lacking.sort(key=lambda edge: names.index(edge[1]))
        groups = deque([lacking] if lacking else [])
        for _ in range(_TRIES_PER_EFFORT * self._effort):
            if not groups:
                break
            edges = groups.popleft()
            found = self.answer(self.dense_graph, edges)
            if found and not self._has_new_nodes(formula_of(found)):
                self.dense, self.dense_graph = found, formula_of(found)._causal.graph
                self._added += edges
            elif len(edges) > 1:
                groups.extendleft([edges[len(edges) // 2 :], edges[: len(edges) // 2]])

    def _has_new_nodes(self, formula: Formula) -> bool:
        state = formula._causal
        names = state.graph.named(state.symbols.nodes(mentioned(formula._term)))
        return bool(self.graph.mask(names) & ~self.kept)

    def _order(self) -> list[str]:
        """Where the graph leaves it open: covariates, actions, outcomes, and then indicators."""
        graph, nodes = self.graph, self._state.symbols.nodes
        actions = outcomes = 0
        for part in subterms(self._query):
            actions |= nodes(part.args[1]) if part.head in (P, E, WORLD) else 0
            outcomes |= nodes(part.args[0]) if part.head.after_bar else 0
        flags = graph.mask([*self._missing.values(), *self._selected])

        def ranked(at: int) -> tuple[int, int]:
            kinds = enumerate((actions, outcomes, flags), 1)
            return next((rank for rank, kind in kinds if kind >> at & 1), 0), at

        left, order = graph.ancestors(self.kept), []
        ready = [ranked(at) for at in positions(left) if not graph.parents[at]]
        heapify(ready)
        while ready:
            _, at = heappop(ready)
            order.append(graph.nodes[at])
            left &= ~(1 << at)
            for child in positions(graph.children[at] & left):
                if not graph.parents[child] & left:
                    heappush(ready, ranked(child))
        return order
