"""Finds short signed sums of given numbers, or quotients of two such sums, that match a target."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rewrite.stated.models.population import Array

MOST_SUMS, LONGEST_HALF = 200_000, 4
_CLOSE, _MOST_MATCHES = 1e-10, 3

Sum = dict[int, int]
"""The factor of each summand, by its place in the list."""


class Combination(NamedTuple):
    top: Sum
    bottom: Sum | None


def distinct(values: Array) -> Array:
    """The place of the first of each set of equal rows."""
    keys = values @ np.sin(np.arange(1, values.shape[1] + 1))
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-np.inf) > _CLOSE)
    return np.sort(np.minimum.reduceat(order, starts))


def combinations(
    values: Array, target: Array, half: int = LONGEST_HALF, may_divide: bool = True
) -> Iterator[Combination]:
    """Each row has a summand's values in several models. Short combinations come first.

    Two halves meet in the middle, so a table of all sums of n terms finds those of 2n.
    """
    signed = np.concatenate(
        [np.zeros((1, len(target))), np.stack([values, -values], 1).reshape(-1, len(target))]
    )
    picks, sums, start = np.zeros((1, 0), int), signed[:1], 0
    for length in range(1, half + 1):
        # Each sum's terms ascend, so that it is made once.
        last = picks[start:, -1] if length > 1 else np.ones(1, int)
        if (len(signed) - last).sum() > MOST_SUMS:
            return
        old, added = np.nonzero(np.arange(len(signed)) >= last[:, None])
        count, old = len(sums), old + start
        picks = np.concatenate(
            [np.pad(picks, ((0, 0), (1, 0))), np.column_stack([picks[old], added])]
        )
        sums = np.concatenate([sums, sums[old] + signed[added]])
        kept = distinct(sums)
        picks, sums, start = picks[kept], sums[kept], int((kept < count).sum())
        costs = ((picks > 0) * len(signed) + picks).sum(1)
        for a, b in _matches(target - sums, sums, costs):
            yield Combination(_gathered([*picks[a], *picks[b]]), None)
        divisors = may_divide & (sums[:, :1] > 0) & (np.abs(sums).min(1, keepdims=True) > 1e-6)
        for a, b in _matches(np.where(divisors, target * sums, np.inf), sums, costs):
            yield Combination(_gathered([*picks[b]]), _gathered([*picks[a]]))


def _matches(wanted: Array, sums: Array, costs: Array) -> list[tuple[int, int]]:
    order = np.argsort(sums[:, 0])
    low, high = (np.searchsorted(sums[order, 0], wanted[:, 0] + d) for d in (-_CLOSE, _CLOSE))
    counts = np.minimum(high - low, 10)
    a = np.repeat(np.arange(len(wanted)), counts)
    b = order[low[a] + np.arange(len(a)) - (np.cumsum(counts) - counts)[a]]
    agree = np.abs(wanted[a] - sums[b]).max(1, initial=0) < 10 * _CLOSE
    a, b = a[agree], b[agree]
    best = np.argsort(costs[a] + costs[b], kind="stable")[:_MOST_MATCHES]
    return list(zip(a[best].tolist(), b[best].tolist(), strict=True))


def _gathered(picks: list[int]) -> Sum:
    factors: Sum = {}
    for pick in filter(None, picks):
        place, is_negative = divmod(int(pick) - 1, 2)
        factors[place] = factors.get(place, 0) + (-1 if is_negative else 1)
    return {place: factor for place, factor in factors.items() if factor}
