"""Lists of assignments of values to symbols, and how they are joined with the table of counts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rewrite.data.counts import Codes, Groups

MOST_ROWS = 5_000_000
MOST_BYTES = 500_000_000
_BYTES_TO_SORT = 64
MODEL_OFFER = "--model linear fills it in from the other strata"


class NoEstimate(Exception):
    """The table gives the formula no value, or none within the limit."""


class TooLarge(NoEstimate):
    pass


def require_room(rows: int, bytes_each: int) -> None:
    """Called before a table of strata is made."""
    if rows > MOST_ROWS:
        raise TooLarge(f"the formula needs more than the limit of {MOST_ROWS:,} strata")
    if rows * bytes_each > MOST_BYTES:
        raise TooLarge(
            f"the formula needs {rows:,} strata at once, which would take "
            f"more than the limit of {MOST_BYTES / 1e6:g} MB"
        )


class Rows(NamedTuple):
    size: int
    codes: Mapping[int, Codes]
    """For each symbol, its value in each row."""

    def take(self, which: Codes) -> Rows:
        return Rows(len(which), {symbol: codes[which] for symbol, codes in self.codes.items()})

    def distinct(self, symbols: int) -> tuple[Rows, Codes]:
        """The distinct rows of these symbols alone, and where each row is among them."""
        own = Rows(self.size, {one: codes for one, codes in self.codes.items() if one & symbols})
        groups = Groups(own.size, own.codes.values())
        return own.take(groups.first), groups.ids

    def find(self, other: Rows) -> Codes:
        """For each row, the first of the other's that agrees in the symbols they share, or -1."""
        groups = self._with(other)
        first = groups.first[groups.ids[other.size :]]
        return np.where(first < other.size, first, -1)

    def join(self, other: Rows) -> tuple[Rows, Codes]:
        """Each pair of rows that agree, and which of our rows it comes from."""
        theirs, ours = np.split(self._with(other).ids, [other.size])
        order = np.argsort(theirs, kind="stable")
        starts = np.searchsorted(theirs[order], ours)
        matches = np.searchsorted(theirs[order], ours, "right") - starts
        columns = {**other.codes, **self.codes}.values()
        require_room(int(matches.sum()), _BYTES_TO_SORT + 2 * sum(one.itemsize for one in columns))
        origins = np.repeat(np.arange(self.size), matches)
        picked = order[np.arange(len(origins)) + (starts + matches - np.cumsum(matches))[origins]]
        return Rows(len(origins), {**other.take(picked).codes, **self.take(origins).codes}), origins

    def followed_by(self, other: Rows) -> Rows:
        codes = {one: np.concatenate([own, other.codes[one]]) for one, own in self.codes.items()}
        return Rows(self.size + other.size, codes)

    def _with(self, other: Rows) -> Groups:
        shared = (one for one in other.codes if one in self.codes)
        both = (np.concatenate([other.codes[one], self.codes[one]]) for one in shared)
        return Groups(other.size + self.size, both)
