"""Random causal models of a graph: discrete, positive, with a hidden cause for each `<->`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.kernel.symbols import positions

_LEAST_WEIGHT = 3
_RESPONSES = 4


class TooWide(Exception):
    """Evaluating would take too large a table, or too many."""


class NoValue(TooWide):
    """The formula has an operator, which no model of any size gives a value."""


def check_width(sizes: Sequence[int]) -> None:
    if prod(sizes) > 1 << limits.TABLE_WIDTH:
        raise TooWide(
            f"it is too wide to evaluate: it needs a table over {len(sizes)} variables, "
            f"past the limit of {limits.TABLE_WIDTH} binary ones"
        )


class Model:
    """Variable `i` is node `i`, and the hidden causes follow. A table is drawn when first used."""

    kind = "model"

    def __init__(
        self,
        graph: Graph,
        seed: int,
        sizes: Mapping[int, int] | None = None,
        labels: Mapping[int, Sequence[str]] | None = None,
    ) -> None:
        self.graph = graph
        self.seed = seed
        self.names = list(graph.nodes)
        self.parents = [list(positions(parents)) for parents in graph.parents]
        for a, b in graph.bidirected:
            self.parents[graph.index[a]].append(len(self.names))
            self.parents[graph.index[b]].append(len(self.names))
            self.parents.append([])
            self.names.append(f"{a}<->{b}")
        self.labels = dict(labels or {})
        """For some nodes, what each value is called. Otherwise a value is its own number."""
        self.sizes = [(sizes or {}).get(variable, 2) for variable in range(len(self.names))]
        self.scale = 100 if max(self.sizes) <= 10 else 10_000
        self._weights: dict[int, NDArray[np.int64]] = {}

    def weights(self, variable: int) -> NDArray[np.int64]:
        """Probabilities times `scale`: an axis for each parent, then one for the variable."""
        if variable not in self._weights:
            shape, size = [self.sizes[p] for p in self.parents[variable]], self.sizes[variable]
            check_width([*shape, size])
            random = np.random.default_rng([self.seed, variable])
            self._weights[variable] = self._table(variable, random, shape, size)
        return self._weights[variable]

    def _table(
        self, variable: int, random: np.random.Generator, shape: list[int], size: int
    ) -> NDArray[np.int64]:
        table = self._draw(random, shape, size)
        # One edge without an effect would break a long path.
        while len(shape) == 1 and (table == table[0]).all():
            table = self._draw(random, shape, size)
        return table

    def _draw(self, random: np.random.Generator, shape: list[int], size: int) -> NDArray[np.int64]:
        # Lopsided rows make effects strong enough to show.
        shares = random.dirichlet([0.5] * size, size=shape)
        table = (shares * (self.scale - _LEAST_WEIGHT * size)).astype(np.int64) + _LEAST_WEIGHT
        table[..., -1] += self.scale - table.sum(axis=-1)
        return table

    def to_json(self) -> list[dict[str, Any]]:
        """Each variable with its table, indexed by its parents' values and then by its own."""
        return [
            {
                "name": name,
                "hidden": variable >= len(self.graph.nodes),
                "values": self.sizes[variable],
                "parents": [self.names[parent] for parent in self.parents[variable]],
                "table": (self.weights(variable) / self.scale).tolist(),
            }
            | ({"labels": list(self.labels[variable])} if variable in self.labels else {})
            for variable, name in enumerate(self.names)
        ]


class StructuralModel(Model):
    """Each node is a function of its parents and of one more hidden variable, its own noise.

    The first values of the noise force each value of the node, which keeps the model positive.
    Each further one picks a random response to the parents, which need not be monotone.
    """

    kind = "structural model"

    def __init__(self, graph: Graph, *settings: Any) -> None:
        super().__init__(graph, *settings)
        for node, name in enumerate(graph.nodes):
            self.parents[node].append(len(self.names))
            self.parents.append([])
            self.names.append(f"noise of {name}")
            self.sizes.append(self.sizes[node] + _RESPONSES * (len(self.parents[node]) > 1))
        self.scale = 100 if max(self.sizes) <= 10 else 10_000

    def _table(
        self, variable: int, random: np.random.Generator, shape: list[int], size: int
    ) -> NDArray[np.int64]:
        if variable >= len(self.graph.nodes):
            return super()._table(variable, random, shape, size)
        responses = random.integers(size, size=shape)
        responses[..., :size] = np.arange(size)
        return self.scale * np.eye(size, dtype=np.int64)[responses]
