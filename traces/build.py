"""Rebuilds the gallery: `python traces/build.py`."""

from collections.abc import Iterator
from pathlib import Path

import rewrite

FOLDER = Path(__file__).parent

SMALL = "W -> X -> Z -> Y; W <-> X; W <-> Y"
INSERTION = "Y -> Z -> W -> X; Z -> X; Y -> X"
RUNNING = (
    "Z_2 -> X -> Z_1 -> Y; Z_2 -> Z_1; Z_2 -> Z_3 -> Y; X <-> Z_2; X <-> Z_3; X <-> Y; Y <-> Z_2"
)
RUNNING_ORDER = "Z_2, X, Z_3, Z_1, Y"
SUMMAND = "P(Y | Z_2, X, Z_3, Z_1) P(Z_3 | Z_2, X) P(X | Z_2) P(Z_2)"
EQUATION_1 = (
    rf"P(Z_1 | Z_2, X) P(Z_3 | Z_2) \frac{{sum_X {SUMMAND}}}{{sum_{{X, Y}} {SUMMAND}}}"
    rf" sum_{{X, Z_3, Y}} {SUMMAND}"
)
LONG = f"P(Z_1 | Z_2, X) P(Z_3 | Z_2) (sum_X {SUMMAND}) / (sum_{{X, Y}} {SUMMAND})".replace(
    "Z_", "Z"
)
EFFECTS = {
    "back-door": "Z -> X -> Y; Z -> Y",
    "front-door": "X -> M -> Y; X <-> Y",
    "napkin": "W -> Z -> X -> Y; W <-> X; W <-> Y",
}
CONFOUNDED = "L -> A -> Y; L -> Y"
OUTCOMES = {
    "standardization": ("E[Y^{a=1}] - E[Y^{a=0}]", CONFOUNDED),
    "effect-on-the-treated": ("E[Y(A=1) - Y(A=0) | A=1]", CONFOUNDED),
    "mediation": ("E[Y(a, M(a^*))]", "C -> A -> M -> Y; A -> Y; C -> M; C -> Y"),
}
ROBUST = "E[m(X) + D (Y - m(X)) / e(X)]"
SCORE, IGNORABLE = "e(X) = P(D=1 | X)", "ignorability: Y(D=1) ⊥ D | X"
STATED = {
    "late": (
        "E[Y(D=1) - Y(D=0) | D(Z=1) > D(Z=0)]",
        "instrument: Z ⊥ Y(D=0), Y(D=1), D(Z=0), D(Z=1)",
        "monotonicity: D(Z=1) >= D(Z=0)",
        "D, Z in {0, 1}",
    ),
    "differences-in-differences": (
        "E[Ypost(D=1) - Ypost(D=0) | D=1]",
        "trends: E[Ypost(D=0) - Ypre | D=1] = E[Ypost(D=0) - Ypre | D=0]",
    ),
}


def gallery() -> Iterator[tuple[str, rewrite.Result]]:
    yield "example", rewrite.simplify("sum_{X, W} P(Y | X, W, Z) P(X | W) P(W)", SMALL)
    for name, formula, graph, order in (
        ("simplification-sets", "sum_{X, W} P(Y | X, W, Z) P(X | W) P(W)", SMALL, None),
        ("insertion", "sum_{Z, Y} P(Y) P(Z | Y) P(X | W, Z, Y)", INSERTION, None),
        ("denominator", f"sum_{{X, Y}} {SUMMAND}", RUNNING, RUNNING_ORDER),
        ("last-sum", f"sum_{{X, Z_3, Y}} {SUMMAND}", RUNNING, RUNNING_ORDER),
        ("equation-1", EQUATION_1, RUNNING, RUNNING_ORDER),
    ):
        yield f"paper-{name}", rewrite.simplify(formula, graph, strategy="paper", order=order)
    yield "long-formula", rewrite.simplify(LONG, RUNNING.replace("_", ""))
    for name, graph in EFFECTS.items():
        yield name, rewrite.identify("P(y | do(x))", graph)
    for name, (query, graph) in OUTCOMES.items():
        yield name, rewrite.identify(query, graph)
    for name, (query, *assume) in STATED.items():
        yield name, rewrite.identify(query, assume=assume)
    stated = {"let": SCORE, "assume": [IGNORABLE, "D in {0, 1}"]}
    yield "double-robustness", rewrite.equal(ROBUST, "E[Y(D=1)]", **stated)
    rules = FOLDER / "entropy.rules"
    yield "entropy-chain-rule", rewrite.equal("H(X) + H(Y | X)", "H(X, Y)", "X -> Y", rules=rules)
    yield "entropy-separation", rewrite.equal("I(X; Y | Z)", "0", "X -> Z -> Y", rules=rules)


if __name__ == "__main__":
    for name, result in gallery():
        assert result.derivation is not None
        for ending in ("json", "svg"):
            result.derivation.save(FOLDER / f"{name}.{ending}")
        print(f"{name}: {result}")
