"""Does one row's work in a process of its own: a job on standard input, figures on standard output.

Each tool is imported only by the job that measures it, so that it is in no other's memory.
"""

from __future__ import annotations

import json
import re
import resource
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

from processes import Json, megabytes


def solve(task: str, case: Json, trace: Path) -> Json:
    import rewrite

    formula = case["query" if task == "identify" else "expression"]
    started = perf_counter()
    result = getattr(rewrite, task)(formula, case["graph"])
    if not result:
        return {"failed": result.message}
    format(result.formula, "latex")  # Printing is part of the work.
    figures = _figures(started) | {"size": result.formula.size}
    result.derivation.save(trace)
    return figures


def combine(task: str, case: Json, trace: Path) -> Json:
    """Identifies from several sources, where a refutation is an answer too."""
    import rewrite

    given = {key: case[key] for key in ("known", "transport", "missing") if key in case}
    started = perf_counter()
    result = rewrite.identify(case["expression"], case["graph"], **given)
    answer = result.to_json()
    return _figures(started) | {key: answer[key] for key in ("status", "size") if key in answer}


def check(task: str, case: Json, trace: Path) -> Json:
    import rewrite

    if not trace.exists():
        return {"failed": "no trace"}
    started = perf_counter()
    result = rewrite.check(trace)
    if not result:
        return {"failed": result.message}
    return _figures(started) | {"bytes": trace.stat().st_size}


def identify_with_y0(task: str, case: Json, trace: Path) -> Json:
    from y0.algorithm.identify import identify_outcomes
    from y0.dsl import Variable
    from y0.graph import NxMixedGraph

    graph = NxMixedGraph.from_str_edges(
        nodes=re.findall(r"\w+", case["graph"]),
        directed=re.findall(r"(\w+) -> (\w+)", case["graph"]),
        undirected=re.findall(r"(\w+) <-> (\w+)", case["graph"]),
    )
    outcomes, actions, conditions = (
        set(map(Variable, re.findall(r"\w+", names)))
        for names in re.split(r"\|do\(|\)", case["query"].removeprefix("P("))[:3]
    )
    started = perf_counter()
    estimand = identify_outcomes(graph, actions, outcomes, conditions or None)
    if estimand is None:
        return {"failed": "not identified"}
    return _figures(started) | {"size": _y0_size(estimand)}


def _y0_size(expression: Any) -> int:
    from y0 import dsl

    match expression:
        case dsl.Probability():
            return len(expression.children) + len(expression.parents)
        case dsl.Sum():
            return len(expression.ranges) + _y0_size(expression.expression)
        case dsl.Product():
            return sum(map(_y0_size, expression.expressions))
        case dsl.Fraction():
            return _y0_size(expression.numerator) + _y0_size(expression.denominator)
    return 0


def _figures(started: float) -> Json:
    seconds = perf_counter() - started
    return {"seconds": seconds, "megabytes": megabytes(resource.getrusage(resource.RUSAGE_SELF))}


def main() -> None:
    job = json.load(sys.stdin)
    actions: dict[str, Callable[[str, Json, Path], Json]] = {
        "solve": solve,
        "combine": combine,
        "check": check,
        "y0": identify_with_y0,
    }

    def attempt(case: Json) -> Json:
        trace = Path(job["traces"], f"{job['task']}-{case['id']}.json")
        try:
            return actions[job["action"]](job["task"], case, trace)
        except Exception as error:
            return {"failed": f"{type(error).__name__}: {error}"}

    for case in job["warm_up"]:
        attempt(case)
    json.dump([attempt(case) for case in job["cases"]], sys.stdout)


if __name__ == "__main__":
    main()
