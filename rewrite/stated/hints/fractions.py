"""The forms that the rule `algebra` is asked to confirm: cancelled, in partial fractions, grouped.

A polynomial is the kernel's, in which `1 / d` is an atom like any other.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import and_, or_

from rewrite.kernel.arithmetic import PLUS, PRODUCT
from rewrite.kernel.expectation.algebra import Monomial, Polynomial, added, monomial, times
from rewrite.kernel.expectation.signature import RATIO
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term
from rewrite.stated.hints.products import in_order, numbers_in, remembered
from rewrite.stated.state import StatedState

_MOST_RELATIONS = 30
_ONE: Polynomial = {(): 1}


def multiplied_out(state: StatedState, term: Term) -> Term:
    return state.context.algebra.term(polynomial(state, term))


@remembered
def polynomial(state: StatedState, term: Term) -> Polynomial:
    """With each atom cancelled against its inverse, and each random divisor free of fractions."""
    if term.head is PLUS:
        return added(pair for part in term.args for pair in polynomial(state, part).items())
    if term.head is PRODUCT:
        return _product(polynomial(state, part) for part in term.args)
    if term.head is RATIO:
        return _product((polynomial(state, term.args[0]), _inverse(state, term.args[1])))
    return state.context.algebra.expanded(term)


def _product(parts: Iterable[Polynomial]) -> Polynomial:
    return added((_cancelled(atoms), k) for atoms, k in reduce(times, parts, _ONE).items())


def _cancelled(atoms: Monomial) -> Monomial:
    kept = list(atoms)
    for inverse in atoms:
        if inverse.head is RATIO and inverse.args[1] in kept:
            kept.remove(inverse)
            kept.remove(inverse.args[1])
    return tuple(kept)


def _inverse(state: StatedState, term: Term) -> Polynomial:
    algebra = state.context.algebra
    if term.head is PRODUCT:
        return _product(_inverse(state, part) for part in term.args)
    if term.head is RATIO:
        return _product((_inverse(state, term.args[0]), polynomial(state, term.args[1])))
    if not (whole := polynomial(state, term)):
        return {}
    below = reduce(or_, (Counter(a for a in atoms if a.head is RATIO) for atoms in whole))
    if len(whole) > 1 and below and is_known(term):  # No mean needs it taken apart.
        return algebra.inverse(algebra.term(whole))

    def raised(inverses: Counter[Term]) -> list[Polynomial]:
        return [polynomial(state, one.args[1]) for one in inverses.elements()]

    cleared = added(
        pair
        for atoms, k in whole.items()
        for own in [{tuple(atom for atom in atoms if atom.head is not RATIO): k}]
        for pair in _product([own, *raised(below - Counter(atoms))]).items()
    )
    shared = reduce(and_, map(Counter, cleared)) if cleared else Counter()
    rest = {_without(atoms, shared.elements()): k for atoms, k in cleared.items()}
    inverses = map(algebra.inverse, (algebra.term(rest), *shared.elements()))
    return _product([*raised(below), *inverses])


def _without(atoms: Iterable[Term], others: Iterable[Term]) -> Monomial:
    return monomial((Counter(atoms) - Counter(others)).elements())


@remembered
def partial(state: StatedState, term: Term) -> Term:
    """A product in partial fractions: its remainder by the relations `d * (1 / d) = 1`."""
    whole = polynomial(state, term)
    inverses = frozenset(atom for atoms in whole for atom in atoms if atom.head is RATIO)
    if not any(one.args[1].head is PLUS for one in inverses):
        return term
    return state.context.algebra.term(_remainder(whole, _relations(state, inverses)))


@remembered
def _relations(state: StatedState, inverses: frozenset[Term]) -> list[Polynomial]:
    """Buchberger's completion. Cut short, it only leaves some equal terms looking different."""
    basis = [
        added([*times({(one,): 1}, polynomial(state, one.args[1])).items(), ((), -1)])
        for one in in_order(inverses)
    ]
    pairs = list(combinations(basis, 2))
    while pairs and len(basis) < _MOST_RELATIONS:
        a, b = pairs.pop(0)
        lead_a, lead_b = leading(a), leading(b)
        if set(lead_a).isdisjoint(lead_b):
            continue
        raised = times({_without(lead_b, lead_a): 1}, a)
        if new := _remainder(_reduced_once(raised, leading(raised), b), basis):
            pairs += ((old, new) for old in basis)
            basis.append(new)
    return basis


def leading(whole: Polynomial) -> Monomial:
    return max(whole, key=_rank)


def _rank(atoms: Monomial) -> tuple[object, ...]:
    return len(atoms), sorted(((one.weight, one.key) for one in atoms), reverse=True)


def _reduced_once(whole: Polynomial, atoms: Monomial, relation: Polynomial) -> Polynomial:
    lead = leading(relation)
    multiple: Polynomial = {_without(atoms, lead): -Fraction(whole[atoms]) / relation[lead]}
    return added([*whole.items(), *times(multiple, relation).items()])


def _remainder(whole: Polynomial, basis: list[Polynomial]) -> Polynomial:
    leads = [(leading(relation), relation) for relation in basis]
    while True:
        hits = ((m, relation) for m in whole for lead, relation in leads if not _without(lead, m))
        if (hit := max(hits, key=lambda one: _rank(one[0]), default=None)) is None:
            return whole
        whole = _reduced_once(whole, *hit)


@remembered
def over_lines(state: StatedState, term: Term) -> Term:
    """The summands that have one divisor, over one line."""
    algebra, groups = state.context.algebra, defaultdict[Monomial, Polynomial](dict)
    for atoms, k in algebra.expanded(term).items():
        below = tuple(one for one in atoms if one.head is RATIO)
        groups[below][_without(atoms, below)] = k
    summands = []
    for below, above in groups.items():
        divisors = [_positive_first(state, one.args[1]) for one in below]
        sign = (-1) ** sum(own is not one.args[1] for own, one in zip(divisors, below, strict=True))
        outside: Polynomial = {(): -1 if below and all(k * sign < 0 for k in above.values()) else 1}
        top = algebra.term(times(above, {(): sign * outside[()]}))
        summands.append(
            state.product(algebra.term(outside), state.ratio(top, state.product(*divisors)))
        )
    return state.plus(*summands)


def _positive_first(state: StatedState, divisor: Term) -> Term:
    whole = state.context.algebra.expanded(divisor)
    first = min(whole, key=lambda m: (sum(a.weight for a in m), -sum(map(numbers_in, m)), _rank(m)))
    if whole[first] < 0:
        return state.context.algebra.term(times(whole, {(): -1}))
    return divisor
