"""What a picture of the graph marks to make a point: some nodes by their roles, and some edges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from rewrite.causal.graphs.graph import Edge, Graph
from rewrite.causal.graphs.separation import Path


@dataclass(frozen=True)
class Drawing:
    """A graph to draw in place of the causal one."""

    nodes: Sequence[str]
    directed: Sequence[Edge]
    bidirected: Sequence[Edge]


@dataclass(frozen=True)
class Scene:
    sets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The nodes in each role: one of a separation's sets, or `action`."""
    directed: Sequence[Edge] = ()
    bidirected: Sequence[Edge] = ()
    """The edges to paint."""
    graph: Drawing | None = None
    legend: Mapping[str, str] = field(default_factory=dict)
    """Other words than the usual for a role, for the painted `edges`, or for the `graph`."""

    def to_json(self) -> dict[str, Any]:
        def listed(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: listed(one) for key, one in value.items() if one}
            return value if isinstance(value, str) else list(map(listed, value))

        stored: dict[str, Any] = listed(asdict(self))
        return stored


class Objection(NamedTuple):
    """Why a step is wrong."""

    words: str
    scene: Scene | None = None


def along(path: Path, graph: Drawing | None = None, **sets: Sequence[str]) -> Scene:
    edges = list(zip(pairwise(path.nodes), path.arrows, strict=True))
    directed = [(a, b) if arrow == "->" else (b, a) for (a, b), arrow in edges if arrow != "<->"]
    return Scene(sets, directed, [ends for ends, arrow in edges if arrow == "<->"], graph)


def edges_among(edges: Sequence[Edge], graph: Graph, nodes: int) -> list[Edge]:
    names = set(graph.named(nodes))
    return [edge for edge in edges if names.issuperset(edge)]


def stored_scene(stored: Any) -> Scene | None:
    """The scene that a trace keeps for a wrong step. It only serves display, so may be damaged."""

    def edges(owner: Any) -> list[list[Edge]]:
        kinds = (owner.get(kind, ()) for kind in ("directed", "bidirected"))
        return [[(str(a), str(b)) for a, b in kind if a != b] for kind in kinds]

    try:
        sets = {role: list(map(str, names)) for role, names in stored.get("sets", {}).items()}
        own, (directed, bidirected) = stored.get("graph"), edges(stored)
        graph = Drawing(list(map(str, own["nodes"])), *edges(own)) if own and own["nodes"] else None
    except (AttributeError, LookupError, TypeError, ValueError):
        return None
    return Scene(sets, directed, bidirected, graph)
