"""A derivation as a tree: strategies are its inner nodes, and rule steps its leaves."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite import limits
from rewrite.engine.primitives import Strategy
from rewrite.engine.records import NAMED, PARTS, SAME, SEQUENCE, STEP, Record
from rewrite.engine.state import State, Stop
from rewrite.kernel.proof import Node
from rewrite.kernel.terms import Term, Terms

_TOO_DEEP = Stop("budget", "a strategy calls itself without end, past the budget for depth")


def run(strategy: Strategy, state: State, term: Term) -> Record | None:
    """Applies a strategy. Afterwards `state.stop` says whether it was cut short, and why."""
    limits.make_stack_room()
    try:
        return strategy.run(state, term, ())
    except RecursionError:
        state.halt(_TOO_DEEP)
        return None


def outcomes(strategy: Strategy, state: State, term: Term) -> Iterator[Record]:
    """Every way in which the strategy applies, under the same limit on depth as `run`."""
    limits.make_stack_room()
    try:
        yield from strategy.outcomes(state, term, ())
    except RecursionError:
        state.halt(_TOO_DEEP)


def unfold(terms: Terms, before: Term, record: Record, named: bool = True) -> list[Node]:
    """Unless `named`, strategies get no nodes, which is all that the checker needs."""
    while not named and record[1] == NAMED:
        record = record[3]
    after, kind = record[0], record[1]
    if kind == SAME:
        return []
    if kind == STEP:
        rule, backwards, values = record[2:]
        substitution = dict(zip(rule.sorts, values, strict=False))
        return [Node(before, after, [], rule.name, [], backwards, rule, substitution)]
    if kind == NAMED:
        name, title = record[2]
        return [Node(before, after, [], name, unfold(terms, before, record[3]), note=title)]
    nodes: list[Node] = []
    if kind == SEQUENCE:
        for inner in record[2]:
            nodes += unfold(terms, before, inner, named)
            before = inner[0]
    elif kind == PARTS:
        parent, last = before, record[2][-1][0]
        for position, inner in record[2]:
            is_last = position == last
            part = before.args[position]
            children = unfold(terms, part, inner, named)
            node = children[0] if len(children) == 1 else Node(part, inner[0], children=children)
            nodes.append(node)
            if parent is part:  # The other operands have all become the unit.
                break
            if before.head.unit is not None:  # Earlier changes have reordered the operands.
                position = parent.args.index(part)
            node.place.insert(0, (parent, position))
            if not is_last:
                parent = terms.replace(parent, position, inner[0])
    else:
        children = unfold(terms, after, record[2], named)
        nodes.append(Node(before, after, children=children, backwards=True))
    return nodes
