"""What a proof can claim beside an equation: that there is a hedge, or that terms are known."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..arithmetic import PLUS, negated
from ..graph import closure
from ..symbols import Symbols
from ..terms import SET, Term, subterms
from .signature import QUOTIENT, RATIO, E, P

if TYPE_CHECKING:
    from .context import GraphContext


@dataclass
class Claims:
    hedge: tuple[int, int] | None = None
    """Evidence that the result is not identifiable: the outer and the inner nodes."""
    known: tuple[Term, ...] = ()
    """If there are any, the distributions from which alone the result is said to follow."""
    missing: dict[int, int] = field(default_factory=dict)
    """For each partly missing node, its indicator at 1."""

    def fault(self, context: GraphContext, result: Term) -> str:
        if self.hedge and (self.known or not is_hedged(context, result, *self.hedge)):
            return "the two sets are no hedge for the result"
        if self.missing and not self.known:
            return "it has missing values, but no known distribution"
        operators = [one.head for one in context.theory.declared.values() if not one.statement]
        for term in subterms(result) if self.known else ():
            is_needed = term.head.after_bar or (term.head in operators and SET in term.head.sorts)
            sources = (gives(context.symbols, one, self.missing, term) for one in self.known)
            if is_needed and not any(sources):
                return "the result holds a term that no known distribution gives"
        return ""


def is_hedged(context: GraphContext, query: Term, outer: int, inner: int) -> bool:
    """Whether the sets show that the query is not identifiable (Shpitser and Pearl, 2006)."""
    if query.head not in (P, E):
        effect = contrasted(context, query)
        return effect is not None and is_hedged(context, effect, outer, inner)
    outcomes, actions, given = map(context.nodes, query.args)
    diagram = context.diagram
    for node in context.symbols.each(given):  # The theorem is about conditions that rule 2 keeps.
        if context.separated(outcomes, node, actions | given ^ node, actions, node, 0, 0):
            return False
    return (
        all(closure(diagram.siblings, one & -one, one) == one for one in (outer, inner))
        and closure(diagram.parents, inner, outer) == outer
        and not inner & ~closure(diagram.parents, outcomes | given, ~actions)
        and outer & actions != 0
    )


def contrasted(context: GraphContext, query: Term) -> Term | None:
    """In a difference or ratio of one effect at two values, a term whose hedge is the whole's.

    A path from the action can carry its value to the outcome, which then ignores its other causes
    at the second value. So the nodes on the way must be free to have further values.
    """
    if query.head not in (PLUS, QUOTIENT, RATIO) or len(query.args) != 2:
        return None
    other, effect = query.args
    other = negated(context.terms, other) if query.head is PLUS else other
    if effect.head not in (P, E) or other.head is not effect.head:
        return None
    (outcome, actions, given), nodes = effect.args, context.nodes
    if other.args[::2] != (outcome, given) or given or nodes(other.args[1]) != nodes(actions):
        return None
    causes = context.ancestors(outcome, actions, 0)
    declared = sum(1 << node for node in context.symbols.declared) & ~nodes(outcome | actions)
    bears = causes & nodes(actions ^ other.args[1]) and not causes & declared
    return effect if bears and outcome.bit_count() == 1 else None


def gives(symbols: Symbols, source: Term, missing: Mapping[int, int], term: Term) -> bool:
    """Whether a known distribution gives a probability or mean, by summing and conditioning."""
    if term.head not in (P, E):
        return False
    (outcomes, actions, given), (held, acted, fixed) = term.args, source.args
    nodes = symbols.nodes

    def covers(wanted: int, written: int) -> bool:
        return not nodes(wanted) & ~nodes(written) and not wanted & symbols.fixed & ~written

    def is_seen(events: int) -> bool:
        needed = [r for y, r in missing.items() if y & nodes(events) and nodes(r) & nodes(every)]
        pinned = held & symbols.fixed if nodes(events) != nodes(fixed) else 0
        return all(one & events for one in needed) and covers(pinned, events)

    every = held | fixed
    return (
        nodes(actions) == nodes(acted)
        and covers(acted | fixed, actions | given)
        and not nodes(outcomes | given) & ~nodes(every)
        and is_seen(outcomes | given)
        and is_seen(given)
    )
