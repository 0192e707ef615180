"""Mermaid's flowcharts: `graph LR; U((U)) --> X & Y; X <--> Y`."""

from __future__ import annotations

import re
from itertools import product

from rewrite.notation.graphs.attributes import (
    add_edge,
    describe_node,
    html_text,
    names_of,
    resolve_characters,
)
from rewrite.notation.graphs.draft import Draft, check_edge_count, check_node_count
from rewrite.notation.graphs.scanner import CURLY, LETTER

_GAP = re.compile(r"(?:[\s;]++|%%[^\n]*+)*+")
_HEADER = re.compile(
    r"\s*+(?:---\n.*?\n---\s++)?(?:%%[^\n]*+\s*+)*+"
    r"(?:(?:graph|flowchart)\b(?:[ \t]++(?i:TB|TD|BT|LR|RL)\b)?)?",
    re.DOTALL,
)
_KEYWORD = re.compile(
    r"(subgraph|style|linkStyle|class|classDef|click|direction)[ \t]++(?![-=<~&])([^\n;]*+)"
    r"|(?:end|subgraph)[ \t]*+(?=[\n;]|\Z)|acc(?:Title|Descr):[^\n]*+"
)
_QUOTED = rf'"[^"]*+"|{CURLY}'
_ID = rf"{LETTER}++(?:-(?!\.){LETTER}++)*+"
_NODE = re.compile(
    rf"""[ \t]*+(?P<id>{_ID})
    (?:[ \t]*+[(\[{{>]++(?P<label>[ ]*+(?:{_QUOTED})[ ]*+|[^][(){{}}"\n]*+)[)\]}}]++
      | @\{{(?P<data>(?:{_QUOTED}|[^{{}}"])*+)\}})?
    (?::::(?P<class>\w++(?:-\w++)*+))?""",
    re.VERBOSE,
)
_AND = re.compile(r"[ \t]*+&")
_END = re.compile(r"[ \t]*+(?:[\n;]|%%|\Z)")
_LINK = re.compile(
    r"""\s*+(?P<tail>[<ox]?)
    (?: (?P<line>-(?=>)|--++(?=[>ox])|---++|==++(?=[>ox])|===++|-?\.++-|~~~++)
      | (?:--|==|-\.)[^\n;]{1,200}?(?P<rest>--++|==++|\.++-) )
    (?P<head>[>ox]?)(?:[ \t]*+\|[^|\n]*+\|)?\s*+""",
    re.VERBOSE,
)


def read(text: str) -> Draft:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0
        self.draft = Draft(text)
        self.nodes: dict[str, tuple[dict[str, str], int]] = {}
        self.edges: list[tuple[str, str, str, dict[str, str], int]] = []
        self.subgraphs: set[str] = set()
        self.titles: list[str] = []
        self.styles: dict[str, str] = {}
        self.class_styles: dict[str, str] = {}
        self.classes: dict[str, str] = {}

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def read(self) -> Draft:
        self.take(_HEADER)
        while self.take(_GAP) and self.at < len(self.text):
            if keyword := self.take(_KEYWORD):
                self.setting(keyword)
            else:
                self.chain()
        self.add_nodes()
        draft = self.draft
        for tail, mark, head, attributes, at in self.edges:
            add_edge(draft, draft.declared(tail), mark, draft.declared(head), attributes, at)
        return draft

    def setting(self, line: re.Match[str]) -> None:
        keyword = line[1] or line[0].strip()
        first, _, rest = (line[2] or "").strip().partition(" ")
        if keyword in ("subgraph", "direction") and re.search("--|==>", line[0]):
            raise self.draft.error(f"start a new line after this {keyword}", line.start())
        if keyword == "subgraph":
            self.subgraphs.add(first.partition("[")[0])
            self.titles.append(line[2] or "")
        elif keyword == "end":
            del self.titles[-1:]
        elif keyword == "style":
            self.styles[first] = rest
        elif keyword == "classDef":
            self.class_styles |= dict.fromkeys(first.split(","), rest)
        elif keyword == "class":
            self.classes |= dict.fromkeys(first.split(","), rest.strip())
        elif keyword == "linkStyle":
            for number in re.findall(r"\b[0-9]{1,9}\b", first):
                if int(number) < len(self.edges):
                    self.edges[int(number)][3].update(_drawn(rest))

    def chain(self) -> None:
        tails = self.group()
        while link := self.take(_LINK):
            heads, line = self.group(), link["line"] or link["rest"]
            mark = f"{link['tail']}-{link['head']}" if link["tail"] or link["head"] else "--"
            if mark == "<-":
                message = "Mermaid has no link that points only left; write it the other way round"
                raise self.draft.error(message, link.start("tail"))
            style = "invis" if "~" in line else "dotted" if "." in line else ""
            check_edge_count(len(self.edges) + len(tails) * len(heads))
            for tail, head in product(tails, heads):
                self.edges.append((tail, mark, head, {"style": style}, link.start("tail")))
            tails = heads
        if not _END.match(self.text, self.at):
            message = "expected a link such as --> or <-->, or the end of the line"
            raise self.draft.error(message, self.at)

    def group(self) -> list[str]:
        keys = [self.node()]
        while self.take(_AND):
            keys.append(self.node())
        return keys

    def node(self) -> str:
        node = self.take(_NODE)
        if node is None:
            raise self.draft.error("expected a node, such as A or A[label]", self.at)
        attributes, _ = self.nodes.setdefault(node["id"], ({}, node.start("id")))
        check_node_count(len(self.nodes))
        if label := node["label"] or node["data"]:
            attributes["label"] = resolve_characters(html_text(label)).strip('"“”`/\\ ')
        if node["class"]:
            self.classes[node["id"]] = node["class"]
        if self.titles:
            attributes["cluster"] = self.titles[-1]
        return node["id"]

    def add_nodes(self) -> None:
        labels = {key: attributes.get("label", "") for key, (attributes, _) in self.nodes.items()}
        for key, name in names_of(self.draft, labels).items():
            attributes, at = self.nodes[key]
            if key in self.subgraphs:
                message = f"{key} is a subgraph, not a node; for its members, write A & B --> C"
                raise self.draft.error(message, at)
            kind = attributes["kind"] = self.classes.get(key, "")
            style = self.styles.get(key) or self.class_styles.get(kind, "")
            name = self.draft.declare(key, name, at)
            describe_node(self.draft, name, attributes | _drawn(style), at)


def _drawn(css: str) -> dict[str, str]:
    """What a style says of a line, in Graphviz's words."""
    css = css[:1000].replace(" ", "")
    if re.search(r"stroke:(?:none|transparent)|(?:width|opacity):0(?![.0-9])|display:none", css):
        return {"style": "invis"}
    return {"style": "dashed"} if "dasharray" in css else {}
