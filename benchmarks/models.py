"""`rewrite estimate` with models: on two standard data sets, in simulations, and at scale."""

from __future__ import annotations

import argparse
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from processes import Run
from tables import figure, print_table

Columns = dict[str, NDArray[Any]]
Random = np.random.Generator
EFFECT, ON_THE_TREATED = "E[Y(A=1) - Y(A=0)]", "E[Y(A=1) - Y(A=0) | A=1]"
BACK_DOOR = "K -> L; K -> A; L -> A; K -> Y; L -> Y; A -> Y"
WALD = "E[E[Y | Z=1, L] - E[Y | Z=0, L]] / E[E[A | Z=1, L] - E[A | Z=0, L]]"


class Study(NamedTuple):
    query: str
    graph: str | None
    truth: float
    draw: Callable[[Random, int], Columns]


def coin(random: Random, log_odds: NDArray[Any]) -> NDArray[Any]:
    return random.binomial(1, 1 / (1 + np.exp(-log_odds)))


def back_door(random: Random, rows: int, wrong: str = "") -> Columns:
    """The effect is 2 + K. As K does not bear on treatment, it is 2 among the treated too."""
    k, noise = random.normal(size=(2, rows))
    covariate = random.uniform(-2, 2, rows)
    bent = covariate**3 / 4 + covariate**2 / 2
    a = coin(random, 0.6 * (bent if wrong == "treatment" else covariate) - 0.5)
    y = a * (2 + k) + 2 * (bent if wrong == "outcome" else covariate) + noise
    return {"K": k, "L": covariate, "A": a, "Y": y}


def two_periods(random: Random, rows: int) -> Columns:
    k, first, second = random.normal(size=(3, rows))
    a = coin(random, k / 2)
    covariate = k / 2 + a + first
    b = coin(random, (covariate - a) / 2)
    return {"K": k, "A": a, "L": covariate, "B": b, "Y": k + a + covariate + b + second}


def mediation(random: Random, rows: int) -> Columns:
    covariate, first, second = random.normal(size=(3, rows))
    a = coin(random, covariate / 2)
    m = 1 + (a + covariate) / 2 + first
    return {"L": covariate, "A": a, "M": m, "Y": a + m + a * m + covariate + second}


def front_door(random: Random, rows: int) -> Columns:
    hidden, first, second = random.normal(size=(3, rows))
    a = coin(random, hidden)
    m = a / 2 + first
    return {"A": a, "M": m, "Y": 2 * m + hidden + second}


def instrument(random: Random, rows: int) -> Columns:
    covariate, noise = random.normal(size=(2, rows))
    z, kind = coin(random, covariate / 2), random.choice(3, rows, p=[0.25, 0.5, 0.25])
    a = np.choose(kind, [0, z, 1])
    return {"L": covariate, "Z": z, "A": a, "Y": a * (1 + kind) + kind + covariate + noise}


STUDIES = {
    f"{name}{f', wrong model of the {wrong}' * bool(wrong)}": Study(
        query, BACK_DOOR, 2, partial(back_door, wrong=wrong)
    )
    for name, query in (("Back door", EFFECT), ("Effect on the treated", ON_THE_TREATED))
    for wrong in ("", "outcome", "treatment")
} | {
    "Two periods": Study(
        "E[Y(A=1, B=1) - Y(A=0, B=0)]",
        "K -> A -> L -> B -> Y; K -> L; K -> B; K -> Y; A -> B; A -> Y; L -> Y",
        3,
        two_periods,
    ),
    "Mediation": Study(
        "E[Y(A=1, M(A=0)) - Y(A=0)]", "L -> A -> M -> Y; A -> Y; L -> M; L -> Y", 2, mediation
    ),
    "Front door": Study(EFFECT, "A -> M -> Y; A <-> Y", 1, front_door),
    "Wald ratio": Study(WALD, None, 2, instrument),
}


def simulated(study: Study, rows: int, runs: int) -> list[str]:
    import rewrite

    tables = (study.draw(np.random.default_rng([rows, seed]), rows) for seed in range(runs))
    found = [rewrite.estimate(study.query, study.graph, one).estimates[0] for one in tables]
    held = np.mean([one["low"] <= study.truth <= one["high"] for one in found])
    errors, plug_in = ([one[key] - study.truth for one in found] for key in ("value", "plug_in"))
    error = f"{np.mean(errors):+.3f} ± {1.96 * np.std(errors) / runs**0.5:.3f}"
    return [f"{held:.1%}", error, f"{np.mean(plug_in):+.3f}"]


def confounded(covariates: list[str], treatment: str, outcome: str) -> str:
    edges = (f"{one} -> {treatment}; {one} -> {outcome}" for one in covariates)
    return "; ".join([*edges, f"{treatment} -> {outcome}"])


def standard_data() -> list[list[object]]:
    import pandas as pd
    from causaldata import cps_mixtape, nhefs_complete, nsw_mixtape

    import rewrite

    smokers, trial, survey = (
        one.load_pandas().data for one in (nhefs_complete, nsw_mixtape, cps_mixtape)
    )
    nine = "sex race age education smokeintensity smokeyrs exercise active wt71".split()  # noqa: SIM905
    eight = "age educ black hisp marr nodegree re74 re75".split()  # noqa: SIM905
    questions = {
        "NHEFS, kg": (
            "E[wt82_71 | do(qsmk=1)] - E[wt82_71 | do(qsmk=0)]",
            confounded(nine, "qsmk", "wt82_71"),
            smokers,
        ),
        "LaLonde, dollars": (
            "E[re78(treat=1) - re78(treat=0) | treat=1]",
            confounded(eight, "treat", "re78"),
            pd.concat([trial[trial.treat == 1], survey]),
        ),
    }
    rows: list[list[object]] = []
    for name, question in questions.items():
        for model in ("linear", "boosting"):
            result = rewrite.estimate(*question, model=model)
            (found,) = result.estimates
            places = 2 * (name == "NHEFS, kg")
            value, margin = found["value"], found["high"] - found["value"]
            shown = f"{value:,.{places}f} ± {margin:,.{places}f}"
            rows.append([name, model, shown, f"{found['plug_in']:,.{places}f}"])
    return rows


def cost(rows: int, count: int) -> list[str]:
    """Of the whole command on a CSV file, which is written in pieces to keep this process small."""
    random, names = np.random.default_rng(0), [f"L{n}" for n in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "table.csv").open("w") as file:
            print(*names, "A", "Y", sep=",", file=file)
            for _ in range(100):
                covariates = random.normal(size=(rows // 100, count))
                a = coin(random, covariates.mean(1))
                y = a + covariates.sum(1) + random.normal(size=len(a))
                np.savetxt(file, np.column_stack([covariates, a, y]), "%.6g", ",")
        words = ["estimate", EFFECT, "-g", confounded(names, "A", "Y"), "--data", "table.csv"]
        run = Run(False, 0, Path(folder))
        run.command(*words)  # It writes Python's bytecode.
        before = sum(os.times()[2:4])
        seconds, megabytes = run.command(*words)
        return list(map(figure, (seconds, sum(os.times()[2:4]) - before, megabytes)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500, help="simulated studies of each kind")
    parser.add_argument("--rows", type=int, default=100_000, help="rows of the large table")
    options = parser.parse_args()
    title = f"{options.rows:,} rows of 30 covariates"
    print_table(title, ["Seconds", "CPU seconds", "Peak MB"], [cost(options.rows, 30)])
    print_table("Standard data sets", ["Data", "Model", "Estimate", "Plug-in"], standard_data())
    print_table(
        f"{options.runs} studies of 1,000 rows",
        ["Study", "Intervals that hold the truth", "Mean error", "Mean error of the plug-in"],
        [[name, *simulated(study, 1000, options.runs)] for name, study in STUDIES.items()],
    )


if __name__ == "__main__":
    main()
