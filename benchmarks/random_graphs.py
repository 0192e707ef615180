"""The cases of random.jsonl, by graph size and against other tools."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import geometric_mean, mean, median

from processes import HERE, IDENTIFY, SIMPLIFY, WORKS, Y0, Json, Run, Work
from tables import brief, figure, keep_by_nodes, print_table

_NODE = re.compile(r"v_\d+")
_RECORDED = {
    "causaleffect": (SIMPLIFY, "causaleffect (recorded)"),
    "causaleffect+prune": (IDENTIFY, "causaleffect with pruning (recorded)"),
    "dosearch": (IDENTIFY, "dosearch (recorded)"),
}
_SHORTEST_TIME = 1e-5

ById = dict[str, Json]


def measure(run: Run) -> None:
    cases = list(map(json.loads, (HERE / "random.jsonl").read_text("utf-8").splitlines()))
    cases = cases[:3] if run.quick else cases
    groups: dict[int, list[Json]] = defaultdict(list)
    for case in cases:
        groups[int(case["id"].split("-")[1])].append(case)
    measured: dict[Work, ById] = {work: {} for work in WORKS}
    for work, figures in measured.items():
        for nodes, group in groups.items():
            found = run.probe(work, group, warm_up=group)
            figures |= {case["id"]: one for case, one in zip(group, found, strict=True)}
            if times := [one["seconds"] for one in found if "seconds" in one]:
                run.add_point("random graphs (median)", work.label, nodes, median(times))
    recorded = {label: _recorded(cases, key) for key, (_, label) in _RECORDED.items()}
    everything = {work.label: figures for work, figures in measured.items()} | recorded
    header = ["Work", "Nodes", "Answered", "Mean size", "Median ms", "Longest ms", "Peak MB"]
    rows = [
        _summary(label, nodes, [figures[case["id"]] for case in group])
        for label, figures in everything.items()
        for nodes, group in groups.items()
        if group[0]["id"] in figures
    ]
    print_table("Random graphs by size", header, rows)
    keep_by_nodes("Random graphs", header, rows, "Median ms")
    header = ["Ours against", "Cases", "Size ratio", "Ours is longer in", "Times faster"]
    print_table("Random graphs against other tools", header, _comparisons(cases, measured))
    for work in (work for work in WORKS if work != Y0):
        for name, one in measured[work].items():
            if "failed" in one:
                print(f"Failed: {work.label} on {name}: {brief(one['failed'])}\n")


def _size(latex: str) -> int:
    return len(_NODE.findall(latex))


def _recorded(cases: list[Json], key: str) -> ById:
    peers = {case["id"]: case["peers"][key] for case in cases if key in case["peers"]}
    return {
        name: {"size": _size(peer["latex"]), "seconds": peer["seconds"]}
        if "latex" in peer
        else peer
        for name, peer in peers.items()
    }


def _summary(label: str, nodes: int, figures: list[Json]) -> list[object]:
    answered = [one for one in figures if "failed" not in one]
    row: list[object] = [label, nodes, f"{len(answered)} of {len(figures)}"]
    if not answered:
        return row
    if "size" in answered[0]:
        size = f"{mean(one['size'] for one in answered):.1f}"
    else:
        size = f"{figure(mean(one['bytes'] for one in answered) / 1000)} kB"
    times = [one["seconds"] * 1000 for one in answered]
    peak = max(one.get("megabytes", 0) for one in answered)
    return [*row, size, figure(median(times)), figure(max(times)), round(peak) or ""]


def _comparisons(cases: list[Json], measured: dict[Work, ById]) -> Iterator[list[object]]:
    for work in (SIMPLIFY, IDENTIFY):
        best = {case["id"]: {"size": _size(case["best"][work.task])} for case in cases}
        rivals = {"the best known": best}
        for key, (rivalled, label) in _RECORDED.items():
            if rivalled == work:
                rivals[label] = _recorded(cases, key)
        if work == IDENTIFY and Y0 in measured:
            right = [case["id"] for case in cases if "latex" in case["peers"]["y0"]]
            rivals["y0 (this run)"] = {name: measured[Y0][name] for name in right}
        for label, theirs in rivals.items():
            yield [f"{work.label}: {label}", *_ratios(measured[work], theirs)]


def _ratios(ours: ById, theirs: ById) -> list[object]:
    pairs = [(ours[name], other) for name, other in theirs.items()]
    pairs = [(our, other) for our, other in pairs if "size" in our and "size" in other]
    if not pairs:
        return [0]
    size_ratio = sum(our["size"] for our, _ in pairs) / sum(other["size"] for _, other in pairs)
    longer = sum(our["size"] > other["size"] for our, other in pairs)
    speedups = [
        other["seconds"] / max(our["seconds"], _SHORTEST_TIME)
        for our, other in pairs
        if "seconds" in other
    ]
    speed_ratio = figure(geometric_mean(speedups)) if speedups else ""
    return [len(pairs), f"{size_ratio:.3f}", longer, speed_ratio]
