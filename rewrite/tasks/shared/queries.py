"""The effect that a query asks about, and the query that a graph's marks stand for."""

from __future__ import annotations

import shlex

from rewrite.causal.graphs.adjustment import Effect
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.graphs.instruments import instruments
from rewrite.causal.graphs.separation import reach
from rewrite.causal.state import CausalState, is_causal, probabilities
from rewrite.errors import InputError
from rewrite.kernel.probability.signature import WORLDS, E, P
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term, operands
from rewrite.notation.quoting import quote_if_needed


def effect_in(state: CausalState, query: Term) -> Effect | None:
    """The total effect that every causal term of a query is about, if there is just one."""
    effects = {_effect(state, part) for part in probabilities(query) if is_causal(part)}
    return effects.pop() if len(effects) == 1 else None


def _effect(state: CausalState, term: Term) -> Effect | None:
    nodes = state.symbols.nodes
    if term.head in (P, E):
        return Effect(*map(nodes, term.args))
    outcomes, given = map(nodes, term.args[:2])
    worlds = [one.args for one in operands(WORLDS, term.args[2])]
    actions = worlds[0][1]
    if any(acted != actions or nested.args for _, acted, nested in worlds):
        return None
    actual = (outcomes | given) & ~sum(node for node, _, _ in worlds)
    if actual & state.graph.descendants(nodes(actions)):
        return None
    return Effect(outcomes, nodes(actions), given)


def query_or_marked(query: object, graph: Graph, notices: list[str], mean: bool = False) -> object:
    """The query, or for None the effect of the graph's exposures on its outcomes."""
    if query is not None:
        return query
    exposures, outcomes = graph._marks.exposures, graph._marks.outcomes
    if not (exposures and outcomes):
        lacking = "outcome" if exposures else "exposure" if outcomes else "exposure or outcome"
        raise InputError(f"give a query, such as 'P(Y | do(X))': the graph marks no {lacking}")
    for name in (*exposures, *outcomes):
        if name in graph.latent:
            raise InputError(f"the graph marks {name} as an exposure or outcome, but it is latent")
    acted, affected = (", ".join(map(quote_if_needed, one)) for one in (exposures, outcomes))
    text = f"E[{affected} | do({acted})]" if mean else f"P({affected} | do({acted}))"
    notices.append(f"the query is {text}, as the graph marks it")
    return text


def instrument_notices(state: CausalState, query: Term) -> tuple[str, ...]:
    """For an effect that is not identifiable: a notice that names its instruments, if any."""
    effect, graph = effect_in(state, query), state.graph
    if effect is None or effect.actions.bit_count() != 1 or effect.outcomes.bit_count() != 1:
        return ()
    if effect.given:
        return ()
    usable = graph.everything & ~state.symbols.switches & ~state.avoid
    found, given = instruments(graph, effect.actions, effect.outcomes, usable)
    if not found:
        return ()
    (action,), names = graph.named(effect.actions), graph.named(found)
    verb = "is an instrument" if len(names) == 1 else "are instruments"
    condition = f" given {', '.join(graph.named(given))}" if given else ""
    return (
        f"{', '.join(names)} {verb} for {action}{condition}; an instrument gives an effect only "
        "under further assumptions, such as linearity or monotonicity",
        *_among_compliers(graph, found, effect, given),
    )


def _among_compliers(graph: Graph, instruments: int, effect: Effect, given: int) -> list[str]:
    """The question to try, if an instrument is as good as randomized for the action too."""
    for node in positions(instruments & graph.ancestors(effect.actions)):
        if reach(graph.without(1 << node, graph.everything), 1 << node, given) & effect.actions:
            continue
        masks = (1 << node, effect.actions, effect.outcomes)
        (z,), (d,), (y,), others = (map(quote_if_needed, graph.named(m)) for m in (*masks, given))
        conditions = ", ".join([f"{d}({z}=1) > {d}({z}=0)", *others])
        words = [f"E[{y}({d}=1) - {y}({d}=0) | {conditions}]"]
        for name in graph.named(effect.actions) + graph.named(1 << node):
            words += "--values", f"{name}=0,1"
        words += "--assume", f"monotonicity: {d}({z}=1) >= {d}({z}=0)"
        return [f"for the effect among compliers, try {shlex.join(words)}"]
    return []
