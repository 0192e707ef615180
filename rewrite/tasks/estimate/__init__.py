"""The task `estimate`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from math import floor, log10
from typing import TYPE_CHECKING, Any

from rewrite.causal.state import mentioned
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.notation.quoting import quote_if_needed
from rewrite.tasks.identify import identified
from rewrite.tasks.shared.declarations import Values
from rewrite.tasks.shared.inputs import Names, load, read_graph
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Report
from rewrite.tasks.shared.setting import Setting

if TYPE_CHECKING:
    from rewrite.data.sample import Layout
    from rewrite.tasks.estimate.columns import Bins

RESAMPLES = 1000


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Report):
    estimates: tuple[dict[str, Any], ...] = ()
    """Each has `at`, the values of the query's variables, and `value`, `low` and `high`."""
    rows: int | float = 0
    """How many rows are used, or their total weight."""

    def to_json(self) -> dict[str, Any]:
        own = {"estimates": list(self.estimates), "rows": self.rows} if self.estimates else {}
        return super().to_json() | own

    def __format__(self, notation: str) -> str:
        lines = [format(self.formula, notation) if self.formula else "", self.message]
        if self.estimates:
            lines += [*_table(self.estimates), f"rows used: {self.rows:,}"]
        return "\n".join(filter(None, lines))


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
) -> Estimate:
    """Identifies a query, and puts a table's frequencies and means into the formula.

    `data` is a pandas or polars frame, a dict of columns, a file's path, or the text of one.
    """
    from rewrite.tasks.estimate import columns

    options = Options.among(locals())
    _check_options(weights, bins, missing, resamples, seed)
    graph = read_graph(graph, latent=latent)
    layout = columns.lay_out(data, graph, weights, missing or {})
    notices: list[str] = []
    absent = columns.without_columns(layout, graph, notices)
    outcomes = graph._marks.outcomes if query is None else ()
    is_one = len(outcomes) == 1 and outcomes[0] in layout.places
    mean = is_one and columns.has_mean(layout, outcomes[0])
    query = load(query_or_marked(query, graph, notices, mean))
    with Setting(graph, replace(options, latent=(), avoid=())) as setting:
        setting.spelling.proxies = tuple(layout.missing)
        (term,) = setting.formulas((query, "the query"))
        named = setting.state.graph.named(setting.state.symbols.nodes(mentioned(term)))
    if setting.unhidden:
        raise InputError(f"{setting.unhidden[0]} is latent", source="the query")
    if lacking := [name for name in named if name in absent]:
        raise columns.no_column(layout.table, lacking[0])

    values = {n: v for n, v in setting.state.declared.values.items() if n not in absent}
    options = replace(options, latent=absent, values=values)
    found = identified(query, graph, options, **_sources(layout, notices))
    notices += found.notices
    result = Estimate(**{field.name: getattr(found, field.name) for field in fields(found)})
    if result:
        result = _with_numbers(result, layout, bins, complete_cases, resamples, seed, notices)
    return replace(result, notices=tuple(dict.fromkeys(notices)))


def _sources(layout: Layout, notices: list[str]) -> dict[str, Any]:
    """What `identify` must be told of a table that is no plain sample of its columns."""
    sources: dict[str, Any] = {"missing": layout.missing} if layout.missing else {}
    if layout.selected:
        seen = ", ".join(
            map(quote_if_needed, {**layout.places, **dict.fromkeys(layout.missing.values())})
        )
        given = ", ".join(f"{quote_if_needed(name)}=1" for name in layout.selected)
        sources["known"] = [f"P({seen} | {given})"]
        notices.append(f"the table is taken to hold only the selected units, with {given}")
    return sources


def _with_numbers(
    result: Estimate,
    layout: Layout,
    bins: Bins,
    complete_cases: bool,
    resamples: int,
    seed: int,
    notices: list[str],
) -> Estimate:
    from rewrite.data.estimates import Estimator
    from rewrite.data.numbers import plain
    from rewrite.data.rows import NoEstimate
    from rewrite.tasks.estimate.columns import count

    assert result.formula and result.derivation
    formula, query = result.formula, result.derivation.input._term
    counts, total, is_whole = count(layout, query, formula, bins, complete_cases, notices)
    try:
        estimator = Estimator(counts, query, formula)
    except NoEstimate as reason:
        return replace(result, status="undecided", message=f"no estimate: {reason}")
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
    estimates = estimator.estimates(resamples * is_whole, seed)
    return replace(result, estimates=tuple(estimates), rows=plain(round(total, 9)))


def _check_options(
    weights: object, bins: object, missing: object, resamples: object, seed: object
) -> None:
    numbers = bins.values() if isinstance(bins, Mapping) else [] if bins is None else [bins]
    checked = [("resamples", resamples, 0), ("seed", seed, 0), *(("bins", n, 2) for n in numbers)]
    for name, value, least in checked:
        if type(value) is not int or value < least:
            raise InputError(f"expected a whole number from {least}, not {value!r}", source=name)
    if weights is not None and not (isinstance(weights, str) and weights):
        raise InputError("expected the name of a column of counts", source="weights")
    if not isinstance(missing or {}, Mapping):
        raise InputError(f"expected a dict by name, not {missing!r}", source="missing")


def _table(estimates: tuple[dict[str, Any], ...]) -> list[str]:
    """With three digits of the largest estimate, and two of the narrowest interval's width."""
    largest = max(abs(one["value"]) for one in estimates) or 1
    widths = [one["high"] - one["low"] for one in estimates if one["low"] is not None]
    narrowest = min((width for width in widths if width > largest * 1e-9), default=largest)
    decimals = max(0, 2 - floor(log10(largest)), 1 - floor(log10(narrowest)))
    rows = [[*estimates[0]["at"], "estimate", "95% interval" * bool(widths)]]
    for one in estimates:
        value, low, high = (f"{one[key] or 0:z.{decimals}f}" for key in ("value", "low", "high"))
        rows.append([*map(str, one["at"].values()), value, f"{low} to {high}" * bool(widths)])
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows]
