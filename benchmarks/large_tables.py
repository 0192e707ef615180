"""What `rewrite estimate` costs on long and on wide studies, and whether `--timeout` holds."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tables import figure, print_table

_STATUS = {0: "an estimate", 3: "no estimate"}


class Run(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float
    status: str


def run(*words: object) -> Run:
    started = time.perf_counter()
    command = [sys.executable, "-m", "rewrite", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    megabytes = used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    seconds = time.perf_counter() - started, used.ru_utime + used.ru_stime
    return Run(*seconds, megabytes, _STATUS[os.waitstatus_to_exitcode(status)])


def markov(periods: int) -> tuple[str, str, list[str]]:
    """Each state L depends on the last state and treatment A."""
    edges = (f"L{t} -> A{t} -> L{t + 1}; L{t} -> L{t + 1}" for t in range(periods))
    actions = ", ".join(f"A{t}=1" for t in range(periods))
    names = [f"{kind}{t}" for t in range(periods + 1) for kind in "LA"][:-1]
    return f"E[L{periods} | do({actions})]", "; ".join(edges), names


def back_door(covariates: int) -> tuple[str, str, list[str]]:
    names = [f"Z{n}" for n in range(covariates)]
    graph = "; ".join(["X -> Y", *(f"X <- {name} -> Y" for name in names)])
    return "E[Y | do(X=1)] - E[Y | do(X=0)]", graph, [*names, "X", "Y"]


def write_coins(path: Path, names: list[str], rows: int) -> None:
    cells = np.full((rows, 2 * len(names)), ord(","), np.uint8)
    cells[:, ::2] = np.random.default_rng(0).integers(ord("0"), ord("2"), (rows, len(names)), "u1")
    cells[:, -1] = ord("\n")
    path.write_bytes(f"{','.join(names)}\n".encode() + cells.tobytes())


def measured(study: Callable[[int], tuple[str, str, list[str]]], size: int, rows: int) -> list[str]:
    query, graph, names = study(size)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        # Apart, as a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write_coins, args=(path, names, rows))
        writer.start()
        writer.join()
        twin = run("identify", query, "-g", graph)
        command = "estimate", query, "-g", graph, "--data", path
        whole = run(*command)
        limits = (round(whole.seconds * share, 2) for share in (0.4, 0.8))
        cut = ((limit, run(*command, "--timeout", limit)) for limit in limits)
        # Scaled by the run's share of a core, so that other work on the machine does not count.
        late = max((one.seconds - limit) * one.cpu / one.seconds for limit, one in cut)
    figures = whole.cpu, whole.cpu / twin.cpu, whole.megabytes, max(late, 0)
    return [whole.status, *map(figure, figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the wide tables")
    rows = parser.parse_args().rows
    print_table(
        "Binary tables",
        ["Study", "Result", "CPU seconds", "Times identify", "Peak MB", "CPU seconds late"],
        [
            *([f"{n} periods, 1,000 rows", *measured(markov, n, 1000)] for n in (20, 30)),
            *([f"{n} covariates, {rows:,} rows", *measured(back_door, n, rows)] for n in (14, 30)),
        ],
    )


if __name__ == "__main__":
    main()
