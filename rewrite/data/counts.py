"""The table of counts: each combination of values that occurs, and how many rows have it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rewrite.data.clock import check_time
from rewrite.data.columns import Column
from rewrite.data.tables import Codes as Codes

Floats = NDArray[np.float64]


class Groups:
    """Gathers the rows that are alike in some columns of codes."""

    def __init__(self, size: int, columns: Iterable[Codes]) -> None:
        keys, span = np.zeros(size, np.intp), 1
        for codes in columns:
            check_time()
            width = int(codes.max(initial=0)) + 2
            if span * width >= 1 << 62:
                keys, span = np.unique(keys, return_inverse=True)[1], size
            keys, span = keys * width + codes + 1, span * width
        self._order = np.argsort(keys, kind="stable")
        is_start = np.diff(keys[self._order], prepend=-1) > 0
        self._starts = np.flatnonzero(is_start)
        self.first = self._order[self._starts]
        """The first row of each group."""
        self.ids = np.empty(size, np.intp)
        """The group of each row."""
        self.ids[self._order] = np.cumsum(is_start) - 1

    def __len__(self) -> int:
        return len(self.first)

    def total(self, numbers: Floats) -> Floats:
        """The sum over each group, along the last axis."""
        return np.add.reduceat(numbers.take(self._order, -1), self._starts, -1)


class Counts:
    """Its columns go by the bit of their node, and have one entry for each cell."""

    def __init__(self, columns: Mapping[int, Column], weights: Floats) -> None:
        cells = Groups(len(weights), (column.codes for column in columns.values()))
        self.columns = {n: replace(one, codes=one.codes[cells.first]) for n, one in columns.items()}
        self.weights = cells.total(weights)
        self._margins: dict[tuple[int, ...], Groups] = {}

    def margin(self, nodes: tuple[int, ...]) -> Groups:
        if nodes not in self._margins:
            codes = (self.columns[node].codes for node in nodes)
            self._margins[nodes] = Groups(len(self.weights), codes)
        return self._margins[nodes]

    def strata(self, nodes: tuple[int, ...]) -> list[Codes]:
        """For each node, its code in each group of their margin."""
        return [self.columns[node].codes[self.margin(nodes).first] for node in nodes]

    def numbers(self, node: int) -> NDArray[Any]:
        """Each cell's value, with 0 where it is missing: no known term takes those cells."""
        column = self.columns[node]
        return np.append(column.values, 0.0)[column.codes]

    def condensed(self, node: int) -> Counts:
        """Within each stratum of the other nodes, two values of this one stand for all.

        They have the same mean, variance and skewness, so the estimate of a mean is unchanged and
        its bootstrap distribution keeps those three, at a cost that does not grow with the rows.
        """
        strata = self.margin(tuple(other for other in self.columns if other != node))
        sizes = strata.total(self.weights)

        def mean(numbers: Floats) -> Floats:
            return strata.total(self.weights * numbers) / sizes

        centre = mean(self.numbers(node))
        off = self.numbers(node) - centre[strata.ids]
        spread = np.sqrt(mean(off**2))
        skew = mean((off / np.where(spread > 0, spread, 1)[strata.ids]) ** 3)
        high = np.exp(np.arcsinh(skew / 2))  # In standard units, the two are `high` and -1 / high.
        share = 1 / (1 + high**2)
        values, codes = np.unique(
            np.concatenate([centre + spread * high, centre - spread / high]), return_inverse=True
        )
        twice = np.tile(strata.first, 2)
        columns = {n: replace(one, codes=one.codes[twice]) for n, one in self.columns.items()}
        columns[node] = Column(self.columns[node].name, codes, values)
        return Counts(columns, np.concatenate([sizes * share, sizes * share * high**2]))
