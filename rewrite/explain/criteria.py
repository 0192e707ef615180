"""Why an adjustment or front-door formula is not the effect that it is said to be."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite.causal.graphs.adjustment import Criterion, Effect
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.separation import Path, open_path
from rewrite.causal.state import CausalState, is_causal, probabilities
from rewrite.explain.paths import colliders, starting_in
from rewrite.explain.scenes import Objection, along
from rewrite.kernel.probability.signature import E, P, entries
from rewrite.kernel.terms import Term


def broken_criterion(state: CausalState, graph: Graph, ends: tuple[Term, Term]) -> Objection | None:
    """The path at fault, if one side is an effect and the other has one of the two shapes."""
    for query, formula in (ends, ends[::-1]):
        effects = {_effect(state, term) for term in probabilities(query)}
        terms = probabilities(formula)
        if len(effects) != 1 or not (effect := effects.pop()) or any(map(is_causal, terms)):
            continue
        if effect.given & state.graph.descendants(effect.actions):
            continue
        parts = [Effect(*map(state.symbols.nodes, term.args)) for term in terms]
        summed = ~(state.symbols.nodes(formula.free) | sum(effect))
        if reason := next(_reasons(graph, effect, parts, summed), None):
            return reason
    return None


def _effect(state: CausalState, term: Term) -> Effect | None:
    nodes = state.symbols.nodes
    if term.head in (P, E):
        return Effect(*map(nodes, term.args)) if term.args[1] else None
    outcomes, given = map(nodes, term.args[:2])
    worlds = entries(term.args[2])
    if len(kinds := {one.args[1:] for one in worlds.values()}) != 1:
        return None
    actions, nested = kinds.pop()
    if nested.args or sum(1 << node for node in worlds) != outcomes:
        return None
    return Effect(outcomes, nodes(actions), given & ~nodes(actions))


def _reasons(graph: Graph, effect: Effect, parts: list[Effect], summed: int) -> Iterator[Objection]:
    outcomes, actions, given = effect
    held = {part.outcomes | part.given for part in parts if part.outcomes & outcomes}
    if len(held) != 1 or sum(effect) & ~(nodes := held.pop()) or not nodes & summed:
        return
    others = [part for part in parts if not part.outcomes & outcomes]
    mediators = 0
    for part in others:
        mediators |= part.outcomes & summed if part.given & actions else 0
    covariates = nodes & summed & ~mediators
    if not mediators:
        for part in others:  # Inverse weights adjust for what the action is modelled on.
            covariates = part.given & summed if part.outcomes == actions else covariates
        yield from _adjusting(graph, effect, covariates)
    elif any(part.outcomes & actions and not part.given & mediators for part in others):
        yield from _front_door(graph, effect._replace(given=given | covariates), mediators)


def _adjusting(graph: Graph, effect: Effect, covariates: int) -> Iterator[Objection]:
    criterion = Criterion(graph, *effect, 0)
    given = covariates | effect.given
    held = graph.named(given)
    if forbidden := covariates & criterion.forbidden:
        first = forbidden & -forbidden
        between = graph.descendants(effect.actions) & graph.ancestors(first)
        scene = (
            along(_directed(graph, between, effect.actions, first), given=held) if between else None
        )
        yield Objection(
            f"it adjusts for a descendant of the action: {criterion.fault(covariates)}", scene
        )
    if path := open_path(criterion.back_doors, effect.actions, effect.outcomes, given):
        path = starting_in(graph, path, effect.actions)
        words = f"{_names(graph, covariates) or 'nothing'} leaves the back door {path} open"
        if closed := colliders(graph, path):
            openers = _names(graph, closed & given or graph.descendants(closed) & given)
            words = f"{openers} opens the path {path} at the collider {_names(graph, closed)}"
        yield Objection(f"adjusting for {words}", along(path, given=held))


def _front_door(graph: Graph, effect: Effect, mediators: int) -> Iterator[Objection]:
    outcomes, actions, given = effect
    start = f"the front door through {_names(graph, mediators)} fails"
    around = graph.ancestors(outcomes, ~mediators) & graph.descendants(actions, ~mediators)
    if around & actions:
        bypass = _directed(graph, around, actions, outcomes)
        yield Objection(f"{start}: the path {bypass} bypasses it", along(bypass))
    for causes, effects, held in ((actions, mediators, 0), (mediators, outcomes, actions)):
        if path := open_path(graph, causes, effects, given | held, cut_out=causes):
            also = f" given {_names(graph, held)}" * bool(held)
            words = f"{start}: the back door {starting_in(graph, path, causes)} is open{also}"
            yield Objection(words, along(path, given=graph.named(given | held)))


def _directed(graph: Graph, within: int, starts: int, ends: int) -> Path:
    """A directed path, among nodes that all lie on one."""
    node = 1 << (within & starts).bit_length() - 1
    names = graph.named(node)
    while not node & ends:
        node = 1 << (graph.children[node.bit_length() - 1] & within).bit_length() - 1
        names += graph.named(node)
    return Path(tuple(names), ("->",) * (len(names) - 1), graph)


def _names(graph: Graph, nodes: int) -> str:
    return ", ".join(graph.named(nodes))
