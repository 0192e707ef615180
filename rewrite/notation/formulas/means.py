"""Reads a mean of any expression, as the means and weighted sums that it stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from rewrite.causal.probability import factors
from rewrite.kernel.signature import INDICATOR, PLUS, PRODUCT, QUOTIENT, RATIO, SUM, VALUE, E, P
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.outcomes import Event, Outcomes
from rewrite.notation.formulas.probabilities import (
    ACTIONS,
    GIVEN,
    OUTCOMES,
    Arguments,
    Probabilities,
)
from rewrite.notation.formulas.scanner import BAR, BAR_SIGN, BRACE, COMMA, OPEN, SIZE
from rewrite.notation.formulas.text import NUMBER
from rewrite.notation.formulas.variables import EQUALS
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

_SUBSCRIPT = regex("_")
_NESTING = regex(
    rf"{QUOTED}|(?P<bar>(?:{SIZE})?(?:{BAR_SIGN}))|(?P<open>[(\[{{])|(?P<close>[)\]}}])"
)
_BARE = -1
# Until its sum is built, a random variable is a copy with more primes than anybody writes.
_RANDOM_PRIMES = 50


@dataclass
class _Scope:
    conditions: Arguments
    listed: int
    """The nodes in `E_{L}`, if the mean has such a subscript."""
    bound: int = 0
    """What the sums inside the mean run over."""
    random: dict[tuple[int, Term | None], int] = field(default_factory=dict)
    """The symbol for each node, in each world, that is averaged over."""


class Means:
    def __init__(self, variables: Outcomes, expression: Callable[[], Term]) -> None:
        self.variables, self.expression = variables, expression
        self.scanner, self.terms, self.symbols = (
            variables.scanner,
            variables.terms,
            variables.symbols,
        )
        self.probabilities = Probabilities(variables, self.resolve)
        self.scopes: list[_Scope] = []
        self.held = 0
        """The nodes that an enclosing sum binds under their own names."""

    def resolve(self, event: Event, slot: int) -> int:
        """What a variable stands for. One that is written as its node is, is averaged over."""
        node = self.symbols.nodes(event.symbol)
        for scope in reversed(self.scopes) if event.symbol == node else ():
            own = (node.bit_length() - 1, event.world)
            condition = sum(scope.conditions.sets) & self.symbols.copies(node)
            is_outcome = event.world is not None and slot == _BARE
            if scope.listed & node or is_outcome:
                return condition if self.is_condition(scope, own) else self.random(scope, own)
            if not event.as_node or node & self.held or slot == ACTIONS:
                break
            if self.is_condition(scope, own):
                if condition & scope.bound:
                    self.scanner.fail("this is a condition of the mean and also summed; prime one")
                return condition
            name = self.symbols.names[own[0]]
            if scope.listed and slot == _BARE:
                self.scanner.fail(
                    f"{name} is not under this E; list it there, or leave the list out"
                )
            if not scope.listed:
                if name.islower() and slot != _BARE:
                    self.scanner.fail(f"is {name} held or averaged over? Write E_{{{name}}}[..]")
                return self.random(scope, own)
        return event.symbol

    def is_condition(self, scope: _Scope, own: tuple[int, Term | None]) -> bool:
        return own[0] in scope.conditions.slots and scope.conditions.worlds.get(own[0]) is own[1]

    def random(self, scope: _Scope, own: tuple[int, Term | None]) -> int:
        if own not in scope.random:
            taken = sum(node == own[0] for one in self.scopes for node, _ in one.random)
            scope.random[own] = self.symbols.symbol(own[0], "'" * (_RANDOM_PRIMES + taken))
        return scope.random[own]

    def value(self, event: Event) -> Term:
        """A variable as a factor."""
        if event.world and not self.scopes:
            self.scanner.fail("a potential outcome belongs inside a probability or a mean")
        self.check_numeric(event.symbol)
        return self.terms.make(VALUE, (self.resolve(event, _BARE),))

    def check_numeric(self, symbol: int) -> None:
        symbols = self.symbols
        declared = symbols.declared.get(symbols.nodes(symbol).bit_length() - 1, 0)
        for node, tag in symbols.members(declared | symbol & symbols.fixed):
            if not NUMBER.fullmatch(tag[1:]):
                name = symbols.names[node]
                self.scanner.fail(f"{name} has no mean or amount: its value {tag[1:]} is no number")

    def indicator(self) -> Term:
        """The rest of `I(A=1)`, `I(A=a, L=0)` or, for two values of one node, `I(A', A=1)`."""
        scanner, variables, found = self.scanner, self.variables, list[Term]()
        opening = scanner.take(BRACE) or scanner.expect(OPEN, "( after the indicator")
        inner = scanner.take(OPEN)
        while not found or scanner.take(COMMA):
            with variables.placed():
                start, event = scanner.at, variables.variable(with_value=False)
                node = self.symbols.nodes(event.symbol).bit_length() - 1
                first = self.resolve(event._replace(as_node=event.as_node or not self.held), _BARE)
                other = (
                    self.symbols.symbol(node, variables.value(node)) if scanner.take(EQUALS) else 0
                )
            if scanner.peek(COMMA) and self.is_named_again(node):
                first, other = other or first, variables.event().symbol
            elif other in (0, first) or (event.world and not self.scopes):
                scanner.fail("write an indicator as I(A=1), or inside a mean as I(A=a)", start)
            found.append(self.terms.make(INDICATOR, (first, other)))
        for bracket in filter(None, (inner, opening)):
            scanner.close(bracket)
        return self.terms.combine(PRODUCT, found)

    def is_named_again(self, node: int) -> bool:
        """Takes the comma if it is."""
        scanner, comma = self.scanner, self.scanner.at
        scanner.take(COMMA)
        start, is_same = scanner.at, self.symbols.nodes(self.variables.event().symbol) == 1 << node
        scanner.move(start if is_same else comma)
        return is_same

    def mean(self) -> Term:
        scanner, reader, start = self.scanner, self.probabilities, self.scanner.at
        scope, switches = _Scope(Arguments(), 0), reader.marks()
        self.variables.used_at = False
        if scanner.take(_SUBSCRIPT):
            brace = scanner.take(BRACE)
            scope.listed = self.symbols.nodes(self.variables.indices(short=brace is None))
            if brace and scanner.take(BAR):
                reader.events(scope.conditions, GIVEN)
            if brace:
                scanner.close(brace)
        switches = reader.marks() if switches is None else switches
        opening = scanner.take(BRACE) or scanner.expect(OPEN, "[ after E")
        # The conditions say which variables are held, so they are read first.
        body, bar, end = scanner.at, self.find_bar(), None
        if bar is not None:
            scanner.move(bar)
            scanner.take(BAR)
            reader.events(scope.conditions, GIVEN)
            end = scanner.at
            scanner.move(body)
        reader.populate(scope.conditions, switches)
        self.scopes.append(scope)
        term = self.lone_variable(scope) or self.expression()
        self.scopes.pop()
        if end is not None:
            scanner.expect(BAR, "the bar")
            scanner.move(end)
        scanner.close(opening)
        if term.free and not scope.random and not term.free & sum(scope.conditions.sets):
            scanner.fail(
                "nothing in this mean is averaged over; write L, not l, or E_{L}[..]", start
            )
        return self.averaged(term, scope, start)

    def find_bar(self) -> int | None:
        depth = 0
        for mark in _NESTING.finditer(self.scanner.text, self.scanner.at, self.scanner.end):
            depth += (mark.lastgroup == "open") - (mark.lastgroup == "close")
            if depth < 0 or (mark.lastgroup == "bar" and not depth):
                return mark.start() if depth == 0 else None
        return None

    def lone_variable(self, scope: _Scope) -> Term | None:
        """`E[y]` is the mean of Y, however it is spelled and whatever binds it."""
        scanner, start = self.scanner, self.scanner.at
        if self.variables.is_lone_variable():
            event = self.variables.event()
            if event.symbol <= self.symbols.plain and (scanner.at_close() or scanner.peek(BAR)):
                if scope.listed and scope.listed != event.symbol:
                    scanner.fail("E_{X}[Y] is unclear; write E[Y | do(X)] or E[Y | X]", start)
                scope.listed |= event.symbol
                return self.value(event)
            scanner.move(start)
        return None

    def averaged(self, term: Term, scope: _Scope, start: int) -> Term:
        """A mean is linear. What is left is a variable's mean, or a sum weighted by probability."""
        terms = self.terms
        random = {symbol: own for own, symbol in scope.random.items() if symbol & term.free}
        if not random:
            return term
        if term.head is PLUS:
            return terms.combine(PLUS, [self.averaged(part, scope, start) for part in term.args])
        varying = [part for part in factors(term) if part.free & sum(random)]
        if len(varying) < len(factors(term)):
            constants = [part for part in factors(term) if part not in varying]
            inner = self.averaged(terms.combine(PRODUCT, varying), scope, start)
            return terms.combine(PRODUCT, (*constants, inner))
        if len({node for node, _ in random.values()}) < len(random) and (
            spread := self.spread(term)
        ):
            return self.averaged(spread, scope, start)
        found = scope.conditions.copy()
        for symbol, (_, world) in random.items():
            self.probabilities.add(found, OUTCOMES, start, Event(symbol, world))
        if term.head is VALUE:
            return self.probabilities.built(E, found, start)
        weighted = terms.combine(PRODUCT, (term, self.probabilities.built(P, found, start)))
        return terms.make(SUM, (sum(random), weighted))

    def spread(self, term: Term) -> Term | None:
        """`A (Y(1) - Y(0))` as two summands, since no probability holds both worlds of Y."""
        top, *bottom = term.args if term.head in (QUOTIENT, RATIO) else (term,)
        parts, terms = list(factors(top)), self.terms
        at = next((at for at, part in enumerate(parts) if part.head is PLUS), None)
        if at is None:
            return None
        summands = [
            terms.combine(PRODUCT, (one, *parts[:at], *parts[at + 1 :])) for one in parts[at].args
        ]
        return terms.combine(
            PLUS, [terms.make(RATIO, (s, *bottom)) if bottom else s for s in summands]
        )
