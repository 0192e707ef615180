"""Looks for a model in which two formulas differ, makes it small, and confirms it exactly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from random import Random
from typing import NamedTuple

from rewrite.causal.evaluation import Evaluator
from rewrite.causal.graph import Edge, Graph
from rewrite.causal.models import Model, TooWide
from rewrite.causal.probability import CausalWorld, mentioned
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

_ROUNDING = 1e-11
_PLAIN_TO_SEE = 0.02
_SHRINKING_TABLES = 20_000
_THREE_VALUED = 3
_LONG_PATH = 13
_EXACT_EVERY = 8
_EXACT_CELLS = 100_000


class Difference(NamedTuple):
    model: Model
    values: dict[int, int]
    """The number of each free symbol's value."""
    left: Fraction
    right: Fraction


def find_difference(
    world: CausalWorld, a: Term, b: Term, seeds: Iterable[int], shrink: bool = True
) -> Difference | None:
    """Tries one model for each seed. Raises TooWide if the formulas cannot be evaluated."""
    for seed in seeds:
        trial = _Trial(world, a, b, seed)
        graph = world.graph
        try:
            gap = trial.gap(graph)
        except TooWide:
            if not trial.extra:
                raise
            trial = _Trial(world, a, b, seed, binary=True)
            gap = trial.gap(graph)
        if gap > _ROUNDING:
            graph = trial.shrink(graph, gap) if shrink else graph
        # An effect at the end of a long path is too faint for floating point, not for fractions.
        elif seed % _EXACT_EVERY or len(graph.nodes) < _LONG_PATH or trial.cells > _EXACT_CELLS:
            continue
        if difference := trial.exactly(graph):
            return difference
    return None


class _Trial:
    def __init__(
        self, world: CausalWorld, a: Term, b: Term, seed: int, binary: bool = False
    ) -> None:
        self.symbols = symbols = world.symbols
        self.terms = (a, b)
        self.seed = seed
        self.work = self.cells = 0
        random = Random(seed)
        free = a.free | b.free
        written = list(positions(symbols.nodes(mentioned(a) | mentioned(b))))
        # Some identities hold for two values only, so every other model has variables with more.
        count = 0 if binary or seed % 2 == 0 else random.randint(1, _THREE_VALUED)
        self.extra = random.sample(written, min(count, len(written)))
        fixed = Counter(node for node, _ in symbols.members(free & symbols.fixed))
        self.sizes = {node: max(2, fixed[node]) + (node in self.extra) for node in written}
        self.values = self._fixed_values(free & symbols.fixed)
        for node, tag in symbols.members(free & ~symbols.fixed):
            self.values[symbols.symbol(node, tag)] = random.randrange(self.sizes[node])

    def _fixed_values(self, fixed: int) -> dict[int, int]:
        """Different constants are different values, and X=1 is value number 1 where it can be."""
        members = self.symbols.members(fixed)
        unused = {node: {f"={n}": n for n in range(self.sizes[node])} for node, _ in members}
        values = {}
        for node, tag in sorted(members, key=lambda member: member[1] not in unused[member[0]]):
            number = unused[node].pop(tag if tag in unused[node] else next(iter(unused[node])))
            values[self.symbols.symbol(node, tag)] = number
        return values

    def gap(self, graph: Graph) -> float:
        """The relative difference. Where floating point underflows, fractions decide."""
        evaluator = Evaluator(Model(graph, self.seed, self.sizes), self.symbols)
        a, b = (float(evaluator.value(term, self.values)) for term in self.terms)
        self.work += evaluator.tables_made + len(graph.nodes)
        self.cells = evaluator.cells_made
        if 1e-300 < a < 1e300 and 1e-300 < b < 1e300:
            return abs(a - b) / max(a, b)
        found = self.exactly(graph)
        return float(abs(found.left - found.right) / max(found.left, found.right)) if found else 0

    def exactly(self, graph: Graph) -> Difference | None:
        model = Model(graph, self.seed, self.sizes)
        evaluator = Evaluator(model, self.symbols, exact=True)
        a, b = (evaluator.value(term, self.values) for term in self.terms)
        return Difference(model, self.values, a, b) if a != b else None

    def shrink(self, graph: Graph, gap: float) -> Graph:
        """Takes out edges while the difference shows: a subgraph's model fits the graph too."""
        edges = [(True, edge) for edge in graph.bidirected] + [(False, e) for e in graph.directed]
        batch = len(edges)
        while batch:
            at = 0
            while at < len(edges) and self.work < _SHRINKING_TABLES:
                fewer = edges[:at] + edges[at + batch :]
                if self._shows(_with_edges(graph, fewer), min(gap / 2, _PLAIN_TO_SEE)):
                    edges = fewer
                else:
                    at += batch
            batch = min(batch // 2, len(edges))
        return _with_edges(graph, edges)

    def _shows(self, graph: Graph, gap: float) -> bool:
        try:
            return self.gap(graph) > gap
        except TooWide:
            return False


def _with_edges(graph: Graph, edges: list[tuple[bool, Edge]]) -> Graph:
    directed, bidirected = ([e for both, e in edges if both == kind] for kind in (False, True))
    return Graph(graph.nodes, directed, bidirected, graph.nodes)
