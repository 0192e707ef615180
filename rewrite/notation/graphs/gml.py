"""GML: `graph [ directed 1 node [ id 0 label "X" ] ... edge [ source 0 target 1 ] ]`."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.notation.graphs.attributes import (
    MEANINGFUL,
    add_edge,
    describe_node,
    drawn_mark,
    resolve_characters,
)
from rewrite.notation.graphs.draft import TO_A_GROUP, Draft
from rewrite.notation.graphs.scanner import CURLY, Scanner, check_depth

_SINGLE = MEANINGFUL | {"id", "source", "target"}
# DoWhy writes `directed 1node[`, as does anyone who strips a file's line ends.
_WORD = r'[0-9]++(?=(?:node|edge|label|source|target|observed)\b)|[^\s\[\]"“„#]++'
_ARROW = {"last": "->", "first": "<-", "both": "<->", "none": "--"}


class _List(NamedTuple):
    key: str
    at: int
    values: dict[str, str]
    lists: list[_List]

    def all(self, key: str) -> list[_List]:
        return [inner for inner in self.lists if inner.key == key]

    def inside(self, key: str) -> dict[str, str]:
        return next((inner.values for inner in self.all(key)), {})


def read(text: str) -> Draft:
    # A backslash escapes nothing in GML: a quote inside a string is written &quot;.
    string = rf'"[^"]*+"|{CURLY}'
    scanner = Scanner(text, word=_WORD, string=string, unquote=resolve_characters)
    document = _list(scanner, "", 0, 0)
    graphs = document.all("graph")
    if len(graphs) != 1:
        at = graphs[1].at if graphs else 0
        raise scanner.error(f"expected one graph [ ... ], not {len(graphs)}", at)
    draft = Draft(text)
    _refuse_strays(draft, document, graphs[0])
    for node in graphs[0].all("node"):
        _add_node(draft, node)
    _add_edges(draft, graphs[0])
    return draft


def _list(scanner: Scanner, key: str, at: int, depth: int) -> _List:
    check_depth(depth, scanner.text, at)
    found = _List(key, at, {}, [])
    while not (scanner.accept("]") if depth else scanner.kind == "end"):
        if scanner.kind != "word" or not scanner.token.isidentifier():
            raise scanner.unexpected("a key or ]" if depth else "a key")
        at, key = scanner.at, scanner.take().lower()
        if scanner.accept("["):
            found.lists.append(_list(scanner, key, at, depth + 1))
        elif key in found.values and key in _SINGLE:
            raise scanner.error(f"{key} is given twice; keep one", at)
        elif scanner.token.startswith("'"):
            raise scanner.error("a string in GML needs double quotes")
        else:
            found.values[key] = scanner.name(f"a value for {key}")
    return found


def _refuse_strays(draft: Draft, outer: _List, graph: _List) -> None:
    """Unknown lists are skipped, so a misplaced or misspelled edge would be lost."""
    for inner in outer.lists:
        if inner.key in ("node", "edge"):
            if outer is not graph:
                fault = f"inside a {outer.key}; add a ]" if outer.key else "outside graph [ ... ]"
                raise draft.error(f"this {inner.key} is {fault}", inner.at)
        elif outer is graph and {"source", "target"} <= inner.values.keys():
            raise draft.error(f"{inner.key} has a source and a target; write edge", inner.at)
        _refuse_strays(draft, inner, graph)


def _add_node(draft: Draft, node: _List) -> None:
    values = node.values
    if values.get("isgroup") == "1":  # a frame that yEd draws around nodes
        return
    if "id" not in values:
        raise draft.error('this node has no id; write node [ id 0 label "X" ]', node.at)
    names = (values.get("label"), node.inside("labelgraphics").get("text"), values.get("name"))
    name = next((name for name in names if name is not None), values["id"])
    outline = {"style": node.inside("graphics").get("outlinestyle", "")}
    describe_node(draft, draft.declare(values["id"], name, node.at), outline | values, node.at)


def _add_edges(draft: Draft, graph: _List) -> None:
    edges = graph.all("edge")
    drawn = [_drawn(edge.inside("graphics")) for edge in edges]
    # yEd says nothing of a plain line, so where some edges have arrowheads the rest have none.
    plain = "--" if any(drawn) else "->"
    groups = {n.values.get("id") for n in graph.all("node") if n.values.get("isgroup") == "1"}
    for edge, mark in zip(edges, drawn, strict=True):
        if "source" not in edge.values or "target" not in edge.values:
            raise draft.error("this edge needs both a source and a target", edge.at)
        if edge.values["source"] in groups or edge.values["target"] in groups:
            raise draft.error(TO_A_GROUP, edge.at)
        a, b = (draft.declared(edge.values[end], edge.at) for end in ("source", "target"))
        if not mark and "1" not in (graph.values.get("directed"), edge.values.get("directed")):
            message = f"the edge {a} -- {b} has no direction; write directed 1 after graph ["
            raise draft.error(message, edge.at)
        graphics = edge.inside("graphics")
        line = {"style": graphics.get("style", ""), "color": graphics.get("fill", "")}
        add_edge(draft, a, mark or plain, b, line | edge.values, edge.at)


def _drawn(graphics: dict[str, str]) -> str | None:
    if "sourcearrow" in graphics or "targetarrow" in graphics:
        return drawn_mark(graphics.get("sourcearrow", "none"), graphics.get("targetarrow", "none"))
    return _ARROW.get(graphics.get("arrow", ""))
