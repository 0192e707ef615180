"""Causal Fusion's editor text: a `<NODES>` section, then `<EDGES>`, where `--` is bidirected."""

from __future__ import annotations

import re

from rewrite.notation.graphs.draft import ROLES, Draft
from rewrite.notation.graphs.scanner import sections

_NUMBER = r"[-+]?[0-9.]++(?:e[-+]?[0-9]++)?+"
_OPTIONS = r"(?:\s++\[.*\])?+"
_NODE = re.compile(
    rf'(?P<name>\S++)(?>\s++["“](?P<label>.*)["”]|)(?:\s++(?P<type>[^\W\d]\w*+))?{_OPTIONS}'
    rf"(?:\s++{_NUMBER},\s*+{_NUMBER})?"
)
_EDGE = re.compile(rf"(\S++)\s++(\S++)\s++(\S++){_OPTIONS}(?:\s++{_NUMBER})?")


def read(text: str) -> Draft:
    draft = Draft(text)
    for section, line, at in sections(text, r"<[A-Z_]++>"):
        if section == "<NODES>":
            _add_node(draft, line, at)
        elif section == "<EDGES>":
            edge = _EDGE.fullmatch(line)
            if not edge:
                raise draft.error("expected an edge such as X -> Y or X -- Y, with spaces", at)
            a, b = draft.declared(edge[1], at), draft.declared(edge[3], at + edge.start(3))
            draft.edge(a, "<->" if edge[2] == "--" else edge[2], b, at + edge.start(2))
        elif (edge := _EDGE.fullmatch(line)) and {edge[1], edge[3]} <= draft.nodes.keys():
            if edge[2] in ("->", "<-", "--", "<->"):
                raise draft.error(f"this edge is under {section}; move it under <EDGES>", at)
        elif section == "<TASK>":
            _add_roles(draft, line)
        elif not section and line[0] != "#":
            raise draft.error("expected <NODES> on a line of its own", at)
    if not re.search(r"(?m)^[ \t]*+<EDGES>[ \t]*+$", text):
        raise draft.error("expected a line <EDGES> after the nodes", len(text.rstrip()))
    return draft


def _add_roles(draft: Draft, line: str) -> None:
    key, _, names = line.partition(":")
    if key in ("treatment", "outcome"):
        for name in re.findall(r"[^\s,]+", names):
            if name in draft.nodes:
                draft.mark(name, ROLES[key])


def _add_node(draft: Draft, line: str, at: int) -> None:
    node = _NODE.fullmatch(line)
    if not node:
        raise draft.error('expected a node such as X or X "label" latent 10,20', at)
    name = draft.declare(node["name"], node["name"], at)
    draft.labels[name] = node["label"] or ""
    kind = (node["type"] or "basic").lower()
    if kind == "latent":
        draft.latent.append(name)
    elif kind != "basic":
        message = f"a node of type {node['type']} is not supported; write latent or no type"
        raise draft.error(message, at + node.start("type"))
