"""dagitty's model code: `dag { U [latent] U -> {X Y} X -> Y }`."""

from __future__ import annotations

from itertools import product

from rewrite.notation.graphs.attributes import describe_node, edge_mark
from rewrite.notation.graphs.braces import BraceScanner
from rewrite.notation.graphs.draft import ANCESTRAL, Draft
from rewrite.notation.graphs.scanner import BLANK, check_depth

_KINDS = ("dag", "pdag", "mag", "pag", "graph", "digraph")
FLAGS = (
    dict.fromkeys(("l", "u", "unobserved"), "latent")
    | dict.fromkeys(("e", "source"), "exposure")
    | dict.fromkeys(("o", "target"), "outcome")
    | {"a": "adjusted", "s": "selected"}
)


def read(text: str) -> Draft:
    return Reader(text).read()


class Reader(BraceScanner):
    def __init__(self, text: str) -> None:
        super().__init__(text, gap=rf"(?:[;,]|{BLANK})*+")
        self.names: dict[str, str] = {}

    def read(self) -> Draft:
        start, kind = self.at, ""
        if self.token.lower() in ("strict", *_KINDS):
            _, kind = self.header()
        if kind and self.token == "{":
            if kind in ("mag", "pag"):
                raise self.error(ANCESTRAL.format(kind=kind.upper()), start)
            self.group(1)
        else:  # dagitty lets the header be left out
            self.seek(start)
            while self.kind != "end":
                self.statement(0)
        self.finish()
        return self.draft

    def group(self, depth: int) -> dict[str, None]:
        check_depth(depth, self.text, self.at)
        self.expect("{")
        members: dict[str, None] = {}
        while not self.accept("}"):
            members |= self.statement(depth)
        return members

    def statement(self, depth: int) -> dict[str, None]:
        """Takes one statement, and returns the nodes that it mentions."""
        at = self.at
        if self.token == "{":
            tails = self.group(depth + 1)
            if self.token == "[":
                raise self.error("a group takes no flags; write them after each node")
        else:
            bare, key = self.token, self.node_id()
            if bare == "subgraph" or (bare == "node" and self.token == "["):
                message = f"{key} is a word of DOT; begin with digraph {{, or quote it for a name"
                raise self.error(message, at)
            if self.accept("="):
                self.graph_setting(key, at)
                return {}
            if key == "graph" and self.token == "[":
                self.flags()
                return {}
            tails = {self.node(key, at): None}
            if self.token == "[":
                self.mark_node(self.names[key])
                return tails
        members = dict(tails)
        while self.at_edge:
            at, mark = self.at, self.take()
            heads = self.end_point(depth)
            self.draft.make_room(len(tails) * len(heads))
            for tail, head in product(tails, heads):
                self.draft.edge(tail, mark, head, at)
            members |= heads
            tails = heads
        at = self.at
        if edge_mark(self.draft, "->", self.flags(), at) != "->":
            raise self.error("dagitty ignores what this says of the edge; write <- or <->", at)
        return members

    def end_point(self, depth: int) -> dict[str, None]:
        at = self.at
        return self.group(depth + 1) if self.token == "{" else {self.node(self.node_id(), at): None}

    def node(self, key: str, at: int) -> str:
        if key not in self.names:
            self.names[key] = self.draft.declare(key, key, at)
        return self.names[key]

    def flags(self) -> dict[str, str]:
        flags = {}
        for key, value, at in self.attributes():
            key = FLAGS.get(key.lower(), key.lower())
            if key == "latent" and value is not None and value.lower() not in ("1", "true", "yes"):
                message = "dagitty hides this node whatever the value; write [latent] or nothing"
                raise self.error(message, at)
            flags[key] = "yes" if value is None else value
        return flags

    def mark_node(self, name: str) -> None:
        at, flags = self.at, self.flags()
        if "dir" in flags:
            raise self.error("dagitty ignores dir; write each edge with <- or <->", at)
        describe_node(self.draft, name, flags, at)
        self.draft.place(name, flags.get("pos", ""))
        if not self.misspelled.isdisjoint(flags):
            self.draft.maybe_hidden.add(name)
