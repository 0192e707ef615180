"""The pieces of a graph that a snippet has given so far."""

from __future__ import annotations

from collections.abc import Callable

from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import add_edge, describe_node, named_mark
from rewrite.notation.graphs.code import igraph
from rewrite.notation.graphs.code.syntax import Items
from rewrite.notation.graphs.code.values import Pair
from rewrite.notation.graphs.draft import Draft, check_edge_count, clean_name

ReadText = Callable[[str, str | None], Draft]
NOT_RUN = "code is not run"


class Found:
    def __init__(self, text: str) -> None:
        self.text = text
        self.written: Draft | None = None
        """The graph that a string or a call's formulas hold."""
        self.nodes: list[tuple[str, dict[str, str], int]] = []
        self.edges: list[Pair] = []
        self.roles: list[tuple[str, str, int]] = []
        self.notices: list[str] = []
        self.described: dict[tuple[str, str], int] = {}
        """The edges that are described as U, and where."""
        self.observed: set[str] | None = None
        self.numbered: list[str] | None = None
        """The nodes of an igraph formula whose edges keep their order."""

    def error(self, message: str, at: int) -> InputError:
        return InputError(message, self.text, at)

    def second_graph(self, at: int) -> InputError:
        return self.error("this is a second graph, or edges that the first lacks; give one", at)

    def add_written(self, draft: Draft, at: int) -> None:
        if self.written is not None:
            raise self.second_graph(at)
        self.written = draft

    def add_nodes(self, names: list[str], at: int) -> None:
        self.nodes += ((name, {}, at) for name in names)

    def add_edges(self, pairs: list[Pair], mark: str = "->") -> None:
        check_edge_count(len(self.edges) + len(pairs))
        self.edges += (pair._replace(mark=pair.mark or mark) for pair in pairs)

    def describe(self, of_edges: bool, index: Items, value: str | None, at: int) -> None:
        """causaleffect describes a bidirected pair of edges as U, and a selection node as S."""
        if self.numbered is None:
            message = "igraph may number these in another order; make the graph from a formula"
            raise self.error(f"{message} with simplify = FALSE", at)
        chosen = igraph.numbers(index, len(self.edges if of_edges else self.numbered))
        if chosen is None:
            message = f"{NOT_RUN}, so give numbers that the graph has, as in c(3, 4)"
            raise self.error(message, index[0].at if index else at)
        if value != ("U" if of_edges else "S"):
            raise self.error('only the description "U" of edges and "S" of nodes is read', at)
        for number in chosen:
            if of_edges:
                self.edges[number] = self.edges[number]._replace(mark="<->")
                self.described[self.edges[number][:2]] = at
            else:
                self.roles.append((self.numbered[number], "selected", at))

    def draft(self) -> Draft:
        for (a, b), at in self.described.items():
            if (b, a) not in self.described:
                message = f'{a} -+ {b} is described as "U", but no {b} -+ {a} is; check the numbers'
                raise self.error(message, at)
        draft = self.written or Draft()
        draft.text = self.text
        draft.notices += self.notices
        for name, attributes, at in self.nodes:
            describe_node(draft, draft.node(name, at), attributes, at)
        for tail, head, at, mark, said in self.edges:
            a, b, attributes = draft.node(tail, at), draft.node(head, at), dict(said)
            for key in attributes.keys() & {"type", "edge_type", "edge", "kind"}:
                mark = named_mark(attributes[key]) or attributes[key]
            add_edge(draft, a, mark or "->", b, attributes, at)
        for name, role, at in self.roles:
            if clean_name(name) in draft.nodes:
                draft.mark(clean_name(name), role)
            elif role == "latent":
                raise self.error(f"{name} is listed as latent, but is not in the graph", at)
        if self.observed is not None:
            draft.latent += (name for name in draft.nodes if name not in self.observed)
        return draft
