"""The signature of probability formulas, and the world in which they are rewritten."""

from __future__ import annotations

from typing import Self

from rewrite.causal.graph import Graph
from rewrite.causal.separation import reach
from rewrite.engine.domain import SET, TERM
from rewrite.engine.world import DEFAULT_BUDGET, World
from rewrite.kernel.terms import Head, Term, mentioned, operands, subterms

PRODUCT = Head("*", unit="1", size=0)
QUOTIENT = Head("/", (TERM, TERM), right_unit=PRODUCT, size=0)
SUM = Head("sum", (SET, TERM), binds=True, size=0)
# The arguments are the outcomes, the interventions and the conditions.
P = Head(
    "P",
    (SET, SET, SET),
    unit_if_empty=PRODUCT,
    distinct_nodes=True,
    after_bar={"do": 1, "": 2},
    size=0,
)

_AVOIDED_SHIFT = 64


class CausalWorld(World):
    def __init__(
        self,
        graph: Graph,
        budget: int = DEFAULT_BUDGET,
        effort: int = 1,
        timeout: float | None = None,
        avoid: int = 0,
    ) -> None:
        super().__init__(graph.nodes, budget, effort, timeout)
        self.graph = graph
        self.avoid = avoid
        self.walks: dict[tuple[int, int, int, int], int] = {}

    @classmethod
    def sharing_terms(cls, other: CausalWorld, graph: Graph | None = None) -> Self:
        """A world for a side question about the other's terms, which leaves its run untouched."""
        world = cls(graph or other.graph)
        world.terms, world.symbols = other.terms, other.symbols
        return world

    def renumbered(self, graph: Graph) -> CausalWorld:
        """A world for this graph in another order, on the same clock."""
        avoid = graph.mask(self.graph.named(self.avoid))
        world = CausalWorld(graph, self.budget, self.effort, self.timeout, avoid)
        world.started = self.started
        return world

    def cost(self, term: Term) -> int:
        """One avoided node outweighs any length."""
        if not self.avoid:
            return term.weight
        return term.weight + (self.avoided_in(term).bit_count() << _AVOIDED_SHIFT)

    def avoided_in(self, term: Term) -> int:
        return self.symbols.nodes(mentioned(term)) & self.avoid

    def reach(self, start: int, given: int, cut_in: int, cut_out: int) -> int:
        """`separation.reach`, remembered, for sets of symbols."""
        key = (start, given, cut_in, cut_out)
        found = self.walks.get(key)
        if found is None:
            sets = map(self.symbols.nodes, key) if max(key) > self.symbols.plain else key
            found = self.walks[key] = reach(self.graph, *sets)
        return found

    def separated(self, a: int, b: int, given: int, cut_in: int, cut_out: int) -> bool:
        """Two copies of one node are never separated, and neither is held fixed by the other."""
        a, b = a & ~given, b & ~given
        if not a or not b:
            return True
        if a | b | given > self.symbols.plain:
            nodes = self.symbols.nodes
            b = nodes(b)
            if (nodes(a) | b) & nodes(given):
                return False
        return not b & self.reach(a, given, cut_in, cut_out)


def factors(term: Term) -> tuple[Term, ...]:
    return operands(PRODUCT, term)


def probabilities(term: Term) -> list[Term]:
    return [part for part in subterms(term) if part.head is P]


def has_actions(term: Term) -> bool:
    return any(part.args[1] for part in probabilities(term))
