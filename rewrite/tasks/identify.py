"""The task `identify`."""

from __future__ import annotations

from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.tasks.declarations import Roles, Values
from rewrite.tasks.identification import from_observations
from rewrite.tasks.inputs import Names
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting


def identify(
    query: object,
    graph: object,
    *,
    strategy: str | None = None,
    order: Names | None = None,
    avoid: Names = (),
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
    """A formula without `do` for a causal query, or the hedge that shows that there is none."""
    with Setting(
        graph,
        rules,
        latent,
        effort,
        budget,
        timeout,
        order=order,
        avoid=avoid,
        values=values,
        treatment=treatment,
        transport=transport,
        roles=roles,
    ) as setting:
        (term,) = setting.formulas((query, "the query"))
        return from_observations(setting, term, strategy)
