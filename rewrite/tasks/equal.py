"""The task `equal`."""

from __future__ import annotations

from dataclasses import replace

from rewrite.engine.derivation import Node
from rewrite.engine.meeting import Pair
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.export.derivation import Derivation
from rewrite.tasks.comparison import compare
from rewrite.tasks.inputs import Names
from rewrite.tasks.near_miss import near_miss
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting


def equal(
    formula: object,
    other: object,
    graph: object,
    *,
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
) -> Result:
    """Equal, with a proof (`ok`); different, with a counterexample (`no`); or `undecided`."""
    setting = Setting(graph, rules, latent, effort, budget, timeout)
    left = setting.formula(formula, "the first formula")
    right = setting.formula(other, "the second formula")
    verdict = judge(setting, (left, right), "equal", "different")
    return replace(verdict, notices=tuple(dict.fromkeys(setting.notices)))


def judge(setting: Setting, ends: Pair, yes: str, no: str) -> Result:
    """The verdict on one equation. Its message starts with `yes`, `no` or `undecided`."""
    proof, counterexample, reason = compare(setting, ends)
    if proof:
        derivation = setting.derivation("equal", ends[0], proof)
        if assumed := setting.book.assumed(proof):
            message = f"{yes} assuming these rules: {', '.join(assumed)}"
            return Result(status="undecided", message=message, derivation=derivation)
        return Result(status="ok", message=yes, derivation=derivation)
    if counterexample:
        reason = "; ".join(filter(None, (near_miss(setting, ends), str(counterexample))))
    claim = Node(*ends, claim="wrong" if counterexample else "undecided", note=reason)
    return Result(
        status="no" if counterexample else "undecided",
        message=f"{no if counterexample else 'undecided'}: {reason}",
        derivation=Derivation(setting.world, lambda: Node(*ends, [], "equal", [claim])),
        counterexample=counterexample,
    )
