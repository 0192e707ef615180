"""Times proofs from stated assumptions, each with its check: `python benchmarks/stated.py`."""

import sys
from pathlib import Path
from statistics import median
from time import process_time

import rewrite

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "stated"))
from test_proving import THEOREMS, equal


def weighting(periods):
    """The g-formula by inverse weights, under sequential ignorability."""
    treatments = [f"A{t}" for t in range(periods)]
    outcome = f"Y({'=1, '.join(treatments)}=1)"
    pasts = [
        ", ".join([*(f"{a}=1" for a in treatments[:t]), *(f"L{s}" for s in range(t + 1))])
        for t in range(periods)
    ]
    pairs = list(zip(treatments, pasts, strict=True))
    weight = " ".join(f"P({a}=1 | {past})" for a, past in pairs)
    return rewrite.equal(
        f"E[{' '.join(treatments)} Y / ({weight})]",
        f"E[{outcome}]",
        assume=[f"{outcome} ⊥ {a} | {past}" for a, past in pairs],
        values=dict.fromkeys(treatments, (0, 1)),
    )


def seconds(task, *arguments):
    start = process_time()
    result = task(*arguments)
    if not result:
        sys.exit(result.message)
    return process_time() - start


if __name__ == "__main__":
    for _ in range(2):  # The first round compiles the rules.
        times = [seconds(equal, *theorem) for theorem in THEOREMS.values()]
    print(f"{len(times)} theorems: median {median(times):.3f} s, slowest {max(times):.3f} s")
    print(f"weighting over 5 periods: {seconds(weighting, 5):.2f} s")
