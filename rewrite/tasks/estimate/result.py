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
    model: str = ""
    """With models, each estimate also has its `plug_in` value, and the next two may be set."""
    smallest_probability: float | None = None
    effective_rows: float | None = None

    def to_json(self) -> dict[str, Any]:
        own = {"estimates": list(self.estimates), "rows": self.rows} if self.estimates else {}
        keys = ("model", "smallest_probability", "effective_rows")
        fits = {key: getattr(self, key) for key in keys if getattr(self, key) not in (None, "")}
        return super().to_json() | own | fits

    def _footnotes(self) -> list[str]:
        lines = [f"rows used: {self.rows:,}"] + [f"models: {self.model}"] * bool(self.model)
        if self.effective_rows is not None:
            lines.append(
                f"smallest fitted probability that divides: {self.smallest_probability:.2g}"
            )
            lines.append(f"effective sample size: {self.effective_rows:,.0f}")
        return lines

    def __format__(self, notation: str) -> str:
        lines = [format(self.formula, notation) if self.formula else "", self.message]
        if self.estimates:
            lines += [*_aligned(_table(self.estimates)), *self._footnotes()]
        return "\n".join(filter(None, lines))

    def _repr_html_(self) -> str | None:
        if not self.estimates:
            return None
        below = [*self._footnotes(), *self.notices]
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
    rows = rows if widths else [row[:-1] for row in rows]
    if "plug_in" in estimates[0]:
        plug_ins = ["plug-in", *(f"{one['plug_in']:z.{decimals}f}" for one in estimates)]
        rows = [[*row, cell] for row, cell in zip(rows, plug_ins, strict=True)]
    return rows


def _aligned(rows: list[list[str]]) -> list[str]:
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows]
