"""A small model whose mechanisms can be varied smoothly, and the tables that it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.models.model import Model
from rewrite.causal.sources.contexts import Array
from rewrite.kernel.symbols import Symbols, positions
from rewrite.kernel.terms import Term


class GivenModel(Model):
    """A model with these tables for some variables. The others are uniform noise."""

    def __init__(
        self,
        graph: Graph,
        sizes: Mapping[int, int],
        labels: Mapping[int, Sequence[str]],
        tables: Mapping[int, Array],
    ) -> None:
        super().__init__(graph, 0, sizes, labels)
        self.scale, self.tables = 1, tables

    def weights(self, variable: int) -> Array:
        shape = [self.sizes[one] for one in (*self.parents[variable], variable)]
        return self.tables.get(variable, np.full(shape, 1 / shape[-1]))


class Table(NamedTuple):
    """A conditional distribution. Each row is one joint value of all the variables."""

    entries: Array
    """For each mechanism that is not acted on, and each row, which of its entries is used."""
    cells: Array
    """The cell to which each row adds."""
    conditions: Array
    """For each cell, the number of its condition."""


class Family:
    """All models of a graph in which only some nodes have edges. A model is a vector of logits."""

    def __init__(self, shape: GivenModel, nodes: int, symbols: Symbols) -> None:
        self.shape, self.symbols = shape, symbols
        hidden = range(len(shape.graph.nodes), len(shape.sizes))
        variables = [*positions(nodes), *hidden]
        grid = np.indices([shape.sizes[one] for one in variables], np.int16)
        self.values = dict(zip(variables, grid.reshape(len(variables), -1), strict=True))
        self.entries: dict[int, Array] = {}
        self.places: dict[int, tuple[int, list[int]]] = {}
        rows: list[int] = []
        for variable in variables:
            if symbols.switches >> variable & 1:
                continue
            family = [*shape.parents[variable], variable]
            sizes = [shape.sizes[one] for one in family]
            self.places[variable] = len(rows), sizes
            own = np.ravel_multi_index([self.values[one] for one in family], sizes)
            self.entries[variable] = len(rows) + own
            rows += (len(rows) + np.arange(np.prod(sizes)) // sizes[-1] * sizes[-1]).tolist()
        self.rows = np.array(rows)
        """For each entry, the first one of the distribution to which it belongs."""

    def probabilities(self, logits: Array) -> Array:
        weights = np.exp(logits)
        found: Array = weights / np.bincount(self.rows, weights)[self.rows]
        return found

    def model(self, logits: Array) -> GivenModel:
        shape, flat = self.shape, self.probabilities(logits)
        tables = {
            variable: flat[start : start + np.prod(sizes)].reshape(sizes)
            for variable, (start, sizes) in self.places.items()
        }
        return GivenModel(shape.graph, dict(enumerate(shape.sizes)), shape.labels, tables)

    def table(self, term: Term, indicators: Mapping[int, int]) -> Table:
        """What a term says of the nodes here. A cell lumps together what it does not tell apart."""
        symbols, values, sizes = self.symbols, self.values, self.shape.sizes
        outcomes, actions, given = term.args
        count = len(next(iter(values.values())))
        kept, conditions = self._holds(actions | given), np.zeros(count, np.int64)
        for node in positions(symbols.switches & ~symbols.nodes(actions)):
            kept &= values.get(node, 0) == 0
        for node in values.keys() & positions(symbols.nodes(actions | given)):
            conditions = conditions * sizes[node] + values[node]
        cells, shown = conditions, self._holds(outcomes)
        for node in values.keys() & positions(symbols.nodes(outcomes)):
            seen = shown & self._holds(indicators.get(1 << node, 0))
            cells = cells * (sizes[node] + 1) + np.where(seen, values[node] + 1, 0)
        _, first, cells = np.unique(cells[kept], return_index=True, return_inverse=True)
        acted = symbols.nodes(actions)
        entries = [own[kept] for one, own in self.entries.items() if not acted >> one & 1]
        numbers = np.unique(conditions[kept][first], return_inverse=True)[1]
        return Table(np.array(entries, np.int64).reshape(-1, len(cells)), cells, numbers)

    def _holds(self, symbols: int) -> Array:
        """The rows in which the fixed values among some symbols hold."""
        holds = np.ones(len(next(iter(self.values.values()))), bool)
        for node, tag in self.symbols.members(symbols & self.symbols.fixed):
            if node in self.values:
                holds &= self.values[node] == self.shape.labels[node].index(tag[1:])
        return holds

    def logarithms(self, tables: Sequence[Table], logits: Array) -> tuple[Array, Array]:
        """The logarithm of each cell of the tables, and its derivative by each logit."""
        flat, size = self.probabilities(logits), len(logits)
        values, slopes = [], []
        for entries, cells, conditions in tables:
            weights = flat[entries].prod(axis=0)
            joint = np.bincount(cells, weights)
            spread = np.broadcast_to(weights, entries.shape).ravel()
            uses = np.bincount((cells * size + entries).ravel(), spread, len(joint) * size)
            uses = uses.reshape(len(joint), size)
            totals, shared = np.bincount(conditions, joint), np.zeros((conditions.max() + 1, size))
            np.add.at(shared, conditions, uses)
            values.append(np.log(joint / totals[conditions]))
            slopes.append(uses / joint[:, None] - (shared / totals[:, None])[conditions])
        slope = np.concatenate(slopes)
        starts, lengths = np.unique(self.rows, return_counts=True)
        slope -= np.repeat(np.add.reduceat(slope, starts, axis=1), lengths, axis=1) * flat
        return np.concatenate(values), slope
