"""caugi's formulas: `X %-->% Y + Z, X %<->% Y`."""

from __future__ import annotations

import re
from itertools import groupby, product

from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import named_mark
from rewrite.notation.graphs.code.syntax import Items, Part, Token
from rewrite.notation.graphs.code.values import Pair
from rewrite.notation.graphs.draft import check_edge_count


def is_arrow(token: Token) -> bool:
    return token.kind == "op" and re.fullmatch("%[-<o]-[->o]%", token.text) is not None


def read(parts: list[Part], text: str) -> tuple[list[str], list[Pair]]:
    nodes: list[str] = []
    edges: list[Pair] = []
    for part in parts:
        runs = [list(run) for _, run in groupby(part.items, is_arrow)]
        if is_arrow(runs[0][0]) or len(runs) % 2 == 0 or any(len(run) > 1 for run in runs[1::2]):
            raise InputError("an edge needs a node at each end, as in X %-->% Y", text, part.at)
        groups = [_group(run, text) for run in runs[::2]]
        nodes += (name for group in groups for name in group)
        for left, [arrow], right in zip(groups, runs[1::2], groups[1:], strict=False):
            check_edge_count(len(edges) + len(left) * len(right))
            mark = named_mark(arrow.text.strip("%"))
            edges += (Pair(a, b, arrow.at, mark) for a, b in product(left, right))
    return nodes, edges


def _group(items: Items, text: str) -> list[str]:
    """The names in `A + B`, `c(A, B)` or `(A + B)`."""
    names = []
    for is_plus, run in groupby(items, lambda item: item.is_op("+")):
        *before, last = run
        if is_plus:
            continue
        if last.is_group("(") and [item.text for item in before] in ([], ["c"]):
            names += [name for part in last.parts for name in _group(part.items, text)]
        elif last.kind in ("name", "string") and not before:
            names.append(last.text)
        else:
            raise InputError("expected nodes such as A, A + B or c(A, B)", text, last.at)
    return names
