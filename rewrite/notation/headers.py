"""The keys of a trace that say what it is about: from a run's state, and to one again."""

from __future__ import annotations

from dataclasses import asdict

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, Declared, graph_of
from rewrite.engine.state import State
from rewrite.kernel.context import Context, Json
from rewrite.kernel.graph import Diagram
from rewrite.kernel.probability.context import GraphContext
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Head
from rewrite.kernel.theory import FUNCTIONS
from rewrite.notation.graphs import arrows


def header(state: State) -> Json:
    theory, order = state.theory, list(state.symbols.names)
    if isinstance(state, CausalState):
        return {"graph": arrows.write(state.graph), **asdict(state.declared), "order": order}
    if theory.name == "expectation":
        from rewrite.notation.stated.headers import stated_header

        return stated_header(state) | {"order": order}
    guards = {name: own for name, own in theory.functions.items() if name not in FUNCTIONS}
    return {
        "theory": theory.name,
        "heads": {name: _described(head) for name, head in theory.heads.items()},
        "guards": {name: [sort.name for sort in own.sorts] for name, own in guards.items()},
        "declarations": [one.text for one in theory.declared.values()],
        "order": order,
    }


def drawn_at(state: State) -> Json:
    """The positions that the graph's author has given its nodes, if any."""
    graph = graph_of(state) or Graph(())
    positions = {name: at for name, *at in graph._marks.positions if name in graph.index}
    return {"positions": positions} if positions else {}


def state_of(context: Context, stored: Json) -> State:
    state: State
    if isinstance(context, GraphContext):
        graph = _graph(list(context.symbols.names), context.diagram)
        state = CausalState(graph, declared=declared_in(stored))
    elif context.theory.name == "expectation":
        from rewrite.stated.state import StatedState

        names, diagram = list(context.symbols.names), getattr(context, "diagram", None)
        state = StatedState(_graph(names, diagram) if diagram else names)
    else:
        state = State(context.theory, context.symbols.names)
    state.adopt(context)
    if (drawn := graph_of(state)) and isinstance(positions := stored.get("positions"), dict):
        usable = ((name, *at) for name, at in positions.items() if _is_point(at))
        drawn._marks = drawn._marks._replace(positions=tuple(usable))
    return state


def declared_in(stored: Json) -> Declared:
    return Declared(**{key: stored[key] for key in asdict(Declared()) if key in stored})


def _is_point(at: object) -> bool:
    pair = at if isinstance(at, list) else []
    return len(pair) == 2 and all(type(one) in (int, float) and abs(one) < 1e30 for one in pair)


def _described(head: Head) -> Json:
    described = {
        "sorts": [sort.name for sort in head.sorts],
        "unit": head.unit,
        "binds": head.binds,
    }
    return {key: value for key, value in described.items() if value or value == ""}


def _graph(names: list[str], diagram: Diagram) -> Graph:
    directed, bidirected = (
        [(names[a], names[b]) for b, mask in enumerate(edges) for a in positions(mask) if a < b]
        for edges in (diagram.parents, diagram.siblings)
    )
    return Graph(names, directed, bidirected, names)
