"""Questions from stated assumptions, for the tests of several folders."""

from rewrite.tasks.shared.options import Options
from rewrite.tasks.stated.reading import read_question

INSTRUMENT = [
    "instrument: Z ⊥ Y(D=0), Y(D=1), D(Z=0), D(Z=1)",
    "monotonicity: D(Z=1) >= D(Z=0)",
]
COMPLIERS = "E[Y(D=1) - Y(D=0) | D(Z=1) > D(Z=0)]"
WALD = "(E[Y | Z=1] - E[Y | Z=0]) / (E[D | Z=1] - E[D | Z=0])"


def question(*formulas, assume=(), binary="", graph=None, **options):
    """The state and the terms. `binary` names the variables whose values are 0 and 1."""
    values = {name: [0, 1] for name in binary.split()}
    return read_question(formulas, graph, Options(assume=assume, values=values, **options), [])


def periods(count):
    """The outcome under treatment throughout, each period's assumption, and its history."""
    outcome = f"Y({', '.join(f'A{t}=1' for t in range(count))})"
    histories = [
        ", ".join([f"A{s}=1" for s in range(t)] + [f"L{s}" for s in range(t + 1)])
        for t in range(count)
    ]
    return outcome, [f"{outcome} ⊥ A{t} | {h}" for t, h in enumerate(histories)], histories
