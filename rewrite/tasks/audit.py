"""The task `audit`."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from rewrite.engine.derivation import Node
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.explain.steps import REARRANGE, WRITTEN_STEP
from rewrite.export.derivation import Derivation
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.chains import parse_chain
from rewrite.tasks.equal import judge
from rewrite.tasks.inputs import Names, opened
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting

_IN_FULL = 6
_GUARDS_SHOWN = 12


def audit(
    derivation: object,
    graph: object,
    *,
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
) -> Result:
    """A verdict on each step of formulas joined by `=`, or of a list of formulas."""
    setting = Setting(graph, rules, latent, effort, budget, timeout)
    formulas = _formulas(setting, derivation)
    verdicts = tuple(
        _numbered(judge(setting, ends, "right", "wrong"), number)
        for number, ends in enumerate(pairwise(formulas), 1)
    )
    wrong = next((verdict for verdict in verdicts if verdict.status == "no"), None)

    def root() -> Node:
        proofs = (verdict.derivation._root for verdict in verdicts if verdict.derivation)
        steps = [replace(one, name=f"{WRITTEN_STEP}{n}") for n, one in enumerate(proofs, 1)]
        return Node(formulas[0], formulas[-1], [], "audit", steps)

    return Result(
        status="no" if wrong is not None else "ok" if all(verdicts) else "undecided",
        message="\n".join(verdict.message for verdict in verdicts),
        derivation=Derivation(setting.world, root),
        notices=tuple(dict.fromkeys(setting.notices)),
        counterexample=None if wrong is None else wrong.counterexample,
        step=None if wrong is None else wrong.step,
        verdicts=verdicts,
    )


def _formulas(setting: Setting, derivation: object) -> list[Term]:
    if isinstance(derivation, list | tuple):
        if len(derivation) < 2:
            raise InputError("a derivation needs at least two formulas")
        return [setting.formula(one, f"formula {n}") for n, one in enumerate(derivation, 1)]
    with opened(derivation, "the derivation") as text:
        if not isinstance(text, str):
            raise InputError(f"expected text or a list of formulas, not {type(text).__name__}")
        return parse_chain(text, setting.world, setting.notices)


def _numbered(verdict: Result, number: int) -> Result:
    message = f"step {number} is {verdict.message}"
    if verdict and verdict.derivation:
        message += f": {_justification(verdict.derivation)}"
    return replace(verdict, message=message, step=number)


def _justification(derivation: Derivation) -> str:
    steps = [step for step in derivation.steps() if step.rule != REARRANGE]
    reasons = [s.rule + f", as {' and '.join(s.guards)}" * bool(s.guards) for s in steps]
    if len(reasons) <= _IN_FULL:
        return "; ".join(reasons) or "the formula is only rearranged"
    names = dict.fromkeys(step.rule.removesuffix(" backwards") for step in steps)
    guards = list(dict.fromkeys(guard for step in steps for guard in step.guards))
    if len(guards) > _GUARDS_SHOWN:
        guards[_GUARDS_SHOWN:] = [f"{len(guards) - _GUARDS_SHOWN} more that the steps show"]
    return f"{len(steps)} uses of {', '.join(names)}" + f", as {'; '.join(guards)}" * bool(guards)
