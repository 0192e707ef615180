"""dagitty's first format: a line `name status @x,y` for each node, then the edges.

They are lines such as `parent child child`, or after a blank line a matrix whose rows are causes.
"""

from __future__ import annotations

import re
from itertools import product
from urllib.parse import unquote

from rewrite.notation.graphs.draft import Draft

_NODE = re.compile(r"(\S++)(?:\s++([EOAUS0-9]++))?(?:\s++@([-0-9.,e]++))?\s*+")
_ROLES = {"E": "exposure", "O": "outcome", "U": "latent", "S": "selected", "A": "adjusted"}
_MATRIX = re.compile(r"(?m)^[ \t]*+\n[ \t]*+[01][\s01]*+\Z")


def read(text: str) -> Draft:
    draft = Draft(text)
    edges: dict[tuple[str, str], int] = {}
    in_edges = False
    matrix = _MATRIX.search(text)
    if matrix and re.search(r"(?m)^[ \t]*+[01]\s", text[: matrix.start()]):
        matrix = None  # These are edges between nodes that are called 0 and 1.
    for line in re.finditer(r"\S[^\n]*+", text[: matrix.start()] if matrix else text):
        first, *rest = (unquote(word) for word in line[0].split())
        in_edges = in_edges or first in draft.nodes
        if not in_edges:
            _add_node(draft, line)
            continue
        tail = draft.declared(first, line.start())
        for word in rest:
            if not word.startswith("@"):  # where the edge bends
                edges[tail, draft.declared(word, line.start())] = line.start()
    if matrix:
        cells, count = matrix[0].split(), len(draft.nodes)
        if len(cells) != count**2:
            message = f"this matrix has {len(cells)} entries, but {count} nodes need {count**2}"
            raise draft.error(message, matrix.end() - len(matrix[0].lstrip()))
        for (a, b), cell in zip(product(draft.nodes, repeat=2), cells, strict=True):
            if "1" in cell:
                draft.edge(a, "->", b, matrix.start())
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
