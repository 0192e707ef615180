"""The task `simplify`."""

from __future__ import annotations

from rewrite.causal.probability import is_plain
from rewrite.engine.records import SAME
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.tasks.declarations import Roles, Values
from rewrite.tasks.divisors import check_divisors
from rewrite.tasks.inputs import Names
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting


def simplify(
    formula: object,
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
    """A shorter formula with the same value in every positive model of the graph.

    If the run is cut short, the status is `undecided` and the formula is the one reached.
    """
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
        (term,) = setting.formulas((formula, "the formula"))
        check_divisors(setting, term)
        usual = "do-calculus.avoiding" if setting.world.avoid else "default"
        usual = usual if is_plain(term) else "queries.shorten"
        term, record = setting.rewrite(strategy, usual, term)
        if record is None and not setting.world.stop:
            setting.notices.append("the strategy does not apply, so the formula is unchanged")
        return setting.result(strategy or "simplify", term, record or (term, SAME))
