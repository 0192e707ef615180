"""What `estimate` does with a table. It is apart so that only this task loads numpy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from rewrite.causal.graphs.graph import Graph
from rewrite.data.columns import read_column
from rewrite.data.counts import Counts
from rewrite.data.formats import open_table
from rewrite.data.sample import Layout, Sample
from rewrite.data.tables import Table
from rewrite.data.uses import reads, uses
from rewrite.errors import InputError, did_you_mean
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.estimate.method import Bins
from rewrite.tasks.shared.declarations import observed, valued

_ROWS_OF_COUNTS = 200  # A longer table with weights may well be a survey.
_NAMES_SHOWN = 12


def lay_out(
    data: object,
    graph: Graph,
    weights: str | None,
    missing: Mapping[str, str],
    declared: Mapping[str, Sequence[str]],
    cluster: str | None = None,
) -> Layout:
    """Finds each node's column."""
    names = [*graph.nodes, *graph.latent, *filter(None, [weights, cluster])]
    table = open_table(data, names)
    found = table.places(names)
    if weights is not None and (weights not in found or weights in graph.index):
        cause = "are a node" if weights in found else "have no column"
        hint = "" if weights in found else did_you_mean(weights, table.headers)
        raise InputError(f"the weights {weights} {cause}{hint}", source=table.name)
    if cluster is not None and len(found.get(cluster, ())) != 1:
        cause = "several columns" if cluster in found else "no column"
        hint = "" if cluster in found else did_you_mean(cluster, table.headers)
        raise InputError(f"the cluster {cluster} has {cause}{hint}", source=table.name)
    owners: dict[int, str] = {}
    for name in [*graph.nodes, *filter(None, [weights])]:
        if len(places := found.get(name, [])) > 1:
            numbers = " and ".join(str(at + 1) for at in places)
            raise InputError(f"columns {numbers} could each be {name}", source=table.name)
        if places and (owner := owners.setdefault(places[0], name)) != name:
            header = table.headers[places[0]]
            raise InputError(f"the column {header} could be {owner} or {name}", source=table.name)
    columns = {name: at for at, name in owners.items() if name != weights}
    if not columns:
        listed = _listed(table.headers)
        raise InputError(f"no column is named as a node; it has {listed}", source=table.name)
    said = {
        observed(graph, [y], "missing")[0]: valued(graph, r, "missing") for y, r in missing.items()
    }
    indicators = {name: indicator for name, (indicator, _) in said.items()}
    seen = {name: value for name, (_, value) in said.items() if value}
    if lacking := [name for name in indicators if name not in columns]:
        raise no_column(table, lacking[0])
    selected = [
        name
        for name in graph._marks.selected
        if name in graph.index and name not in columns and name not in indicators.values()
    ]
    counts = found[weights][0] if weights else None
    groups = found[cluster][0] if cluster else None
    return Layout(table, columns, counts, indicators, selected, seen, declared, groups)


def no_column(table: Table, name: str) -> InputError:
    hint = did_you_mean(name, table.headers, 0.6) or f"; it has {_listed(table.headers)}"
    return InputError(f"there is no column for {name}{hint}", source=table.name)


def without_columns(layout: Layout, graph: Graph, notices: list[str]) -> list[str]:
    """The nodes that are latent because the table lacks them."""
    present = {*layout.places, *layout.missing.values(), *layout.selected}
    absent = [name for name in graph.nodes if name not in present]
    if absent:
        unused = (
            h for at, h in enumerate(layout.table.headers) if at not in layout.places.values()
        )
        hint = did_you_mean(absent[0], unused, 0.75) if len(absent) == 1 else ""
        has = "has no column, so it is" if len(absent) == 1 else "have no columns, so they are"
        notices.append(f"{_listed(absent)} {has} latent{hint}")
    return absent


def has_mean(layout: Layout, name: str) -> bool:
    (cells,) = layout.table.cells([layout.places[name]])
    return read_column(name, cells, layout.table, []).is_numeric


def may_be_survey(layout: Layout, sample: Sample) -> bool:
    return layout.weights is not None and len(sample.weights) > _ROWS_OF_COUNTS


def count(
    layout: Layout,
    query: Term,
    formula: Formula,
    bins: Bins,
    complete_cases: bool,
    notices: list[str],
) -> tuple[Counts, float, bool]:
    """The counts that the formula needs, their total, and whether they are whole numbers."""
    state = formula._causal
    graph, used = state.graph, uses(state.symbols, query, formula._term)
    if isinstance(bins, Mapping):
        bins = {observed(graph, [name], "bins")[0]: number for name, number in bins.items()}
        for name in graph.named(graph.mask(bins) & ~used.discrete):
            notices.append(f"{name} is not binned, as the formula does not need it to be discrete")
    declared = {n: v for n, v in state.declared.values.items() if n in layout.places}
    names = graph.named(used.needed | graph.mask(declared))
    sample = Sample(layout, names, notices)
    sample.drop_incomplete(complete_cases, reads(state.symbols, formula._term))
    sample.declare(declared)
    for name in graph.named(used.numeric):
        sample.require_numbers(name)
    fixed = state.symbols.nodes(formula._term.free & state.symbols.fixed)
    exact = dict.fromkeys(graph.named(fixed), "the query names one of its values")
    exact |= dict.fromkeys(graph.named(used.numeric), "it has a mean")
    for name in graph.named(used.discrete):
        sample.require_discrete(name, bins or 0, exact.get(name, ""))
    if may_be_survey(layout, sample):
        notices.append("an interval takes the weights for counts, not for survey weights")
    counts = sample.counts({name: graph.mask([name]) for name in names}, used)
    return counts, float(sample.weights.sum()), not (sample.weights % 1).any()


def _listed(names: Iterable[str]) -> str:
    every = [name for name in names if name]
    more = len(every) - _NAMES_SHOWN
    return ", ".join(every[:_NAMES_SHOWN]) + f" and {more:,} more" * (more > 0)
