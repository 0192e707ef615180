"""How often the interval of `rewrite estimate` holds the truth, and what a large table costs."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import combinations, product
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tables import figure, print_table

import rewrite

Columns = dict[str, NDArray[np.float64]]
EFFECT = "E[Y | do(X=1)] - E[Y | do(X=0)]"


class Study(NamedTuple):
    graph: str
    query: str
    truth: float
    draw: Callable[[np.random.Generator, int], Columns]


def back_door(random: np.random.Generator, rows: int) -> Columns:
    z = random.integers(0, 3, rows)
    x = random.binomial(1, 0.25 + 0.25 * z)
    return {"Z": z, "X": x, "Y": x * (1 + z) + 2 * z + random.exponential(2, rows)}


def front_door(random: np.random.Generator, rows: int) -> Columns:
    u = random.binomial(1, 0.5, rows)
    x = random.binomial(1, 0.2 + 0.6 * u)
    m = random.binomial(1, 0.25 + 0.5 * x)
    return {"X": x, "M": m, "Y": random.binomial(1, 0.1 + 0.4 * m + 0.4 * u)}


def napkin(random: np.random.Generator, rows: int) -> Columns:
    u, v = random.binomial(1, 0.5, (2, rows))
    w = random.binomial(1, 0.1 + 0.4 * u + 0.4 * v)
    z = random.binomial(1, 0.3 + 0.4 * w)
    x = random.binomial(1, 0.15 + 0.3 * z + 0.4 * u)
    return {"W": w, "Z": z, "X": x, "Y": x + 3 * v + random.normal(size=rows)}


def mediation(random: np.random.Generator, rows: int) -> Columns:
    c = random.binomial(1, 0.5, rows)
    x = random.binomial(1, 0.3 + 0.4 * c)
    m = random.binomial(1, 0.2 + 0.3 * x + 0.2 * c)
    return {"C": c, "X": x, "M": m, "Y": x + m + 2 * x * m + c + random.normal(size=rows)}


STUDIES = {
    "back door": Study("Z -> X -> Y; Z -> Y", EFFECT, 2, back_door),
    "front door": Study("X -> M -> Y; X <-> Y", EFFECT, 0.5 * 0.4, front_door),
    "napkin": Study("W -> Z -> X -> Y; W <-> X; W <-> Y", EFFECT, 1, napkin),
    "mediation": Study(
        "C -> X -> M -> Y; X -> Y; C -> M; C -> Y",
        "E[Y(X=1, M(X=0))] - E[Y(X=0)]",
        1 + 2 * 0.3,
        mediation,
    ),
}


def coverage(study: Study, rows: int, runs: int) -> list[str]:
    held, errors = 0, []
    for seed in range(runs):
        data = study.draw(np.random.default_rng([rows, seed]), rows)
        (found,) = rewrite.estimate(study.query, study.graph, data, seed=seed).estimates
        held += found["low"] <= study.truth <= found["high"]
        errors.append(found["value"] - study.truth)
    return [f"{held / runs:.1%}", f"{np.mean(errors):+.4f}", f"{np.std(errors):.4f}"]


def write_table(name: str, rows: int, path: Path) -> None:
    data = STUDIES[name].draw(np.random.default_rng(0), rows)
    cells = np.column_stack(list(data.values()))
    np.savetxt(path, cells, "%.10g", ",", header=",".join(data), comments="")


def cost(name: str, rows: int) -> list[str]:
    """Of the whole command on a CSV file."""
    study = STUDIES[name]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        write_table(name, rows, path)
        command = ["-m", "rewrite", "estimate", study.query, "-g", study.graph, "--data", str(path)]
        started = time.perf_counter()
        with subprocess.Popen([sys.executable, *command], stdout=subprocess.DEVNULL) as process:
            _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"estimate failed on {name}")
    megabytes = used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    seconds = time.perf_counter() - started, used.ru_utime + used.ru_stime
    return [*map(figure, seconds), figure(megabytes)]


def listing(density: float, every: bool) -> list[object]:
    """The slowest of three random graphs of 200 nodes."""
    nodes, timed = [f"V{n}" for n in range(200)], []
    for random in map(Random, range(3)):
        edges = [pair for pair in combinations(nodes, 2) if random.random() < density]
        graph = rewrite.Graph(nodes, [*edges, ("V170", "V199")])
        started = time.process_time()
        sets = rewrite.adjust("P(V199 | do(V170))", graph, all=every).sets
        timed.append((time.process_time() - started, len(edges), len(sets)))
    seconds, edge_count, set_count = max(timed)
    return ["all" if every else "minimal", edge_count, set_count, figure(seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500, help="simulated studies of each kind")
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the large table")
    options = parser.parse_args()
    print_table(
        "Listing adjustment sets",
        ["Kind", "Edges", "Sets", "CPU seconds"],
        [listing(density, every) for every, density in product((False, True), (0.03, 0.15))],
    )
    print_table(
        f"{options.runs} studies of 1,000 rows",
        ["Study", "Intervals that hold the truth", "Mean error", "Standard error"],
        [[name, *coverage(study, 1000, options.runs)] for name, study in STUDIES.items()],
    )
    print_table(
        f"{options.rows:,} rows and 1,000 resamples",
        ["Study", "Seconds", "CPU seconds", "Peak MB"],
        [[name, *cost(name, options.rows)] for name in STUDIES],
    )


if __name__ == "__main__":
    main()
