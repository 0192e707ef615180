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

from rewrite.notation.formulas.names import FONT
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    BRACED,
    COMMA,
    FRACTION,
    GAP,
    HEAD,
    INTEGRAL,
    NO_EQUATION,
    OPEN,
    OVER,
    PLUS_OR_MINUS,
    SIZE,
    SUM_SIGN,
    TIMES,
    word,
)
from rewrite.notation.stated.atoms import SIGNED_NUMBER
from rewrite.notation.stated.means import COMPARES, Means
from rewrite.notation.stated.syntax import (
    Comparison,
    Mean,
    Number,
    Operation,
    Place,
    Sum,
    Tree,
    Value,
    Variable,
)
from rewrite.regex import regex

INDEPENDENT = regex(
    r"(?:\\math(?:rel|bin)\{)?(?:(?:\\(?:perp|bot)(?![A-Za-z])|⊥)"
    r"(?:(?:\s|\\!|\\mkern-?[\d.]++mu|\\hspace\{[^{}]*+\})*+(?:\\(?:perp|bot)(?![A-Za-z])|⊥))?"
    r"|[⫫⟂∐⨿]|_\|\|_|\\(?:amalg|coprod|ind[e]?p\w*+|ind(?![\w(\[{\\])|ci|CI|upmodels|Perp|Vbar)(?![A-Za-z]))\}?"
)
IN = regex(r"∈|\\in(?![A-Za-z])|in\b")
FOR_ALL = regex(
    r"[,;]?\s*+(?:\\q?quad\s*+)*+(?:∀|\\forall(?![A-Za-z])|for(?: all| each| every| any)?\b"
    r"|\\(?:text\w*+|mbox)\{[\s,]*+for(?: all| each| every| any)?\s*+\})"
)
FULL_STOP = regex(r"[.,;?](?=(?:\s|\\[,;:! \\])*+\Z)")
_SIGN, _TIMES, _OVER, _QUOTIENT = map(regex, (PLUS_OR_MINUS, TIMES, OVER, FRACTION))
_SUMMATION, _INTEGRATION = regex(SUM_SIGN), regex(INTEGRAL)
_NUMBER = regex(r"(?:[0-9]{1,1000}(?:\.[0-9]{1,1000})?|\.[0-9]{1,1000})(?![0-9]|\.[0-9])")
_DIGIT, _DOWN, _UP, _EQUALS = map(regex, ("[0-9]", "_", r"\^", "="))
_EXPONENT = regex(r"(?:\^|\*\*)\s*+(?:([0-9]{1,2}+)(?![0-9])|\{\s*+(-?[0-9]{1,2})\s*+\})|([²³⁴])")
_LIMIT = regex(r"\^(?:([0-9])|\{\s*+([0-9]{1,2})\s*+\})")
_INDICATOR = regex(
    rf"(?:{word('I|1|𝟙|𝕀')}|\\(?:ind|one|I|1|indicator)(?![A-Za-z]))(?:_i)?_?"
    rf"(?={GAP}(?:{SIZE})?(?:[(\[]|\\?\{{))"
)
_TEX_OVER = regex(r"\\over(?![A-Za-z])")
_SET_NAME = regex(rf"(?:{FONT})?(?:{BRACED}|\\[A-Za-z]++|\w)(?:_(?:\w|{BRACED}))?")
_DIFFERENTIAL = regex(
    rf"{word('d')}{GAP}(?:(?P<law>{HEAD}|{word('[FGQ]')}|(?P<measure>\\[mn]u|\\lambda))"
    rf"(?:_(?:\w|{BRACED}))?(?={GAP}(?:{SIZE})?[(\[])|(?=[A-Za-z]\d*+(?![A-Za-z(\[])|\\ell))"
)
_WHOLE_LINE = regex(
    rf"_\{{-\\infty\}}\^(?:\{{\+?\\infty\}}|\\infty)|_(?:\w|\{{\w\}}|\{{?{FONT}\{{?\w\}}?\}}?)(?!\s*+\^)"
)
_LETTER = regex(r"[A-Za-z]")
_UNIT = regex(r"i(?![^\W_])|\w\s*+(?::|=\s*+[01]\s*+\}\s*+\^\s*+\{?\s*+[^\d\s{])")
_SHORT_INDEX = regex(r"(?:\\[A-Za-z]++|\w+?)'*+(?![^\WEPp]|[EPp](?![(\[]|r[(\[]))")
_BARE_MEAN = regex(r"\\mathbb\s*+(?:\{E\}|E)|𝔼|\\EE?(?![A-Za-z])")
_SYMBOL = regex(r"\\[A-Za-z]++|\\?\S")
_AMBIGUOUS = "a / b c is ambiguous; write a / (b c) or (a / b) c"
_SAMPLE = (
    "a sum over units or up to a limit is no part of the language; sum over a variable's values"
)
_MOST_LISTED = 50


class Grammar(Means):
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
        scanner, place, summands = self.scanner, self.here(), list[Tree]()
        while (sign := scanner.take(_SIGN)) or not summands:
            if sign and summands and (again := scanner.peek(_SIGN)) and again[0] == sign[0]:
                if not re.search(r"\n|\\\\", scanner.text[sign.end() : again.start()]):
                    scanner.fail("write this sign once")
                scanner.take(_SIGN)  # A formula broken over two lines may have its sign on both.
            term = self.product()
            summands.append(Operation(place, "-", (term,)) if sign and sign[0] != "+" else term)
        tree = _joined(place, "+", summands)
        if scanner.take(_TEX_OVER):
            return Operation(place, "/", (tree, self.formula()))
        return tree

    def ended(self) -> bool:
        scanner = self.scanner
        ends = (_SIGN, BAR, COMMA, COMPARES, INDEPENDENT, IN, FOR_ALL, FULL_STOP, _TEX_OVER)
        if scanner.at_close() or any(map(scanner.peek, ends)):
            return True
        return self.integrals > 0 and scanner.peek(_DIFFERENTIAL) is not None

    def product(self) -> Tree:
        scanner, place, depth = self.scanner, self.here(), self.depth
        self.deeper()
        factors = [self.power()]
        while not self.ended() and not scanner.peek(_OVER):
            if not scanner.take(_TIMES) and scanner.peek(_NUMBER) and not scanner.peek(_INDICATOR):
                scanner.fail("is this number a label? Remove it, or write * before it")
            factors.append(self.power())
        tree = _joined(place, "*", factors)
        while slash := scanner.take(_OVER):
            self.deeper()
            tree = Operation(place, "/", (tree, self.power()))
            if not self.ended() and not scanner.peek(_OVER):
                scanner.take(_TIMES)
                self.power()
                scanner.fail(_AMBIGUOUS, slash.start())
        self.depth = depth
        return tree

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
        if sign := scanner.take(_BARE_MEAN):
            term = self.atom()
            if term is None or not (self.ended() or scanner.peek(_OVER)):
                place.fail(f"put what {sign[0]} is the mean of between brackets")
            return Mean(place, "E", (term,))
        if scanner.take(_INDICATOR):
            if _is_event(inner := self.group()):
                return inner
            scanner.move(place.at)
        if digits := scanner.take(_NUMBER):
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
        return _joined(place, "*", list(inner.parts))

    def refuse(self) -> NoReturn:
        scanner = self.scanner
        if scanner.at_close() or (self.ended() and not scanner.peek(BAR)):
            scanner.fail(f"expected a formula, {scanner.found()}")
        scanner.fail(f"{self._symbol()} is no part of the language")

    def close(self, opening: re.Match[str]) -> None:
        if not self.scanner.at_close() and not self.scanner.peek(FULL_STOP):
            self.scanner.fail(f"{self._symbol()} cannot stand here")
        self.scanner.close(opening)

    def _symbol(self) -> str:
        found = self.scanner.peek(_SYMBOL)
        return found[0] if found else "the end"

    # Sums and integrals

    def summation(self, place: Place) -> Tree:
        scanner = self.scanner
        scanner.expect(_DOWN, "_ and what the sum runs over")
        if opening := scanner.take(BRACE) or scanner.take(OPEN):
            indices = [self.index()]
            while scanner.take(COMMA):
                indices.append(self.index())
            first = self.number() if scanner.take(_EQUALS) else None
            scanner.close(opening)
            if first is not None:
                last = scanner.take(_LIMIT) or place.fail(_SAMPLE)
                numbers = range(int(first), int(last[1] or last[2]) + 1)
                if first.denominator > 1 or not 0 < len(numbers) <= _MOST_LISTED:
                    place.fail(_SAMPLE)
                indices[-1] = indices[-1][0], tuple(map(Fraction, numbers))
        else:
            indices = [(self._short_index(), ())]
        if scanner.peek(_UP):
            place.fail(_SAMPLE)
        body = self.product()
        for over, listed in reversed(indices):
            body = Sum(place, over, listed, body)
        return body

    def _short_index(self) -> Variable | Value:
        """Without braces it ends where the summand begins, as in `\\sum_lE[Y | l]`."""
        found = self.scanner.peek(_SHORT_INDEX)
        return self.within(found.end() if found else self.scanner.end, self.index)[0]

    def index(self) -> tuple[Variable | Value, tuple[Fraction, ...]]:
        scanner, place = self.scanner, self.here()
        if scanner.peek(_UNIT) and "I" not in self.vocabulary.variables:
            place.fail(_SAMPLE)
        over = self.atom(in_world=True)
        if not isinstance(over, Variable | Value) or (isinstance(over, Variable) and over.world):
            place.fail("a sum runs over the values of a variable, as in sum_x")
        if not scanner.take(IN):
            return over, ()
        if scanner.peek(OPEN) or scanner.peek(BRACE):
            return over, self.numbers()
        domain = scanner.expect(_SET_NAME, "a set")
        own = over.name if isinstance(over, Variable) else over.variable
        if not {own[0].upper(), "R", "ℝ"} & {*re.sub(FONT, "", domain[0]).upper()}:
            place.fail("a sum runs over all values, or over those that it lists")
        return over, ()

    def number(self) -> Fraction:
        return Fraction(self.scanner.expect(SIGNED_NUMBER, "a number")[0].replace("−", "-"))

    def numbers(self) -> tuple[Fraction, ...]:
        """`{0, 1}`. Other brackets would hold an interval."""
        scanner = self.scanner
        opening = scanner.take(OPEN) or scanner.expect(BRACE, "values in braces, as {0, 1}")
        if "{" not in opening[1]:
            scanner.fail("expected values in braces, as {0, 1}", opening.start())
        found = [self.number()]
        while scanner.take(COMMA):
            found.append(self.number())
        scanner.close(opening)
        if len({*found}) < len(found):
            scanner.fail("this lists a value twice", opening.start())
        return tuple(found)

    def integral(self, place: Place, count: int) -> Tree:
        """It is a sum, weighted by the law in its differential if that has one."""
        scanner = self.scanner
        scanner.take(_WHOLE_LINE)
        if scanner.peek(_DOWN) or scanner.peek(_UP):
            place.fail("an integral runs over all values of a variable, and takes no limits")
        self.integrals += 1
        body = self.formula()
        self.integrals -= 1
        if not scanner.peek(_DIFFERENTIAL):
            place.fail("this integral has no differential, such as dF(x) or dx")
        while (count > 0 or not self.integrals) and (sign := scanner.take(_DIFFERENTIAL)):
            count -= 1
            if not sign["law"]:
                body = Sum(place, self._short_index(), (), body)
                continue
            law = self.bracket()
            if not sign["measure"]:
                weight = Mean(place, "P", law.parts, law.given, law.actions)
                body = Operation(place, "*", (body, weight))
            for part in law.parts:
                over = part.right if isinstance(part, Comparison) else part
                if not isinstance(over, Variable | Value):
                    over.place.fail("a differential names values, as in dF(x)")
                body = Sum(place, over, (), body)
        return body


def _joined(place: Place, sign: str, parts: list[Tree]) -> Tree:
    return parts[0] if len(parts) == 1 else Operation(place, sign, tuple(parts))


def _is_event(tree: Tree) -> bool:
    if isinstance(tree, Operation) and tree.sign == "*":
        return all(map(_is_event, tree.parts))
    return isinstance(tree, Comparison)
