"""Chains and ladders of growing length."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import log

from processes import WORKS, Json, Run, Work
from tables import brief, figure, keep_by_nodes, print_table

_CHAIN_NODES = (10, 30, 100, 300, 1000)
_LADDER_NODES = (10, 30, 100, 300)
_WARM_UP_NODES = 8


def chain(nodes: int) -> Json:
    parents = {f"X{i}": [f"X{i - 1}"] for i in range(2, nodes + 1)}
    return _case(f"chain-{nodes}", parents, [], f"P(X{nodes}|do(X1))")


def ladder(nodes: int) -> Json:
    """The query has a back door, through the first rung."""
    parents: dict[str, list[str]] = {}
    for i in range(2, nodes // 2 + 1):
        parents |= {f"A{i}": [f"A{i - 1}"], f"B{i}": [f"A{i}", f"B{i - 1}"]}
    return _case(f"ladder-{nodes}", parents, ["A1 -> B1"], f"P(B{nodes // 2}|do(B1))")


def _case(name: str, parents: dict[str, list[str]], first_edges: list[str], query: str) -> Json:
    """The formula multiplies each node's conditional, and sums over all of them but the last."""
    edges = [f"{parent} -> {node}" for node in parents for parent in parents[node]]
    factors = "".join(f"P({node}|{','.join(given)})" for node, given in parents.items())
    return {
        "id": name,
        "graph": "; ".join(first_edges + edges),
        "expression": rf"\sum_{{{','.join(list(parents)[:-1])}}}{factors}",
        "query": query,
    }


def measure_chains(run: Run) -> None:
    _measure(run, "chains", chain, _CHAIN_NODES)


def measure_ladders(run: Run) -> None:
    _measure(run, "ladders", ladder, _LADDER_NODES)


def _measure(run: Run, family: str, make: Callable[[int], Json], sizes: tuple[int, ...]) -> None:
    sizes = sizes[:1] if run.quick else sizes
    # y0 takes a second to import, and a quick run has tried it on the random graphs.
    works = [work for work in WORKS if not (run.quick and work.action == "y0")]
    rows = [row for work in works for row in _rows(run, family, work, make, sizes)]
    header = ["Work", "Nodes", "Size", "Seconds", "Growth", "Peak MB"]
    print_table(family.capitalize(), header, rows)
    keep_by_nodes(family.capitalize(), header, rows, "Seconds")
    print("Growth is the power of the nodes by which time has grown since the row above.\n")


def _rows(
    run: Run, family: str, work: Work, make: Callable[[int], Json], sizes: tuple[int, ...]
) -> Iterator[list[object]]:
    previous: tuple[int, float] | None = None
    for nodes in sizes:
        (found,) = run.probe(work, [make(nodes)], warm_up=[make(_WARM_UP_NODES)])
        if "failed" in found:
            yield [work.label, nodes, "", brief(found["failed"])]
            return
        seconds = found["seconds"]
        size = found["size"] if "size" in found else f"{figure(found['bytes'] / 1000)} kB"
        growth = f"{log(seconds / previous[1], nodes / previous[0]):.1f}" if previous else ""
        yield [work.label, nodes, size, figure(seconds), growth, round(found["megabytes"])]
        run.add_point(family, work.label, nodes, seconds)
        previous = nodes, seconds
