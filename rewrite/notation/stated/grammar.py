"""The grammar of formulas in random variables. Its spellings are those of the first theory.

formula := product, or products joined by + and -
product := power+ ("/" power)*
power   := factor ("^" whole number)?
factor  := mean | indicator | name | number | sum product | integral | fraction | "(" formula ")"
"""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NoReturn

from rewrite.notation.formulas.scanner import (
    AMBIGUOUS_SLASH,
    BAR,
    BRACE,
    COMMA,
    FRACTION,
    GAP,
    INTEGRAL,
    LABEL,
    MAY_BE_LABEL,
    NO_EQUATION,
    NUMERAL,
    OPEN,
    OVER,
    PLUS_OR_MINUS,
    SIGN,
    SIZE,
    SUM_SIGN,
    TEX_OVER,
    Scanner,
    word,
)
from rewrite.notation.stated.means import COMPARES
from rewrite.notation.stated.sums import DIFFERENTIAL, IN, Sums
from rewrite.notation.stated.syntax import (
    Comparison,
    Mean,
    Number,
    Operation,
    Place,
    Tree,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.regex import regex

INDEPENDENT = regex(
    r"(?:\\math(?:rel|bin)\{)?(?:(?:\\(?:perp|bot)(?![A-Za-z])|⊥)"
    r"(?:(?:\s|\\!|\\mkern-?[\d.]++mu|\\hspace\{[^{}]*+\})*+(?:\\(?:perp|bot)(?![A-Za-z])|⊥))?"
    r"|[⫫⟂∐⨿]|_\|\|?_|\\(?:amalg|coprod|ind[e]?p\w*+|ind(?![\w(\[{\\])|ci|CI|upmodels|Perp|Vbar)(?![A-Za-z]))\}?"
)
FOR_ALL = regex(
    r"[,;]?\s*+(?:\\q?quad\s*+)*+(?:∀|\\forall(?![A-Za-z])|for(?: all| each| every| any)?\b"
    r"|\\(?:text\w*+|mbox)\{[\s,]*+for(?: all| each| every| any)?\s*+\})"
)
FULL_STOP = regex(r"[.,;?](?=(?:\s|\\[,;:! \\])*+\Z)")
_OVER, _QUOTIENT = regex(OVER), regex(FRACTION)
_SUMMATION, _INTEGRATION = regex(SUM_SIGN), regex(INTEGRAL)
_DIGIT, _UP, _EQUALS = map(regex, ("[0-9]", r"\^", "="))
_EXPONENT = regex(r"(?:\^|\*\*)\s*+(?:([0-9]{1,2}+)(?![0-9])|\{\s*+(-?[0-9]{1,2})\s*+\})|([²³⁴])")
_INDICATOR = regex(
    rf"(?:{word('I|1|𝟙|𝕀')}|\\(?:ind|one|I|1|indicator)(?![A-Za-z]))(?:_i)?_?"
    rf"(?={GAP}(?:{SIZE})?(?:[(\[]|\\?\{{))"
)
_LETTER, _AFTER_EQUALS = regex(r"[A-Za-z]"), regex(r"=\s*+\Z")
_BARE_MEAN = regex(r"\\mathbb\s*+(?:\{E\}|E)|𝔼|\\EE?(?![A-Za-z])")
_MEAN_OF_A_MEAN = regex(rf"{word('E|𝔼')}_(?:\w|\{{\w\}})(?={GAP}{word('E|𝔼')}{GAP}[(\[\\])")
_FURTHER_MEAN = regex(rf"{PLUS_OR_MINUS}{GAP}{word('E|𝔼')}{GAP}[(\[\\]")
_SYMBOL = regex(r"\\begin\{\w++\}|\\[A-Za-z]++|\\?\S")


class Grammar(Sums):
    def __init__(self, scanner: Scanner, vocabulary: Vocabulary, source: str = "") -> None:
        super().__init__(scanner, vocabulary, source)
        self._summands: dict[int, tuple[Tree, int]] = {}

    def whole(self) -> Tree:
        tree = self.formula()
        self.finish()
        return tree

    def finish(self) -> None:
        scanner = self.scanner
        scanner.take(FULL_STOP)
        if scanner.at < scanner.end:
            if scanner.at_close():
                scanner.fail("this bracket closes nothing")
            if scanner.peek(_EQUALS):
                scanner.fail(NO_EQUATION)
            scanner.fail(f"{self._symbol()} cannot stand here")

    def formula(self) -> Tree:
        scanner, place = self.scanner, self.here()
        summands = [self.summand()]
        while scanner.peek(SIGN):
            summands.append(self.summand())
        tree = _joined(place, "+", summands)
        if scanner.take(TEX_OVER):
            return Operation(place, "/", (tree, self.formula()))
        return tree

    def summand(self) -> Tree:
        """A sum looks ahead at the next, so each is kept for a second look."""
        scanner, place = self.scanner, self.here()
        if place.at not in self._summands:
            sign, term = scanner.sign(), self.product()
            term = Operation(place, "-", (term,)) if sign and sign[0] != "+" else term
            self._summands[place.at] = term, scanner.at
        term, end = self._summands[place.at]
        scanner.move(end)
        return term

    def ended(self) -> bool:
        scanner = self.scanner
        ends = (SIGN, BAR, COMMA, COMPARES, INDEPENDENT, IN, FOR_ALL, FULL_STOP, TEX_OVER)
        if scanner.at_close() or any(map(scanner.peek, ends)):
            return True
        return self.integrals > 0 and scanner.peek(DIFFERENTIAL) is not None

    def product(self) -> Tree:
        scanner, place, depth = self.scanner, self.here(), self.depth
        self.deeper()
        if scanner.peek(LABEL):
            scanner.fail(MAY_BE_LABEL)
        factors = [self.power()]
        while not self.ended() and not scanner.peek(_OVER):
            if not scanner.times():
                self._refuse_stray_number(factors[-1])
            factors.append(self.power())
        tree = _joined(place, "*", factors)
        while slash := scanner.take(_OVER):
            self.deeper()
            tree = Operation(place, "/", (tree, self.power()))
            if not self.ended() and not scanner.peek(_OVER):
                scanner.times()
                self.power()
                scanner.fail(AMBIGUOUS_SLASH, slash.start())
        self.depth = depth
        return tree

    def _refuse_stray_number(self, before: Tree) -> None:
        scanner = self.scanner
        if scanner.peek(LABEL) or (scanner.peek(NUMERAL) and not scanner.peek(_INDICATOR)):
            scanner.fail(MAY_BE_LABEL)
        is_value = _AFTER_EQUALS.search(scanner.text, max(0, before.place.at - 9), before.place.at)
        is_bit = isinstance(before, Number) and before.value in (0, 1)
        if is_value and is_bit and scanner.peek(_LETTER):
            scanner.fail("put commas between conditions, or * between factors")

    def power(self) -> Tree:
        place, tree = self.here(), self.factor()
        if found := self.scanner.take(_EXPONENT):
            exponent = int(unicodedata.normalize("NFKC", found[found.lastindex or 0]))
            return Operation(place, "^", (tree, Number(place, Fraction(exponent))))
        if self.scanner.peek(_UP):
            self.scanner.fail("^ takes a whole number below 100")
        return tree

    def factor(self) -> Tree:
        scanner, place = self.scanner, self.here()
        if scanner.take(_SUMMATION):
            return self.summation(place)
        if sign := scanner.take(_INTEGRATION):
            return self.integral(place, len(sign[1] or "") or "∫∬∭".index(sign[0]) + 1)
        if scanner.take(_QUOTIENT):
            return Operation(place, "/", (self.argument(), self.argument()))
        if mean := self.mean():
            return mean
        if sign := scanner.take(_MEAN_OF_A_MEAN) or scanner.take(_BARE_MEAN):
            term = self.mean() or self.atom()
            may_go_on = isinstance(term, Mean) and scanner.peek(_FURTHER_MEAN)
            if term is None or may_go_on or not (self.ended() or scanner.peek(_OVER)):
                place.fail(f"put what {sign[0]} is the mean of between brackets")
            return Mean(place, "E", (term,))
        if scanner.take(_INDICATOR):
            if _is_event(inner := self.group()):
                return Operation(place, "*", (inner,))  # As a condition, it is no event.
            scanner.move(place.at)
        if digits := scanner.take(NUMERAL):
            return Number(place, Fraction(digits[0]))
        if atom := self.atom():
            return atom
        return self.group() if scanner.peek(OPEN) or scanner.peek(BRACE) else self.refuse()

    def argument(self) -> Tree:
        place = self.here()
        if digit := self.scanner.take(_DIGIT):
            return Number(place, Fraction(digit[0]))
        if letter := self.scanner.peek(_LETTER):
            return self.within(letter.end(), self.factor)
        if not self.scanner.peek(BRACE):
            self.scanner.fail(f"expected {{ and a part of the fraction, {self.scanner.found()}")
        return self.group()

    def group(self) -> Tree:
        """Events in a bracket are their indicator."""
        place, inner = self.here(), self.bracket()
        if inner.has_bar:
            place.fail("this bracket has a bar, but no E or P before it")
        if len(inner.parts) > 1 and not all(map(_is_event, inner.parts)):
            place.fail("this bracket holds a list, where one formula belongs")
        return _joined(place, "&", list(inner.parts))

    def refuse(self) -> NoReturn:
        scanner = self.scanner
        if scanner.at_close() or (self.ended() and not scanner.peek(BAR)):
            scanner.fail(f"expected a formula, {scanner.found()}")
        if self._symbol() == ";":
            scanner.fail("; is not read: part a list with commas, and statements with line ends")
        scanner.fail(f"{self._symbol()} is no part of the language")

    def close(self, opening: re.Match[str]) -> None:
        if not self.scanner.at_close() and not self.scanner.peek(FULL_STOP):
            self.scanner.fail(f"{self._symbol()} cannot stand here")
        self.scanner.close(opening)

    def _symbol(self) -> str:
        found = self.scanner.peek(_SYMBOL)
        return found[0] if found else "the end"


def _joined(place: Place, sign: str, parts: list[Tree]) -> Tree:
    return parts[0] if len(parts) == 1 else Operation(place, sign, tuple(parts))


def _is_event(tree: Tree) -> bool:
    return isinstance(tree, Comparison) or (isinstance(tree, Operation) and tree.sign == "&")
