"""dagitty's first format: a line `name status @x,y` for each node, then `parent child child`."""

from __future__ import annotations

import re
from urllib.parse import unquote

from rewrite.notation.graphs.dagitty import note_adjusted
from rewrite.notation.graphs.draft import Draft

_NODE = re.compile(r"(\S++)(?:\s++([EOAUS0-9]++))?(?:\s++@([-0-9.,e]++))?\s*+")
_ROLES = {"E": "exposure", "O": "outcome", "U": "latent", "S": "selected"}


def read(text: str) -> Draft:
    draft = Draft(text)
    edges: dict[tuple[str, str], int] = {}
    in_edges = False
    for line in re.finditer(r"\S[^\n]*+", text):
        first, *rest = (unquote(word) for word in line[0].split())
        in_edges = in_edges or first in draft.nodes
        if not in_edges:
            _add_node(draft, line)
            continue
        tail = draft.declared(first, line.start())
        for word in rest:
            if not word.startswith("@"):  # where the edge bends
                edges[tail, draft.declared(word, line.start())] = line.start()
    # Two opposite arrows were the way to write a bidirected edge.
    for (a, b), at in edges.items():
        draft.edge(a, "<->" if (b, a) in edges else "->", b, at)
    return draft


def _add_node(draft: Draft, line: re.Match[str]) -> None:
    node = _NODE.fullmatch(line[0])
    if not node:
        message = "expected a node such as X E @0,1, or a declared node and its children"
        raise draft.error(message, line.start())
    name = draft.declare(unquote(node[1]), unquote(node[1]), line.start())
    draft.place(name, node[3] or "")
    for status in node[2] or "":
        if status in _ROLES:
            draft.mark(name, _ROLES[status])
        elif status == "A":
            note_adjusted(draft, name)
