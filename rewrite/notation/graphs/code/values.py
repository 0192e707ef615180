"""What an expression comes to without running it. A reader gives None for another shape."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

from rewrite.notation.graphs.attributes import named_mark
from rewrite.notation.graphs.code.found import Found, Pair, Said
from rewrite.notation.graphs.code.syntax import Items
from rewrite.notation.graphs.table import ENDS

_TRUTH = dict.fromkeys(("TRUE", "T", "True", "true", "1"), True)
_TRUTH |= dict.fromkeys(("FALSE", "F", "False", "false", "0"), False)
_NOTHING = ("NULL", "None", "null", "NA")
CAPTIONS = ("title", "label", "main", "caption", "comment", "formula", "query", "data")
_GRAPH_TEXT = re.compile(
    r"->|<-|--|[→←↔~]|\]\s*+\[|\A\s*+(?:\w++\s*+){1,3}[\[{]|<graphml|Graph Nodes:|<NODES>|\\to\b"
    r"|\A\s*+\[[^][]++\]\s*+\Z|\S[^\n]*+\n\s*+\S"
)


class Value(NamedTuple):
    kind: str
    """string, list, graph, `part` of a graph, `name` that was never assigned, `computed` from
    edges, or unknown."""
    text: str = ""
    """A string, a name, or the bracket of a list."""
    entries: Sequence[Entry] = ()
    graph: Found | None = None
    size: int = 1


class Entry(NamedTuple):
    """An argument, or a member of a list or dict."""

    key: str
    value: Value
    at: int
    items: Items = ()


UNKNOWN = Value("unknown")


def string(text: str) -> Value:
    return Value("string", text, size=len(text) + 1)


def listed(entries: Sequence[Entry], bracket: str = "(") -> Value:
    return Value("list", bracket, entries, size=1 + sum(one.value.size for one in entries))


def derived(values: Sequence[Value], text: str = "") -> Value:
    """What only running would show still says whether a graph, or edges, went into it."""
    if graph := next((value.graph for value in values if value.graph), None):
        return Value("part", text, graph=graph)
    return Value("computed") if any(map(holds_edges, values)) else UNKNOWN


def truth(value: Value) -> bool | None:
    return _TRUTH.get(value.text) if value.kind == "name" else None


def number(value: Value) -> str | None:
    return value.text if value.kind == "name" and re.fullmatch(r"[0-9.]++L?", value.text) else None


def is_nothing(value: Value) -> bool:
    is_empty = value.kind == "list" and not value.entries
    return is_empty or (value.kind == "name" and value.text in _NOTHING)


def is_constant(value: Value) -> bool:
    return bool(number(value)) or truth(value) is not None or is_nothing(value)


def node(value: Value) -> str | None:
    """A name that the code never assigns stands for itself, as y0's variables do."""
    is_bare = value.kind == "name" and not re.search("[.$]", value.text) and not is_nothing(value)
    return value.text if is_bare or value.kind == "string" else None


def members(value: Value) -> list[Value]:
    return [entry.value for entry in value.entries] if value.kind == "list" else [value]


def strings(value: Value) -> list[str] | None:
    found = members(value)
    is_plain = all(one.kind == "string" for one in found) and not keyed(value)
    return [one.text for one in found] if is_plain else None


def names(value: Value) -> list[str] | None:
    if value.kind != "list":
        return [] if is_nothing(value) else strings(value)
    found = [name for one in value.entries if not one.key and (name := node(one.value))]
    return found if len(found) == len(value.entries) else None


def keyed(value: Value) -> dict[str, Value]:
    return {entry.key.lower(): entry.value for entry in value.entries if entry.key}


def attributes(values: dict[str, Value]) -> Said:
    """A value that would have to be run is `?`, which no attribute with a meaning accepts."""
    return {key: v.text if v.kind in ("string", "name") else "?" for key, v in values.items()}


def graph_text(value: Value) -> str | None:
    """A string that may be a graph, or a list of its lines."""
    text = "\n".join(lines := strings(value) or [])
    is_graph = any(map(_GRAPH_TEXT.search, lines)) and not re.match(r"\s*+[Pp][(\[]", text)
    return text if is_graph else None


def pair(value: Value, at: int) -> Pair | None:
    """Two ends, in order or under their keywords, and what else is said of the edge."""
    said, plain = keyed(value), [entry.value for entry in value.entries if not entry.key]
    if ends := next((ends for ends in ENDS if said.keys() >= set(ends)), None):
        plain = [said.pop(ends[0]), said.pop(ends[1]), *plain]
    if len(plain) == 3 and named_mark(plain[1].text):
        plain = [plain[0], plain[2], plain[1]]
    if len(plain) not in (2, 3) or not (tail := node(plain[0])) or not (head := node(plain[1])):
        return None
    mark = None
    for third in plain[2:]:  # a kind, attributes or a weight
        mark, said = named_mark(third.text), said | keyed(third)
        if not (mark or third.text == "{" or number(third)):
            return None
    # Rows of numbers in square brackets are a matrix or a table of probabilities.
    is_row = value.text == "[" and number(plain[0])
    return None if is_row else Pair(tail, head, at, mark, tuple(attributes(said).items()))


def pairs(value: Value) -> list[Pair] | None:
    """The edges in a list of pairs, or in columns under such keys as `from` and `to`."""
    rows, said = value.entries, keyed(value)
    if ends := next((ends for ends in ENDS if said.keys() >= set(ends)), None):
        least, count = sorted(len(strings(said[end]) or ()) for end in ends)
        if least not in (1, count) or not least:
            return None
        columns = [(one, cycle(members(one.value) or [UNKNOWN])) for one in rows]  # R recycles.
        cells = ([one._replace(value=next(own)) for one, own in columns] for _ in range(count))
        rows = [Entry("", listed(row), row[0].at) for row in cells]
    found = [edge for row in rows if not row.key and (edge := pair(row.value, row.at))]
    return found if len(found) == len(rows) and value.kind == "list" else None


def holds_edges(value: Value) -> bool:
    inner = (one for key, one in keyed(value).items() if key not in CAPTIONS)
    return any(one.kind == "computed" or pairs(one) or graph_text(one) for one in (value, *inner))
