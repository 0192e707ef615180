"""Tetrad's text: `Graph Nodes:` with `X;Y;(U)`, then `Graph Edges:` with `1. X --> Y dd nl`."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import takewhile

from rewrite.notation.graphs.draft import Draft
from rewrite.notation.graphs.scanner import sections

_EDGE = re.compile(r"(?:[0-9]++\. ?)?(.+?) ([<o-]-[>o-]|\.\.\.) (.+)")
_FREQUENCY = re.compile(r"\[|nil:[0-9]")
_MARKS = {"-->": "->", "<--": "<-"}
_PROPERTIES = ("dd", "pd", "nl", "pl")


def read(text: str) -> Draft:
    draft = Draft(text)
    lines = list(sections(text, r"[A-Za-z].*:"))
    if "Graph Nodes:" not in text:
        return _edges_alone(draft, lines)
    listed = [line for section, line, _ in lines if section == "Graph Nodes:"]
    # A single line with no other separator has spaces between its names.
    spaced = len(listed) == 1 and not re.search("[,;]", listed[0])
    for section, line, at in lines:
        if line.startswith(("Graph Nodes:", "Graph Edges:")):
            raise draft.error("this heading needs a line of its own", at)
        if section == "Graph Nodes:":
            for entry in re.finditer(r"\S+" if spaced else r"[^,;\s][^,;]*", line):
                _add_node(draft, " ".join(entry[0].split()), at + entry.start())
        elif section == "Graph Edges:":
            _add_edge(draft, " ".join(line.split()), at, draft.declared)
        elif (edge := _EDGE.fullmatch(line)) and (line[0].isdigit() or edge[1] in draft.nodes):
            raise draft.error("this edge is not under Graph Edges:; move it there", at)
    if not re.search(r"(?m)^[ \t]*+Graph Edges:", text):
        raise draft.error("expected a line Graph Edges: after the nodes", len(text.rstrip()))
    return draft


def _edges_alone(draft: Draft, lines: list[tuple[str, str, int]]) -> Draft:
    edges = []
    for section, written, at in lines:
        line = " ".join(written.split())
        if edge := _EDGE.fullmatch(line):
            draft.node(_bare(edge[1]), at)
            edges.append((line, at))
        elif re.fullmatch(r"[\w.]++", line):
            draft.node(line, at)
        elif section in ("", "Graph Edges:"):
            raise draft.error("expected an edge such as 1. X --> Y", at)
    for line, at in edges:
        _add_edge(draft, line, at, draft.node)
        # Tetrad writes its properties in pairs.
        doubtful = re.search(r"[>-] (\w++ (dd|pd|nl|pl))\Z", line)
        if doubtful and doubtful[1] not in draft.nodes:
            draft.notices.append(
                f'{doubtful[2]} is read as a property of an edge; write "{doubtful[1]}" for a name'
            )
    return draft


def _add_node(draft: Draft, entry: str, at: int) -> None:
    name = draft.declare(_bare(entry), _bare(entry), at)
    if _bare(entry) == entry:
        return
    draft.mark(name, "latent" if entry[0] == "(" else "selected")


def _add_edge(draft: Draft, line: str, at: int, node: Callable[[str, int], str]) -> None:
    edge = _EDGE.fullmatch(line)
    if not edge:
        raise draft.error("expected an edge such as 1. X --> Y", at)
    first, *more = edge[3].split()
    # Bootstrap frequencies follow the names, and the properties may come before or after them.
    words = [first, *takewhile(lambda word: not _FREQUENCY.match(word), more)]
    properties = list(takewhile(_PROPERTIES.__contains__, reversed(more)))
    if edge[3] in draft.nodes:  # A node's own name may end like a property.
        words, properties = [edge[3]], []
    while len(words) > 1 and words[-1] in _PROPERTIES:
        properties.append(words.pop())
    a, b = node(_bare(edge[1]), at), node(_bare(" ".join(words)), at)
    if edge[2] == "...":  # a pair that a bootstrap joined too seldom to keep
        return
    draft.edge(a, _MARKS.get(edge[2], edge[2]), b, at)
    if "pl" in properties and edge[2] != "<->":
        raise draft.error(
            f"pl says that {a} {edge[2]} {b} may be confounded; "
            f"remove it, and add {a} <-> {b} unless that is ruled out",
            at,
        )


def _bare(entry: str) -> str:
    """A name without the round brackets of a latent node or the square ones of selection."""
    return entry[1:-1] if entry[0] + entry[-1] in ("()", "[]") else entry
