"""Questions on large graphs and tables, each against a cheap twin, and with `--timeout`."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from tables import figure, print_table

_STATUS = {0: "an answer", 3: "none"}
Words = tuple[object, ...]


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


def sparse(nodes: int) -> tuple[str, str]:
    """Each node has the one before it as a parent, and another of the last ten."""
    random = Random(0)
    edges = (f"V{n - 1} -> V{n} <- V{max(0, n - random.randint(2, 10))}" for n in range(2, nodes))
    return f"P(V{nodes - 1} | do(V{nodes // 2}))", "; ".join(edges)


def whole_past(periods: int) -> tuple[str, str]:
    """The query in potential outcomes."""
    order = [*(f"{kind}{t}" for t in range(periods) for kind in "LA"), "Y"]
    graph = "; ".join(f"{a} -> {b}" for at, b in enumerate(order) for a in order[:at])
    return f"E[Y({', '.join(f'A{t}=1' for t in range(periods))})]", graph


def recorded(covariates: int) -> tuple[str, str, str]:
    """The covariates, which this lists too, cause X, Y and whether a unit is recorded."""
    names = [f"L{n}" for n in range(covariates)]
    graph = "; ".join(["X -> Y", *(f"{name} -> {effect}" for name in names for effect in "XYR")])
    return "E[Y | do(X)]", graph, ", ".join(names)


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


def against(twin: Words, *command: object) -> list[str]:
    cheap, whole = run(*twin), run(*command)
    limits = (round(whole.seconds * share, 2) for share in (0.2, 0.6))
    cut = ((limit, run(*command, "--timeout", limit)) for limit in limits)
    # Scaled by the run's share of a core, so that other work on the machine does not count.
    late = max((one.seconds - limit) * one.cpu / one.seconds for limit, one in cut)
    figures = whole.cpu, whole.cpu / cheap.cpu, whole.megabytes, max(late, 0)
    return [whole.status, *map(figure, figures)]


def identifications() -> Iterator[list[str]]:
    query, graph = sparse(2000)
    twin: Words = "adjust", query, "-g", graph, "--limit", 1
    yield [
        "A back door in 2,000 nodes",
        "`adjust --limit 1`",
        *against(twin, "identify", *twin[1:4]),
    ]
    query, graph = whole_past(30)
    twin = "identify", query.replace("Y(", "Y | do("), "-g", graph
    yield [
        "30 periods, potential outcome",
        "with `do`",
        *against(twin, "identify", query, "-g", graph),
    ]
    for count in (11, 30):
        query, graph, names = recorded(count)
        twin = "equal", query, f"sum_{{{names}}} E[Y | X, {names}, R=1] P({names})", "-g", graph
        data = {
            "missing Y": ("--missing", "Y=R"),
            "selected": ("--known", f"P(... | R=1), P({names})"),
        }
        for kind, words in data.items():
            figures = against(twin, "identify", query, "-g", graph, *words)
            yield [f"{count} covariates, {kind}", "`equal`", *figures]


def estimate(study: Callable[[int], tuple[str, str, list[str]]], size: int, rows: int) -> list[str]:
    query, graph, names = study(size)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        # Apart, as a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write_coins, args=(path, names, rows))
        writer.start()
        writer.join()
        twin = "identify", query, "-g", graph
        return ["`identify`", *against(twin, "estimate", *twin[1:], "--data", path)]


def growth(make: Callable[[int], tuple[str, ...]], size: int, **data: str) -> list[str]:
    """The best of three calls in this process, at one size and at ten times that."""
    import rewrite

    def seconds(query: str, graph: str, *_: str) -> float:
        started = time.process_time()
        assert rewrite.identify(query, graph, **data)  # type: ignore[arg-type]
        return time.process_time() - started

    small, large = (min(seconds(*make(n)) for _ in range(3)) for n in (size, 10 * size))
    return [f"{size:,}", *map(figure, (small, large, large / small))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the wide tables")
    rows = parser.parse_args().rows
    print_table(
        "Questions and their twins",
        ["Question", "Twin", "Result", "CPU seconds", "Times the twin", "Peak MB", "Seconds late"],
        [
            *identifications(),
            *([f"Estimate, {n} periods, 1,000 rows", *estimate(markov, n, 1000)] for n in (20, 30)),
            *(
                [f"Estimate, {n} covariates, {rows:,} rows", *estimate(back_door, n, rows)]
                for n in (14, 30)
            ),
        ],
    )
    print_table(
        "Ten times the size",
        ["What grows", "From", "CPU seconds", "At ten times", "Ratio"],
        [
            ["Nodes around a back door", *growth(sparse, 200)],
            ["Periods", *growth(whole_past, 3)],
            *(["Covariates, missing Y", *growth(recorded, n, missing="Y=R")] for n in (3, 30)),
        ],
    )


if __name__ == "__main__":
    main()
