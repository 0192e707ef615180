"""Reads a graph and a formula exactly as the product prints them as text."""

import re
from fractions import Fraction

from ..errors import IllFormed
from ..terms import Head, Term, Terms
from ..tokens import Tokens
from .signature import (
    IN_WORLDS,
    INDICATOR,
    PLUS,
    PRODUCT,
    RATIO,
    SUM,
    VALUE,
    WORLD,
    WORLDS,
    E,
    P,
    negated,
    number,
)  # fmt: skip

_NAME = r'"(?:[^"\\\n]|\\["\\])+"|\w+(?:[.-]\w+)*'
_TOKEN = rf"(?<==)-[0-9]+(?:\.[0-9]+)?|sum_\{{|do\(|[PE]\^\{{|{_NAME}|<?->"


def _name(tokens: Tokens) -> str:
    if not re.fullmatch(rf"-?(?:{_NAME})", tokens.next):
        tokens.fail("expected a name")
    word = tokens.take()
    return re.sub(r"\\(.)", r"\1", word[1:-1]) if word[0] == '"' else word


def read_edges(text: str) -> list[tuple[str, str, str]]:
    """`A -> B; B <-> C; D` as triples. A node without edges has no arrow."""
    tokens, edges = Tokens(_TOKEN, text), []
    while tokens.next:
        tail, arrow = _name(tokens), tokens.accept("->", "<->")
        edges.append((tail, arrow, _name(tokens) if arrow else tail))
        tokens.expect(";" if tokens.next else "")
    return edges


def read_formula(text: str, terms: Terms) -> Term:
    reader = _Reader(text, terms)
    term = reader.formula()
    reader.tokens.expect("")
    return term


class _Reader:
    def __init__(self, text: str, terms: Terms) -> None:
        self.tokens, self.terms, self.symbols = Tokens(_TOKEN, text), terms, terms.symbols
        self.index = {name: node for node, name in enumerate(terms.symbols.names)}

    def formula(self) -> Term:
        summands, sign = [], self.tokens.accept("-") or "+"
        while sign:
            term = self.product()
            summands.append(negated(self.terms, term) if sign == "-" else term)
            sign = self.tokens.accept("+", "-")
        return self.terms.combine(PLUS, summands)

    def product(self) -> Term:
        factors = [self.factor()]
        while self.tokens.next not in ("", ")", "/", "+", "-"):
            factors.append(self.factor())
        term = self.terms.combine(PRODUCT, factors)
        return self.terms.make(RATIO, (term, self.factor())) if self.tokens.accept("/") else term

    def factor(self) -> Term:
        tokens, terms = self.tokens, self.terms
        if re.fullmatch(r"[0-9]{1,1200}(?:\.[0-9]{1,1200})?", tokens.next):
            return number(terms, Fraction(tokens.take()))
        if tokens.accept("sum_{"):
            bound = self.variables("}")
            return terms.make(SUM, (bound, self.product()))
        if word := tokens.accept("P", "E", "P^{", "E^{"):
            switches = self.variables("}", "=1") if word.endswith("{") else 0
            return self.probability(P if word[0] == "P" else E, switches)
        if tokens.accept("("):
            term = self.formula()
        elif tokens.accept("I"):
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
        if (node := self.index.get(_name(tokens))) is None:
            tokens.fail("the name before this is not a node of the graph")
        while tokens.accept("'"):
            tag += "'"
        if in_world and tokens.accept("("):
            inputs = [] if tokens.next == ")" else tokens.listed(self.event)
            actions = self.union([symbol for symbol, inner in inputs if not inner])
            nested = self.terms.combine(WORLDS, (inner for _, inner in inputs if inner))
            world = self.terms.make(WORLD, (1 << node, actions, nested))
            tokens.expect(")")
        if not tag and tokens.accept("="):
            tag = f"={_name(tokens)}"
        return self.symbols.symbol(node, tag), world

    def event(self) -> tuple[int, Term | None]:
        return self.variable(in_world=True)

    def variables(self, closer: str, tag: str = "") -> int:
        found = self.tokens.listed(lambda: self.variable(tag)[0])
        self.tokens.expect(closer)
        return self.union(found)

    def union(self, symbols: list[int]) -> int:
        if len(set(symbols)) < len(symbols):
            raise IllFormed("a variable is listed twice")
        return sum(symbols)

    def probability(self, head: Head, switches: int) -> Term:
        tokens, actions = self.tokens, 0
        tokens.expect("(" if head is P else "[")
        outcomes, given = tokens.listed(self.event), []
        if tokens.accept("|"):
            if acts := tokens.accept("do("):
                actions = self.variables(")")
            given = tokens.listed(self.event) if not acts or tokens.accept(",") else []
        tokens.expect(")" if head is P else "]")
        sets = [self.union([symbol for symbol, _ in events]) for events in (outcomes, given)]
        worlds = [world for _, world in outcomes + given if world]
        if switches & ~self.symbols.copies(self.symbols.switches) or (
            worlds and actions | switches
        ):
            tokens.fail("a population is marked by switches, and worlds hold their own actions")
        if worlds:
            return self.terms.make(IN_WORLDS[head], (*sets, self.terms.combine(WORLDS, worlds)))
        return self.terms.make(head, (sets[0], actions | switches, sets[1]))
