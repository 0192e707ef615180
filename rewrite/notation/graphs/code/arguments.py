"""Finds a graph among the arguments of a call, whatever the function is called."""

from __future__ import annotations

import re

from rewrite.notation.graphs import dagify
from rewrite.notation.graphs.code import caugi, igraph, words
from rewrite.notation.graphs.code.found import NOT_RUN, Found, ReadText
from rewrite.notation.graphs.code.syntax import Call, Items, Part, chain
from rewrite.notation.graphs.code.values import Values, holds_graph
from rewrite.notation.graphs.draft import ANCESTRAL, ROLES
from rewrite.notation.graphs.pasted import on_its_line

# Functions whose string is in one format, which it need not show.
_FORMATS = {
    "dagitty": "dagitty",
    "as.dagitty": "dagitty",
    "dag": "dagitty",
    "model2network": "bnlearn",
    "as.bn": "bnlearn",
    "modelstring": "bnlearn",
}
_CAPTION = re.compile(r"(?i)title|label|main|caption|comment|formula|^(?:name|sep|query|data)$")
_DATA = re.compile(r"(?i)(?:^|[_.])(?:df|dat|data|dataset)[0-9]*+(?:$|[_.])")
_FALSE = ("FALSE", "F", "False", "false")


class Finder:
    def __init__(self, values: Values, found: Found, read_text: ReadText) -> None:
        self.values = values
        self.found = found
        self.read_text = read_text
        self.is_y0 = "NxMixedGraph" in found.text

    def in_value(self, items: Items) -> bool:
        """Takes the graph that a call makes, and lets it pass through calls that only look."""
        head, calls = chain(items)
        if not calls:
            return False
        first = calls.pop(0)
        piped = [Part("", head, head[0].at)] if head else []
        if not self.in_call(first, [*piped, *first.group.parts]):
            return False
        self.pass_through(calls)
        return True

    def pass_through(self, calls: list[Call]) -> None:
        for call in calls:
            if words.adds(call.name):
                self.add(call, list(call.group.parts))
            elif not words.only_looks(call.name):
                raise self.may_change(call.name, call.at)

    def may_change(self, name: str, at: int) -> Exception:
        message = f"{name.lstrip('.')} may change the graph, and {NOT_RUN}"
        return self.found.error(f"{message}; remove it, and write out any edges that it adds", at)

    def in_call(self, call: Call, parts: list[Part]) -> bool:
        name = call.name.rpartition("::")[2]
        # In any other call, a formula is more likely a regression.
        if "dag" in name.lower() and any(item.is_op("~") for part in parts for item in part.items):
            self.found.add_written(dagify.read_call(self.found.text, call.group.at), call.at)
            return True
        if words.fits(name) and not any(igraph.is_formula(part.items) for part in parts):
            return False
        had_edges = len(self.found.edges)
        rest = self.take_edges(parts, _FORMATS.get(name))
        if rest is None:
            return False
        if words.alters(name):
            raise self.may_change(name, call.at)
        says_directed = any(re.match("di|bi|conf|latent", part.key) for part in parts)
        if words.is_undirected(name) and not says_directed and len(self.found.edges) > had_edges:
            raise self.found.error(f"the edges of a {name} have no direction; use DiGraph", call.at)
        for part in rest:
            self.take_setting(part)
        return True

    def take_edges(
        self, parts: list[Part], format: str | None, mark: str = "->"
    ) -> list[Part] | None:
        """Takes the arguments that hold edges and returns the others, or None if there are none."""
        found = self.found
        if self.take_formulas(parts):
            return [part for part in parts if part.key]
        if len(parts) == 1 and parts[0].items[0].is_group("{") and not parts[0].key:
            entries = self.values.entries(parts[0].items) or []
            parts = entries if self.values.columns(entries)[0] else parts  # pandas' columns
        pairs, parts = self.values.columns(parts)
        found.add_edges(pairs, mark)
        rest, texts, unnamed = [], [], 0
        for part in parts:
            if (text := self.graph_text(part, format)) is not None:
                texts.append((text, part.at))
            elif listed := self.values.pairs(part.items):
                kind = self.kind_of(part)
                unnamed += kind is None
                if kind is None and (part.key or unnamed > 1):
                    message = "it is not clear what these pairs are; name them edges= or bi_edges="
                    raise found.error(message, part.at)
                found.add_edges(listed, mark if kind in (None, "->") else kind)
            elif not self.in_value(part.items):
                rest.append(part)
        if texts:
            joined = on_its_line("\n".join(text for text, _ in texts), found.text, texts[0][1])
            found.add_written(self.read_text(joined, format), texts[0][1])
        return rest if pairs or len(rest) < len(parts) else None

    def take_formulas(self, parts: list[Part]) -> bool:
        plain = [part for part in parts if not part.key]
        if any(caugi.is_arrow(item) for part in plain for item in part.items):
            nodes, edges = caugi.read(plain, self.found.text)
        elif any(igraph.is_formula(part.items) for part in plain):
            nodes, edges = igraph.read(plain, self.found.text)
            if any(part.key == "simplify" and part.items[0].text in _FALSE for part in parts):
                self.found.numbered = nodes
        else:
            return False
        self.found.add_nodes(nodes, plain[0].at)
        self.found.add_edges(edges)
        return True

    def graph_text(self, part: Part, format: str | None) -> str | None:
        if _CAPTION.search(part.key) or part.key in ROLES or words.is_nodes(part.key):
            return None
        text = self.values.string(part.items)
        lines = self.values.names(part.items)
        if format and part.key in ("", "x", "string"):
            return text
        if lines is not None and len(lines) > 1:  # a list of edges, each a string
            return "\n".join(lines) if any(map(holds_graph, lines)) else None
        text = "".join(lines) if lines and text is None else text
        if text is None or not holds_graph(text):
            return None
        if part.key and words.mark_of(part.key) in ("<->", "--"):
            raise self.found.error(f"give {part.key} as pairs, or its edges as X <-> Y", part.at)
        return _without_domains(text)

    def kind_of(self, part: Part) -> str | None:
        name = part.key or self.values.variable(part.items)
        if name and words.alters(name):
            raise self.may_change(name, part.at)
        if name == "undirected" and not self.is_y0:
            self.found.notices += [
                "the pairs under undirected are read as y0 means them, as bidirected edges"
            ]
        return words.mark_of(name) if name else None

    def take_setting(self, part: Part) -> None:
        """An argument beside a graph's edges is understood, or is plainly about other things."""
        values, found, key = self.values, self.found, part.key.lower()
        role = ROLES.get(re.sub(r"[_.](?:nodes?|vars?|variables?|names?)$", "", key))
        names = values.names(part.items, bare=bool(role) or words.is_nodes(key))
        if names is not None and role:
            found.roles += ((name, role, part.at) for name in names)
        elif names is not None and (
            words.is_nodes(key) or (not key and values.entries(part.items))
        ):
            if not key and not words.is_nodes(values.variable(part.items) or "nodes"):
                raise found.error("it is not clear what these names are; write nodes=", part.at)
            found.add_nodes(names, part.at)
        elif key.startswith("observed") and names:
            found.observed = set(names)
        elif key == "directed" and values.variable(part.items) in _FALSE:
            raise found.error("the edges of this graph have no direction", part.at)
        elif names and key in ("class", "type") and names[0].upper() in ("MAG", "PAG", "AG"):
            raise found.error(ANCESTRAL.format(kind=names[0].upper()), part.at)
        elif names == [] or self.is_plain(part):
            return
        elif not key or role == "latent" or words.may_hold_edges(key) or words.is_nodes(key):
            message = f"{NOT_RUN}, so write this out as names, or as pairs of names"
            raise found.error(message, part.at)

    def is_plain(self, part: Part) -> bool:
        """Whether an argument is a constant or a table of data."""
        if self.values.is_constant(part.items):
            return words.mark_of(part.key) != "<->"
        return not part.key and _DATA.search(self.values.variable(part.items) or "") is not None

    def add(self, call: Call, parts: list[Part]) -> None:
        """Reads a call that adds to a graph, from its arguments other than that graph."""
        kind = words.adds(call.name)
        if kind == "attribute":
            self.add_attribute(call, parts)
        elif kind == "node":
            self.add_node(call, parts)
        else:
            said = "_".join(words.words(call.name.rpartition(".")[2]))
            mark = words.mark_of(said) or "->"
            self.add_edge(call, parts, "<->" if mark == "--" and self.is_y0 else mark)

    def add_edge(self, call: Call, parts: list[Part], mark: str) -> None:
        values, found = self.values, self.found
        alone = values.entries(parts[0].items) if len(parts) == 1 else None
        if pair := values.pair(alone or parts, call.at):
            found.add_edges([pair], mark)
            return
        before = len(found.edges)
        rest = self.take_edges(parts, None, mark)
        if rest is None or not all(part.key for part in rest):
            raise found.error(f"{NOT_RUN}, so write out the names of this edge's ends", call.at)
        said = values.attributes(rest)
        found.edges[before:] = [
            edge._replace(attributes=said + edge.attributes) for edge in found.edges[before:]
        ]

    def add_node(self, call: Call, parts: list[Part]) -> None:
        names = self.values.names(parts[0].items, bare=True) if parts else None
        if names is None:
            raise self.found.error(f"{NOT_RUN}, so write out this node's name", call.at)
        said = dict(self.values.attributes([part for part in parts[1:] if part.key]))
        for part in parts[1:]:
            if not part.key:  # graphviz's label
                said["label"] = self.values.node(part.items) or ""
        self.found.nodes += ((name, said, call.at) for name in names)

    def add_attribute(self, call: Call, parts: list[Part]) -> None:
        """igraph's `set_edge_attr(graph, name, index, value)`, and the same for vertices."""
        given = {part.key: part.items for part in parts if part.key}
        free = [key for key in ("name", "index", "value") if key not in given]
        given |= zip(free, (part.items for part in parts if not part.key), strict=False)
        name = self.values.node(given.get("name", ()))
        if name == "description":
            index = self.values.resolved(given.get("index", ()))
            value = self.values.node(given.get("value", ()))
            self.found.describe("edge" in words.words(call.name), index, value, call.at)
        elif not words.is_cosmetic(name or ""):
            raise self.may_change(call.name, call.at)


def _without_domains(text: str) -> str:
    """pyAgrum writes a variable's values after its name, as in `A[3]->B{no|yes}`."""
    if "->" not in text or re.search(r"\s[\[{]|\A\s*+\w++\s*+\{[^|]*+\Z", text):
        return text
    domain = r"(?<=\w)(?:\[[-0-9.,: ]++\]|\{[^{}|]*+\|[^{}]*+\})"
    bare = re.sub(domain, lambda found: " " * len(found[0]), text)
    # With `X[1] -> X[2]`, the brackets tell two names apart.
    named = re.findall(rf"(?<!\w)(\w++)({domain})", text)
    return bare if len(dict(named)) == len(set(named)) else text
