"""Graphviz's DOT: `digraph { U [observed="no"]; U -> {X Y}; X -> Y }`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from rewrite.notation.graphs.attributes import (
    MEANINGFUL,
    add_edge,
    describe_node,
    edge_mark,
    is_invisible,
    is_latent,
    names_of,
    resolve_characters,
)
from rewrite.notation.graphs.braces import BraceScanner
from rewrite.notation.graphs.dagitty import FLAGS
from rewrite.notation.graphs.draft import ROLES, Draft, check_edge_count, check_node_count
from rewrite.notation.graphs.scanner import STRING, check_depth

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_")
# DiagrammeR turns single quotes into double ones.
_STRING = rf"{STRING}|'[^']*+'"
_DRAWING = ("dir", "style", "color", "arrowhead", "arrowtail")
_Defaults = dict[str, dict[str, str]]


class _Edge(NamedTuple):
    tail: str
    written: str
    head: str
    settings: dict[str, str]
    own: dict[str, str]
    """The settings without the defaults."""
    at: int


@dataclass
class _Subgraph:
    """A named subgraph may be opened again, and still has its members and its own defaults."""

    members: dict[str, None] = field(default_factory=dict)
    defaults: _Defaults = field(default_factory=lambda: {"graph": {}, "node": {}, "edge": {}})
    named: dict[str, _Subgraph] = field(default_factory=dict)


def read(text: str) -> Draft:
    return _Reader(text).read()


class _Reader(BraceScanner):
    def __init__(self, text: str) -> None:
        super().__init__(text, string=_STRING)
        self.open: list[_Subgraph] = []
        self.defaults = _Subgraph().defaults
        self.nodes: dict[str, tuple[dict[str, str], int]] = {}
        self.clusters: dict[str, _Subgraph] = {}
        self.edges: list[_Edge] = []

    def read(self) -> Draft:
        start = self.at
        strict, kind = self.header()
        if kind not in ("digraph", "graph"):
            raise self.error("expected digraph { at the start of a DOT graph", start)
        self.body(_Subgraph())
        self.accept(";")
        self.finish()
        self.add_nodes()
        self.add_edges(strict)
        return self.draft

    def body(self, subgraph: _Subgraph) -> None:
        self.open.append(subgraph)
        check_depth(len(self.open), self.text, self.at)
        outer = self.defaults
        self.defaults = {kind: outer[kind] | own for kind, own in subgraph.defaults.items()}
        self.expect("{")
        while not self.accept("}"):
            if not self.accept(";"):
                self.statement()
        self.defaults = outer
        self.open.pop()

    def statement(self) -> None:
        at, keyword = self.at, self.token.lower()
        if keyword in self.defaults:
            self.take()
            if self.token != "[":
                raise self.unexpected("[", f'write "{keyword}" in double quotes for a node')
            settings = self.settings()
            self.defaults[keyword] |= settings
            self.open[-1].defaults[keyword] |= settings
            return
        is_subgraph = keyword in ("{", "subgraph")
        if is_subgraph:
            first = self.end_point()
        else:
            key = self.node_id()
            if self.accept("="):
                value = self.graph_setting(key, at)
                if key == "label":
                    self.open[-1].defaults["graph"][key] = value
                return
            first = self.node_list(key, at)
        if self.at_edge:
            self.chain(first)
        elif not is_subgraph:
            settings = self.settings()
            for key in first:
                self.nodes[key][0].update(settings)
        elif is_latent(self.draft, self.settings(), at):
            message = (
                'Graphviz ignores attributes after a group; write { node [observed="no"] A B }'
            )
            raise self.error(message, at)

    def chain(self, first: dict[str, None]) -> None:
        ends, marks = [first], []
        while self.at_edge:
            marks.append((self.at, self.take()))
            at, listed = self.at, self.token.lower() not in ("{", "subgraph")
            ends.append(self.end_point())
            if listed and len(ends[-1]) > 1 and self.at_edge:
                message = "a comma does not end a statement in DOT; write ; or, for a group, {A B}"
                raise self.error(message, at)
        own = self.settings()
        settings = self.defaults["edge"] | own
        for (tails, heads), (at, mark) in zip(pairwise(ends), marks, strict=True):
            if tails and heads:
                check_edge_count(len(self.edges) + len(tails) * len(heads))
                self.edges += (
                    _Edge(a, mark, b, settings, own, at) for a, b in product(tails, heads)
                )

    def end_point(self) -> dict[str, None]:
        at = self.at
        if self.token.lower() not in ("{", "subgraph"):
            return self.node_list(self.node_id(), at)
        subgraph = _Subgraph()
        if self.token != "{":
            self.take()
            if self.token != "{":
                title = self.value("{")
                subgraph = self.open[-1].named.setdefault(title, subgraph)
                if title.startswith("cluster"):
                    self.clusters[title] = subgraph
        self.body(subgraph)
        return subgraph.members

    def node_list(self, key: str, at: int) -> dict[str, None]:
        """The node just read, and any that follow it after commas. Ports are skipped."""
        keys: dict[str, None] = {}
        while True:
            keys[key] = None
            # Defaults reach a node only where it is first mentioned.
            if key not in self.nodes:
                self.nodes[key] = (dict(self.defaults["node"]), at)
                check_node_count(len(self.nodes))
            for subgraph in reversed(self.open):
                if key in subgraph.members:
                    break
                subgraph.members[key] = None
            while self.accept(":"):
                port = self.value("a port")
                # Only a label can define a port, so with none the colon was meant for the name.
                if port not in _COMPASS and "label" not in self.nodes[key][0]:
                    self.draft.notices.append(
                        f'{key}:{port} is read as the node {key}; write "{key}:{port}" for one name'
                    )
            if not self.accept(","):
                return keys
            at, key = self.at, self.node_id()

    def settings(self) -> dict[str, str]:
        settings = {}
        for written, value, at in self.attributes():
            key = written.lower()
            if value is None:  # dagitty also writes its flags under the header digraph.
                key, value = FLAGS.get(key, key), "yes"
                if key not in ROLES and key not in self.misspelled:
                    raise self.error(f"{key} has no value; write {key}=...", at)
            if key in _DRAWING and (written != key or (key == "dir" and value != value.lower())):
                self.draft.notices.append(
                    f"Graphviz ignores {written}={value}, so it has no effect; use lower case"
                )
            elif key in MEANINGFUL or key in self.misspelled or key == "adjusted":
                settings[key] = _shown(value) if key == "label" else value
        return settings

    def add_nodes(self) -> None:
        for cluster in self.clusters.values():
            if caption := cluster.defaults["graph"].get("label"):
                for key in cluster.members:
                    self.nodes[key][0]["cluster"] = caption
        labels = {key: _caption(settings) for key, (settings, _) in self.nodes.items()}
        for key, name in names_of(self.draft, labels).items():
            settings, at = self.nodes[key]
            if key in self.clusters and key not in self.clusters[key].members:
                message = f"{key} is a cluster, not a node; for its members, write {{A B}} -> C"
                raise self.error(message, at)
            name = self.draft.declare(key, name, at)
            describe_node(self.draft, name, settings, at)
            if not self.misspelled.isdisjoint(settings):
                self.draft.maybe_hidden.add(name)

    def add_edges(self, strict: bool) -> None:
        draft = self.draft
        merged: dict[tuple[str, str, str], str] = {}
        for edge, look in zip(self.edges, self.looks(strict), strict=True):
            a, b, at = draft.declared(edge.tail), draft.declared(edge.head), edge.at
            settings = edge.settings
            if look is not settings:
                settings = settings | {key: look.get(key, "") for key in ("style", "color")}
            add_edge(draft, a, edge.written, b, settings, at)
            if is_invisible(settings):
                continue
            mark = edge_mark(draft, edge.written, settings, at)
            if settings.get("lhead") or settings.get("ltail"):
                draft.notices.append(
                    f"the edge {a} {mark} {b} is drawn to a cluster, but joins only these two nodes"
                )
            if strict or "key" in settings:
                other = merged.setdefault((a, b, "" if strict else settings["key"]), mark)
                if other != mark:
                    raise self.error(
                        f"Graphviz merges {a} {other} {b} and {a} {mark} {b} into one edge; "
                        f"remove {'strict' if strict else 'their key'} to keep both",
                        at,
                    )

    def looks(self, strict: bool) -> list[dict[str, str]]:
        """For each edge, the settings that it is drawn with once its repeats are merged."""
        merged: dict[object, dict[str, str]] = {}
        looks = []
        for edge in self.edges:
            look = edge.settings
            if strict or "key" in look:
                same = (edge.tail, edge.head, "" if strict else look["key"])
                look = merged.setdefault(same, dict(look))
                look.update(edge.own)
            looks.append(look)
        return looks


def _shown(label: str) -> str:
    r"""A label as it is drawn, on one line. `\N`, the node's id, is as good as no label."""
    return "" if label == r"\N" else resolve_characters(re.sub(r"\\[nlr]", " ", label))


def _caption(settings: dict[str, str]) -> str:
    """igraph numbers its nodes, and keeps what they are called in `name`."""
    return settings.get("name") or settings.get("label", "")
