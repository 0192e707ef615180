"""The task `identify`."""

from __future__ import annotations

from collections.abc import Mapping

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.tasks.identify.known import read_problem
from rewrite.tasks.identify.observations import from_observations
from rewrite.tasks.identify.sources import from_sources
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.inputs import Names
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting


def identify(
    query: object = None,
    graph: object = None,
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
    known: object = (),
    missing: Mapping[str, str] | str | None = None,
) -> Result:
    """A formula for a causal query in the known distributions, or evidence that there is none.

    Unless `known` lists others, the one known distribution is that of all observed nodes.
    """
    return identified(query, graph, Options.among(locals()), known, missing)


def identified(
    query: object, graph: object, options: Options, known: object = (), missing: object = None
) -> Result:
    with Setting(graph, options) as setting:
        query = query_or_marked(query, setting.state.graph, setting.notices)
        term, sources, indicators = read_problem(setting, query, known, missing)
        if sources:
            return from_sources(setting, term, sources, indicators)
        return from_observations(setting, term)
