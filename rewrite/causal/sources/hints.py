"""The hints with which rules/sources.rules finds its way. Without sources they offer nothing."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import or_

from rewrite.causal import hiding
from rewrite.causal.districts import View
from rewrite.causal.probability import CausalWorld
from rewrite.causal.sources.experiments import Experiments
from rewrite.causal.sources.known import SourcedWorld
from rewrite.engine.domain import SET, TERM, Function
from rewrite.kernel.signature import P
from rewrite.kernel.terms import Term

_PATIENCE = 15_000


def _known_form(world: CausalWorld, term: Term) -> list[Term]:
    form = world.sources.form(term) if isinstance(world, SourcedWorld) else None
    return [form] if form else []


def _each_source(world: CausalWorld) -> list[Term]:
    return list(world.sources.known) if isinstance(world, SourcedWorld) else []


def _form_in(world: CausalWorld, source: Term, term: Term) -> list[Term]:
    return list(world.sources.forms(term, [source])) if isinstance(world, SourcedWorld) else []


def _views(world: CausalWorld, outcomes: int, actions: int) -> Iterator[int]:
    """Like `hidings`, for identifying from the sources."""
    if not isinstance(world, SourcedWorld):
        return
    named, sources = outcomes | actions, world.sources

    @lru_cache(maxsize=1)
    def experiments(view: View) -> Experiments:
        return Experiments(sources, named | view.kept & ~sources.nodes(named))

    def length(view: View, district: int) -> int | None:
        route = experiments(view).route(district)
        return route and route.length

    observed = reduce(or_, sources.unconditional.values(), 0)
    yield from hiding.candidates(world, outcomes, actions, observed, length, _PATIENCE)


def _experiment(world: CausalWorld, district: int, kept: int) -> Iterator[Term]:
    """The part of a source from which the district's distribution follows, in the symbols kept."""
    if not isinstance(world, SourcedWorld):
        return
    nodes, spelled = world.symbols.nodes, world.sources.spelled
    if route := Experiments(world.sources, kept).route(nodes(district)):
        acted = route.source.args[1]
        actions = spelled(nodes(acted), acted & world.symbols.fixed, kept)
        yield world.terms.make(P, (spelled(route.observed, kept), actions, 0))


def _enclosing(world: CausalWorld, district: int, kept: int, acted: int) -> int:
    """Like `enclosing`, in the experiment that acts on some of the kept nodes."""
    symbols = world.symbols
    view = View(world.graph, symbols.nodes(kept), symbols.switches)
    descent = view.descent(symbols.nodes(district), symbols.nodes(acted))
    return kept & symbols.copies(descent[-2:][0])


def _part(position: int) -> Function:
    name = ("actions-of", "conditions-of")[position - 1]

    def part(world: CausalWorld, term: Term) -> int:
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
