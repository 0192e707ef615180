"""Reads sums and integrals, and the values that they run over."""

from __future__ import annotations

import re
from abc import abstractmethod
from fractions import Fraction

from rewrite.notation.formulas.names import FONT
from rewrite.notation.formulas.scanner import (
    BRACE,
    BRACED,
    COMMA,
    GAP,
    HEAD,
    OPEN,
    SIGN,
    SIZE,
    word,
)
from rewrite.notation.stated.atoms import SIGNED_NUMBER
from rewrite.notation.stated.means import Means
from rewrite.notation.stated.syntax import (
    Comparison,
    Mean,
    Operation,
    Place,
    Sum,
    Tree,
    Value,
    Variable,
    children,
)
from rewrite.regex import regex

_DOWN, _UP, _EQUALS = map(regex, ("_", r"\^", "="))
IN = regex(r"∈|\\in(?![A-Za-z])|in\b")
_LIMIT = regex(r"\^(?:([0-9])|\{\s*+([0-9]{1,2})\s*+\})")
_SET = rf"(?:{FONT})?(?:{BRACED}|\\[A-Za-z]++|\w)(?:_(?:\w|{BRACED}))?"
_SET_NAME = regex(rf"(?:\\?{word('[Ss]upp(?:ort)?')}{GAP})?(?:\(({_SET})\)|({_SET}))")
DIFFERENTIAL = regex(
    rf"{word('d')}{GAP}(?:(?P<law>{HEAD}|{word('[FGQ]')}|(?P<measure>\\[mn]u|\\lambda))"
    rf"(?:_(?:\w|{BRACED}))?(?={GAP}(?:{SIZE})?[(\[])|(?=[A-Za-z]\d*+(?![A-Za-z(\[])|\\ell))"
)
_WHOLE_LINE = regex(
    rf"_\{{-\\infty\}}\^(?:\{{\+?\\infty\}}|\\infty)|_(?:\w|\{{\w\}}|\{{?{FONT}\{{?\w\}}?\}}?)(?!\s*+\^)"
)
_UNIT = regex(r"i(?![^\W_])|\w\s*+(?::|=\s*+[01]\s*+\}\s*+\^\s*+\{?\s*+[^\d\s{])")
_SHORT_INDEX = regex(r"(?:\\[A-Za-z]++|\w+?)'*+(?![^\WEPp]|[EPp](?![(\[]|r[(\[]))")
_SAMPLE = (
    "a sum over units or up to a limit is no part of the language; sum over a variable's values"
)
_MOST_LISTED = 50


class Sums(Means):
    @abstractmethod
    def product(self) -> Tree: ...

    @abstractmethod
    def summand(self) -> Tree: ...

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
        body = self._reach(place, [over for over, _ in indices])
        for over, listed in reversed(indices):
            body = Sum(place, over, listed, body)
        return body

    def _reach(self, place: Place, indices: list[Variable | Value]) -> Tree:
        """A sum reads on past + or - if what follows has its index, and nothing else binds that."""
        scanner, outer = self.scanner, self.bound
        own = [one for one in indices if _index_of(one) not in outer]
        self.bound = outer | {*map(_index_of, indices)}
        summands = [self.product()]
        self.bound = outer
        while own and scanner.peek(SIGN):
            start, following = scanner.at, self.summand()
            if not any(_has_free(following, one) for one in own):
                scanner.move(start)
                break
            summands.append(following)
            self.notices.append("read a sum on past + or -, as what follows has its variable")
        return summands[0] if len(summands) == 1 else Operation(place, "+", tuple(summands))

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
        letters = {*re.sub(FONT, "", domain[1] or domain[2]).upper()}
        if letters.isdisjoint((own[0].upper(), "R", "ℝ")) or any(
            map(str.isdigit, letters - {*own})
        ):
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
        if not scanner.peek(DIFFERENTIAL):
            place.fail("this integral has no differential, such as dF(x) or dx")
        while (count > 0 or not self.integrals) and (sign := scanner.take(DIFFERENTIAL)):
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


def _index_of(tree: Variable | Value) -> tuple[str, str]:
    return tree[1], tree.tag if isinstance(tree, Value) else ""


def _has_free(tree: Tree, over: Variable | Value) -> bool:
    """Whether the index occurs, written alike, where nothing binds or averages it."""
    if isinstance(tree, Sum) and _index_of(tree.over) == _index_of(over):
        return False
    if isinstance(tree, Mean) and tree.head != "P" and isinstance(over, Variable):
        return any(_has_free(one, over) for one in tree.given if not isinstance(one, Comparison))
    if isinstance(tree, Comparison) and isinstance(over, Variable):
        return False
    return (type(tree), tree[1:3]) == (type(over), over[1:3]) or any(
        _has_free(one, over) for one in children(tree)
    )
