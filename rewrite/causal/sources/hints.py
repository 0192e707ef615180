"""The hints with which rules/sources.rules finds its way. Without sources they offer nothing."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import or_

from rewrite.causal.hints import hiding
from rewrite.causal.hints.districts import View
from rewrite.causal.sources.experiments import Experiments
from rewrite.causal.sources.known import SourcedState
from rewrite.causal.state import CausalState
from rewrite.engine.domain import SET, TERM, Function
from rewrite.kernel.probability.signature import P
from rewrite.kernel.terms import Term

_PATIENCE = 15_000


def _known_form(state: CausalState, term: Term) -> list[Term]:
    form = state.sources.form(term) if isinstance(state, SourcedState) else None
    return [form] if form else []


def _each_source(state: CausalState) -> list[Term]:
    return list(state.sources.known) if isinstance(state, SourcedState) else []


def _form_in(state: CausalState, source: Term, term: Term) -> list[Term]:
    return list(state.sources.forms(term, [source])) if isinstance(state, SourcedState) else []


def _views(state: CausalState, outcomes: int, actions: int) -> Iterator[int]:
    """Like `hidings`, for identifying from the sources."""
    if not isinstance(state, SourcedState):
        return
    named, sources = outcomes | actions, state.sources

    @lru_cache(maxsize=1)
    def experiments(view: View) -> Experiments:
        return Experiments(sources, named | view.kept & ~sources.nodes(named))

    def length(view: View, district: int) -> int | None:
        route = experiments(view).route(district)
        return route and route.length

    observed = reduce(or_, sources.unconditional.values(), 0)
    yield from hiding.candidates(state, outcomes, actions, observed, length, _PATIENCE)


def _experiment(state: CausalState, district: int, kept: int) -> Iterator[Term]:
    """The part of a source from which the district's distribution follows, in the symbols kept."""
    if not isinstance(state, SourcedState):
        return
    nodes, spelled = state.symbols.nodes, state.sources.spelled
    if route := Experiments(state.sources, kept).route(nodes(district)):
        acted = route.source.args[1]
        actions = spelled(nodes(acted), acted & state.symbols.fixed, kept)
        yield state.terms.make(P, (spelled(route.observed, kept), actions, 0))


def _enclosing(state: CausalState, district: int, kept: int, acted: int) -> int:
    """Like `enclosing`, in the experiment that acts on some of the kept nodes."""
    symbols = state.symbols
    view = View(state.graph, symbols.nodes(kept), symbols.switches)
    descent = view.descent(symbols.nodes(district), symbols.nodes(acted))
    return kept & symbols.copies(descent[-2:][0])


def _part(position: int) -> Function:
    name = ("actions-of", "conditions-of")[position - 1]

    def part(state: CausalState, term: Term) -> int:
        return int(term.args[position]) if term.head.after_bar.get("do") else 0

    return Function(name, (TERM,), SET, part, hint=True)


HINTS = (
    Function("known-form", (TERM,), TERM, _known_form, hint=True, many=True),
    Function("each-source", (), TERM, _each_source, hint=True, many=True),
    Function("form-in", (TERM, TERM), TERM, _form_in, hint=True, many=True),
    Function("source-hidings", (SET, SET), SET, _views, hint=True, many=True),
    Function("experiment-for", (SET, SET), TERM, _experiment, hint=True, many=True),
    Function("enclosing-under", (SET, SET, SET), SET, _enclosing, hint=True),
    _part(1),
    _part(2),
)
