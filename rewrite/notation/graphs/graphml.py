"""GraphML, plain and as yEd draws it."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import (
    MEANINGFUL,
    add_edge,
    describe_node,
    drawn_mark,
    html_text,
    names_of,
    resolve_characters,
)
from rewrite.notation.graphs.draft import TO_A_GROUP, Draft
from rewrite.notation.graphs.scanner import check_depth


def read(text: str) -> Draft:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self.draft = Draft(text)
        self.root, self.at = _parse(text)
        self.keys: dict[str | None, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in self.root.findall("key"):
            name = key.get("attr.name", key.get("id", "")).lower()
            self.keys[key.get("id")] = name
            if name in MEANINGFUL:
                for kind, defaults in self.defaults.items():
                    if key.get("for", "all") in (kind, "all") and key.findtext("default"):
                        defaults[name] = key.findtext("default", "").strip()

    def read(self) -> Draft:
        if self.root.tag != "graphml":
            message = f"this XML is <{self.root.tag}>, not <graphml>; export the graph as GraphML"
            raise self.error(message, self.root)
        if len(graphs := self.root.findall("graph")) != 1:
            raise self.error(f"expected one <graph>, not {len(graphs)}", self.root)
        for hyperedge in self.root.iter("hyperedge"):
            raise self.error("a hyperedge has no causal reading; write plain edges", hyperedge)
        for label in self.root.iter("Label"):
            raise self.error("yEd Live's styles cannot be read; save from the desktop yEd", label)
        graphs = list(graphs[0].iter("graph"))
        placed = {edge for graph in graphs for edge in graph.findall("edge")}
        for element in self.root.iter():
            if element.tag.lower() in ("edge", "edges") and element not in placed:
                raise self.error("write each edge as an <edge> directly inside <graph>", element)
        # A node that holds a graph is a frame around other nodes.
        self.add_nodes([n for g in graphs for n in g.findall("node") if n.find("graph") is None])
        groups = {node.get("id") for node in self.root.iter("node") if node.findall("graph")}
        for graph in graphs:
            for edge in graph.findall("edge"):
                if groups.intersection((edge.get("source", ""), edge.get("target", ""))):
                    raise self.error(TO_A_GROUP, edge)
                self.add_edge(edge, graph.get("edgedefault") == "directed")
        return self.draft

    def add_nodes(self, nodes: list[Element]) -> None:
        described = [(node, self.required(node, "id"), self.data(node)) for node in nodes]
        labels = {key: data.get("name") or data.get("label", "") for _, key, data in described}
        names = names_of(self.draft, labels)
        for node, key, data in described:
            drawn = [_shown(label) for label in _in_data(node, "NodeLabel")]
            if drawn and not any(drawn):
                raise self.error(
                    f"the node {key} has an empty label, or a hidden one; give it a name", node
                )
            name = self.draft.declare(key, next(filter(None, drawn), names[key]), self.at[node])
            describe_node(self.draft, name, _style(node, "BorderStyle") | data, self.at[node])

    def add_edge(self, edge: Element, directed: bool) -> None:
        draft, at = self.draft, self.at[edge]
        a, b = (draft.declared(self.required(edge, end), at) for end in ("source", "target"))
        mark = "->"
        if (arrows := next(_in_data(edge, "Arrows"), None)) is not None:
            mark = drawn_mark(arrows.get("source", "none"), arrows.get("target", "none"))
            if mark == "--":  # causaleffect's convention for drawings
                mark = "<->"
                draft.notices.append(f"the line between {a} and {b} is read as {a} <-> {b}")
        elif edge.get("directed", "true" if directed else "false") not in ("true", "1"):
            message = f'the edge {a} -- {b} has no direction; give it directed="true"'
            raise self.error(f'{message}, or give the graph edgedefault="directed"', edge)
        data = _style(edge, "LineStyle") | self.data(edge)
        add_edge(draft, a, mark, b, data, at)

    def data(self, element: Element) -> dict[str, str]:
        return self.defaults[element.tag] | {
            self.keys.get(data.get("key"), data.get("key", "")): (data.text or "").strip()
            for data in element.findall("data")
        }

    def required(self, element: Element, attribute: str) -> str:
        if attribute not in element.attrib:
            raise self.error(f"this <{element.tag}> has no {attribute}", element)
        return element.attrib[attribute]

    def error(self, message: str, element: Element) -> InputError:
        return self.draft.error(message, self.at[element])


def _in_data(element: Element, tag: str) -> Iterator[Element]:
    return (found for data in element.findall("data") for found in data.iter(tag))


def _shown(element: Element) -> str:
    """yEd draws a label that begins with <html> as markup."""
    label = "" if element.get("visible") == "false" else (element.text or "").strip()
    return resolve_characters(html_text(label)).strip() if label[:6].lower() == "<html>" else label


def _style(element: Element, tag: str) -> dict[str, str]:
    for line in _in_data(element, tag):
        colour = "none" if line.get("hasColor") == "false" else line.get("color", "")
        return {"style": line.get("type", ""), "color": colour}
    return {}


def _parse(text: str) -> tuple[Element, dict[Element, int]]:
    """The document with no prefixes on its tags, and the offset of each element."""
    content = text.lstrip().encode()
    parser, builder = expat.ParserCreate("utf-8"), TreeBuilder()
    offsets: dict[Element, int] = {}
    depth, byte, offset = 0, 0, len(text) - len(text.lstrip())

    def place(index: int) -> int:
        nonlocal byte, offset
        byte, offset = index, offset + len(content[byte:index].decode(errors="ignore"))
        return offset

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_depth(depth, text, place(parser.CurrentByteIndex))
        offsets[builder.start(tag.rpartition(":")[2], attributes)] = offset

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_doctype(*_: object) -> None:
        # Only a document type can define entities, so without one there are none to resolve.
        message = "a DOCTYPE may define entities, which are never read; remove it"
        raise InputError(message, text, text.find("<!DOCTYPE"))

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        message = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(message, text, place(max(byte, parser.ErrorByteIndex))) from None
    return builder.close(), offsets
