"""The formulas of igraph, `X -+ Y:Z`, and of caugi, `X %-->% Y + c(Z, W)`."""

from __future__ import annotations

import re
from itertools import groupby, product

from rewrite.notation.graphs.attributes import named_mark
from rewrite.notation.graphs.code.found import Found, Pair
from rewrite.notation.graphs.code.syntax import Items, Refusal, Token
from rewrite.notation.graphs.draft import check_edge_count


def library_of(items: Items) -> str | None:
    signs = "".join(item.text if item.kind == "op" else " " for item in items).lstrip("~")
    is_igraph = ("-+" in signs or "+-" in signs) and not signs.strip("+-: ")
    return "igraph" if is_igraph else "caugi" if re.search("%[-<o]-[->o]%", signs) else None


def add(found: Found, items: Items, library: str) -> None:
    """Adds the nodes and the edges, each in the order in which igraph numbers them."""
    items = items[items[0].is_op("~") :] or items  # as in make_graph(~ X -+ Y)
    joins = ":" if library == "igraph" else "+"
    runs = [
        list(run) for _, run in groupby(items, lambda one: one.kind == "op" and one.text != joins)
    ]
    if runs[0][0].kind == "op" or len(runs) % 2 == 0:
        raise Refusal("an edge needs a node at each end", items[0].at)
    groups = [_group(run, joins) for run in runs[::2]]
    found.add_nodes((name for group in groups for name in group), items[0].at)
    for left, arrow, right in zip(groups, runs[1::2], groups[1:], strict=False):
        check_edge_count(len(left) * len(right))
        found.add_edges([edge for a, b in product(left, right) for edge in _edges(a, arrow, b)])


def _edges(a: str, arrow: list[Token], b: str) -> list[Pair]:
    sign, at = "".join(token.text for token in arrow), arrow[0].at
    if sign.strip("+-"):
        return [Pair(a, b, at, (sign[0] == "%" and named_mark(sign.strip("%"))) or f"({sign})")]
    edges = [Pair(b, a, at)] * (sign[0] == "+") + [Pair(a, b, at)] * (sign[-1] == "+")
    return edges or [Pair(a, b, at, "--")]


def _group(items: Items, joins: str) -> list[str]:
    names = []
    for *before, last in (
        run for is_op, run in groupby(items, lambda one: one.is_op(joins)) if not is_op
    ):
        if last.is_group("(") and [item.text for item in before] in ([], ["c"]):
            names += [name for part in last.parts for name in _group(part.items, joins)]
        elif last.kind in ("name", "string") and not before:
            names.append(last.text)
        else:
            raise Refusal(f"expected a node, or nodes joined by {joins}", last.at)
    return names
