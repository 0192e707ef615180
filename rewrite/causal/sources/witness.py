"""Two models that agree on every known table and differ on the query. The evidence is numerical.

A model of a subgraph is a model of the graph. So edges are removed for as long as the search still
derives nothing. From a random model of what is left, a step changes the query and, to first order,
no known table; Newton's method then restores the tables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import count, islice
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.models.evaluation import Evaluator
from rewrite.causal.models.model import TooWide
from rewrite.causal.sources.contexts import Array
from rewrite.causal.sources.known import Sources
from rewrite.causal.sources.plan import Grouping, TooLarge
from rewrite.causal.sources.search import Search
from rewrite.causal.sources.tables import Family, GivenModel, Table
from rewrite.causal.state import mentioned
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

TOLERANCE = 1e-12
"""The most by which a known probability differs between the models, as a share of itself."""
_LEAST_GAP = 1e-4
_LEAST_PROBABILITY = 1e-3
_NEWTON_STEPS = 15
_SIZES = ((2, 2), (2, 4), (3, 3))
"""How many values to try for the nodes, and for the hidden causes."""
_MOST_ROWS = 1 << 16
_MOST_SLOPES = 1 << 19
_MOST_ASSIGNMENTS = 16
# For each unit of effort: how many subgraphs to try, and how many contexts to search for them.
_SUBGRAPHS = 6
_CONTEXTS = 2_000_000

_Cut = tuple[int, int, int]
"""Some nodes, and the children and siblings that they lose. With -1 they lose all their edges."""


class Witness(NamedTuple):
    models: tuple[GivenModel, GivenModel]
    at: dict[int, int]
    """The number of each free symbol's value."""
    values: tuple[float, float]


def find_witness(
    sources: Sources, term: Term, query: Term, tick: Callable[[], None]
) -> Witness | None:
    """`term` is a probability in the query for which the search derives nothing."""
    shrinker, tried = _Shrinker(sources, term, query, tick), set()
    for seed in range(_SUBGRAPHS * max(1, sources.state.effort)):
        graph = shrinker.shrunk(Random(seed))
        if graph in tried:
            continue
        tried.add(graph)
        within = sources.within(graph)
        for sizes in _SIZES:
            for models in _agreeing(within, term, query, sizes, seed, tick):
                if witness := _differing(within, query, models):
                    return witness
    return None


class _Shrinker:
    def __init__(self, sources: Sources, term: Term, query: Term, tick: Callable[[], None]) -> None:
        self.sources, self.term, self.tick = sources, term, tick
        self.work = _CONTEXTS * max(1, sources.state.effort)
        self.verdicts: dict[tuple[int, ...], bool] = {}
        self.is_part = term is not query

    def shrunk(self, random: Random) -> Graph:
        """Whole nodes lose their edges first, as that makes the later searches quick."""
        graph = self._trimmed(self.sources.graph)
        nodes = [(1 << node, -1, -1) for node in positions(self.sources.relevant(self.term))]
        graph = self._cut(graph, random.sample(nodes, len(nodes)))
        edges = [(graph.mask([a]), graph.mask([b]), 0) for a, b in graph.directed]
        edges += ((graph.mask([a]), 0, graph.mask([b])) for a, b in graph.bidirected)
        graph = self._trimmed(self._cut(graph, random.sample(edges, len(edges))))
        return Graph(graph.nodes, graph.directed, graph.bidirected, graph.nodes)

    def _trimmed(self, graph: Graph) -> Graph:
        idle = graph.everything & ~self.sources.within(graph).relevant(self.term)
        return _without(graph, (idle, -1, -1))

    def _cut(self, graph: Graph, cuts: list[_Cut]) -> Graph:
        """Makes each cut that leaves the question open. Whole runs of them go at once."""
        if self.is_open(smaller := reduce(_without, cuts, graph)):
            return smaller
        half = len(cuts) // 2
        return self._cut(self._cut(graph, cuts[:half]), cuts[half:]) if half else graph

    def is_open(self, graph: Graph) -> bool:
        key = (*graph.parents, *graph.siblings)
        self.tick()
        if key not in self.verdicts:
            self.verdicts[key] = False
            sources = self.sources.within(graph)
            if self._loses_the_effect(sources) or sources.form(self.term):
                return False
            grouping = Grouping(sources, self.term)
            groups, missing = grouping.alike, sum(sources.missing) & grouping.nodes
            work = grouping.contexts(groups) << missing.bit_count() // 2
            if grouping.fits(groups) and work <= self.work:
                self.work -= work
                with suppress(TooLarge):
                    self.verdicts[key] = Search(sources, groups, self.tick).price(self.term) is None
        return self.verdicts[key]

    def _loses_the_effect(self, within: Sources) -> bool:
        """A contrast vanishes once its term no longer depends on the values that it compares."""
        before, after = (sum(one.essence(*self.term.args)) for one in (self.sources, within))
        return self.is_part and bool(before & ~after)


def _without(graph: Graph, cut: _Cut) -> Graph:
    nodes, children, siblings = cut
    graph = graph.without(nodes, children)
    if children == -1:
        graph = graph.without(-1, nodes)
    graph.siblings = [
        own & ~(siblings if nodes >> at & 1 else 0) & ~(nodes if siblings >> at & 1 else 0)
        for at, own in enumerate(graph.siblings)
    ]
    return graph


def _shape(sources: Sources, query: Term, nodes: int, sizes: tuple[int, int]) -> GivenModel:
    """A node has its declared values, or else those that are written and some more."""
    graph, symbols = sources.graph, sources.symbols
    written = mentioned(query) | sum(sources.missing.values())
    for source in sources.known:
        written |= source.free
    labels = {}
    for node in range(len(graph.nodes)):
        own = symbols.declared.get(node) or written & symbols.fixed & symbols.copies(1 << node)
        named = [tag[1:] for _, tag in symbols.members(own)]
        is_small = not nodes >> node & 1 or (len(named) == 1 and not graph.children[node])
        size = 2 if is_small or symbols.switches >> node & 1 else sizes[0]
        spare = (label for label in map(str, count()) if label not in named)
        more = 0 if node in symbols.declared else max(0, size - len(named))
        labels[node] = sorted([*named, *islice(spare, more)])
    counts = {node: len(own) for node, own in labels.items()}
    counts |= {len(graph.nodes) + edge: sizes[1] for edge in range(len(graph.bidirected))}
    return GivenModel(graph, counts, labels, {})


def _agreeing(
    sources: Sources,
    term: Term,
    query: Term,
    sizes: tuple[int, int],
    seed: int,
    tick: Callable[[], None],
) -> Iterator[tuple[GivenModel, GivenModel]]:
    """Pairs of models with the same known tables, between which the term should differ."""
    nodes = sources.relevant(term)
    shape = _shape(sources, query, nodes, sizes)
    hidden = shape.sizes[len(shape.graph.nodes) :]
    if prod(shape.sizes[node] for node in positions(nodes)) * prod(hidden) > _MOST_ROWS:
        return
    family = Family(shape, nodes, sources.symbols)
    known = [family.table(source, sources.indicators(source)) for source in sources.known]
    asked = family.table(term, {})
    if sum(len(one.conditions) for one in (*known, asked)) * len(family.rows) > _MOST_SLOPES:
        return
    start = np.random.default_rng(seed).uniform(-1.5, 1.5, len(family.rows))
    target, slopes = family.logarithms(known, start)
    wanted = family.logarithms([asked], start)[1].T
    free = wanted - np.linalg.lstsq(slopes, slopes @ wanted, rcond=1e-9)[0]
    direction = free[:, np.abs(free).max(axis=0).argmax()]
    if (longest := np.abs(direction).max()) < 1e-6:
        return
    for length in (1, 0.3):
        end = _restored(family, known, target, start + direction * length / longest, tick)
        if end is not None and family.probabilities(end).min() > _LEAST_PROBABILITY:
            yield family.model(start), family.model(end)


def _restored(
    family: Family, known: list[Table], target: Array, logits: Array, tick: Callable[[], None]
) -> Array | None:
    for _ in range(_NEWTON_STEPS):
        tick()
        values, slopes = family.logarithms(known, logits)
        if np.abs(values - target).max() < TOLERANCE:
            return logits
        step = np.linalg.lstsq(slopes, target - values, rcond=1e-9)[0]
        logits = logits + step / max(1, np.abs(step).max())
    return None


def _differing(
    sources: Sources, query: Term, models: tuple[GivenModel, GivenModel]
) -> Witness | None:
    """The query is worked out by the evaluator, which shares nothing with the steps above."""
    symbols, labels, found = sources.symbols, models[0].labels, []
    members = symbols.members(query.free)
    choices: list[Sequence[int]] = [
        [labels[node].index(tag[1:])] if tag.startswith("=") else range(len(labels[node]))
        for node, tag in members
    ]
    random = Random(0)
    evaluators = [Evaluator(model, symbols, compute=sources.state.compute) for model in models]
    with suppress(TooWide):
        for _ in range(_MOST_ASSIGNMENTS):
            numbers = map(random.choice, choices)
            at = dict(zip(symbols.each(query.free), numbers, strict=True))
            first, second = (float(one.value(query, at)) for one in evaluators)
            if not any(one.divided_by_zero for one in evaluators):
                found.append(Witness(models, at, (first, second)))

    def gap(witness: Witness) -> float:
        first, second = witness.values
        return abs(first - second) / max(1, abs(first), abs(second))

    return max((one for one in found if gap(one) > _LEAST_GAP), key=gap, default=None)
