"""What `estimate` returns, and how it is shown."""

from __future__ import annotations

from dataclasses import dataclass
from math import floor, log10
from typing import Any

from rewrite.tasks.shared.notebook import html_table
from rewrite.tasks.shared.result import Report


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Report):
    estimates: tuple[dict[str, Any], ...] = ()
    """Each has `at`, the values of the query's variables, and `value`, `low` and `high`."""
    rows: int | float = 0
    """How many rows are used, or their total weight."""

    def to_json(self) -> dict[str, Any]:
        own = {"estimates": list(self.estimates), "rows": self.rows} if self.estimates else {}
        return super().to_json() | own

    def __format__(self, notation: str) -> str:
        lines = [format(self.formula, notation) if self.formula else "", self.message]
        if self.estimates:
            lines += [*_aligned(_table(self.estimates)), f"rows used: {self.rows:,}"]
        return "\n".join(filter(None, lines))

    def _repr_html_(self) -> str | None:
        if not self.estimates:
            return None
        below = [f"rows used: {self.rows:,}", *self.notices]
        return html_table(_table(self.estimates), [str(self.formula), self.message], below)


def _table(estimates: tuple[dict[str, Any], ...]) -> list[list[str]]:
    """With three digits of the largest estimate, and two of the narrowest interval's width."""
    largest = max(abs(one["value"]) for one in estimates) or 1
    widths = [one["high"] - one["low"] for one in estimates if one["low"] is not None]
    narrowest = min((width for width in widths if width > largest * 1e-9), default=largest)
    decimals = max(0, 2 - floor(log10(largest)), 1 - floor(log10(narrowest)))
    rows = [[*estimates[0]["at"], "estimate", "95% interval" * bool(widths)]]
    for one in estimates:
        value, low, high = (f"{one[key] or 0:z.{decimals}f}" for key in ("value", "low", "high"))
        rows.append([*map(str, one["at"].values()), value, f"{low} to {high}" * bool(widths)])
    return rows if widths else [row[:-1] for row in rows]


def _aligned(rows: list[list[str]]) -> list[str]:
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows]
