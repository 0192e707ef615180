"""The task `equal`."""

from __future__ import annotations

from dataclasses import replace

from rewrite.engine.meeting import Pair
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.export.derivation import Derivation
from rewrite.kernel.proof import Node, Proof
from rewrite.tasks.comparison import compare
from rewrite.tasks.declarations import Roles, Values
from rewrite.tasks.divisors import check_divisors
from rewrite.tasks.inputs import Names
from rewrite.tasks.missing_values import helpful_declaration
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
    values: Values = None,
    treatment: Names | None = None,
    transport: Names = (),
    roles: Roles = None,
) -> Result:
    """Equal, with a proof (`ok`); different, with a counterexample (`no`); or `undecided`."""
    with Setting(
        graph,
        rules,
        latent,
        effort,
        budget,
        timeout,
        values=values,
        treatment=treatment,
        transport=transport,
        roles=roles,
    ) as setting:
        left, right = setting.formulas(
            (formula, "the first formula"), (other, "the second formula")
        )
        verdict = judge(setting, (left, right), "equal", "different")
    return replace(verdict, notices=tuple(dict.fromkeys(setting.notices)))


def judge(setting: Setting, ends: Pair, yes: str, no: str) -> Result:
    """The verdict on one equation. Its message starts with `yes`, `no` or `undecided`."""
    check_divisors(setting, *ends)
    proof, counterexample, reason = compare(setting, ends)
    if proof:
        derivation = setting.derivation("equal", ends[0], proof)
        if assumed := setting.book.assumed(proof):
            message = f"{yes} assuming these rules: {', '.join(assumed)}"
            return Result(
                status="undecided", message=message, derivation=derivation, assumed=tuple(assumed)
            )
        return Result(status="ok", message=yes, derivation=derivation)
    if counterexample:
        used = counterexample._model.graph
        cause = helpful_declaration(setting, ends) or near_miss(setting, ends, used)
        reason = "; ".join(filter(None, (cause, str(counterexample))))
    world, claim = (
        setting.world,
        Node(*ends, claim="wrong" if counterexample else "undecided", note=reason),
    )
    return Result(
        status="no" if counterexample else "undecided",
        message=f"{no if counterexample else 'undecided'}: {reason}",
        derivation=Derivation(
            world, lambda: Proof(world.context, Node(*ends, [], "equal", [claim]))
        ),
        counterexample=counterexample,
    )
