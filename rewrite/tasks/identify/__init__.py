"""The task `identify`."""

from __future__ import annotations

from collections.abc import Mapping

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.notation.formulas.variables import DYNAMIC
from rewrite.tasks.identify.known import read_problem
from rewrite.tasks.identify.observations import from_observations
from rewrite.tasks.identify.sources import from_sources
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.inputs import Names, Statements, load, read_graph
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.shared.theories import Unread, is_stated, reading, sourced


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
    assume: Statements = (),
    let: Statements = (),
) -> Result:
    """A formula for a causal query in the known distributions, or evidence that there is none.

    Unless `known` lists others, the one known distribution is that of all observed nodes.
    """
    options = Options.among(locals())
    query, graph, refusal = sourced(query, "the query"), load(graph), None
    if not is_stated(graph, options):
        try:
            return identified(query, graph, options, known, missing)
        except Unread as unread:
            refusal = unread
    from rewrite.tasks.stated import asking, identifying

    asked = asking.Asked(graph, options, refusal)
    asked.refuse("known", known)
    asked.refuse("missing", missing)
    if query is None and graph is None:
        raise InputError("give a query, such as 'E[Y(D=1) - Y(D=0)]'")
    if query is None:
        marked = read_graph(graph, latent=options.latent)
        query = query_or_marked(None, marked, asked.notices, mean=True)
    state, (term,) = asked.formulas([query])
    latent = () if graph is None else read_graph(graph, latent=options.latent).latent
    result = identifying.identify(state, term, latent)
    if result.status == "undecided" and refusal and DYNAMIC in refusal.message:
        asked.notices.append(refusal.message)
    return asked.noted(result)


def identified(
    query: object, graph: object, options: Options, known: object = (), missing: object = None
) -> Result:
    """In the first theory."""
    with Setting(graph, options) as setting:
        query = query_or_marked(query, setting.state.graph, setting.notices)
        term, sources, indicators = reading(lambda: read_problem(setting, query, known, missing))
        if sources:
            return from_sources(setting, term, sources, indicators)
        return from_observations(setting, term)
