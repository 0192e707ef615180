"""The command as a whole process: a small case with its proof, and batches."""

from __future__ import annotations

import json
from statistics import median

from processes import Run
from tables import figure, print_table

_EXAMPLE = (
    "simplify",
    r"\sum_{X,W}P(Y|X,W,Z)P(X|W)P(W)",
    *("-g", "W -> X -> Z -> Y; W <-> X; W <-> Y"),
    *("--steps", "--trace", "proof.dot"),
)


def measure_example(run: Run) -> None:
    run.command(*_EXAMPLE)  # The first run writes Python's bytecode.
    times, peaks = zip(
        *(run.command(*_EXAMPLE) for _ in range(1 if run.quick else 11)), strict=True
    )
    header = ["Command", "Runs", "Median seconds", "Shortest seconds", "Peak MB"]
    row = ["simplify", len(times), figure(median(times)), figure(min(times)), round(max(peaks))]
    print_table("A small case as a whole process", header, [row])


def measure_batch(run: Run) -> None:
    few, many = (20, 200) if run.quick else (2_000, 20_000)
    run.command("batch", _small_cases(run, 1))
    found = {
        (count, jobs): run.command("batch", _small_cases(run, count), "--jobs", str(jobs))
        for count, jobs in ((few, 1), (many, 1), (few, 2), (many, 2))
    }
    rows = [
        [count, jobs, figure(seconds), round(count / seconds), f"{peak:.1f}"]
        for (count, jobs), (seconds, peak) in found.items()
    ]
    header = ["Cases", "Jobs", "Seconds", "Cases a second", "Peak MB"]
    print_table("Batches of small cases", header, rows)
    growth = max(found[many, jobs][1] / found[few, jobs][1] for jobs in (1, 2))
    speedup = found[many, 1][0] / found[many, 2][0]
    print(f"Ten times the cases take {growth:.2f} times the memory.")
    print(f"On {many:,} cases, two jobs are {speedup:.2f} times as fast as one.\n")


def _small_cases(run: Run, count: int) -> str:
    """Every case has names of its own, so that a cache which only grows would show."""
    path = run.scratch / f"small-{count}.jsonl"
    with path.open("w", encoding="utf-8") as file:
        for number in range(count):
            x, z, y = (f"{letter}{number}" for letter in "XZY")
            formula = rf"\sum_{{{z}}}P({y}|{x},{z})P({z}|{x})"
            case = {"id": f"small-{number}", "graph": f"{x} -> {z} -> {y}", "expression": formula}
            print(json.dumps(case), file=file)
    return str(path)
