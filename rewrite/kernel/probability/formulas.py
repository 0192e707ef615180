"""Reads a formula exactly as the product prints them as text."""

import re
from collections.abc import Mapping
from fractions import Fraction

from ..arithmetic import PRODUCT, SUM, number, read_sum
from ..declarations import read_arguments, union
from ..terms import Head, Term, Terms
from ..theory import Declaration
from ..tokens import NODE, Tokens
from .signature import IN_WORLDS, INDICATOR, RATIO, VALUE, WORLD, WORLDS, E, P

_TOKEN = rf"(?<==)-[0-9]+(?:\.[0-9]+)?|sum_\{{|do\(|[PE]\^\{{|{NODE}|<?->"


def read_formula(
    text: str, terms: Terms, declared: Mapping[str, Declaration] | None = None
) -> Term:
    reader = _Reader(text, terms, declared or {})
    term = reader.formula()
    reader.tokens.expect("")
    return term


class _Reader:
    def __init__(self, text: str, terms: Terms, declared: Mapping[str, Declaration]) -> None:
        self.declared = declared
        self.tokens, self.terms, self.symbols = Tokens(_TOKEN, text), terms, terms.symbols
        self.index = {name: node for node, name in enumerate(terms.symbols.names)}

    def formula(self) -> Term:
        return read_sum(self.tokens, self.terms, self.product)

    def product(self) -> Term:
        factors = [self.factor()]
        while self.tokens.next not in ("", ")", "/", "+", "-", ",", ";", "|"):
            factors.append(self.factor())
        term = self.terms.combine(PRODUCT, factors)
        return self.terms.make(RATIO, (term, self.factor())) if self.tokens.accept("/") else term

    def factor(self) -> Term:
        tokens, terms = self.tokens, self.terms
        if re.fullmatch(r"[0-9]{1,1200}(?:\.[0-9]{1,1200})?", tokens.next):
            return number(terms, Fraction(tokens.take()))
        if tokens.next in self.declared:
            head = self.declared[tokens.take()].head
            return terms.make(head, read_arguments(tokens, head, self.formula, self.symbol))
        if tokens.accept("sum_{"):
            bound = self.variables("}")
            return terms.make(SUM, (bound, self.product()))
        if word := tokens.accept("P", "E", "P^{", "E^{"):
            switches = self.variables("}", "=1") if word.endswith("{") else 0
            return self.probability(P if word[0] == "P" else E, switches)
        if tokens.accept("("):
            term = self.formula()
        elif tokens.accept("I", "𝟙"):  # The second is written where somebody has declared an I.
            tokens.expect("(")
            one, _ = self.variable()
            pair = (
                (one, self.variable()[0]) if tokens.accept(",") else (self.symbols.nodes(one), one)
            )
            term = terms.make(INDICATOR, pair)
        else:
            return terms.make(VALUE, (self.variable()[0],))
        tokens.expect(")")
        return term

    def variable(self, tag: str = "", in_world: bool = False) -> tuple[int, Term | None]:
        """`X`, `X'` or `X=1`, and the world in `Y(X=1)=0` if one may stand here."""
        tokens, world = self.tokens, None
        if (node := self.index.get(tokens.name())) is None:
            tokens.fail("the name before this is not a node of the graph")
        while tokens.accept("'"):
            tag += "'"
        if in_world and tokens.accept("("):
            inputs = [] if tokens.next == ")" else tokens.listed(self.event)
            actions = union([symbol for symbol, inner in inputs if not inner])
            nested = self.terms.combine(WORLDS, (inner for _, inner in inputs if inner))
            world = self.terms.make(WORLD, (1 << node, actions, nested))
            tokens.expect(")")
        if not tag and tokens.accept("="):
            tag = f"={tokens.name()}"
        return self.symbols.symbol(node, tag), world

    def symbol(self) -> int:
        return self.variable()[0]

    def event(self) -> tuple[int, Term | None]:
        return self.variable(in_world=True)

    def variables(self, closer: str, tag: str = "") -> int:
        found = self.tokens.listed(lambda: self.variable(tag)[0])
        self.tokens.expect(closer)
        return union(found)

    def probability(self, head: Head, switches: int) -> Term:
        tokens, actions = self.tokens, 0
        tokens.expect("(" if head is P else "[")
        outcomes, given = tokens.listed(self.event), []
        if tokens.accept("|"):
            if acts := tokens.accept("do("):
                actions = self.variables(")")
            given = tokens.listed(self.event) if not acts or tokens.accept(",") else []
        tokens.expect(")" if head is P else "]")
        sets = [union([symbol for symbol, _ in events]) for events in (outcomes, given)]
        worlds = [world for _, world in outcomes + given if world]
        if switches & ~self.symbols.copies(self.symbols.switches) or (
            worlds and actions | switches
        ):
            tokens.fail("a population is marked by switches, and worlds hold their own actions")
        if worlds:
            return self.terms.make(IN_WORLDS[head], (*sets, self.terms.combine(WORLDS, worlds)))
        return self.terms.make(head, (sets[0], actions | switches, sets[1]))
