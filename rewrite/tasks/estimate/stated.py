"""Finds the formula for an estimate from stated assumptions, and its variables' columns."""

from __future__ import annotations

from collections.abc import Callable

from rewrite.causal.graphs.graph import Graph
from rewrite.data.sample import Layout
from rewrite.errors import InputError
from rewrite.stated.models.parts import node_of, variables_in
from rewrite.tasks.estimate.columns import no_column, without_columns
from rewrite.tasks.influence.deriving import as_observed
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.stated.asking import Asked


def formula_for(
    query: object,
    graph: Graph | None,
    options: Options,
    refusal: InputError | None,
    lay_out: Callable[[Graph], Layout],
) -> tuple[Result, Layout]:
    asked = Asked(graph, options, refusal)
    if query is None and graph is None:
        raise InputError("give a query, such as 'E[Y(D=1) - Y(D=0)]'")
    if query is None and graph:
        query = query_or_marked(None, graph, asked.notices, mean=True)
    state, (term,) = asked.formulas([query])
    names = state.symbols.names
    variables = graph or Graph(names)
    layout = lay_out(variables)
    asked.refuse("missing", layout.missing)
    asked.refuse("a selected node", layout.selected)
    absent = without_columns(layout, variables, asked.notices)
    if lacking := [
        names[node_of(one)] for one in variables_in([term]) if names[node_of(one)] in absent
    ]:
        raise no_column(layout.table, lacking[0])
    return asked.noted(as_observed(state, term, absent)), layout
