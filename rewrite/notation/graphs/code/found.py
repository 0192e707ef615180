"""A graph that a snippet is building."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rewrite.notation.graphs.attributes import add_edge, describe_node, named_mark
from rewrite.notation.graphs.draft import Draft, check_edge_count, clean_name

Said = dict[str, str]
_KIND_KEYS = {"type", "edge_type", "edge", "kind", "direction"}


class Pair(NamedTuple):
    tail: str
    head: str
    at: int
    mark: str | None = None
    attributes: tuple[tuple[str, str], ...] = ()


@dataclass(eq=False)
class Found:
    libraries: frozenset[str] = frozenset()
    """Those whose methods it has; none if that is not known."""
    written: Draft = field(default_factory=Draft)
    """What a string or ggdag's formulas hold. Copies share it, so it is replaced, never changed."""
    nodes: dict[str, tuple[Said, int]] = field(default_factory=dict)
    edges: list[Pair] = field(default_factory=list)
    roles: list[tuple[str, str, int]] = field(default_factory=list)
    defaults: dict[str, Said] = field(default_factory=lambda: {"node": {}, "edge": {}})
    numbered: tuple[str, ...] = ()
    """Which of "nodes" and "edges" igraph numbers in the order that they have here."""
    is_named: bool = False
    origin: Found | None = None
    """The named graph that it is a changed copy of."""

    def copy(self) -> Found:
        own = {key: copy(vars(self)[key]) for key in ("nodes", "edges", "roles", "defaults")}
        return replace(self, **own, is_named=False, origin=self if self.is_named else self.origin)

    def add_nodes(self, names: Iterable[str], at: int, said: Said | None = None) -> None:
        for name in names:
            earlier = self.nodes[name][0] if name in self.nodes else self.defaults["node"]
            self.nodes[name] = (earlier | (said or {}), at)

    def add_edges(self, pairs: list[Pair], mark: str = "->", said: Said | None = None) -> None:
        check_edge_count(len(self.edges) + len(pairs))
        for tail, head, at, own, attributes in pairs:
            if "graphviz" in self.libraries:  # A port follows the colon.
                tail, head = tail.partition(":")[0], head.partition(":")[0]
            self.add_nodes((tail, head), at)
            every = self.defaults["edge"] | (said or {}) | dict(attributes)
            self.edges.append(Pair(tail, head, at, own or mark, tuple(every.items())))

    def clear(self, role: str) -> None:
        self.roles = [one for one in self.roles if one[1] != role]
        self.written = copy(self.written)
        self.written.latent = [] if role == "latent" else self.written.latent
        self.written.roles = self.written.roles | ({} if role == "latent" else {role: {}})

    def draft(self, text: str) -> Draft:
        draft = deepcopy(self.written)
        draft.text = text
        for name, (said, at) in self.nodes.items():
            describe_node(draft, draft.node(name, at), said, at)
        # causaleffect's bidirected edge is a pair of edges that are described as U.
        described = {edge[:2] for edge in self.edges if ("description", "U") in edge.attributes}
        for tail, head, at, mark, attributes in self.edges:
            if self.numbered and (tail, head) in described and (head, tail) not in described:
                message = f'{tail} -+ {head} is described as "U", but no {head} -+ {tail} is'
                raise draft.error(f"{message}; check the numbers", at)
            said = dict(attributes)
            for key in sorted(said.keys() & _KIND_KEYS):
                mark = named_mark(said[key]) or said[key]
            add_edge(draft, draft.node(tail, at), mark or "->", draft.node(head, at), said, at)
        for name, role, at in self.roles:
            if clean_name(name) in draft.nodes:
                draft.mark(clean_name(name), role)
            elif role not in ("exposure", "outcome"):
                raise draft.error(f"{name} is listed as {role}, but is not in the graph", at)
        return draft
