"""The one grammar of formulas. Tools' notations differ in spelling and in how far a sum reaches.

product := factor+ ("/" factor)*
factor  := probability | 1 | sum product | integral | fraction | "(" product ")"
"""

from __future__ import annotations

import re
from typing import NoReturn

from rewrite import limits
from rewrite.causal.probability import PRODUCT, QUOTIENT, SUM, CausalWorld, P
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    COMMA,
    FRACTION,
    HEAD,
    INTEGRAL,
    OPEN,
    OVER,
    SIZE,
    SPACING,
    STARTS_FACTOR,
    SUM_SIGN,
    TIMES,
    Scanner,
    word,
)
from rewrite.notation.formulas.variables import Variables
from rewrite.notation.formulas.wrapping import unwrap
from rewrite.regex import regex

_PROBABILITY, _SUMMATION, _INTEGRATION, _QUOTIENT, _TIMES, _OVER = map(
    regex, (HEAD, SUM_SIGN, INTEGRAL, FRACTION, TIMES, OVER)
)
# Most probabilities are written so, and are read in one match.
_PLAIN_PROBABILITY = regex(r"P\(([\w, ]++)(?:\|([\w, ]++))?\)")
_STARTS_FACTOR = regex(rf"{STARTS_FACTOR}|\(++1\s*+[)/*]")
_ONLY_NAMES = regex(r"\((?!1\))[\w ,|+-]*+(?:\)|(?<=Variable)\()")
_ONE = regex(r"1(?![\d]|\.\d)|One\(\)")
_DO = rf"(?:\\doo?|\\hookrightarrow|{word('[dD]o|𝑑𝑜')})"
_ACTION = regex(rf"{_DO}(?=(?:\s|{SPACING})*+(?:{SIZE})?(?:[(\[]|\\\{{))")
_HAT = regex(r"\\(?:wide)?hat\s*+(\{)")
_ACTION_ON_ONE = regex(r"\\(?:hat|hookrightarrow)(?![A-Za-z])")
_SUBSCRIPT, _SUPERSCRIPT, _SQUARE, _STAR = map(regex, ("_", r"\^", r"(\[)", r"[*∗]"))
_STACK = regex(r"\\substack\s*+(\{)")
_UNDER = regex(r"\\underset\s*+(?=\{)")
_BOX = regex(r"\\boxed\s*+(\{)")
_TEX_OVER = regex(r"\\over(?![A-Za-z])")
_DIFFERENTIAL = regex(word("d") + r"(?=[\s\w\\{\"(])")
_WHOLE_LINE = regex(r"_\{-\\infty\}\^(?:\{\+?\\infty\}|\\infty)|_\{?\\math(?:bb|cal)\{\w\}\}?")
_LIMIT = regex(r"\{?[-\d]|\w\^|\{\w\}\^")
_FULL_STOP = regex(r"[.,;](?=(?:\s|\\[,;:! \\])*+\Z)")
_BRACED_SUM = (
    "read a sum as pyAgrum and Fusion write it, covering only the braces after its index; "
    "remove those braces to make it reach further"
)
_AMBIGUOUS = "a / b c is ambiguous; write a / (b c) or (a / b) c"
_Y0_FRACTION = "read ((a / b * c)) as y0 prints it, meaning a / (b * c)"


class _NotDosearch(Exception):
    pass


def parse_formula(text: str, world: CausalWorld, notices: list[str] | None = None) -> Term:
    text = unwrap(text)
    return parse_span(text, 0, len(text), world, [] if notices is None else notices)


def parse_span(
    text: str, start: int, end: int, world: CausalWorld, notices: list[str], headroom: int = 0
) -> Term:
    """Reads part of an unwrapped text, which may be nested `headroom` deeper than the limit."""
    limits.make_stack_room()
    reader = _Reader(Scanner(text, start, end), world, notices)
    reader.depth = -headroom
    term = reader.whole()
    if text.find("p(", start, end) < 0 or text.find("\\sum", start, end) < 0:
        return term
    try:
        tight = _DosearchReader(Scanner(text, start, end), world, []).whole()
    except (_NotDosearch, InputError):
        return term
    if tight is not term:
        notices.append(
            "read as dosearch writes, where a sum covers only the operand after it; "
            "with a capital P it would reach to the end of its group"
        )
    return tight


def parse_printed(text: str, world: CausalWorld) -> Term:
    """Reads the product's own text, which rewriting may have nested past the limit for input."""
    notices: list[str] = []
    term = parse_span(text, 0, len(text), world, notices, headroom=9 * limits.NESTING)
    if notices:  # A trace's claim must mean to a person what it means to the checker.
        raise InputError(f"this could be understood in two ways ({notices[0]})")
    return term


class _Reader:
    def __init__(self, scanner: Scanner, world: CausalWorld, notices: list[str]) -> None:
        self.scanner = scanner
        self.terms = world.terms
        self.index = world.graph.index
        self.variables = Variables(scanner, world, notices)
        self.notices = notices
        self.depth = 0
        self.integrals = 0
        self.braced: tuple[int, int] = (-1, 0)
        """Where the last sum with a braced body ended, and what it bound."""
        self.named: dict[int, int] = {}
        """The argument that holds each node of the probability being read."""

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def whole(self) -> Term:
        term = self.product()
        scanner = self.scanner
        scanner.take(_FULL_STOP)
        if scanner.peek(_TEX_OVER):
            scanner.fail("put a quotient with \\over between braces")
        if scanner.at < scanner.end:
            scanner.fail("this bracket closes nothing")
        return term

    def ended(self) -> bool:
        scanner = self.scanner
        if scanner.at_close() or scanner.peek(_FULL_STOP) or scanner.peek(_TEX_OVER):
            return True
        return self.integrals > 0 and scanner.peek(_DIFFERENTIAL) is not None

    def product(self, y0_fraction: bool = False) -> Term:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.scanner.fail(f"the formula is nested deeper than the limit of {limits.NESTING}")
        term, depth = self.factors(), self.depth
        while slash := self.scanner.take(_OVER):
            below = self.factor()
            if not self.ended() and not self.scanner.peek(_OVER):
                if not (y0_fraction and self.scanner.take(_STAR)):
                    self.refuse_after_slash(slash.start())
                below = self.terms.combine(PRODUCT, (below, self.factors()))
                if not self.scanner.text.startswith("))", self.scanner.at):
                    self.scanner.fail(_AMBIGUOUS, slash.start())
                self.notice(_Y0_FRACTION)
            term = self.terms.make(QUOTIENT, (term, below))
            self.depth += 1
            if self.depth > limits.NESTING:
                self.scanner.fail(f"more quotients in a row than the limit of {limits.NESTING}")
        self.depth = depth - 1
        return term

    def refuse_after_slash(self, slash: int) -> NoReturn:
        self.scanner.take(_TIMES)
        self.factor()
        self.scanner.fail(_AMBIGUOUS, slash)

    def factors(self) -> Term:
        scanner = self.scanner
        found, closed = [self.factor()], 0
        while True:
            if self.braced[0] == scanner.at:
                closed |= self.braced[1]
            factor = self.plain_probability()
            if factor is None:
                if self.ended() or scanner.peek(_OVER):
                    return self.terms.combine(PRODUCT, found)
                if scanner.take(_TIMES):
                    self.skip_repeated_sign()
                factor = self.factor()
            if factor.free & closed:
                self.notice(_BRACED_SUM)
            found.append(factor)

    def skip_repeated_sign(self) -> None:
        """A product broken over two lines may have its sign on both."""
        scanner = self.scanner
        before = scanner.text[max(0, scanner.at - 80) : scanner.at]
        if re.search(r"(?:\n|\\\\)[^)\]*]*\Z", before):
            scanner.take(_TIMES)

    def factor(self) -> Term:
        scanner = self.scanner
        if plain := self.plain_probability():
            return plain
        if scanner.take(_SUMMATION):
            return self.summation()
        if scanner.take(_PROBABILITY):
            return self.probability()
        if scanner.take(_QUOTIENT):
            return self.terms.make(
                QUOTIENT, (self.argument("numerator"), self.argument("denominator"))
            )
        if opening := scanner.take(OPEN) or scanner.take(BRACE) or scanner.take(_BOX):
            return self.group(opening)
        if scanner.take(_ONE):
            return self.terms.make(PRODUCT, ())
        if sign := scanner.take(_INTEGRATION):
            return self.integral(sign)
        if scanner.take(_UNDER):
            bound = self.indices()
            scanner.expect(_SUMMATION, "{\\sum}")
            return self.sum_over(bound)
        scanner.refuse_factor()

    def argument(self, role: str) -> Term:
        if self.scanner.take(_ONE):
            return self.terms.make(PRODUCT, ())
        return self.group(self.scanner.expect(BRACE, f"{{ and a {role}"))

    def group(self, opening: re.Match[str]) -> Term:
        integrals, self.integrals = self.integrals, 0
        text, at = self.scanner.text, opening.start()
        term = self.product(y0_fraction=at > 0 and text[at - 1 : at + 1] == "((")
        if self.scanner.take(_TEX_OVER):
            term = self.terms.make(QUOTIENT, (term, self.product()))
        self.scanner.close(opening)
        self.integrals = integrals
        return term

    def summation(self) -> Term:
        scanner = self.scanner
        if square := scanner.take(_SQUARE):  # y0: Sum[Z](...)
            bound = self.variables.indices()
            scanner.close(square)
            return self.terms.make(SUM, (bound, self.group(scanner.expect(OPEN, "("))))
        scanner.take(_SUBSCRIPT)
        return self.sum_over(self.indices())

    def sum_over(self, bound: int) -> Term:
        scanner = self.scanner
        if scanner.peek(_SUPERSCRIPT):
            scanner.fail("a sum runs over all values of a variable; remove the upper limit")
        # The braces of {\rm P} or {\sum} are no body.
        if scanner.peek(BRACE) and not (scanner.peek(_PROBABILITY) or scanner.peek(_SUMMATION)):
            body = self.group(scanner.expect(BRACE, "{"))
            self.braced = (scanner.at, bound)
        else:
            body = self.summand()
        return self.terms.make(SUM, (bound, body))

    def summand(self) -> Term:
        return self.product()

    def indices(self) -> int:
        scanner = self.scanner
        opening = scanner.take(BRACE) or scanner.take(OPEN)
        if stack := scanner.take(_STACK):
            bound = self.variables.indices()
            while not scanner.at_close():
                bound |= self.variables.indices()
            scanner.close(stack)
        else:
            bound = self.variables.indices(short=opening is None)
        if opening:
            scanner.close(opening)
        return bound

    def integral(self, sign: re.Match[str]) -> Term:
        scanner = self.scanner
        indexed = not scanner.take(_WHOLE_LINE) and scanner.take(_SUBSCRIPT)
        if (indexed and scanner.peek(_LIMIT)) or scanner.peek(_DIFFERENTIAL):
            scanner.fail(
                "write an integral with no limits and dz last, as \\int P(z) dz", sign.start()
            )
        stated = self.indices() if indexed else 0
        self.integrals += 1
        body = self.product()
        self.integrals -= 1
        # The outermost integral takes every differential that is left.
        count, bound = len(sign[1]) if sign[1] else "∫∬∭".index(sign[0]) + 1, 0
        while (bound.bit_count() < count or not self.integrals) and scanner.take(_DIFFERENTIAL):
            bound |= self.indices()
        nodes = self.terms.symbols.nodes
        if not bound | stated or (bound and stated and nodes(bound) != nodes(stated)):
            scanner.fail("name this integral's variables at its end, as dz", sign.start())
        return self.terms.make(SUM, (bound or stated, body))

    def plain_probability(self) -> Term | None:
        match = self.scanner.peek(_PLAIN_PROBABILITY)
        if match is None:
            return None
        sides, count = [0, 0], 0
        for side, names in enumerate(match.groups()):
            for name in names.split(",") if names else ():
                node = self.index.get(name.strip())
                if node is None:
                    return None
                sides[side] |= 1 << node
                count += 1
        if (sides[0] | sides[1]).bit_count() != count:
            return None
        self.scanner.move(match.end())
        return self.terms.make(P, (sides[0], 0, sides[1]))

    def probability(self) -> Term:
        scanner = self.scanner
        sets = [0, 0, 0]
        self.named.clear()
        if scanner.take(_SUBSCRIPT):
            if brace := scanner.take(BRACE):
                self.events(sets, 1)
                scanner.close(brace)
            else:
                self.add(sets, 1, scanner.at, self.variables.symbol(short=True))
        if scanner.peek(_SUPERSCRIPT) or scanner.peek(_STAR):
            scanner.fail("probabilities in other populations, as P^*, are not supported")
        wrapper = scanner.take(BRACE)  # SymPy: P{\left(Y \right)}
        opening = scanner.expect(OPEN, "( after P")
        self.events(sets, 0)
        if conditional := scanner.take(BAR):
            self.events(sets, 2)
        scanner.close(opening)
        if wrapper:
            scanner.close(wrapper)
        if opening[0] == "[" and not conditional and not sets[1] and self.at_outcomes():
            return self.under_actions(sets[0])
        return self.terms.make(P, tuple(sets))

    def at_outcomes(self) -> bool:
        scanner = self.scanner
        if scanner.peek(_ONLY_NAMES):
            return True
        return scanner.text.startswith("(", scanner.at) and not scanner.peek(_STARTS_FACTOR)

    def under_actions(self, actions: int) -> Term:
        """The rest of y0's P[X](Y | Z)."""
        sets = [0, actions, 0]
        self.named = dict.fromkeys(self.named, 1)
        opening = self.scanner.expect(OPEN, "(")
        self.events(sets, 0)
        if self.scanner.take(BAR):
            self.events(sets, 2)
        self.scanner.close(opening)
        return self.terms.make(P, tuple(sets))

    def events(self, sets: list[int], slot: int, inside_do: bool = False) -> None:
        scanner = self.scanner
        while True:
            start = scanner.at
            if not inside_do and (action := scanner.take(_ACTION) or scanner.take(_HAT)):
                if slot == 0:
                    scanner.fail("an action belongs after the bar: P(Y | do(X))", start)
                opening = action if action[0].endswith("{") else scanner.expect(OPEN, "(")
                self.events(sets, 1, inside_do=True)
                scanner.close(opening)
            elif slot == 2 and scanner.take(_ACTION_ON_ONE):
                self.add(sets, 1, start, self.variables.event())
            else:
                self.add(sets, slot, start, self.variables.event())
            if not scanner.take(COMMA):
                return

    def add(self, sets: list[int], slot: int, start: int, symbol: int) -> None:
        symbols = self.terms.symbols
        node = (symbol.bit_length() - 1) % symbols.width
        if node in self.named:
            both = slot > 0 and self.named[node] == 0
            where = "on both sides of the bar" if both else "twice in one probability"
            self.scanner.fail(f"{symbols.names[node]} is {where}; write it once", start)
        self.named[node] = slot
        sets[slot] |= symbol


class _DosearchReader(_Reader):
    """dosearch writes `p`, brackets every product of two, and sums over one operand."""

    _OPERAND = re.compile(r"p\(|\\sum_\{|\\frac\{|\\left\(")

    def product(self, y0_fraction: bool = False) -> Term:
        return self.factor()

    def factor(self) -> Term:
        if not self.scanner.peek(self._OPERAND):
            raise _NotDosearch
        return super().factor()

    def group(self, opening: re.Match[str]) -> Term:
        operands = [self.factor() for _ in range(1 if opening[0] == "{" else 2)]
        self.scanner.close(opening)
        return self.terms.combine(PRODUCT, operands)
