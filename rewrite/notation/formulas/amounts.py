"""Reads the factors that are no probability or mean: a variable's own value, and an indicator."""

from __future__ import annotations

from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.probability.signature import INDICATOR
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.marks import BEFORE_CAPITAL, BEFORE_FACTOR
from rewrite.notation.formulas.means import Means
from rewrite.notation.formulas.outcomes import Event
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    BRACED,
    COMMA,
    HEAD,
    MEAN,
    OPEN,
    SIZE,
    word,
)
from rewrite.notation.formulas.variables import COMPARISON, EQUALS, Look
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

INDICATOR_SIGN = regex(
    rf"(?:{word('I|1|𝟙|𝕀')}|\\(?:ind|one))(?:_(?=\{{)|\\!)?"
    rf"(?=(?:(?:{SIZE})?(?:[(\[]|\\?\{{))++(?!(?:{HEAD}|{MEAN})(?:{SIZE})?[(\[])"
    rf"(?>{QUOTED}|\\text{BRACED}|[^][()|]|\((?:[^()]|\([^()]*+\)){{0,200}}+\)){{1,200}}?"
    r"(?:[=,<>≠≤≥∈]|\\(?:neq?|[lg]eq?|in)(?![A-Za-z])))"
)
_MARKED = regex(rf"{QUOTED}|\\(?:wide)?tilde|[^\W\d]\w*+['′’]++_")
_WORD = regex(r"[^\W\d]\w*+(?!\s*+[(\[])")


class Amounts:
    def __init__(self, means: Means) -> None:
        self.means, self.variables, self.scanner = means, means.variables, means.scanner
        self.terms, self.symbols = means.terms, means.symbols

    def value(self) -> Term | None:
        """The variable that stands here, if one does: `y P(y)`, `yP(y)` or, in a mean, `AY`."""
        scanner, variables, means = self.scanner, self.variables, self.means
        start, cut = scanner.at, BEFORE_CAPITAL if means.scopes else BEFORE_FACTOR
        with variables.placed():
            if not (variables.prefix(cut) or variables.late_index() or scanner.peek(_MARKED)):
                if means.scopes and (unknown := scanner.peek(_WORD)):
                    variables.node(unknown[0])
                return None
            event = variables.variable(cut, with_value=False, factor=True)
        bracket = scanner.text[max(0, start - 20) : start].rstrip()[-1:]
        if bracket in ("(", "[") and scanner.peek(EQUALS):
            return self.bracketed_event(event, bracket)
        if means.scopes and event.symbol & self.symbols.fixed:
            scanner.fail("is this a number or a potential outcome? Write 1 or Y(1)", start)
        symbol = means.amount(event)
        term = means.value(symbol)
        return variables.state.context.number(symbol) if symbol & self.symbols.fixed else term

    def bracketed_event(self, event: Event, bracket: str) -> Term:
        """`[A=1]` is an indicator, and so is `(A=1)` in a mean. Elsewhere that is a value."""
        scanner, start, other = self.scanner, self.scanner.at, self.equated(event)
        if not (scanner.at_close() or scanner.peek(BAR)):
            scanner.fail("write an indicator as I(A=1)", start)
        (shown,) = self.symbols.spelled(other)
        if bracket == "(" and not self.means.scopes and not event.world:
            self.variables.remark(f"read ({shown}) as that value; an indicator is I({shown})")
            return self.means.value(other)
        self.variables.notice("read an event in brackets as its indicator, which is 1 or 0")
        return self.built(self.means.amount(event), other, start)

    def indicator(self) -> Term:
        """The rest of `I(A=1)`, `I(A=a, L=0)` or, for two values of one node, `I(A', A=1)`."""
        scanner, variables, found = self.scanner, self.variables, list[Term]()
        opening = scanner.take(BRACE) or scanner.expect(OPEN, "( after the indicator")
        inner = scanner.take(OPEN)
        while not found or scanner.take(COMMA):
            with variables.placed():
                start, event = scanner.at, variables.variable(with_value=False)
            if event.look is Look.EITHER and not event.symbol & variables.bound:
                event = event._replace(look=Look.NODE)
            if scanner.peek(COMPARISON):
                scanner.fail("only events of the form X=value are supported")
            first, other = self.means.amount(event), self.equated(event)
            if again := self.named_again(event):
                first, other = other or first, again
            found.append(self.built(first, other, start))
        for bracket in filter(None, (inner, opening)):
            scanner.close(bracket)
        return self.terms.combine(PRODUCT, found)

    def equated(self, event: Event) -> int:
        """The symbol after an =, if one follows."""
        if not self.scanner.take(EQUALS):
            return 0
        variables, node = self.variables, self.symbols.nodes(event.symbol).bit_length() - 1
        with variables.placed():
            symbol = self.symbols.symbol(node, variables.value(node))
            variables.look = Look.VALUE
            return variables.asserted(node, symbol)

    def named_again(self, first: Event) -> int:
        scanner, comma, nodes = self.scanner, self.scanner.at, self.symbols.nodes
        if not scanner.take(COMMA):
            return 0
        second = self.variables.event()
        if nodes(second.symbol) == nodes(first.symbol) and not (first.world or second.world):
            return self.means.amount(second)
        scanner.move(comma)
        return 0

    def built(self, first: int, other: int, start: int) -> Term:
        if other in (0, first):
            self.scanner.fail("write an indicator as I(A=1), or inside a mean as I(A=a)", start)
        return self.terms.make(INDICATOR, (first, other))
