"""A proof as a flat list of moves from one whole formula to the next, and as a tree again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from operator import is_
from typing import NamedTuple

from rewrite.kernel.arithmetic import PLUS, PRODUCT
from rewrite.kernel.proof import Node, Place, plug
from rewrite.kernel.terms import Term, Terms, operands, remove

LAW = "laws."
"""Starts the name of a strategy that is shown as one step. No declared name has a dot."""


@dataclass(frozen=True, eq=False)
class Frame:
    """One call of a strategy."""

    name: str
    title: str


class Move(NamedTuple):
    """A rule or a claim. The terms of its place are right only apart from the way down."""

    node: Node
    place: Place
    trail: tuple[Frame, ...]
    """The calls of strategies within which it was made, from the outermost."""
    source: Term
    result: Term

    @property
    def law(self) -> Frame | None:
        return next((frame for frame in self.trail if frame.name.startswith(LAW)), None)

    @property
    def law_trail(self) -> tuple[Frame, ...]:
        return (self.law,) if self.law else ()

    @property
    def is_in_theorem(self) -> bool:
        """Whether its law is cited without guards, as they follow from the law's own condition."""
        return self.law is not None and self.law.name == f"{LAW}districts"

    @property
    def is_minor(self) -> bool:
        return bool(self.node.rule and self.node.rule.minor) and self.law is None

    def turned(self) -> Move:
        return Move(_turned(self.node), self.place, self.trail, self.result, self.source)


def shared_trail(a: tuple[Frame, ...], b: tuple[Frame, ...]) -> tuple[Frame, ...]:
    return a[: sum(1 for _ in takewhile(bool, map(is_, a, b)))]


def _turned(node: Node) -> Node:
    return replace(node, before=node.after, after=node.before, backwards=not node.backwards)


def flatten(
    terms: Terms,
    nodes: Sequence[Node],
    outer: Place,
    trail: tuple[Frame, ...] = (),
    reverse: bool = False,
) -> Iterator[Move]:
    for node in reversed(nodes) if reverse else nodes:
        place = outer + node.place if _exists(node.place) else outer
        node = _turned(node) if reverse else node
        if node.rule or node.claim:
            source, result = (plug(terms, place, end) for end in (node.before, node.after))
            yield Move(node, place, trail, source, result)
        else:
            own = (Frame(node.name, node.note),) if node.name else ()
            yield from flatten(terms, node.children, place, trail + own, node.backwards)


def _exists(place: Place) -> bool:
    """A place that was read from a file may lead nowhere."""
    return all(0 <= at < len(term.args) and isinstance(term.args[at], Term) for term, at in place)


def legs(moves: Sequence[Move]) -> list[list[Move]]:
    """A leg is what reads as one step: all the moves of one use of a law, or any other move."""
    runs = groupby(enumerate(moves), lambda numbered: numbered[1].law or numbered[0])
    return [[move for _, move in run] for _, run in runs]


def as_nodes(terms: Terms, moves: Sequence[Move], level: int = 0) -> list[Node]:
    """The tree that the trails describe, as the checker takes it."""
    nodes: list[Node] = []
    for frames, run in groupby(moves, lambda move: move.trail[level : level + 1]):
        own = list(run)
        if frames:
            children = as_nodes(terms, own, level + 1)
            name, title = frames[0].name, frames[0].title
            nodes.append(Node(own[0].source, own[-1].result, [], name, children, note=title))
        else:
            nodes += (_leaf(terms, move) for move in own)
    return nodes


def _leaf(terms: Terms, move: Move) -> Node:
    node = _located(terms, move)
    if _holds(node.before, move.node.before) and plug(terms, node.place, node.after) is move.result:
        return node
    # It starts from what is not written: a divisor of 1, or a number that has merged with one
    # beside it, as -1 does in 1 + (-1 + p). So it is taken from its other end.
    return Node(move.source, move.result, children=[_located(terms, move.turned())], backwards=True)


def _holds(whole: Term, part: Term) -> bool:
    """Whether the part is some of the factors, or some of the summands, of the whole."""
    return any(remove(operands(h, whole), operands(h, part)) is not None for h in (PRODUCT, PLUS))


def _located(terms: Terms, move: Move) -> Node:
    """The move at its place in the formula as that stands, where nested products are one."""
    place: Place = []
    before, after = move.node.before, move.node.after
    part = before
    for parent, position in reversed(move.place):
        whole = terms.replace(parent, position, part)
        if parent.head.unit is None:
            place = place if whole is part else [(whole, position), *place]
        elif not place and (part.head is parent.head or part not in whole.args):
            before, after = whole, terms.replace(parent, position, after)
        elif part.head is parent.head and part.args[place[0][1]] in whole.args:
            place[0] = whole, whole.args.index(part.args[place[0][1]])
        elif part in whole.args:
            place.insert(0, (whole, whole.args.index(part)))
        part = whole
    return replace(move.node, before=before, after=after, place=place)
