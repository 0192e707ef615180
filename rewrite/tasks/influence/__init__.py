"""The task `influence`."""

from __future__ import annotations

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.tasks.shared.declarations import Values
from rewrite.tasks.shared.inputs import Names, Statements
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result


def influence(
    query: object = None,
    graph: object = None,
    *,
    avoid: Names = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
    assume: Statements = (),
    let: Statements = (),
) -> Result:
    """The influence function of a formula in what is observed, or of one that identifies a query.

    Its derivation is checked, but for the rules that the result lists under `assumed`.
    """
    options = Options.among(locals())
    from rewrite.tasks.influence.deriving import influence_of

    return influence_of(query, graph, options)
