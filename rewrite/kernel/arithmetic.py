"""Numbers, and the sums and products that theories may share."""

from collections.abc import Callable
from fractions import Fraction
from math import prod

from .errors import IllFormed
from .terms import SET, TERM, Head, Term, Terms
from .tokens import Tokens

_MOST_BITS = 4000
NUMBER = Head("#")


class Arithmetic:
    """Makes 0 and 1 the units of a theory's `+` and `*`, which then work out their numbers."""

    def __init__(self, plus: Head | None, times: Head | None) -> None:
        self.plus, self.times = plus, times
        if plus:
            plus.law = self._added
        if times:
            times.law = self._multiplied

    def number(self, terms: Terms, value: Fraction | int) -> Term:
        if value in (0, 1) and (head := self.times if value else self.plus):
            return terms.make(head, ())
        if max(part.bit_length() for part in value.as_integer_ratio()) > _MOST_BITS:
            raise IllFormed(f"a number is longer than the limit of {_MOST_BITS} bits")
        term = Term(NUMBER, (), (NUMBER.name, Fraction(value)), 0, 1, 1, value > 0)
        return terms.table.setdefault((NUMBER, value), term)

    def constant(self, term: Term) -> Fraction | None:
        """The number that a term is, if it is one."""
        if term.args or term.head not in (NUMBER, self.plus, self.times):
            return None
        return term.key[1] if term.head is NUMBER else Fraction(term.head is self.times)

    def negated(self, terms: Terms, term: Term) -> Term:
        assert self.times is not None
        return terms.combine(self.times, (self.number(terms, -1), term))

    def _multiplied(self, terms: Terms, factors: tuple[Term, ...]) -> Term | None:
        if len(factors) < 2 or factors[1].head is not NUMBER:  # Numbers are sorted first.
            return None
        assert self.times is not None
        value = prod(one.key[1] for one in factors if one.head is NUMBER)
        others = [one for one in factors if one.head is not NUMBER]
        return terms.combine(self.times, (self.number(terms, value), *others))

    def _added(self, terms: Terms, summands: tuple[Term, ...]) -> Term | None:
        values = [value for value in map(self.constant, summands) if value is not None]
        if len(values) < 2:
            return None
        assert self.plus is not None
        others = [one for one in summands if self.constant(one) is None]
        return terms.combine(self.plus, (self.number(terms, sum(values)), *others))


PRODUCT = Head("*", unit="1", positive=True)
PLUS = Head("+", unit="0", positive=True)
SUM = Head("sum", (SET, TERM), binds=True)
ARITHMETIC = Arithmetic(PLUS, PRODUCT)
number, constant, negated = ARITHMETIC.number, ARITHMETIC.constant, ARITHMETIC.negated


def read_sum(tokens: Tokens, terms: Terms, summand: Callable[[], Term]) -> Term:
    summands, sign = [], tokens.accept("-") or "+"
    while sign:
        term = summand()
        summands.append(negated(terms, term) if sign == "-" else term)
        sign = tokens.accept("+", "-")
    return terms.combine(PLUS, summands)
