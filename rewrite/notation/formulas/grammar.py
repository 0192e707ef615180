"""The one grammar of formulas. Tools' notations differ in spelling and in how far a sum reaches.

formula := product, or products joined by + and -
product := factor+ ("/" factor)*
factor  := probability | mean | indicator | value | number | sum product | integral | fraction
         | "(" formula ")"
"""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NoReturn

from rewrite import limits
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.arithmetic import PRODUCT, negated, number
from rewrite.kernel.probability.signature import RATIO
from rewrite.kernel.terms import Term
from rewrite.notation.formulas import indices
from rewrite.notation.formulas.amounts import INDICATOR_SIGN, Amounts
from rewrite.notation.formulas.calls import Calls
from rewrite.notation.formulas.outcomes import Outcomes
from rewrite.notation.formulas.scanner import (
    AMBIGUOUS_SLASH,
    BAR,
    BRACE,
    FRACTION,
    GAP,
    HEAD,
    INTEGRAL,
    LABEL,
    MAY_BE_LABEL,
    MEAN,
    NUMERAL,
    OPEN,
    OVER,
    SIGN,
    SIZE,
    SUM_SIGN,
    TEX_OVER,
    TIMES,
    Scanner,
)
from rewrite.notation.formulas.sums import DIFFERENTIAL, Sums
from rewrite.notation.formulas.variables import Reading
from rewrite.regex import regex

_PROBABILITY, _SUMMATION, _INTEGRATION, _QUOTIENT, _TIMES, _OVER = map(
    regex, (HEAD, SUM_SIGN, INTEGRAL, FRACTION, TIMES, OVER)
)
_ARGUMENTS = rf"(?={GAP}(?:[_^]|[*∗]?(?:{SIZE})?(?:[(\[]|\\?\{{)))"
_MEAN = regex(MEAN + _ARGUMENTS)
# Where a node is called P or E, it may be a factor, or have a bare number as its world.
_NO_HEAD = regex(rf"({HEAD}|{MEAN})(?:(?!{_ARGUMENTS})|(?=\([0-9.]++\)))")
_ONE, _DIGIT = regex(r"One\(\)"), regex("[0-9]")
_ONE_ALONE = regex(r"1(?![0-9.])")
_POPULATION = regex(r"PP(\[)")
_STAR = regex(r"[*∗]")
_UNDER = regex(r"\\underset\s*+(?=\{)")
_BOX = regex(r"\\boxed\s*+(\{)")
_FULL_STOP = regex(r"[.,;](?=(?:\s|\\[,;:! \\])*+\Z)")
_BRACED_SUM = (
    "read a sum as pyAgrum and Fusion write it, covering only the braces after its index; "
    "remove those braces to make it reach further"
)
_Y0_FRACTION = "read ((a / b * c)) as y0 prints it, meaning a / (b * c)"


class _NotDosearch(Exception):
    pass


def parse_span(text: str, start: int, end: int, reading: Reading) -> Term:
    """Reads part of an unwrapped text. What the product has `printed` may be nested deeper."""
    limits.make_stack_room()
    term = _Reader(Outcomes(Scanner(text, start, end), reading)).whole()
    if text.find("p(", start, end) < 0 or text.find("\\sum", start, end) < 0:
        return term
    try:
        silent = Reading(reading.state, reading.spelling, [])
        tight = _DosearchReader(Outcomes(Scanner(text, start, end), silent)).whole()
    except (_NotDosearch, InputError):
        return term
    if tight is not term:
        reading.notices.append(
            "read as dosearch writes, where a sum covers only the operand after it; "
            "with a capital P it would reach to the end of its group"
        )
    return tight


class _Reader(Sums):
    def __init__(self, variables: Outcomes) -> None:
        super().__init__(variables)
        self.amounts = Amounts(self.means)
        self.calls = Calls(self.means, self.formula)
        self.notice = variables.notice
        self.depth = -9 * limits.NESTING if variables.printed else 0

    def whole(self) -> Term:
        scanner = self.scanner
        try:
            term = self.formula()
        except IllFormed as error:
            scanner.fail(f"this cannot be read: {error}")
        scanner.take(_FULL_STOP)
        if scanner.peek(TEX_OVER):
            scanner.fail("put a quotient with \\over between braces")
        if scanner.at < scanner.end:
            scanner.fail("this bracket closes nothing")
        return term

    def formula(self, y0_fraction: bool = False) -> Term:
        return self.summands(lambda: self.signed(y0_fraction))

    def signed(self, y0_fraction: bool = False) -> Term:
        sign = self.scanner.sign()
        term = self.product(y0_fraction)
        return negated(self.terms, term) if sign and sign[0] != "+" else term

    def ended(self) -> bool:
        scanner = self.scanner
        if scanner.at_close() or scanner.peek(_FULL_STOP) or scanner.peek(TEX_OVER):
            return True
        if self.calls.ends_argument():
            return True
        if scanner.peek(SIGN) or (self.means.scopes and scanner.peek(BAR)):
            return True
        return self.integrals > 0 and scanner.peek(DIFFERENTIAL) is not None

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
                    self.scanner.fail(AMBIGUOUS_SLASH, slash.start())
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
        self.scanner.fail(AMBIGUOUS_SLASH, slash)

    def factors(self) -> Term:
        scanner = self.scanner
        if scanner.peek(LABEL):
            scanner.fail(MAY_BE_LABEL)
        found, closed = [self.factor()], 0
        while True:
            if self.braced[0] == scanner.at:
                closed |= self.braced[1]
            if self.ended() or scanner.peek(_OVER):
                return self.terms.combine(PRODUCT, found)
            if not scanner.times() and (
                scanner.peek(LABEL) or (scanner.peek(NUMERAL) and not scanner.peek(_ONE_ALONE))
            ):
                scanner.fail(MAY_BE_LABEL)
            factor = self.factor()
            if factor.free & closed:
                self.notice(_BRACED_SUM)
            found.append(factor)

    def factor(self) -> Term:
        scanner = self.scanner
        if call := self.calls.call():
            return call
        if (letter := scanner.peek(_NO_HEAD)) and self.variables.names.matches(letter[1]):
            return self.amounts.value() or scanner.refuse_factor()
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
        if scanner.take(INDICATOR_SIGN):
            return self.amounts.indicator()
        if scanner.take(_QUOTIENT):
            return self.terms.make(
                RATIO, (self.argument("numerator"), self.argument("denominator"))
            )
        if opening := scanner.take(OPEN) or scanner.take(BRACE) or scanner.take(_BOX):
            return self.group(opening)
        if digits := scanner.take(NUMERAL) or scanner.take(_ONE):
            return number(self.terms, 1 if digits[0] == "One()" else Fraction(digits[0]))
        if sign := scanner.take(_INTEGRATION):
            return self.integral(sign)
        if scanner.take(_UNDER):
            over = indices.subscript(self.variables)
            scanner.expect(_SUMMATION, "{\\sum}")
            return self.sum_over(over)
        return self.amounts.value() or scanner.refuse_factor()

    def argument(self, role: str) -> Term:
        if digit := self.scanner.take(_DIGIT):
            return number(self.terms, int(digit[0]))
        return self.group(self.scanner.expect(BRACE, f"{{ and a {role}"))

    def group(self, opening: re.Match[str]) -> Term:
        integrals, self.integrals = self.integrals, 0
        text, at = self.scanner.text, opening.start()
        term = self.formula(y0_fraction=at > 0 and text[at - 1 : at + 1] == "((")
        if self.scanner.take(TEX_OVER):
            term = self.terms.make(RATIO, (term, self.formula()))
        self.scanner.close(opening)
        self.integrals = integrals
        return term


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
