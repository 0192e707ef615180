"""What an argument of each meaning in calls.txt must look like, and what it does to the graph."""

from __future__ import annotations

import re
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

from rewrite.notation.graphs import dagify
from rewrite.notation.graphs.attributes import MEANINGFUL, named_mark
from rewrite.notation.graphs.code import formulas, values
from rewrite.notation.graphs.code.found import Found, Pair, Said
from rewrite.notation.graphs.code.syntax import Refusal
from rewrite.notation.graphs.code.values import Entry, Value, keyed, names, strings, truth
from rewrite.notation.graphs.draft import ANCESTRAL, ROLES, Draft
from rewrite.notation.graphs.pasted import on_its_line

Given = dict[str, list[Entry]]
"""The arguments of a call, by their meaning."""
ReadText = Callable[[str, str | None], Draft]
NOT_RUN = "code is not run"
NEIGHBOURS = "a dict or JSON object of neighbours may list parents or children; write pairs"
TEXTS = {"text": None, "edges": None, "dagitty": "dagitty", "bnlearn": "bnlearn"}
_MARKS = {"bidirected": "<->", "sibling": "<->", "undirected": "--"}
_IDLE_IN_IGRAPH = re.compile(
    r"(?:label\.|frame\.|arrow\.)?(?:color|size|width|cex)|label|shape|curved|lty|weight|x|y"
    r"|leftside|nvals|rlconnect|edge\.monotone"  # These four are causaloptim's.
)


def _flat(value: Value) -> list[Pair]:
    """igraph's vector of edges: tail, head, tail, head."""
    ends = strings(value.entries[0].value if len(value.entries) == 1 else value) or []
    return [] if len(ends) % 2 else [Pair(ends[n], ends[n + 1], 0) for n in range(0, len(ends), 2)]


def _columns(value: Value) -> list[Pair] | None:
    """igraph takes the first two columns as tail and head, whatever they are called."""
    if value.text == "data.frame" and len(value.entries) > 1:
        tails, heads, *rest = value.entries
        value = values.listed([*rest, tails._replace(key="from"), heads._replace(key="to")])
    return values.pairs(value)


def _ends(value: Value) -> list[Pair] | None:
    """To graphviz, "AB" is a pair too."""
    short = [Pair(one[0], one[1], 0) for one in strings(value) or () if len(one) == 2]
    return short if len(short) == len(value.entries) else values.pairs(value)


def _causes(value: Value) -> list[list[str]]:
    """pyAgrum's `[("U", ["X", "Y"])]`: each latent node, followed by its children."""
    rows = [[strings(cell) for cell in values.members(row)] for row in values.members(value)]
    found = [row[0] + row[1] for row in rows if len(row) == 2 and row[0] and row[1]]
    return found if len(found) == len(rows) else []


def _kind(value: Value) -> str | None:
    return named_mark(re.sub(r".*\.(\w+)_edge_name", r"\1", value.text[:200]))


_EDGES: dict[str, Callable[[Value], list[Pair] | None]] = {"flat": _flat, "columns": _columns}
_EDGES |= {"ends": _ends} | dict.fromkeys(("edges", "bidirected", "undirected"), values.pairs)
# An argument must pass its test, or be empty. One whose meaning has no test may be anything.
_SHAPES: dict[str, Callable[[Value], object]] = {
    **_EDGES,
    **dict.fromkeys(TEXTS, lambda v: v.kind == "graph" or strings(v)),
    **dict.fromkeys(("latent", "selected", "adjusted", "observed", "members"), names),
    **dict.fromkeys(("tail", "sibling", "head", "node"), values.node),
    **dict.fromkeys(("from", "to", "edge", "name", "defaults", "of_nodes", "of_edges"), strings),
    **dict.fromkeys(("simplify", "inplace", "keep"), lambda v: truth(v) is not None),
    **dict.fromkeys(("roles", "node_defaults", "edge_defaults"), keyed),
    "edges": lambda v: v.kind == "graph" or values.pairs(v) or values.graph_text(v) or truth(v),
    "nodes": lambda v: v.entries and names(v),
    "number": values.number,
    "kind": _kind,
    "causes": _causes,
    "off": lambda v: truth(v) is False,
    "caugi": lambda v: all(one.value.kind != "list" for one in v.entries),
    "igraph": lambda v: any(formulas.library_of(one.items) == "igraph" for one in v.entries),
    "ggm": lambda v: any(item.is_op("~") for one in v.entries for item in one.items),
}
_MISFITS = {
    "off": "this argument is not read; give the graph that results",
    "igraph": "these are no formulas such as X -+ Y, or their edges have no direction",
}


def check(given: Given) -> Given:
    for meaning, entry in ((key, one) for key in given if key in _SHAPES for one in given[key]):
        if not (_SHAPES[meaning](entry.value) or values.is_nothing(entry.value)):
            message = f"{NOT_RUN}, so write this out as a string, as names, or as pairs of names"
            is_dict = meaning == "edges" and entry.value.text == "{" and keyed(entry.value)
            raise Refusal(NEIGHBOURS if is_dict else _MISFITS.get(meaning, message), entry.at)
    return given


def could_hold(entry: Entry, found: Found) -> bool:
    """Whether an argument whose meaning is not known could hold edges or marks."""
    key, value = entry.key.lower(), entry.value
    if key in values.CAPTIONS or (key in ("name", "color") and value.kind == "string"):
        return False
    if value.kind == "string" and key not in MEANINGFUL:
        words = (value.text, *re.findall(r"\w+", value.text))
        is_node = any(word in found.nodes or word in found.written.nodes for word in words)
        return is_node or values.holds_edges(value)
    return not (key and values.is_constant(value)) or key in MEANINGFUL


class Change(NamedTuple):
    """One call's arguments, on their way into a graph."""

    found: Found
    given: Given
    text: str
    read_text: ReadText
    notices: list[str]

    def one(self, meaning: str) -> Value:
        return self.given[meaning][0].value if meaning in self.given else values.UNKNOWN

    def make(self, bracket: int, is_setter: bool) -> None:
        found, said = self.found, Said()
        for key, value, *_ in self.given.get("attributes", ()):  # graphviz's label needs no key.
            is_dict = key in ("", "_attributes") and value.kind == "list"
            said |= values.attributes(keyed(value) if is_dict else {key.lower() or "label": value})
        for kind, earlier in found.defaults.items():
            own = values.attributes(keyed(self.one(f"{kind}_defaults")))
            found.defaults[kind] = earlier | (said if self.one("defaults").text == kind else own)
        if self.given.keys() & {"dagify", "ggm"}:
            found.written = dagify.read_call(self.text, bracket)
        every = [(meaning, one) for meaning, some in self.given.items() for one in some]
        for meaning, entry in every:
            self.add_structure(meaning, entry.value, said, entry.at)
        for meaning, entry in every:
            if meaning in ROLES and (is_setter or meaning == "adjusted"):
                found.clear(meaning)
            self.add_marks(meaning, entry)

    def add_structure(self, meaning: str, value: Value, said: Said, at: int) -> None:
        found, mark = self.found, _kind(self.one("kind")) or _MARKS.get(meaning, "->")
        if meaning in TEXTS and (lines := strings(value)):
            if meaning == "bnlearn":  # A model string replaces the arcs.
                found.edges = []
            elif found.written.nodes:
                raise Refusal("this is a second graph; give one", at)
            text = on_its_line(_without_domains("\n".join(lines)), self.text, at)
            found.written = self.read_text(text, TEXTS[meaning])
        elif meaning in _EDGES:
            pairs = _EDGES[meaning](value) or []
            found.add_edges([one._replace(at=one.at or at) for one in pairs], mark, said)
        elif meaning in ("tail", "sibling"):
            found.add_edges([Pair(value.text, self.one("head").text, at)], mark, said)
        elif meaning == "from":
            keys = self.given.keys() & {"from", "to", "edge"}
            columns = values.listed([Entry(key, self.one(key), at) for key in keys])
            check({"bidirected": [Entry("", columns, at)]})
            found.add_edges(values.pairs(columns) or [])
        elif meaning in ("igraph", "caugi"):
            for one in value.entries:
                formulas.add(found, one.items, meaning)
            is_simplified = truth(self.one("simplify")) is not False
            found.numbered = ("nodes", "edges")[: 2 - is_simplified] if meaning == "igraph" else ()
        elif meaning in ("node", "nodes"):
            found.add_nodes([value.text] if meaning == "node" else names(value) or (), at, said)
        elif meaning == "directed":
            if not (truth(value) or value.kind == "graph" or value.text.endswith("DiGraph")):
                raise Refusal("the edges of this graph have no direction", at)
        elif meaning == "class" and value.text.upper() in ("MAG", "PAG", "AG"):
            raise Refusal(ANCESTRAL.format(kind=value.text.upper()), at)

    def add_marks(self, meaning: str, entry: Entry) -> None:
        found, value, at = self.found, entry.value, entry.at
        if role := ROLES.get(self.one("name").text if meaning == "members" else meaning):
            found.roles += ((name, role, at) for name in names(value) or ())
        elif meaning == "roles":
            for one in (one for one in value.entries if one.key in ROLES):
                self.add_marks(one.key, check({ROLES[one.key]: [one]})[ROLES[one.key]][0])
        elif meaning == "observed" and (seen := set(names(value) or ())):
            every = (*found.written.nodes, *found.nodes)
            found.roles += ((name, "latent", at) for name in every if name not in seen)
        elif meaning == "causes":
            for cause, *children in _causes(value):
                self.add_cause(cause, children, at)
        elif meaning in ("of_nodes", "of_edges") and not _IDLE_IN_IGRAPH.fullmatch(value.text):
            self.set_attribute(meaning.removeprefix("of_"), value.text, at)
        elif meaning == "other" and could_hold(entry, found):
            raise Refusal(f"{entry.key} is not known, and may hold edges or marks", at)
        elif entry.key == "undirected" and not found.libraries:
            self.notices.append("the undirected pairs are read as in y0, as bidirected edges")

    def add_cause(self, cause: str, children: list[str], at: int) -> None:
        """pyAgrum takes an arc between two children to be explained by their latent cause."""
        found, within = self.found, set() if truth(self.one("keep")) else set(children)
        arcs = [*found.written.directed, *(edge[:2] for edge in found.edges)]
        lost = dict.fromkeys(arc for arc in arcs if within.issuperset(arc))
        found.written = copy(found.written)
        found.written.directed = [arc for arc in found.written.directed if arc not in lost]
        found.edges = [edge for edge in found.edges if edge[:2] not in lost]
        self.notices.extend(f"as in pyAgrum, {cause} replaces the arc {a} -> {b}" for a, b in lost)
        found.add_edges([Pair(cause, child, at) for child in children])
        found.roles.append((cause, "latent", at))

    def set_attribute(self, kind: str, key: str, at: int) -> None:
        """causaleffect's descriptions U and S, and causaloptim's flags, by igraph's numbers."""
        found, cells = self.found, values.members(self.one("value"))
        if key not in ("description", *ROLES) or not all(
            one.kind == "string" or values.is_constant(one) for one in cells
        ):
            raise Refusal(f"{key} may change the graph, and {NOT_RUN}", at)
        if kind not in found.numbered:
            message = "igraph may number these in another order; make the graph from a formula"
            raise Refusal(f"{message} with simplify = FALSE", at)
        nodes = list(found.nodes)
        places = {str(n + 1): n for n in range(len(nodes if kind == "nodes" else found.edges))}
        index = [values.number(one) or "" for one in values.members(self.one("index"))]
        chosen = [one.removesuffix("L") for one in (index if "index" in self.given else places)]
        if not places.keys() >= set(chosen) or len(cells) not in (1, len(chosen)):
            raise Refusal("give numbers that the graph has, and one value or one for each", at)
        for turn, n in enumerate(places[one] for one in chosen):
            said = {key: cells[turn % len(cells)].text}
            if kind == "nodes":
                found.add_nodes([nodes[n]], at, said)
            else:
                found.edges[n] = found.edges[n]._replace(
                    attributes=(*found.edges[n].attributes, *said.items())
                )


def _without_domains(text: str) -> str:
    """pyAgrum writes a variable's values after its name, as in `A[3]->B{no|yes}`."""
    if "->" not in text or re.search(r"\s[\[{]|\A\s*+\w++\s*+\{[^|]*+\Z", text):
        return text
    domain = r"(?<=\w)(?:\[[-0-9.,: ]++\]|\{[^{}|]*+\|[^{}]*+\})"
    bare = re.sub(domain, lambda found: " " * len(found[0]), text)
    # With `X[1] -> X[2]`, the brackets tell two names apart.
    named = re.findall(rf"(?<!\w)(\w++)({domain})", text)
    return bare if len(dict(named)) == len(set(named)) else text
