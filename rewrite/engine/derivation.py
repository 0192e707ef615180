"""A derivation as a tree: strategies are its inner nodes, and rule steps its leaves."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from rewrite import limits
from rewrite.engine.language.rule import Rule
from rewrite.engine.primitives import Strategy
from rewrite.engine.records import NAMED, PARTS, SAME, SEQUENCE, STEP, Record
from rewrite.engine.world import Stop, World
from rewrite.kernel.terms import Term, Terms

Place = list[tuple[Term, int]]


@dataclass
class Node:
    """Rewrites `before` to `after`, at a place inside the term that the node's parent works on."""

    before: Term
    after: Term
    place: Place = field(default_factory=list)
    """The way down to `before`: each term passed, and which of its arguments is entered."""
    name: str = ""
    children: list[Node] = field(default_factory=list)
    backwards: bool = False
    """A step takes its rule from right to left; children lead from `after` to `before`."""
    rule: Rule | None = None
    substitution: dict[str, Any] = field(default_factory=dict)
    queries: list[tuple[str, list[Any]]] | None = None
    """What a step's guards asked, according to the file that it was read from."""
    claim: str = ""
    """`wrong` or `undecided`: somebody's step that no rule backs. `note` says why."""
    note: str = ""


def run(strategy: Strategy, world: World, term: Term) -> Record | None:
    """Applies a strategy. Afterwards `world.stop` says whether it was cut short, and why."""
    limits.make_stack_room()
    try:
        return strategy.run(world, term, ())
    except RecursionError:
        world.halt(Stop("budget", "a strategy calls itself without end, past the budget for depth"))
        return None


def unfold(terms: Terms, before: Term, record: Record) -> list[Node]:
    after, kind = record[:2]
    if kind == SAME:
        return []
    if kind == STEP:
        rule, backwards, values = record[2:]
        substitution = dict(zip(rule.sorts, values, strict=True))
        return [Node(before, after, [], rule.name, [], backwards, rule, substitution)]
    if kind == NAMED:
        return [Node(before, after, [], record[2], unfold(terms, before, record[3]))]
    nodes: list[Node] = []
    if kind == SEQUENCE:
        for inner in record[2]:
            nodes += unfold(terms, before, inner)
            before = inner[0]
    elif kind == PARTS:
        parent = before
        for position, inner in record[2]:
            part = before.args[position]
            children = unfold(terms, part, inner)
            node = children[0] if len(children) == 1 else Node(part, inner[0], children=children)
            nodes.append(node)
            if parent is part:  # The other operands have all become the unit.
                break
            if before.head.unit is not None:  # Earlier changes have reordered the operands.
                position = parent.args.index(part)
            node.place.insert(0, (parent, position))
            parent = terms.replace(parent, position, inner[0])
    else:
        nodes.append(Node(before, after, children=unfold(terms, after, record[2]), backwards=True))
    return nodes


def plug(terms: Terms, place: Place, part: Term) -> Term:
    """The term at the top of a place, with `part` at its bottom."""
    for parent, position in reversed(place):
        part = terms.replace(parent, position, part)
    return part
