"""Reads a mean of any expression, as the means and weighted sums that it stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from rewrite.causal.state import factors
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT, RATIO, VALUE, E, P
from rewrite.kernel.terms import Term
from rewrite.notation.formulas import indices
from rewrite.notation.formulas.names import LatentNamed
from rewrite.notation.formulas.outcomes import Event, Outcomes
from rewrite.notation.formulas.probabilities import (
    ACTIONS,
    GIVEN,
    OUTCOMES,
    Arguments,
    Probabilities,
)
from rewrite.notation.formulas.scanner import (
    BAR,
    BAR_SIGN,
    BRACE,
    HEAD,
    OPEN,
    SIZE,
    Slip,
    outermost,
)
from rewrite.notation.formulas.text import NUMBER
from rewrite.notation.formulas.variables import NAME, Look
from rewrite.notation.quoting import QUOTED, unquote
from rewrite.regex import regex

_SUBSCRIPT = regex("_")
_OWN_BAR = outermost(rf"(?:{SIZE})?(?:{BAR_SIGN})")
_DRAWN_FROM = regex(rf"(?:\\sim|∼)?\s*+{HEAD}")
_QUOTED = regex(QUOTED)
_ROUND = regex(rf"(?:{SIZE})?\(")
_HEAD = regex(rf"{HEAD}|[EI]")
# The slot of a variable that is a factor.
BARE = -1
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
        self.scanner = variables.scanner
        self.terms, self.symbols = variables.terms, variables.symbols
        variables.action = lambda event: self.resolve(event, ACTIONS)
        self.probabilities = Probabilities(variables, self.resolve)
        self.scopes: list[_Scope] = []
        self.held = 0
        """The nodes that an enclosing sum binds under their own names."""

    def resolve(self, event: Event, slot: int) -> int:
        """What a variable stands for. One that is written as its node is, is averaged over."""
        node = event.symbol
        if not self.scopes or node > self.symbols.plain:
            return node
        own = (node.bit_length() - 1, event.world)
        name = self.symbols.names[own[0]]
        held = self.variables.bound if event.look is Look.EITHER else self.held
        is_value = event.look is Look.VALUE or node & held
        for scope in reversed(self.scopes):
            is_listed = scope.listed & node or (event.world and slot == BARE)
            if not is_listed and (is_value or slot == ACTIONS):
                continue
            if self.is_condition(scope, own):
                condition = sum(scope.conditions.sets) & self.symbols.copies(node)
                if condition & scope.bound:
                    self.scanner.fail("this is a condition of the mean and also summed; prime one")
                return condition
            if is_listed:
                return self.random(scope, own)
            if not scope.listed:
                self.check_averaged(name, event.look, slot)
                return self.random(scope, own)
            if slot == BARE:
                self.scanner.fail(f"{name} is not under this E; list it there, or list nothing")
        if slot == ACTIONS and event.look is Look.NODE and not is_value:
            self.variables.remark(
                f"read {name} in an action as a value, which is not averaged over"
            )
        return node

    def check_averaged(self, name: str, look: Look, slot: int) -> None:
        if look is Look.EITHER and slot != BARE:
            message = f"is {name} held or averaged over? Write E_{{{name}}}[..]"
            self.scanner.fail(message, kind=Slip)
        if look is Look.EITHER:
            self.variables.notice(f"read {name} as averaged over; to hold it, move it out of the E")

    def is_condition(self, scope: _Scope, own: tuple[int, Term | None]) -> bool:
        return own[0] in scope.conditions.slots and scope.conditions.worlds.get(own[0]) is own[1]

    def random(self, scope: _Scope, own: tuple[int, Term | None]) -> int:
        if own not in scope.random:
            taken = sum(node == own[0] for one in self.scopes for node, _ in one.random)
            scope.random[own] = self.symbols.symbol(own[0], "'" * (_RANDOM_PRIMES + taken))
        return scope.random[own]

    def amount(self, event: Event) -> int:
        """The symbol for a variable that is a factor or is in an indicator."""
        if event.world and not self.scopes:
            self.scanner.fail("a potential outcome belongs inside a probability or a mean")
        if event.world and event.symbol > self.symbols.plain:
            self.scanner.fail("a potential outcome takes no prime or value here")
        return self.resolve(event, BARE)

    def value(self, symbol: int) -> Term:
        symbols = self.symbols
        declared = symbols.declared.get(symbols.nodes(symbol).bit_length() - 1, 0)
        for node, tag in symbols.members(declared | symbol & symbols.fixed):
            if not NUMBER.fullmatch(tag[1:]):
                name = symbols.names[node]
                self.scanner.fail(f"{name} has no mean or amount: its value {tag[1:]} is no number")
        return self.terms.make(VALUE, (symbol,))

    def mean(self) -> Term:
        scanner, reader, start = self.scanner, self.probabilities, self.scanner.at
        scope, switches = _Scope(Arguments(), 0), reader.marks()
        self.variables.used_at = False
        if scanner.take(_SUBSCRIPT):
            self.subscript(scope)
        switches = reader.marks() if switches is None else switches
        opening = scanner.take(BRACE) or scanner.expect(OPEN, "[ ] around what the mean is of")
        # The conditions say which variables are held, so they are read first.
        body, end = scanner.at, None
        if bar := next(scanner.outermost(_OWN_BAR, body), None):
            scanner.move(bar.end())
            reader.events(scope.conditions, GIVEN)
            end = scanner.at
            scanner.move(body)
        reader.populate(scope.conditions, switches)
        self.scopes.append(scope)
        self.variables.in_mean = True
        term = self.lone_variable(scope) or self.expression()
        self.scopes.pop()
        self.variables.in_mean = bool(self.scopes)
        if end is not None:
            scanner.expect(BAR, "the bar")
            scanner.move(end)
        scanner.close(opening)
        if term.free and not scope.random and not term.free & sum(scope.conditions.sets):
            message = "nothing in this mean is averaged over; write L, not l, or E_{L}[..]"
            scanner.fail(message, start, Slip)
        term = self.averaged(term, scope, start)
        if term.free & sum(scope.random.values()):
            scanner.fail("this mean averages over an action; write it as a sum", start)
        return term

    def subscript(self, scope: _Scope) -> None:
        """`L`, `{L | a}` or `{l \\sim p(l | a)}`."""
        scanner, reader, start = self.scanner, self.probabilities, self.scanner.at
        brace = scanner.take(BRACE)
        try:
            scope.listed = indices.listed(self.variables, short=brace is None).bound
        except LatentNamed:
            raise
        except InputError as error:
            error.message += "; a mean's subscript lists what it averages over, as in E_{L}[..]"
            raise
        if scope.listed > self.symbols.plain:
            scanner.fail("list plain variables under E, or write a sum", start)
        if brace and scanner.take(BAR):
            reader.events(scope.conditions, GIVEN)
        elif brace and scanner.take(_DRAWN_FROM):
            opening = scanner.expect(OPEN, "( after P")
            if indices.listed(self.variables).bound != scope.listed:
                scanner.fail("this is the distribution of other variables than are listed", start)
            if scanner.take(BAR):
                reader.events(scope.conditions, GIVEN)
            scanner.close(opening)
        if brace:
            scanner.close(brace)

    def lone_variable(self, scope: _Scope) -> Term | None:
        """`E[y]` is the mean of Y, however it is spelled and whatever binds it."""
        scanner, start = self.scanner, self.scanner.at
        if not self.is_one_variable():
            return None
        event = self.variables.event()
        if event.symbol > self.symbols.plain or not (scanner.at_close() or scanner.peek(BAR)):
            scanner.move(start)
            return None
        if scope.listed and scope.listed != event.symbol:
            scanner.fail("E_{X}[Y] is unclear; write E[Y | do(X)] or E[Y | X]", start)
        if event.world and scanner.text.startswith("I(", start):
            self.variables.remark("read I(..) as the node I in a world; an indicator is 1(..)")
        scope.listed |= event.symbol
        return self.value(self.amount(event))

    def is_one_variable(self) -> bool:
        """Whether a whole name stands here, before the mean's end or before a world."""
        scanner, names, start = self.scanner, self.variables.names, self.scanner.at
        whole = scanner.take(_QUOTED) or scanner.take(NAME)
        ends, bracket = scanner.at_close() or bool(scanner.peek(BAR)), scanner.peek(_ROUND)
        scanner.move(start)
        if whole is None:
            return False
        name = unquote(whole[0]) if _QUOTED.fullmatch(whole[0]) else whole[0]
        if bracket and (names.spelled(name) or not _HEAD.fullmatch(name)):
            ends = bracket.start() == whole.end() and self.variables.opens_world(bracket)
        return bool(ends and names.matches(name))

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
