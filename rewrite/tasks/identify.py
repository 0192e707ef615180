"""The task `identify`."""

from __future__ import annotations

from collections.abc import Mapping

from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.tasks.declarations import Roles, Values
from rewrite.tasks.identification import from_observations
from rewrite.tasks.inputs import Names
from rewrite.tasks.queries import query_or_marked
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting
from rewrite.tasks.sources import from_sources
from rewrite.tasks.sources_input import read_problem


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
        query = query_or_marked(query, setting.world.graph, setting.notices)
        term, sources, indicators = read_problem(setting, query, known, missing)
        if sources:
            return from_sources(setting, term, sources, indicators, strategy)
        return from_observations(setting, term, strategy)
