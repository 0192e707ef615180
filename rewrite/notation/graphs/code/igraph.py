"""igraph's formulas, `X -+ Y, Y +- Z:W`, and the numbers by which later lines mark their edges."""

from __future__ import annotations

from itertools import groupby, product

from rewrite.errors import InputError
from rewrite.notation.graphs.code.syntax import Items, Part, Token
from rewrite.notation.graphs.code.values import Pair
from rewrite.notation.graphs.draft import check_edge_count


def is_formula(items: Items) -> bool:
    signs = "".join(item.text if item.kind == "op" else " " for item in items).lstrip("~")
    return ("-+" in signs or "+-" in signs) and not signs.strip("+-: ")


def read(parts: list[Part], text: str) -> tuple[list[str], list[Pair]]:
    """The nodes and the edges, each in the order in which igraph numbers them."""
    nodes: dict[str, None] = {}
    edges: list[Pair] = []
    for part in parts:
        items = part.items[part.items[0].is_op("~") :] or part.items  # as in make_graph(~ X -+ Y)
        runs = [list(run) for _, run in groupby(items, lambda item: item.is_op("+", "-"))]
        if runs[0][0].kind == "op" or len(runs) % 2 == 0:
            raise InputError("an edge needs a node at each end, as in X -+ Y", text, part.at)
        groups = [_group(run, text) for run in runs[::2]]
        nodes |= dict.fromkeys(name for group in groups for name in group)
        for left, arrow, right in zip(groups, runs[1::2], groups[1:], strict=False):
            check_edge_count(len(edges) + len(left) * len(right))
            for a, b in product(left, right):
                edges += _edges(a, arrow, b)
    return list(nodes), edges


def _edges(a: str, arrow: list[Token], b: str) -> list[Pair]:
    at = arrow[0].at
    back = [Pair(b, a, at)] if arrow[0].text == "+" else []
    forth = [Pair(a, b, at)] if arrow[-1].text == "+" else []
    return back + forth or [Pair(a, b, at, "--")]


def _group(items: list[Token], text: str) -> list[str]:
    for at, item in enumerate(items):
        fits = item.is_op(":") if at % 2 else item.kind in ("name", "string")
        if not fits or items[-1].kind == "op":
            raise InputError("expected an edge such as X -+ Y, then a comma", text, item.at)
    return [item.text for item in items[::2]]


def numbers(items: Items, count: int) -> list[int] | None:
    """The positions, from 0, that `3`, `3:4` or `c(1, 3:4)` picks among `count` things."""
    if len(items) == 2 and items[0].text == "c" and items[1].is_group("("):
        found: dict[int, None] = {}
        for part in items[1].parts:
            some = numbers(part.items, count)
            if some is None:
                return None
            found |= dict.fromkeys(some)
        return list(found)
    if len(items) != 1 and not (len(items) == 3 and items[1].is_op(":")):
        return None
    ends = [item.text.removesuffix("L") for item in items[::2]]
    if not all(end.isdecimal() and len(end) < 10 and 0 < int(end) <= count for end in ends):
        return None
    return list(range(min(map(int, ends)) - 1, max(map(int, ends))))
