"""Graphs that are Python objects: networkx's (so pgmpy's and DoWhy's too) and y0's."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import MEANINGFUL, add_edge, describe_node
from rewrite.notation.graphs.draft import Draft


def read(source: Any) -> Draft:
    if _is_a(source, "y0.graph", "NxMixedGraph"):
        draft = _directed(source.directed)
        for node in source.undirected:
            if node not in source.directed:
                _add_node(draft, node, source.undirected.nodes[node])
        for a, b in source.undirected.edges():
            draft.edge(draft.declared(a), "<->", draft.declared(b))
        return draft
    if not _is_a(source, "networkx", "Graph"):
        raise InputError(
            f"cannot read a graph from an object of type {_type_name(source)}; "
            "give text, a networkx DiGraph or a y0 NxMixedGraph"
        )
    if not source.is_directed():
        example = next((f", such as {a} -- {b}," for a, b in source.edges()), "")
        raise InputError(f"the edges of this graph{example} have no direction; use a DiGraph")
    return _directed(source)


def _is_a(source: object, module: str, name: str) -> bool:
    # No instance can exist before its module is loaded, so nothing need be imported to tell.
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _type_name(source: object) -> str:
    package = type(source).__module__.partition(".")[0]
    return f"{package}.{type(source).__name__}".removeprefix("builtins.")


def _directed(graph: Any) -> Draft:
    draft = Draft()
    defaults = _defaults(draft, graph, "node")
    for node, data in graph.nodes(data=True):
        _add_node(draft, node, defaults | _as_text(data))
    # pgmpy keeps latent nodes, and the undirected edges of a PDAG, beside the graph.
    draft.latent += (draft.declared(node) for node in getattr(graph, "latents", ()))
    for a, b in getattr(graph, "undirected_edges", ()):
        draft.edge(str(a), "--", str(b))
    defaults = _defaults(draft, graph, "edge")
    keyed = {"keys": True} if graph.is_multigraph() else {}
    for a, b, *key, data in graph.edges(data=True, **keyed):
        attributes = defaults | ({"key": str(key[0])} if key else {}) | _as_text(data)
        try:
            add_edge(draft, draft.declared(a), "->", draft.declared(b), attributes, 0)
        except InputError as error:
            raise error.within(f"edge {a} -> {b}") from None
    return draft


def _defaults(draft: Draft, graph: Any, kind: str) -> dict[str, str]:
    """networkx keeps the defaults of a GraphML or DOT file on the graph, and not on each item."""
    from_graphml, from_dot = (
        _as_text(found) if isinstance(found := graph.graph.get(key), Mapping) else {}
        for key in (f"{kind}_default", kind)
    )
    # In DOT a default holds only from its line on, and the object may no longer show where that is.
    for key in sorted(from_dot.keys() & {"observed", "latent", "hidden", "unobserved", "dir"}):
        if from_dot[key]:
            draft.notices.append(
                f"the default {key}={from_dot[key]} is applied to every {kind} without its own; "
                "to keep to the order of a DOT file, give its text"
            )
    return from_graphml | from_dot


def _add_node(draft: Draft, node: object, data: Mapping[Any, object]) -> None:
    if _is_a(node, "y0.dsl", "CounterfactualVariable"):
        raise InputError(f"{node} is a counterfactual, which is not supported as a node")
    name = draft.declare(node, str(node))
    try:
        describe_node(draft, name, _as_text(data))
    except InputError as error:
        raise error.within(f"node {name}") from None


def _as_text(data: Mapping[Any, object]) -> dict[str, str]:
    named = ((str(key).lower(), value) for key, value in data.items())
    return {key: str(value) for key, value in named if key in MEANINGFUL}
