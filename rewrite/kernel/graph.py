"""The checker's own answers about the graph. They share no code with the engine's walk.

Two sets are d-separated exactly when the given nodes separate them in the moral graph of the
ancestors of all three (Lauritzen, Dawid, Larsen and Leimer, 1990). Sets of nodes are bits.
"""

from collections.abc import Sequence

from .errors import InputError
from .symbols import positions
from .tokens import NODE, Tokens


class Diagram:
    def __init__(self, parents: Sequence[int], siblings: Sequence[int]) -> None:
        self.parents, self.siblings = parents, siblings
        self.children = [0] * len(parents)
        for child, own in enumerate(parents):
            for parent in positions(own):
                self.children[parent] |= 1 << child

    def without(self, tails: int, heads: int) -> "Diagram":
        """The diagram less its directed edges from one set to another."""
        parents = [own & ~tails if heads >> at & 1 else own for at, own in enumerate(self.parents)]
        return Diagram(parents, self.siblings)

    def separated(self, a: int, b: int, given: int, cut_in: int = 0, cut_out: int = 0) -> bool:
        # A node and its parents are a family, all joined; a hidden cause joins two families.
        unvisited = closure(self.parents, a | b | given, ~cut_out, cut_in) & ~cut_in
        found, todo = a, (a | neighbours(self.children, a & ~cut_out)) & unvisited
        while todo and not found & b:
            unvisited ^= todo
            new = (todo | neighbours(self.parents, todo) & ~cut_out) & ~given & ~found
            found |= new
            todo = new | neighbours(self.children, new) | neighbours(self.siblings, todo)
            todo &= unvisited
        return not found & b


def read_diagram(text: str, order: Sequence[str]) -> Diagram:
    """From `A -> B; B <-> C; D`, with the nodes numbered by a topological order."""
    tokens, edges = Tokens(f"{NODE}|<?->", text), []
    while tokens.next:
        first, arrow = tokens.name(), tokens.accept("->", "<->")
        edges.append((first, arrow, tokens.name() if arrow else first))
        tokens.expect(";" if tokens.next else "")
    if sorted(order) != sorted({name for edge in edges for name in edge[::2]}):
        raise InputError('"order" does not list the nodes of the graph')
    index = {name: at for at, name in enumerate(order)}
    parents, siblings = [0] * len(order), [0] * len(order)
    for tail, arrow, head in ((index[a], arrow, index[b]) for a, arrow, b in edges if arrow):
        if tail == head or (arrow == "->" and tail > head):
            raise InputError('"order" is not topological')
        (parents if arrow == "->" else siblings)[head] |= 1 << tail
        siblings[tail] |= (arrow == "<->") << head
    return Diagram(parents, siblings)


def neighbours(edges: Sequence[int], nodes: int) -> int:
    found = 0
    while nodes:
        at = nodes.bit_length() - 1
        found |= edges[at]
        nodes ^= 1 << at
    return found


def closure(edges: Sequence[int], nodes: int, within: int = -1, stop: int = 0) -> int:
    """The nodes, and all that edges lead to inside `within`, without going on from `stop`."""
    new = nodes
    while new:
        new = neighbours(edges, new & ~stop) & within & ~nodes
        nodes |= new
    return nodes
