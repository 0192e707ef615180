"""Decides whether two terms are one polynomial once their divisors are cleared.

Whatever is no number, sum, product or ratio is an atom. So is `1 / d`, which does not cancel
against `d` until that divisor is cleared.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from operator import and_

from ..arithmetic import PLUS, PRODUCT, constant, number
from ..errors import IllFormed
from ..terms import Term, Terms
from .signature import RATIO

Monomial = tuple[Term, ...]
Polynomial = dict[Monomial, Fraction | int]
MOST_PRODUCTS, HIGHEST_DEGREE = 50_000, 200


def monomial(atoms: Iterable[Term]) -> Monomial:
    return tuple(sorted(atoms, key=id))


def added(summands: Iterable[tuple[Monomial, Fraction | int]]) -> Polynomial:
    total: Polynomial = {}
    for atoms, factor in summands:
        total[atoms] = total.get(atoms, 0) + factor
    return {atoms: factor for atoms, factor in total.items() if factor}


def times(a: Polynomial, b: Polynomial) -> Polynomial:
    degree = max(map(len, a), default=0) + max(map(len, b), default=0)
    if len(a) * len(b) > MOST_PRODUCTS or degree > HIGHEST_DEGREE:
        raise IllFormed("multiplying out passes the limit on the size of a polynomial")
    return added((monomial(x + y), p * q) for x, p in a.items() for y, q in b.items())


def common_factor(parts: Polynomial) -> Counter[Term]:
    return reduce(and_, map(Counter, parts)) if parts else Counter()


class Algebra:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._expanded: dict[Term, Polynomial] = {}
        self._cleared: dict[tuple[Term, Term], list[Term] | None] = {}

    def expanded(self, term: Term) -> Polynomial:
        if term not in self._expanded:
            self._expanded[term] = self._expand(term)
        return self._expanded[term]

    def _expand(self, term: Term) -> Polynomial:
        if (value := constant(term)) is not None:
            return added([((), int(value) if value.denominator == 1 else value)])
        if term.head is PLUS:
            return added(pair for part in term.args for pair in self.expanded(part).items())
        if term.head is PRODUCT:
            return reduce(times, map(self.expanded, term.args))
        if term.head is RATIO:
            return times(self.expanded(term.args[0]), self.inverse(term.args[1]))
        return {(term,): 1}

    def inverse(self, term: Term) -> Polynomial:
        """Each of these steps holds also where the term is 0."""
        if term.head is PRODUCT:
            return reduce(times, map(self.inverse, term.args), {(): 1})
        if term.head is RATIO:
            return times(self.inverse(term.args[0]), self.expanded(term.args[1]))
        if not (parts := self.expanded(term)):
            return {}
        scale: Polynomial = {
            (): 1 / Fraction(parts[min(parts, key=lambda m: sorted(a.key for a in m))])
        }
        if len(parts) == 1 and (term,) not in parts:
            return reduce(times, map(self.inverse, *parts), scale)
        divisor = self.term(times(parts, scale))
        return {(self.terms.make(RATIO, (number(self.terms, 1), divisor)),): scale[()]}

    def divisors(self, proviso: Term) -> set[Term]:
        """Those that cannot be 0 unless it is. `X` is none for `1 / (1 + 1 / X)`."""
        return {atom.args[1] for atom in common_factor(self.inverse(proviso)) if atom.head is RATIO}

    def term(self, parts: Polynomial) -> Term:
        combine = self.terms.combine
        products = (combine(PRODUCT, (number(self.terms, k), *m)) for m, k in parts.items())
        return combine(PLUS, products)

    def cleared(self, a: Term, b: Term) -> list[Term] | None:
        """The divisors that must not be 0 for the two to be equal, or None if that is not all."""
        if (a, b) not in self._cleared:
            self._cleared[a, b] = self._clear(a, b)
        return self._cleared[a, b]

    def _clear(self, a: Term, b: Term) -> list[Term] | None:
        gap = added([*self.expanded(a).items(), *((m, -k) for m, k in self.expanded(b).items())])
        divisors = []
        while gap:
            shared = common_factor(gap)  # It need not be cleared.
            gap = {monomial((Counter(m) - shared).elements()): k for m, k in gap.items()}
            inverses = {atom for atoms in gap for atom in atoms if atom.head is RATIO}
            if not inverses:
                return None
            inverse = max(inverses, key=lambda atom: (atom.depth, atom.key))
            divisors.append(inverse.args[1])
            divisor, most = self.expanded(inverse.args[1]), max(m.count(inverse) for m in gap)
            total: Polynomial = {}
            for power in range(most + 1):
                own = [(m, k) for m, k in gap.items() if m.count(inverse) == power]
                rest = ((tuple(atom for atom in m if atom is not inverse), k) for m, k in own)
                total = added([*times(total, divisor).items(), *rest])
            gap = total
        return divisors
