"""The task `simplify`."""

from __future__ import annotations

from rewrite.causal.state import is_plain
from rewrite.engine.records import SAME
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.divisors import check_divisors
from rewrite.tasks.shared.inputs import Names
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting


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
    with Setting(graph, Options.among(locals())) as setting:
        (term,) = setting.formulas((formula, "the formula"))
        check_divisors(setting, term)
        usual = "do-calculus.avoiding" if setting.state.avoid else "default"
        usual = usual if is_plain(term) else "queries.shorten"
        term, record = setting.rewrite(usual, term, may_keep=True)
        if record is None and not setting.state.stop:
            setting.notices.append("the strategy does not apply, so the formula is unchanged")
        return setting.result(strategy or "simplify", term, record or (term, SAME))
