"""The cases of sources.jsonl against dosearch, and whole experiments on long graphs."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from random import Random
from statistics import geometric_mean, median

from processes import HERE, Json, Run, Work
from tables import figure, print_table

_WORK = Work("identify", "combine", "identify")
_FAMILY = "several sources (median)"
_WORD = re.compile(r"\\[a-z]+|do\(|([a-z](?:_[a-z0-9]+)?)")
_EXPERIMENT_NODES = (20, 40, 80, 160, 320)
_EXPERIMENTS_OF_A_SIZE = 6
_NEAREST = 4


def measure(run: Run) -> None:
    cases = list(map(json.loads, (HERE / "sources.jsonl").read_text("utf-8").splitlines()))
    groups: dict[int, list[Json]] = defaultdict(list)
    for case in cases[:3] if run.quick else cases:
        case["nodes"] = int(case["id"].split("-")[1])
        groups[case["nodes"]].append(case)
    rows, warm_up = [], groups[min(groups)]
    for nodes, group in sorted(groups.items()):
        for case, ours in zip(group, run.probe(_WORK, group, warm_up), strict=True):
            case |= {"ours": ours, "theirs": case["peers"]["dosearch"]}
            if "failed" in ours:
                print(f"Failed: {case['id']}: {ours['failed']}\n")
        rows.append(_row(run, nodes, [case for case in group if "seconds" in case["ours"]]))
    header = ["Nodes", "Cases", "Formulas", "dosearch's formulas", "Median ms"]
    header += ["dosearch's median ms", "Longest ms", "Peak MB"]
    print_table("Several sources by size", header, rows)
    done = [case for group in groups.values() for case in group if "seconds" in case["ours"]]
    print_table("Several sources against dosearch", ["Measure", "Cases", "Ours"], _totals(done))


def _row(run: Run, nodes: int, group: list[Json]) -> list[object]:
    """The medians are over the cases that have a formula. No answer in time counts as slowest."""
    solved = [case for case in group if "size" in case["ours"]]
    if not solved:
        return [nodes, len(group), 0]
    ours = median(case["ours"]["seconds"] for case in solved)
    theirs = median(case["theirs"].get("seconds", float("inf")) for case in solved)
    run.add_point(_FAMILY, _WORK.label, nodes, ours)
    if answers := theirs < float("inf"):
        run.add_point(_FAMILY, "dosearch (recorded)", nodes, theirs)
    return [
        nodes,
        len(group),
        len(solved),
        sum("failed" not in case["theirs"] for case in group),
        figure(ours * 1000),
        figure(theirs * 1000) if answers else "over 10,000",
        figure(max(case["ours"]["seconds"] for case in group) * 1000),
        round(max(case["ours"]["megabytes"] for case in group)),
    ]


def _totals(cases: list[Json]) -> Iterator[list[object]]:
    both = [case for case in cases if "size" in case["ours"] and "latex" in case["theirs"]]
    sizes = [(case["ours"]["size"], _size(case["theirs"]["latex"])) for case in both]
    if sizes:
        ours, theirs = map(sum, zip(*sizes, strict=True))
        yield ["Size ratio", len(sizes), f"{ours / theirs:.3f}"]
        yield ["Longer than dosearch's", len(sizes), sum(a > b for a, b in sizes)]
    if timed := [case for case in both if case["nodes"] == 8]:
        ratios = (case["theirs"]["seconds"] / case["ours"]["seconds"] for case in timed)
        yield ["Times faster at 8 nodes", len(timed), figure(geometric_mean(ratios))]
    unsolved = [case for case in cases if "size" not in case["ours"]]
    small = [case for case in unsolved if case["nodes"] <= 10 and "missing" not in case]
    for label, group in (("", unsolved), (", up to 10 nodes and no missing data", small)):
        refuted = sum(case["ours"]["status"] == "no" for case in group)
        yield [f"Refuted, of those without a formula{label}", len(group), refuted]


def _size(latex: str) -> int:
    return sum(map(bool, _WORD.findall(latex)))


def experiments(nodes: int, seed: int) -> Json:
    """Four experiments, two of them in another population, on a graph whose edges are short."""
    random, names = Random(seed), [f"V{at}" for at in range(nodes)]
    edges = [f"T -> {name}" for name in random.sample(names, max(1, nodes // 15))]
    for at in range(1, nodes):
        near = names[max(0, at - _NEAREST) : at]
        edges += (f"{one} -> {names[at]}" for one in random.choices(near, k=2))
        edges += [f"{random.choice(near)} <-> {names[at]}"] * (random.random() < 0.5)
    acted = (random.sample(names[:-1], random.randint(1, nodes // 10)) for _ in range(4))
    return {
        "id": f"experiments-{nodes}-{seed}",
        "graph": "; ".join(edges),
        "expression": f"P({names[-1]} | do({random.choice(names[: nodes // 2])}))",
        "known": [f"P{'^T' * (at % 2)}(... | do({','.join(own)}))" for at, own in enumerate(acted)],
        "transport": ["T"],
    }


def measure_experiments(run: Run) -> None:
    rows, seeds = [], range(_EXPERIMENTS_OF_A_SIZE)
    warm_up = [experiments(_EXPERIMENT_NODES[0], -1 - seed) for seed in seeds]
    for nodes in _EXPERIMENT_NODES[: 1 if run.quick else None]:
        found = run.probe(_WORK, [experiments(nodes, seed) for seed in seeds], warm_up)
        if failed := [one["failed"] for one in found if "failed" in one]:
            print(f"Failed: experiments on {nodes} nodes: {failed[0]}\n")
            break
        times = [one["seconds"] for one in found]
        counts = (sum(one["status"] == status for one in found) for status in ("ok", "no"))
        peak = round(max(one["megabytes"] for one in found))
        rows.append([nodes, len(found), *counts, figure(median(times)), figure(max(times)), peak])
    header = ["Nodes", "Cases", "Formulas", "Refuted", "Median s", "Longest s", "Peak MB"]
    print_table("Whole experiments", header, rows)
