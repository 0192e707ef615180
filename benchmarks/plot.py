"""Time against nodes, a panel for each family of graphs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_STYLES = {
    "simplify": ("#0072b2", "o-"),
    "check of simplify": ("#0072b2", ".:"),
    "identify": ("#d55e00", "s-"),
    "check of identify": ("#d55e00", ".:"),
    "y0's identify": ("#666666", "^--"),
    "dosearch (recorded)": ("#009e73", "v--"),
}
# Text stays text, and no date or random id is written, so equal figures give an equal file.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "rewrite", "font.size": 9}


def draw(curves: dict[str, dict[str, dict[int, float]]], path: Path) -> None:
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(max(3 * len(curves), 7), 3.2), layout="constrained")
        panels = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
        legend = {}
        for panel, (family, works) in zip(panels, curves.items(), strict=True):
            for label, points in works.items():
                colour, line = _STYLES[label]
                (legend[label],) = panel.loglog(
                    list(points), list(points.values()), line, color=colour, markersize=4
                )
            ticks = sorted({nodes for points in works.values() for nodes in points})
            panel.set(title=family.capitalize(), xlabel="nodes")
            panel.set_xticks(ticks, [f"{nodes:,}" for nodes in ticks])
            panel.yaxis.set_major_formatter("{x:g}")
            panel.minorticks_off()
            panel.grid(axis="y", color="#e5e5e5")
            panel.spines[["top", "right"]].set_visible(False)
        panels[0].set_ylabel("seconds")
        figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=len(legend), frameon=False
        )
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
