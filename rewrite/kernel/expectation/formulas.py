"""Reads formulas and assumptions exactly as the product writes them into a trace."""

import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from ..arithmetic import PRODUCT, SUM, number, read_sum
from ..declarations import union
from ..terms import Term, Terms
from ..theory import Declaration
from ..tokens import NODE, Tokens
from .signature import (
    COMPARISONS,
    COVARIANCE,
    EQUAL,
    INDEPENDENT,
    RATIO,
    VALUE,
    WITHIN,
    listed,
    variable,
)

WORDS = ("E", "P", "I", "Var", "Cov", "sum_")
PLAIN = re.compile(r"[A-Z]\w*")
_TOKEN = rf"sum_\{{|{NODE}|[>!]="
_ENDS = ("", ")", "]", "/", "+", "-", ",", "|", "⊥", *COMPARISONS)


def value_names(names: Sequence[str], taken: Collection[str]) -> dict[int, str]:
    """A value of `A` is `a`. Where that would be another name, or no word, it is written `@A`."""
    small = {at: name[:1].lower() + name[1:] for at, name in enumerate(names)}
    others = {*names, *taken, *WORDS}
    return {at: s for at, s in small.items() if s not in others and PLAIN.fullmatch(names[at])}


class Reader:
    def __init__(self, text: str, terms: Terms, declared: Mapping[str, Declaration]) -> None:
        self.tokens, self.terms, self.declared = Tokens(_TOKEN, text), terms, declared
        self.values = {s: at for at, s in value_names(terms.symbols.names, declared).items()}

    def claim(self) -> Term:
        tokens, terms = self.tokens, self.terms
        left = tokens.listed(self.formula)
        if tokens.accept("⊥"):
            sides = listed(terms, left), listed(terms, tokens.listed(self.formula))
            return terms.make(INDEPENDENT, (*sides, *self.conditions()))
        if len(left) > 1 or tokens.next not in COMPARISONS:
            tokens.fail("expected an independence, an equation or an inequality")
        if tokens.accept("="):
            return terms.make(EQUAL, (left[0], self.formula()))
        return terms.make(EQUAL, (self.event(left[0]), number(terms, 1)))

    def formula(self) -> Term:
        return read_sum(self.tokens, self.terms, self.product)

    def product(self) -> Term:
        factors = [self.power()]
        while self.tokens.next not in _ENDS:
            factors.append(self.power())
        term = self.terms.combine(PRODUCT, factors)
        return self.terms.make(RATIO, (term, self.power())) if self.tokens.accept("/") else term

    def power(self) -> Term:
        term, tokens = self.factor(), self.tokens
        if not tokens.accept("^"):
            return term
        if not re.fullmatch("[1-9][0-9]?", tokens.next):
            tokens.fail("expected a whole number below 100")
        return self.terms.combine(PRODUCT, [term] * int(tokens.take()))

    def factor(self) -> Term:
        tokens, terms = self.tokens, self.terms
        if re.fullmatch(r"[0-9]{1,1200}(?:\.[0-9]{1,1200})?", tokens.next):
            return number(terms, Fraction(tokens.take()))
        if tokens.accept("sum_{"):
            bound = union(tokens.listed(self.symbol))
            tokens.expect("}")
            return terms.make(SUM, (bound, self.product()))
        if tokens.next == "@" or tokens.next in self.values:
            return terms.make(VALUE, (self.symbol(),))
        if tokens.next in self.declared and tokens.next not in WORDS:
            return terms.make(self.declared[tokens.next].head, self.call())
        if not (word := tokens.accept(*WORDS, "(")):
            return self.variable()
        if word != "(":
            tokens.expect("[" if word == "E" else "(")
        parts = tokens.listed(self.event if word in ("P", "I") else self.formula)
        if word != "P" and len(parts) != 1 + (word == "Cov"):
            tokens.fail(f"{word} does not take {len(parts)} arguments")
        term = parts[0]
        if word in ("E", "P"):
            event, given = self.conditions()
            term = terms.make(WITHIN, (event, terms.combine(PRODUCT, parts), given))
        elif word in ("Var", "Cov"):
            term = terms.make(COVARIANCE, (parts[0], parts[-1], *self.conditions()))
        tokens.expect("]" if word == "E" else ")")
        return term

    def call(self) -> tuple[Term, ...]:
        """A name and its arguments."""
        head, args = self.declared[self.tokens.take()].head, []
        if head.sorts:
            self.tokens.expect("(")
            args = self.tokens.listed(self.formula)
            self.tokens.expect(")" if len(args) == len(head.sorts) else "other arguments")
        return tuple(args)

    def variable(self) -> Term:
        """Its world follows with no space between."""
        tokens, node, actions = self.tokens, self.node(), []
        if tokens.next == "(" and not tokens.text[tokens.at - 1].isspace() and tokens.take():
            actions = tokens.listed(self.action)
            tokens.expect(")" if len(dict(actions)) == len(actions) else "one action for each node")
        return variable(self.terms, node, dict(actions))

    def action(self) -> tuple[int, Term]:
        if self.tokens.next in self.values:
            symbol = self.symbol()
            return self.terms.symbols.nodes(symbol), self.terms.make(VALUE, (symbol,))
        node = self.node()
        self.tokens.expect("=")
        return node, self.formula()

    def node(self) -> int:
        if (name := self.tokens.name()) not in self.terms.symbols.names:
            self.tokens.fail("the name before this is not a variable")
        return 1 << self.terms.symbols.names.index(name)

    def symbol(self) -> int:
        tokens, primes = self.tokens, ""
        node = self.node().bit_length() - 1 if tokens.accept("@") else self.values[tokens.take()]
        while tokens.accept("'"):
            primes += "'"
        return self.terms.symbols.symbol(node, primes)

    def event(self, left: Term | None = None) -> Term:
        left = left or self.formula()
        if self.tokens.next not in COMPARISONS:
            self.tokens.fail("expected a comparison")
        return self.terms.make(COMPARISONS[self.tokens.take()], (left, self.formula()))

    def conditions(self) -> tuple[Term, Term]:
        """The product of the events after a bar, and the list of the other terms."""
        events, others = [], []
        more = self.tokens.accept("|")
        while more:
            term = self.formula()
            if self.tokens.next in COMPARISONS:
                events.append(self.event(term))
            else:
                others.append(term)
            more = self.tokens.accept(",")
        return self.terms.combine(PRODUCT, events), listed(self.terms, others)
