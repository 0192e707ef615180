"""Which independence splits a moment: one that is stated, or one that the graph gives."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import PLUS, number
from rewrite.kernel.expectation.signature import (
    ACTION,
    INDEPENDENT,
    VARIABLE,
    listed,
    members,
    variable,
)
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term, remove, subterms
from rewrite.stated.hints.equations import impossibilities
from rewrite.stated.hints.fractions import leading, polynomial
from rewrite.stated.hints.products import (
    events_in,
    factors,
    in_order,
    levels,
    outside_means,
    remembered,
    unknown,
)
from rewrite.stated.state import StatedState


def has_independences(state: StatedState, term: Term) -> bool:
    return bool(state.graph) or any(one.claim.head is INDEPENDENT for one in state.assumptions)


def has_independent_sums(state: StatedState, term: Term) -> bool:
    return any(_holds_sums(state, one.claim) for one in state.assumptions)


def independences(state: StatedState, term: Term, given: Term) -> Iterator[tuple[Term, Term]]:
    """Each claim that would make the moment simpler, and the level at which it does."""
    context = state.context
    stated = (one.claim for one in state.assumptions if one.claim.head is INDEPENDENT)
    for claim in (own for one in stated for own in context.instances(one, term.free | given.free)):
        yield from _uses(state, claim, term, given)
    for claim in _of_the_graph(state, term, given) if state.graph else ():
        yield from _uses(state, claim, term, given)


def entries(state: StatedState, term: Term, given: Term, count: int) -> Iterator[tuple[Term, ...]]:
    """A level, an event, the claim that splits it off, and one that says more within it."""
    if len(state.assumptions) < 2 or levels([term]):
        return
    actions = (one.args for one in subterms(term) if one.head is ACTION and is_known(one.args[1]))
    events = [state.event(variable(state.terms, node, {}), "=", to) for node, to in actions]
    events += (one.claim.args[2] for one in state.assumptions if one.claim.head is INDEPENDENT)
    for event in unknown(dict.fromkeys(events), [*factors(term), *members(given)]):
        for claim, level in independences(state, state.product(term, event), given):
            left = state.product(*unknown(factors(term), members(level)), event)
            if factorings(state, claim, left, level)[0][:2] != (event, state.product()):
                continue
            if any(impossibilities(state, left, count)):
                yield level, event, claim, claim
            for other, own in independences(state, left, level):
                if own is level and factorings(state, other, left, level)[0][1] is event:
                    yield level, event, claim, other


def differences(state: StatedState, term: Term, given: Term) -> Iterator[tuple[Term, Term]]:
    """The product as a multiple of a sum that is stated to be independent, and what is left."""
    context, algebra = state.context, state.context.algebra
    stated = (one.claim for one in state.assumptions if _holds_sums(state, one.claim))
    for claim in (own for one in stated for own in context.instances(one, term.free | given.free)):
        for member in members(claim.args[0]) + members(claim.args[1]):
            whole = polynomial(state, member)
            if len(whole) < 2 or (rest := remove(factors(term), lead := leading(whole))) is None:
                continue
            if _uses(state, claim, state.product(member, *rest), given):
                scale = number(state.terms, 1 / Fraction(whole[lead]))
                others = algebra.term({atoms: -k for atoms, k in whole.items() if atoms != lead})
                yield state.product(scale, member, *rest), state.product(scale, others, *rest)


@remembered
def _holds_sums(state: StatedState, claim: Term) -> bool:
    sides = claim.args[:2] if claim.head is INDEPENDENT else ()
    return any(one.head is PLUS for side in sides for one in members(side))


@remembered
def _uses(state: StatedState, claim: Term, term: Term, given: Term) -> list[tuple[Term, Term]]:
    a, b, event, conditions = claim.args
    knows = state.context.where(_events(state, claim, term)).knows
    level = [*members(given), *(one for one in members(conditions) if not knows(given, one))]
    left, finer = state.product(*unknown(factors(term), level)), listed(state.terms, level)
    both = claim, state.terms.make(INDEPENDENT, (b, a, event, conditions))
    return [(one, finer) for one in both if factorings(state, one, left, finer)]


def _events(state: StatedState, claim: Term, term: Term) -> Term:
    """Those of the product that the claim is stated within, or that fix its conditions."""
    knows = state.context.where(claim.args[2]).knows
    return state.product(*(one for one in events_in(term) if knows(claim.args[3], one)))


@remembered
def factorings(state: StatedState, claim: Term, term: Term, given: Term) -> list[tuple[Term, ...]]:
    """The factors of the first side, the events, the conditions that stay and those that go."""
    context, terms, (a, b, within, conditions) = state.context, state.terms, claim.args
    events = _events(state, claim, term)
    rest, knows = remove(factors(term), factors(events)) or [], context.where(events).knows
    if not rest or levels(rest) or not context.alike(within, state.product(), events):
        return []
    first, second = (listed(terms, members(side) + members(conditions)) for side in (a, b))
    if not (knows(given, conditions) and context.sided(given, first, second, events)):
        return []
    idle = [one for one in members(given) if not knows(first, one)]
    for dropped in (idle, []) if idle else ([],):
        kept = listed(terms, remove(members(given), dropped) or ())
        own = [one for one in rest if knows(listed(terms, members(a) + members(kept)), one)]
        others = remove(rest, own) or []
        is_sided = knows(listed(terms, members(b) + members(kept)), listed(terms, others + dropped))
        if own and (others or dropped) and is_sided and knows(kept, conditions):
            return [(state.product(*own), events, kept, listed(terms, dropped))]
    return []


@remembered
def _of_the_graph(state: StatedState, term: Term, given: Term) -> list[Term]:
    """One factor or condition against the rest: at this level, or at one that the formulas have."""
    if levels([term]):
        return []
    found, own = [], members(given)
    inside = {one: set(outside_means(one)) for one in factors(term)}
    is_causal = any(v.args[1].args for variables in inside.values() for v in variables)
    finer = [[*own, *unknown(members(level), own)] for level in state.levels] if is_causal else []
    for level in (own, *finer):
        for other in (*own, *reversed(in_order(inside))):
            events = [one for one in events_in(term) if one is not other]
            seen = [one for one in events if not any(v.args[1].args for v in inside[one])]
            for within in dict.fromkeys(((), tuple(seen), tuple(events))):
                rest = [one for one in inside if one is not other and one not in within]
                a = unknown({v for one in rest for v in inside[one]}, level)
                b = [other] if other in own else unknown(inside[other], level)
                if a and b and all(one.head is VARIABLE for one in b):
                    claim = state.independence(a, b, within, (c for c in level if c is not other))
                    with suppress(IllFormed):
                        found += [claim] * state.context.in_graph(claim)
    return list(dict.fromkeys(found))
