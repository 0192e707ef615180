"""The state in which causal formulas are rewritten: a graph, and what has been declared."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import attrgetter
from typing import Self

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.separation import reach
from rewrite.engine.domain import Function
from rewrite.engine.state import DEFAULT_BUDGET, State
from rewrite.kernel.arithmetic import NUMBER, PRODUCT, SUM, number
from rewrite.kernel.declarations import declaring
from rewrite.kernel.graph import Diagram
from rewrite.kernel.probability.context import THEORY, GraphContext
from rewrite.kernel.probability.signature import QUOTIENT, WORLD, E, P, entries
from rewrite.kernel.terms import Term, subterms

_AVOIDED_SHIFT = 64
_PLAIN_HEADS = (P, PRODUCT, QUOTIENT, SUM)
ADDED_GUARDS: dict[str, Function] = {}


@dataclass(frozen=True)
class Declared:
    """What is said of the nodes beside the graph, by their names. A trace has the same keys."""

    values: dict[str, list[str]] = field(default_factory=dict)
    transport: list[str] = field(default_factory=list)
    roles: dict[str, list[str]] = field(default_factory=dict)
    declarations: list[str] = field(default_factory=list)
    """The `define` and `operator` lines of the user's rule files."""


class CausalState(State):
    def __init__(
        self,
        graph: Graph,
        budget: int = DEFAULT_BUDGET,
        effort: int = 1,
        timeout: float | None = None,
        avoid: int = 0,
        declared: Declared | None = None,
    ) -> None:
        self.declared = declared = declared or Declared()
        super().__init__(
            declaring(THEORY, declared.declarations), graph.nodes, budget, effort, timeout
        )
        self.graph = graph
        self.avoid = avoid
        self.walks: dict[tuple[int, int, int, int], int] = {}
        self.walk_steps = len(graph.nodes) >> 8
        """What a walk through the graph counts for in the budget."""
        for name, values in declared.values.items():
            self.symbols.declare(graph.index[name], values)
        self.symbols.switches = graph.mask(declared.transport)
        self.roles = {role: graph.mask(names) for role, names in declared.roles.items()}

    @classmethod
    def sharing_terms(cls, other: CausalState, graph: Graph | None = None) -> Self:
        """A state for a side question about the other's terms, which leaves its run untouched."""
        state = cls(graph or other.graph)
        state.terms, state.symbols, state.roles = other.terms, other.symbols, other.roles
        state.declared, state.theory = other.declared, other.theory
        return state

    def renumbered(self, graph: Graph) -> CausalState:
        """A state for this graph in another order, on the same clock."""
        avoid = graph.mask(self.graph.named(self.avoid))
        state = CausalState(graph, self.budget, self.effort, self.timeout, avoid, self.declared)
        state.started = self.started
        return state

    def adopted(self, term: Term, home: CausalState) -> Term:
        """A term of another state that has nodes of the same names."""
        index, names = self.graph.index, home.graph.nodes
        seen: dict[Term, Term] = {}

        def symbols(mask: int) -> int:
            members = home.symbols.members(mask)
            return sum(self.symbols.symbol(index[names[node]], tag) for node, tag in members)

        def adopt(part: Term) -> Term:
            if part.head is NUMBER:
                return number(self.terms, part.key[1])
            if part not in seen:
                args = (symbols(arg) if type(arg) is int else adopt(arg) for arg in part.args)
                seen[part] = self.terms.make(part.head, tuple(args))
            return seen[part]

        return adopt(term)

    @cached_property
    def context(self) -> GraphContext:
        """The same terms and graph, as the kernel holds them."""
        diagram = Diagram(self.graph.parents, self.graph.siblings)
        context = GraphContext(self.theory, self.terms, diagram)
        context.roles, context.guards = self.roles, self.guards()
        return context

    def guards(self) -> dict[str, Callable[..., bool]]:
        return {name: partial(guard.call, self) for name, guard in ADDED_GUARDS.items()}

    def forget(self) -> None:
        """Frees what only a search needs, as a result keeps its state for as long as it lives."""
        self.memo.clear()
        self.walks.clear()

    def cost(self, term: Term) -> int:
        """One avoided node outweighs any length."""
        if not self.avoid:
            return term.weight
        return term.weight + (self.avoided_in(term).bit_count() << _AVOIDED_SHIFT)

    def avoided_in(self, term: Term) -> int:
        return self.symbols.nodes(mentioned(term)) & self.avoid

    def reach(self, start: int, given: int, cut_in: int, cut_out: int) -> int:
        """`separation.reach`, remembered, for sets of symbols. No path goes through a switch."""
        key = (start, given, cut_in, cut_out)
        found = self.walks.get(key)
        if found is None:
            if self.walk_steps and not self.spend(self.walk_steps):
                return self.graph.everything  # No guard holds any more.
            if start | given | cut_in | cut_out > self.symbols.plain:
                start, given, cut_in, cut_out = map(self.symbols.nodes, key)
            given |= self.symbols.switches
            found = self.walks[key] = reach(self.graph, start, given, cut_in, cut_out)
        return found

    def separated(
        self,
        a: int,
        b: int,
        given: int,
        cut_in: int,
        cut_out: int,
        tails: int = 0,
        heads: int = 0,
        /,
    ) -> bool:
        """The edges into one set are cut, those out of another, and those from tails to heads.

        Two copies of one node are never separated, and neither is held fixed by the other.
        """
        a, b = a & ~given, b & ~given
        if not a or not b:
            return True
        if tails and heads:
            cut = self.graph.without(self.symbols.nodes(tails), self.symbols.nodes(heads))
            return CausalState.sharing_terms(self, cut).separated(a, b, given, cut_in, cut_out)
        if a | b | given > self.symbols.plain:
            nodes = self.symbols.nodes
            b = nodes(b)
            if (nodes(a) | b) & nodes(given):
                return False
        found = self.walks.get((a, given, cut_in, cut_out))
        return not b & (found or self.reach(a, given, cut_in, cut_out))


def graph_of(state: State) -> Graph | None:
    """The graph that a run has, in whatever theory."""
    return getattr(state, "graph", None)


def factors(term: Term) -> tuple[Term, ...]:
    return term.args if term.head is PRODUCT else (term,)


def probabilities(term: Term) -> list[Term]:
    """The probabilities and means in a term, in whatever worlds."""
    return [part for part in subterms(term) if part.head.after_bar]


def is_causal(term: Term) -> bool:
    """Whether a probability or mean has an action or a potential outcome."""
    return term.head not in (P, E) or bool(term.args[1])


def has_actions(term: Term) -> bool:
    return any(map(is_causal, probabilities(term)))


def is_plain(term: Term) -> bool:
    """Whether it is made of probabilities, sums over variables, products and quotients alone."""
    return all(part.head in _PLAIN_HEADS for part in subterms(term))


def mentioned(term: Term) -> int:
    """Every symbol that is written in the term, free or not."""
    symbols = term.free
    for part in subterms(term):
        if part.head.binds or part.head.of_node:
            symbols |= part.args[0]
    return symbols


def nested_outcomes(term: Term) -> int:
    """How many potential outcomes are written inside others. A term's own size leaves them out."""
    counts: dict[Term, int] = {}
    for part in sorted(subterms(term), key=attrgetter("depth")):
        counts[part] = sum(counts[arg] for arg in part.args if isinstance(arg, Term))
        counts[part] += len(entries(part.args[2])) if part.head is WORLD else 0
    return counts[term]
