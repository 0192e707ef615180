"""The one grammar of formulas. Tools' notations differ in spelling and in how far a sum reaches.

formula := product, or products joined by + and -
product := factor+ ("/" factor)*
factor  := probability | mean | indicator | value | number | sum product | integral | fraction
         | "(" formula ")"
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn

from rewrite import limits
from rewrite.causal.probability import CausalWorld
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.signature import PLUS, PRODUCT, RATIO, SUM, P, negated, number
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.means import Means
from rewrite.notation.formulas.outcomes import Outcomes
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    FRACTION,
    HEAD,
    INTEGRAL,
    MEAN,
    OPEN,
    OVER,
    PLUS_OR_MINUS,
    SIZE,
    SPACING,
    SUM_SIGN,
    TIMES,
    Scanner,
    word,
)
from rewrite.notation.formulas.wrapping import unwrap
from rewrite.regex import regex

_PROBABILITY, _SUMMATION, _INTEGRATION, _QUOTIENT, _TIMES, _OVER = map(
    regex, (HEAD, SUM_SIGN, INTEGRAL, FRACTION, TIMES, OVER)
)
# Most probabilities are written so, and are read in one match.
_PLAIN_PROBABILITY = regex(r"P\(([\w, ]++)(?:\|([\w, ]++))?\)")
_NUMBER = regex(r"(?:[0-9]{1,1000}(?:\.[0-9]{1,1000})?|\.[0-9]{1,1000})(?![0-9]|\.[0-9])")
_ONE, _DIGIT = regex(r"One\(\)"), regex("[0-9]")
_LABEL = regex(r"\([2-9]\)|\([0-9]{2,}\)|\([0-9]+\.[0-9]+\)")
_ONE_ALONE = regex(r"1(?![0-9.])")
_SIGN = regex(PLUS_OR_MINUS)
_MEAN = regex(rf"{MEAN}(?=(?:\s|{SPACING})*+(?:[_^(\[]|\\?\{{|{SIZE}))")
_INDICATOR = regex(
    rf"(?:{word('I|1|𝟙|𝕀')}|\\(?:ind|one))(?:_(?=\{{))?"
    rf"(?=(?:(?:{SIZE})?(?:[(\[]|\\?\{{))++(?!{HEAD}|{MEAN})[^][()|]{{1,200}}?[=,])"
)
_POPULATION = regex(r"PP(\[)")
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
_READ_ON = (
    "read a sum on past + or -, since what follows has its variable; brackets would settle it"
)
_IDLE_SUM = "nothing in a sum depends on {}, so the sum multiplies by the number of its values"
_MOST_REREADINGS = 100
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
    notices = [notice for notice in notices if not notice.startswith(_IDLE_SUM[:20])]
    if notices:  # A trace's claim must mean to a person what it means to the checker.
        raise InputError(f"this could be understood in two ways ({notices[0]})")
    return term


class _Reader:
    def __init__(self, scanner: Scanner, world: CausalWorld, notices: list[str]) -> None:
        self.scanner = scanner
        self.terms = world.terms
        self.index = world.graph.index
        self.variables = Outcomes(scanner, world, notices)
        self.means = Means(self.variables, self.formula)
        self.notice = self.variables.notice
        self.bound = 0
        self.open_sums: tuple[int, int] = (-1, 0)
        """Where the last sums without brackets ended, and what they bound."""
        self.read_on: dict[int, int] = {}
        """The signs that do not end a sum, with the variables that the sum must then bind."""
        self.depth = 0
        self.integrals = 0
        self.braced: tuple[int, int] = (-1, 0)
        """Where the last sum with a braced body ended, and what it bound."""

    def whole(self) -> Term:
        scanner = self.scanner
        try:
            term = self.formula()
        except IllFormed as error:
            scanner.fail(f"this cannot be read: {error}")
        scanner.take(_FULL_STOP)
        if scanner.peek(_TEX_OVER):
            scanner.fail("put a quotient with \\over between braces")
        if scanner.at < scanner.end:
            scanner.fail("this bracket closes nothing")
        return term

    def formula(self, y0_fraction: bool = False) -> Term:
        scanner, summands, last = self.scanner, list[Term](), self.scanner.at
        while not summands or scanner.peek(_SIGN):
            start, (end, closed) = scanner.at, self.open_sums
            term = self.signed(y0_fraction)
            strays = term.free & closed & ~self.bound if summands and end == start else 0
            if strays and start not in self.read_on:
                if len(self.read_on) >= _MOST_REREADINGS:
                    scanner.fail("put brackets around what this sum covers", start)
                self.read_on[start] = strays
                self.notice(_READ_ON)
                summands.pop()
                scanner.move(last)
                self.open_sums, term, start = (-1, 0), self.signed(y0_fraction), last
            summands.append(term)
            last = start
        return self.terms.combine(PLUS, summands)

    def signed(self, y0_fraction: bool = False) -> Term:
        sign = self.scanner.take(_SIGN)
        if sign and (again := self.scanner.peek(_SIGN)) and again[0] == sign[0]:
            if not re.search(r"\n|\\\\", self.scanner.text[sign.end() : again.start()]):
                self.scanner.fail("write this sign once")
            self.scanner.take(_SIGN)  # A formula broken over two lines may have its sign on both.
        term = self.product(y0_fraction)
        return negated(self.terms, term) if sign and sign[0] != "+" else term

    def ended(self) -> bool:
        scanner = self.scanner
        if scanner.at_close() or scanner.peek(_FULL_STOP) or scanner.peek(_TEX_OVER):
            return True
        if scanner.peek(_SIGN) or (self.means.scopes and scanner.peek(BAR)):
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
            term = self.terms.make(RATIO, (term, below))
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
                elif scanner.peek(_LABEL) or (
                    scanner.peek(_NUMBER)
                    and not scanner.peek(_ONE_ALONE)
                    and not scanner.peek(_INDICATOR)
                ):
                    scanner.fail("is this number a label? Remove it, or write * before a factor")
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
        if square := scanner.take(_POPULATION):
            return self.means.probabilities.probability(self.means.probabilities.switches(square))
        if scanner.take(_PROBABILITY):
            return self.means.probabilities.probability()
        if scanner.take(_MEAN):
            integrals, self.integrals = self.integrals, 0
            term, self.integrals = self.means.mean(), integrals
            return term
        if scanner.take(_INDICATOR):
            return self.means.indicator()
        if scanner.take(_QUOTIENT):
            return self.terms.make(
                RATIO, (self.argument("numerator"), self.argument("denominator"))
            )
        if opening := scanner.take(OPEN) or scanner.take(BRACE) or scanner.take(_BOX):
            return self.group(opening)
        if digits := scanner.take(_NUMBER) or scanner.take(_ONE):
            return number(self.terms, 1 if digits[0] == "One()" else Fraction(digits[0]))
        if sign := scanner.take(_INTEGRATION):
            return self.integral(sign)
        if scanner.take(_UNDER):
            bound = self.indices()
            scanner.expect(_SUMMATION, "{\\sum}")
            return self.sum_over(bound)
        if event := self.variables.factor():
            return self.means.value(event)
        scanner.refuse_factor()

    def argument(self, role: str) -> Term:
        if digit := self.scanner.take(_DIGIT):
            return number(self.terms, int(digit[0]))
        return self.group(self.scanner.expect(BRACE, f"{{ and a {role}"))

    def group(self, opening: re.Match[str]) -> Term:
        integrals, self.integrals = self.integrals, 0
        text, at = self.scanner.text, opening.start()
        term = self.formula(y0_fraction=at > 0 and text[at - 1 : at + 1] == "((")
        if self.scanner.take(_TEX_OVER):
            term = self.terms.make(RATIO, (term, self.formula()))
        self.scanner.close(opening)
        self.integrals = integrals
        return term

    def summation(self) -> Term:
        scanner = self.scanner
        if square := scanner.take(_SQUARE):  # y0: Sum[Z](...)
            bound = self.variables.indices()
            scanner.close(square)
            return self.summed(bound, lambda: self.group(scanner.expect(OPEN, "(")))
        scanner.take(_SUBSCRIPT)
        return self.sum_over(self.indices())

    def sum_over(self, bound: int) -> Term:
        scanner = self.scanner
        if scanner.peek(_SUPERSCRIPT):
            scanner.fail("a sum runs over all values of a variable; remove the upper limit")
        # The braces of {\rm P} or {\sum} are no body.
        if scanner.peek(BRACE) and not (scanner.peek(_PROBABILITY) or scanner.peek(_SUMMATION)):
            term = self.summed(bound, lambda: self.group(scanner.expect(BRACE, "{")))
            self.braced = (scanner.at, bound)
            return term
        return self.summed(bound, lambda: self.summand(bound))

    def summed(self, bound: int, read: Callable[[], Term]) -> Term:
        outer = self.bound, self.means.held
        self.bound |= bound
        self.means.held |= self.variables.bound_as_nodes
        for scope in self.means.scopes:
            scope.bound |= bound
        body = read()
        self.bound, self.means.held = outer
        if bound & ~body.free:
            self.notice(_IDLE_SUM.format(", ".join(self.terms.symbols.spelled(bound & ~body.free))))
        return self.terms.make(SUM, (bound, body))

    def summand(self, bound: int) -> Term:
        scanner, summands = self.scanner, [self.product()]
        while self.read_on.get(scanner.at, 0) & bound:
            summands.append(self.signed())
        end, closed = self.open_sums
        self.open_sums = (scanner.at, bound | closed * (end == scanner.at))
        return self.terms.combine(PLUS, summands)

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
        if match is None or self.means.scopes or self.terms.symbols.switches:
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


class _DosearchReader(_Reader):
    """dosearch writes `p`, brackets every product of two, and sums over one operand."""

    _OPERAND = re.compile(r"p\(|\\sum_\{|\\frac\{|\\left\(")

    def formula(self, y0_fraction: bool = False) -> Term:
        return self.factor()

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
