"""A causal graph as a picture."""

from __future__ import annotations

import re
import textwrap
from pathlib import Path

import graphviz

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.explain.scenes import Scene
from rewrite.export.rendering import PICTURE_FORMATS, label_text, render, with_subscript

_FIT_FOR_ID = re.compile(r"[^\\:<&%\x00-\x1f]{1,1000}")
_MANY_EDGES = 300
_INSET_NODES = 20
_LABEL_ROOM = 20


def draw_graph(graph: Graph, path: str) -> bytes:
    """The picture in the format that the path's ending names. DOT reads back as the same graph."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in PICTURE_FORMATS:
        endings = ", ".join(f".{one}" for one in PICTURE_FORMATS)
        raise InputError(f"cannot draw a graph as {path}; end its name with one of {endings}")
    drawing = graphviz.Digraph(
        node_attr={"fontname": "Times", "width": "0.5", "height": "0.5", "margin": "0.04"},
        edge_attr={"arrowsize": "0.7"},
    )
    # DOT cannot spell every name as an id. Where all ids are numbers, the labels are the names.
    named = all(map(_FIT_FOR_ID.fullmatch, graph.nodes))
    ids = {name: name if named else f"n{at}" for at, name in enumerate(graph.nodes)}
    for name in graph.nodes:
        drawing.node(ids[name], **_captions(name, named, format))
    for tail, head in graph.directed:
        drawing.edge(ids[tail], ids[head])
    for a, b in graph.bidirected:
        drawing.edge(ids[a], ids[b], dir="both", style="dashed", constraint="false")
    if len(graph.directed) + len(graph.bidirected) > _MANY_EDGES:
        drawing.attr(splines="line", nslimit="1", mclimit="0.1")  # The best layout takes minutes.
    return render(drawing.source, format)


def inset(graph: Graph, used: int, scenes: list[Scene]) -> graphviz.Digraph:
    """The graph for a corner of another picture. Of a large one, the nodes that are `used`."""
    blamed = {(a, "->", b) for scene in scenes for a, b in scene.directed}
    for a, b in (edge for scene in scenes for edge in scene.bidirected):
        blamed |= {(a, "<->", b), (b, "<->", a)}
    shown = graph.named(used if len(graph.nodes) > _INSET_NODES else graph.everything)
    ids = {name: f"v{at}" for at, name in enumerate(shown[:_INSET_NODES])}
    caption = "causal graph" + f": {len(ids)} of its {len(graph.nodes)} nodes" * (
        len(ids) < len(graph.nodes)
    )
    drawing = graphviz.Digraph("cluster_graph")
    drawing.attr(label=caption, fontname="Helvetica", fontsize="11", color="#c5ced8")
    drawing.attr(style="rounded", fontcolor="#66727f")
    drawing.attr("node", shape="ellipse", style="solid", width="0.35", height="0.35", margin="0.02")
    drawing.attr("edge", arrowhead="normal", arrowsize="0.6", color="#55626f", headport="c")
    for name, own in ids.items():
        lines = textwrap.wrap(with_subscript(name), _LABEL_ROOM)
        drawing.node(own, f"<{'<BR/>'.join(map(label_text, lines))}>")
    for arrow, edges in (("->", graph.directed), ("<->", graph.bidirected)):
        for a, b in edges:
            if a in ids and b in ids:
                look = {"dir": "both", "style": "dashed", "weight": "0"} if arrow == "<->" else {}
                look |= {"color": "#c0271d", "penwidth": "2"} if (a, arrow, b) in blamed else {}
                drawing.edge(ids[a], ids[b], **look)
    return drawing


def _captions(name: str, named: bool, format: str) -> dict[str, str]:
    if format != "dot":
        return {"label": f"<{label_text(with_subscript(name))}>"}
    if named:
        return {}
    # Character references are the one spelling that both Graphviz and our reader resolve.
    return {"label": re.sub(r"[\\&<\x00-\x1f]", lambda found: f"&#{ord(found[0])};", name)}
