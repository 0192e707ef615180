"""Whether a table contradicts a conditional independence.

It is the test of Cochran, Mantel and Haenszel, for each pair of the two variables' classes. Its
variance is exact however small the strata, and a stratum of one row adds nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from math import erfc, sqrt

import numpy as np

from rewrite.data.clock import check_time
from rewrite.data.columns import EMPTY, Column
from rewrite.data.counts import Codes, Floats, Groups

_CLASSES = 4
_LEAST_VARIANCE = 5  # Below it, the normal curve is a poor guide to the far tail.


class Tester:
    def __init__(self, columns: Mapping[str, Column], counts: Floats) -> None:
        self.columns, self.counts = columns, counts
        self._classes = {name: _classes(column, counts) for name, column in columns.items()}
        self._strata = lru_cache(maxsize=1)(self._grouped)

    def p_value(self, one: str, other: str, given: tuple[str, ...]) -> float:
        """Among the rows that have all of these."""
        check_time()
        rows, strata, size = self._strata(given)
        a, b = self._classes[one][rows], self._classes[other][rows]
        counts = self.counts[rows] * ((a != EMPTY) & (b != EMPTY))
        if not counts.any():
            return 1.0
        a, b = a.clip(0), b.clip(0)
        first, second = (_crossed(strata, own, size, counts) for own in (a, b))
        total = np.maximum(first.sum(1, keepdims=True), 1)
        excess = _crossed(a, b, _CLASSES, counts) - (first / total).T @ second
        scale = total**2 * np.maximum(total - 1, 1)
        variance = (first * (total - first) / scale).T @ (second * (total - second))
        if not (usable := variance >= _LEAST_VARIANCE).any():
            return 1.0
        largest = (abs(excess[usable]) / np.sqrt(variance[usable])).max()
        return min(1.0, erfc(largest / sqrt(2)) * int(usable.sum()))

    def _grouped(self, given: tuple[str, ...]) -> tuple[Codes, Codes, int]:
        """The rows that share their stratum, the stratum of each, and how many strata there are."""
        codes = [self.columns[name].codes for name in given]
        groups = Groups(len(self.counts), codes)
        is_used = groups.total(self.counts) > 1
        for own in codes:
            is_used &= own[groups.first] != EMPTY
        rows = np.flatnonzero(is_used[groups.ids])
        return rows, (np.cumsum(is_used) - 1)[groups.ids[rows]], int(is_used.sum())


def _classes(column: Column, counts: Floats) -> Codes:
    """Ranges of numbers, or the commonest labels and the rest."""
    if len(column.values) <= _CLASSES:
        return column.codes
    if column.is_numeric:
        return column.binned(_CLASSES, counts).codes
    seen = column.codes != EMPTY
    sizes = np.bincount(column.codes[seen], counts[seen], len(column.values))
    ranks = np.argsort(np.argsort(-sizes, kind="stable")).clip(max=_CLASSES - 1)
    return np.append(ranks, EMPTY)[column.codes]


def _crossed(rows: Codes, classes: Codes, size: int, counts: Floats) -> Floats:
    cells = np.bincount(rows.astype(np.intp) * _CLASSES + classes, counts, size * _CLASSES)
    return cells.reshape(size, _CLASSES).astype(float)
