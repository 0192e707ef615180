"""Looks for a model in which two formulas differ, makes it small, and confirms it exactly."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from rewrite.causal.graphs.graph import Edge, Graph
from rewrite.causal.models.assignments import Assignment
from rewrite.causal.models.evaluation import Evaluator
from rewrite.causal.models.model import Model, NoValue, StructuralModel, TooWide
from rewrite.causal.models.subgraphs import sparse_subgraphs
from rewrite.causal.state import CausalState
from rewrite.kernel.probability.signature import EW, PW
from rewrite.kernel.terms import Term, subterms

_ROUNDING = 1e-11
_PLAIN_TO_SEE = 0.02
_SHRINKING_TABLES = 20_000
_LEAST_SCALE = 0.01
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
    state: CausalState,
    a: Term,
    b: Term,
    seeds: Iterable[int],
    shrink: bool = True,
    by_convention: bool = False,
) -> Difference | None:
    """Tries one model for each seed. Raises TooWide if the formulas cannot be evaluated.

    Only `by_convention` does a model count in which a ratio is 0 because its divisor is.
    """
    for seed in seeds:
        trial = _Trial(state, a, b, seed, by_convention)
        try:
            graph, gap = state.graph, trial.first_gap(state.graph)
        except TooWide as wide:
            if not shrink or isinstance(wide, NoValue):
                raise
            graph, gap = _in_a_subgraph(state, trial, wide)
        if gap > _ROUNDING:
            graph = trial.shrink(graph, gap) if shrink else graph
        # An effect at the end of a long path is too faint for floating point, not for fractions.
        elif seed % _EXACT_EVERY or len(graph.nodes) < _LONG_PATH or trial.cells > _EXACT_CELLS:
            continue
        if difference := trial.exactly(graph):
            return difference
    return None


def _in_a_subgraph(state: CausalState, trial: _Trial, wide: TooWide) -> tuple[Graph, float]:
    """A subgraph's model fits the graph too, so a difference there refutes."""
    for graph in sparse_subgraphs(state, trial.terms, Random(trial.seed)):
        with suppress(TooWide):
            if (gap := trial.gap(graph)) > _ROUNDING:
                return graph, gap
        if not state.compute():
            break
        trial.redraw(trial.seed + 1)
    raise TooWide(f"{wide}, and no sparse subgraph shows a difference")


class _Trial:
    def __init__(
        self, state: CausalState, a: Term, b: Term, seed: int, by_convention: bool
    ) -> None:
        self.symbols, self.terms, self.by_convention = state.symbols, (a, b), by_convention
        self.work, self.cells, self.compute = 0, 0, state.compute
        parts = subterms(a) + subterms(b)
        self.kind = StructuralModel if any(part.head in (PW, EW) for part in parts) else Model
        # The rounding errors of a difference can be large beside the difference.
        self.least = 0.0 if a.positive and b.positive else _LEAST_SCALE
        self.redraw(seed)

    def redraw(self, seed: int, narrow: bool = False) -> None:
        self.seed, self.assignment = seed, Assignment(self.symbols, *self.terms, seed, narrow)

    def first_gap(self, graph: Graph) -> float:
        try:
            return self.gap(graph)
        except TooWide:
            self.redraw(self.seed, narrow=True)
            return self.gap(graph)

    def values(self, graph: Graph, exact: bool) -> tuple[Model, Any, Any]:
        """The two are given as equal in a model in which one of them has no value."""
        model = self.kind(graph, self.seed, self.assignment.sizes, self.assignment.labels)
        evaluator = Evaluator(model, self.symbols, exact, self.compute)
        a, b = (evaluator.value(term, self.assignment.values) for term in self.terms)
        self.work += evaluator.tables_made + len(graph.nodes)
        self.cells = evaluator.cells_made
        return (
            (model, 1, 1) if evaluator.divided_by_zero and not self.by_convention else (model, a, b)
        )

    def gap(self, graph: Graph) -> float:
        """The relative difference. Where floating point underflows, fractions decide."""
        _, a, b = self.values(graph, exact=False)
        if not all(1e-300 < max(abs(one), self.least) < 1e300 for one in (a, b)):
            _, a, b = self.values(graph, exact=True)
        return float(abs(a - b) / max(abs(a), abs(b), self.least)) if a != b else 0

    def exactly(self, graph: Graph) -> Difference | None:
        model, a, b = self.values(graph, exact=True)
        return (
            Difference(model, self.assignment.values, Fraction(a), Fraction(b)) if a != b else None
        )

    def shrink(self, graph: Graph, gap: float) -> Graph:
        """Takes out edges while the difference shows: a subgraph's model fits the graph too."""
        edges = [(True, edge) for edge in graph.bidirected] + [(False, e) for e in graph.directed]
        batch = len(edges)
        while batch:
            at = 0
            while at < len(edges) and self.work < _SHRINKING_TABLES and self.compute():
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
