"""The task `estimate`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, mentioned, probabilities
from rewrite.data.clock import Late, check_time, time_limit
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.notation.quoting import quote_if_needed
from rewrite.tasks.estimate.method import Bins, Method
from rewrite.tasks.estimate.result import Estimate
from rewrite.tasks.identify import identified
from rewrite.tasks.shared.declarations import Values, declared, node_names
from rewrite.tasks.shared.inputs import Names, Statements, load, read_graph
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.shared.theories import Unread, is_stated, reading, sourced

if TYPE_CHECKING:
    from rewrite.data.sample import Layout

RESAMPLES = 1000
__all__ = ["RESAMPLES", "Estimate", "estimate"]


def estimate(
    query: object = None,
    graph: object = None,
    data: object = None,
    *,
    weights: str | None = None,
    bins: Bins = None,
    complete_cases: bool = False,
    missing: Mapping[str, str] | None = None,
    resamples: int = RESAMPLES,
    seed: int = 0,
    avoid: Names = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
    model: object = None,
    cluster: str | None = None,
    assume: Statements = (),
    let: Statements = (),
) -> Estimate:
    """Identifies a query, and puts a table's frequencies and means, or models, into the formula.

    `data` is a pandas, polars or Arrow frame, a dict of columns, a file's path, or the text of one.
    `model` is "linear", "boosting", or a regressor and a classifier in scikit-learn's manner.
    """
    options = Options.among(locals())
    _check_columns(weights, cluster, missing)
    method = Method(bins, complete_cases, resamples, seed, model, cluster, options)
    query, notices = sourced(query, "the query"), list[str]()
    try:
        with time_limit(timeout):
            from rewrite.tasks.estimate.columns import lay_out

            def laid_out(graph: Graph) -> Layout:
                said = declared(graph, values, (), None).values
                return lay_out(data, graph, weights, missing or {}, said, cluster)

            read = None if graph is None else read_graph(graph, latent=latent)
            result, layout = _in_either_theory(query, read, laid_out, method, notices)
            notices += layout.table.notices
    except Late:
        message = f"stopped early: the time limit of {timeout:g} s has passed"
        result = Estimate(status="undecided", message=message)
    return replace(result, notices=tuple(dict.fromkeys([*notices, *result.notices])))


def _in_either_theory(
    query: object,
    graph: Graph | None,
    lay_out: Callable[[Graph], Layout],
    method: Method,
    notices: list[str],
) -> tuple[Estimate, Layout]:
    options, layout, refusal = method.options, None if graph is None else lay_out(graph), None
    if graph is not None and layout is not None and not is_stated(graph, options):
        try:
            return _estimate(query, graph, layout, options, method, notices), layout
        except Unread as unread:
            refusal = unread
    from rewrite.tasks.estimate.stated import formula_for

    found, layout = formula_for(query, graph, options, refusal, lambda own: layout or lay_out(own))
    result = _first_with_numbers([found], layout, method)[0] if found else _as_estimate(found)
    return result, layout


def _estimate(
    query: object,
    graph: Graph,
    layout: Layout,
    options: Options,
    method: Method,
    notices: list[str],
) -> Estimate:
    from rewrite.tasks.estimate import columns
    from rewrite.tasks.estimate.contradictions import contradictions
    from rewrite.tasks.estimate.leaning import Leaning

    absent = columns.without_columns(layout, graph, notices)
    outcomes = graph._marks.outcomes if query is None else ()
    is_one = len(outcomes) == 1 and outcomes[0] in layout.places
    mean = is_one and columns.has_mean(layout, outcomes[0])
    query = load(query_or_marked(query, graph, notices, mean))
    with Setting(graph, replace(options, latent=(), avoid=())) as setting:
        setting.spelling.proxies = tuple(layout.missing)
        (term,) = reading(lambda: setting.formulas((query, "the query")))
        named = setting.state.graph.named(setting.state.symbols.nodes(mentioned(term)))
    if setting.unhidden:
        raise InputError(f"{setting.unhidden[0]} is latent", source="the query")
    if lacking := [name for name in named if name in absent]:
        raise columns.no_column(layout.table, lacking[0])

    values = {n: v for n, v in setting.state.declared.values.items() if n not in absent}
    sources = _sources(layout, notices)
    options = replace(options, latent=(), values=values, avoid=node_names(graph, options.avoid))

    def identify(graph: Graph, options: Options) -> Result:
        found = identified(query, graph, replace(options, timeout=check_time()), **sources)
        check_time()
        return found

    found = identify(graph.hiding(absent), options)
    if not found:
        return _as_estimate(found)
    leaning = Leaning(found, identify, options, layout)
    result, used = _first_with_numbers(leaning.candidates(), layout, method)
    if result:
        doubts = [*leaning.notices(used), *contradictions(leaning, used, layout, method.seed)]
        result = replace(result, notices=(*result.notices, *doubts))
    return result


def _as_estimate(found: Result) -> Estimate:
    return Estimate(**{field.name: getattr(found, field.name) for field in fields(found)})


def _first_with_numbers(
    candidates: list[Result], layout: Layout, method: Method
) -> tuple[Estimate, Result]:
    """If none has numbers, the last one's reason is given, unless that is only its size."""
    from rewrite.data.rows import NoEstimate, TooLarge

    failures: list[tuple[Estimate, Result]] = []
    for found in candidates:
        result, notices = _as_estimate(found), list(found.notices)
        try:
            result = _with_numbers(result, layout, method, notices)
        except InputError:
            if found is candidates[-1]:
                raise
        except NoEstimate as reason:
            result = replace(result, status="undecided", message=f"no estimate: {reason}")
            if not (failures and isinstance(reason, TooLarge)):
                failures.append((replace(result, notices=tuple(notices)), found))
        else:
            return replace(result, notices=tuple(notices)), found
    return failures[-1]


def _sources(layout: Layout, notices: list[str]) -> dict[str, Any]:
    """What `identify` must be told of a table that is no plain sample of its columns."""
    missing = {
        y: f"{r}={layout.seen[y]}" if y in layout.seen else r for y, r in layout.missing.items()
    }
    sources: dict[str, Any] = {"missing": missing} if missing else {}
    if layout.selected:
        seen = ", ".join(
            map(quote_if_needed, {**layout.places, **dict.fromkeys(layout.missing.values())})
        )
        given = ", ".join(f"{quote_if_needed(name)}=1" for name in layout.selected)
        sources["known"] = [f"P({seen} | {given})"]
        notices.append(f"the table is taken to hold only the selected units, with {given}")
    return sources


def _with_numbers(result: Estimate, layout: Layout, method: Method, notices: list[str]) -> Estimate:
    """Raises NoEstimate if the table gives the formula no value."""
    from rewrite.data.sample import Continuous

    assert result.formula
    is_plain = isinstance(result.formula._state, CausalState)
    if is_plain and not (probabilities(result.formula._term) and (method.model or method.cluster)):
        said = len(notices)
        try:
            return _from_strata(result, layout, method, notices)
        except Continuous:
            del notices[said:]
    from rewrite.tasks.estimate.modelled import one_step

    return one_step(result, layout, method, notices)


def _from_strata(result: Estimate, layout: Layout, method: Method, notices: list[str]) -> Estimate:
    from rewrite.data.estimates import Estimator
    from rewrite.data.numbers import plain
    from rewrite.tasks.estimate.columns import count

    assert result.formula and result.derivation
    formula, query = result.formula, result.derivation.input._term
    bins, complete_cases = method.bins, method.complete_cases
    counts, total, is_whole = count(layout, query, formula, bins, complete_cases, notices)
    estimator = Estimator(counts, query, formula)
    if spare := ", ".join(formula._state.symbols.spelled(estimator.spare)):
        which = " for which the table has the strata" * estimator.skips_spares
        notices.append(f"the estimate is the average over the values of {spare}{which}")
    if not is_whole:
        notices.append("the weights are not whole counts, so there is no interval")
    elif sparse := estimator.sparsest():
        stratum, size = sparse
        notices.append(
            f"the table is sparse: {stratum or 'it'} has only {size} row{'s' * (size != 1)}, "
            "so the interval may be too narrow"
        )
    varies = is_whole and bool(probabilities(formula._term))
    estimates = estimator.estimates(method.resamples * varies, method.seed)
    return replace(result, estimates=tuple(estimates), rows=plain(round(total, 9)))


def _check_columns(weights: object, cluster: object, missing: object) -> None:
    for option, name, kind in (("weights", weights, "counts"), ("cluster", cluster, "groups")):
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f"expected the name of a column of {kind}", source=option)
    if not isinstance(missing or {}, Mapping):
        raise InputError(f"expected a dict by name, not {missing!r}", source="missing")
