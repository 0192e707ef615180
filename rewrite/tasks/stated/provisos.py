"""Says what must not be 0, as a paper would."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import or_
from typing import NamedTuple

import numpy as np

from rewrite.kernel.arithmetic import PRODUCT, constant, number
from rewrite.kernel.expectation.signature import EQ, MEAN, VARIABLE, WITHIN, members
from rewrite.kernel.expectation.units import is_event
from rewrite.kernel.terms import Term, operands
from rewrite.notation.formulas.text import Text
from rewrite.stated.combining import combinations
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.parts import factors, variables_in, world_of
from rewrite.stated.models.population import Array
from rewrite.stated.models.refutation import Models
from rewrite.stated.state import StatedState

_ROOM, _MOST_FACTORS = 1000, 4


class Chance(NamedTuple):
    """`P(events | where, given)`."""

    events: frozenset[Term]
    where: frozenset[Term]
    given: frozenset[Term]

    def implies(self, other: Chance) -> bool:
        """If this is above 0, so is the other."""
        return other.events | other.where <= self.events | self.where and other.given <= self.given


def is_probability(state: StatedState, term: Term) -> bool:
    return _chance(state, term) is not None


def fewest(state: StatedState, provisos: Sequence[Term], written: Sequence[Term]) -> list[Term]:
    """Plainer terms of which each proviso is a product or quotient, in models of the assumptions.

    A proof divides by one quantity in many guises. The plainest are probabilities of what is
    observed, and then the divisors that the author has `written`.
    """

    def is_hypothetical(term: Term) -> bool:
        return any(map(world_of, variables_in([term])))

    own = list(dict.fromkeys(factor for one in provisos for factor in factors(one)))
    kept = [one for one in own if is_probability(state, one) and not is_hypothetical(one)]
    rest = sorted((one for one in own if one not in kept), key=lambda one: one.weight)
    offered = sorted(written, key=is_hypothetical)
    if not rest or len({*own, *offered}) < 2 or not (logs := _logs(state, [*own, *offered])):
        return own
    for one in rest:
        for known in (kept, kept + [t for t in offered if not is_hypothetical(t)], kept + offered):
            rows = np.array([logs[term] for term in known]).reshape(len(known), len(logs[one]))
            if found := next(combinations(rows, logs[one], _MOST_FACTORS // 2, False), None):
                kept = list(dict.fromkeys(kept + [known[place] for place in found.top]))
                break
        else:
            kept.append(one)
    return kept


def _logs(state: StatedState, terms: list[Term]) -> dict[Term, Array]:
    """How each term's logarithm changes between some points. Only roomy models show that fairly."""
    with suppress(Beyond):
        models = Models(state, terms)
        found = list(islice(models.where(terms, [_ROOM] * 8), 3))
        if len(found) == 3 and all(map(models.search.layout.is_roomy, found)):
            every = reduce(or_, (term.free for term in terms))
            points = [(one, at) for one in found for at in islice(one.assignments(every), 4)]
            rows = {t: [one.column(t, at)[[0, -1]] for one, at in points] for t in terms}
            logs = {term: np.log(np.abs(np.concatenate(row))) for term, row in rows.items()}
            return {term: (own - own[0])[::-1] for term, own in logs.items()}
    return {}


def in_words(state: StatedState, provisos: Sequence[Term]) -> list[str]:
    """Each once, and none that another implies."""
    text, algebra = Text(state), state.context.algebra
    own = list(dict.fromkeys(factor for one in provisos for factor in factors(one)))
    chances = list(dict.fromkeys(filter(None, (_chance(state, one) for one in own))))
    for one in chances[::-1]:
        if any(other != one and other.implies(one) for other in chances):
            chances.remove(one)
    words = [f"{text.show(state.mean(state.product(*a), b, c))} > 0" for a, b, c in chances]
    # Multiples of one term have the same reciprocal, but for its factor.
    others = {frozenset(algebra.inverse(t)): t for t in own[::-1] if not is_probability(state, t)}
    return sorted(words) + [f"{text.show(one)} ≠ 0" for one in reversed(others.values())]


def _chance(state: StatedState, term: Term) -> Chance | None:
    """The probability that a term is a multiple of, if its form shows that."""
    while term.body:
        term = term.body
    if term.head not in (MEAN, WITHIN):
        parts = state.context.algebra.expanded(term)
        (atoms, *more) = [atoms for atoms in parts if atoms] or [()]
        if more or len(atoms) != 1 or atoms[0] is term or not (own := _chance(state, atoms[0])):
            return None
        if () not in parts:
            return own
        opposite = _opposite(state, *own.events) if len(own.events) == 1 else None
        is_rest = opposite and parts[()] == -parts[atoms]
        return own._replace(events=frozenset([opposite])) if opposite and is_rest else None
    if not is_event(state.terms, term.args[-2]):
        return None
    where = operands(PRODUCT, term.args[0]) if term.head is WITHIN else ()
    events = (_as_event(state, one) for one in operands(PRODUCT, term.args[-2]))
    return Chance(frozenset(events), frozenset(where), frozenset(members(term.args[-1])))


def _as_event(state: StatedState, term: Term) -> Term:
    return state.event(term, "=", number(state.terms, 1)) if term.head is VARIABLE else term


def _opposite(state: StatedState, event: Term) -> Term | None:
    if event.head is not EQ:
        return None
    one, value = event.args
    if one.head is VARIABLE and is_event(state.terms, one) and (own := constant(value)) is not None:
        return state.event(one, "=", number(state.terms, 1 - own))
    return state.event(one, "!=", value)
