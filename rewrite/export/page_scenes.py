"""What the page shows beside its steps: the graph and its scenes, and the stated assumptions."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import graph_of, mentioned
from rewrite.engine.state import State
from rewrite.explain.premises import premises
from rewrite.explain.scenes import Drawing, Scene
from rewrite.explain.steps import Stage
from rewrite.export.pieces import visible
from rewrite.kernel.terms import Term

if TYPE_CHECKING:
    from rewrite.stated.state import StatedState


class Scenes:
    def __init__(self, state: State) -> None:
        self.state, self.graph = state, graph_of(state) or Graph(())
        self._scenes: dict[str, int] = {}

    def paragraph(self, kind: str, markup: str, scene: Scene | None) -> str:
        """With a scene, it is a button that shows the scene."""
        if scene is None:
            return f'<p class="{kind}">{markup}</p>'
        number = self._scenes.setdefault(json.dumps(self._numbered(scene)), len(self._scenes))
        return f'<button class="{kind}" data-scene="{number}">{markup}</button>'

    def premises(self, cited: Sequence[Term]) -> list[int]:
        """The places in the list of premises of the assumptions that have these instances."""
        sources = map(cast("StatedState", self.state).context.source, cited)
        claims = [source.claim for source in sources if source]
        return [at for at, (_, claim) in enumerate(premises(self.state)) if claim in claims]

    def data(self, top: Stage) -> dict[str, Any]:
        symbols, index = self.state.symbols, self.graph.index
        named = symbols.spelled(symbols.nodes(mentioned(top.old) | mentioned(top.new)))
        graph = self._drawn(self.graph) | {"named": [index[n] for n in named if n in index]}
        return {"graph": graph, "scenes": list(map(json.loads, self._scenes))}

    def _drawn(self, graph: Graph | Drawing) -> dict[str, Any]:
        symbols = self.state.symbols
        positions = {name: at for name, *at in self.graph._marks.positions}
        index = {name: at for at, name in enumerate(graph.nodes)}
        drawn = {"nodes": list(map(visible, graph.nodes)), **_edges(graph, index)}
        drawn["switches"] = [index[n] for n in symbols.spelled(symbols.switches) if n in index]
        # A node that the file does not place, such as a switch, stands beside its neighbours.
        if 2 * len(positions.keys() & index) > len(index):
            drawn["positions"] = [positions.get(name) for name in graph.nodes]
        return drawn

    def _numbered(self, scene: Scene) -> dict[str, Any]:
        index = {name: at for at, name in enumerate((scene.graph or self.graph).nodes)}
        sets = {role: [index[n] for n in own if n in index] for role, own in scene.sets.items()}
        numbered = {"sets": sets, **_edges(scene, index), "legend": dict(scene.legend)}
        return numbered | ({"graph": self._drawn(scene.graph)} if scene.graph else {})


def _edges(owner: Graph | Drawing | Scene, index: dict[str, int]) -> dict[str, Any]:
    return {
        kind: [[index[a], index[b]] for a, b in edges if a in index and b in index]
        for kind, edges in (("directed", owner.directed), ("bidirected", owner.bidirected))
    }
