"""Reads sums and integrals, and settles how far each reaches."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from rewrite.kernel.arithmetic import PLUS, SUM
from rewrite.kernel.terms import Term
from rewrite.notation.formulas import indices
from rewrite.notation.formulas.indices import Indices
from rewrite.notation.formulas.means import Means
from rewrite.notation.formulas.outcomes import Outcomes
from rewrite.notation.formulas.scanner import (
    BRACE,
    HEAD,
    MEAN,
    OPEN,
    PLUS_OR_MINUS,
    SIGN,
    SUM_SIGN,
    outermost,
    word,
)
from rewrite.regex import regex

DIFFERENTIAL = regex(word("d") + r"(?=[\s\w\\{\"(])")
_SUBSCRIPT, _SUPERSCRIPT, _SQUARE = map(regex, ("_", r"\^", r"(\[)"))
_BRACED_SIGN = regex(f"{HEAD}|{MEAN}|{SUM_SIGN}")
_BY_HAND = outermost(rf"{PLUS_OR_MINUS}|(?<!\w){MEAN}")
_WHOLE_LINE = regex(r"_\{-\\infty\}\^(?:\{\+?\\infty\}|\\infty)|_\{?\\math(?:bb|cal)\{\w\}\}?")
_LIMIT = regex(r"\{?[-\d]|\w\^|\{\w\}\^")
_MEASURE = regex(r"[PF](?:_\w|_\{[^{}]*+\})?(?:\\left)?\(")
_READ_ON = (
    "read a sum on past + or -, since what follows has its variable; brackets would settle it"
)
_IDLE = "nothing in a sum depends on {}, so the sum multiplies by the number of its values"
_MOST_REREADINGS = 100


class _Summand(NamedTuple):
    start: int
    term: Term
    open: int
    """What the sums without brackets that end with it run over."""


class Sums(ABC):
    """The part of the grammar that knows of sums."""

    def __init__(self, variables: Outcomes) -> None:
        self.variables, self.scanner, self.terms = variables, variables.scanner, variables.terms
        self.means = Means(variables, self.formula)
        self.integrals = 0
        self.braced: tuple[int, int] = (-1, 0)
        """Where the last sum with a braced body ended, and what it bound."""
        self.open: tuple[int, int] = (-1, 0)
        """The same for the last sums without brackets."""
        self.read_on: dict[int, int] = {}
        """The signs that do not end a sum, with the variables that the sum must then bind."""
        self.rereadings = 0

    @abstractmethod
    def formula(self) -> Term: ...

    @abstractmethod
    def signed(self) -> Term: ...

    @abstractmethod
    def product(self) -> Term: ...

    @abstractmethod
    def group(self, opening: re.Match[str]) -> Term: ...

    def summands(self, read: Callable[[], Term]) -> Term:
        """A sum ends at + or -, unless what follows has its variable and nothing else binds it."""
        scanner, found, opened = self.scanner, list[_Summand](), 0
        while not found or scanner.peek(SIGN):
            start, term = scanner.at, read()
            found.append(_Summand(start, term, self.open_here()))
            strays = term.free & opened & ~self.variables.bound
            earlier = range(len(found) - 2, -1, -1) if strays else ()
            owner = next((at for at in earlier if found[at].open & strays), None)
            if owner is None:
                opened |= found[-1].open
            else:
                self.reread(found[owner:], strays)
                del found[owner:]
        return self.terms.combine(PLUS, [one.term for one in found])

    def reread(self, summands: list[_Summand], strays: int) -> None:
        self.rereadings += 1
        if self.rereadings > _MOST_REREADINGS:
            self.scanner.fail("put brackets around what this sum covers", summands[0].start)
        for later in summands[1:]:
            self.read_on[later.start] = self.read_on.get(later.start, 0) | strays
        self.variables.notice(_READ_ON)
        self.scanner.move(summands[0].start)
        self.open = (-1, 0)

    def open_here(self) -> int:
        end, bound = self.open
        return bound if end == self.scanner.at else 0

    def summation(self) -> Term:
        scanner = self.scanner
        if square := scanner.take(_SQUARE):  # y0: Sum[Z](...)
            over = indices.listed(self.variables)
            scanner.close(square)
            return self.summed(over, lambda: self.group(scanner.expect(OPEN, "(")))
        scanner.take(_SUBSCRIPT)
        return self.sum_over(indices.subscript(self.variables))

    def sum_over(self, over: Indices) -> Term:
        scanner = self.scanner
        if scanner.peek(_SUPERSCRIPT):
            scanner.fail("a sum runs over all values of a variable; remove the upper limit")
        if self.at_braced_body():
            term = self.summed(over, lambda: self.group(scanner.expect(BRACE, "{")))
            self.braced = (scanner.at, over.bound)
            return term
        return self.summed(over, lambda: self.body(over.bound))

    def at_braced_body(self) -> bool:
        """The braces of `{\\rm P}` are none. Tools that brace a body write no mean or minus."""
        brace = self.scanner.peek(BRACE)
        if brace is None or self.scanner.peek(_BRACED_SIGN):
            return False
        return not any(self.scanner.outermost(_BY_HAND, brace.end()))

    def summed(self, over: Indices, read: Callable[[], Term]) -> Term:
        variables, means = self.variables, self.means
        outer = variables.bound, means.held
        variables.bound |= over.bound
        means.held |= over.as_nodes
        for scope in means.scopes:
            scope.bound |= over.bound
        body = read()
        variables.bound, means.held = outer
        return self.built(over.bound, body)

    def built(self, bound: int, body: Term) -> Term:
        if idle := self.terms.symbols.spelled(bound & ~body.free):
            self.variables.remark(_IDLE.format(", ".join(idle)))
        return self.terms.make(SUM, (bound, body))

    def body(self, bound: int) -> Term:
        summands = [self.product()]
        while self.read_on.get(self.scanner.at, 0) & bound:
            summands.append(self.signed())
        self.open = (self.scanner.at, bound | self.open_here())
        return self.terms.combine(PLUS, summands)

    def integral(self, sign: re.Match[str]) -> Term:
        scanner = self.scanner
        indexed = not scanner.take(_WHOLE_LINE) and scanner.take(_SUBSCRIPT)
        if (indexed and scanner.peek(_LIMIT)) or scanner.peek(DIFFERENTIAL):
            message = "write an integral with no limits and dz last, as \\int P(z) dz"
            scanner.fail(message, sign.start())
        stated = indices.subscript(self.variables).bound if indexed else 0
        self.integrals += 1
        body = self.product()
        self.integrals -= 1
        # The outermost integral takes every differential that is left.
        count, bound = len(sign[1]) if sign[1] else "∫∬∭".index(sign[0]) + 1, 0
        while (bound.bit_count() < count or not self.integrals) and scanner.take(DIFFERENTIAL):
            if scanner.peek(_MEASURE) and not self.variables.names.matches(
                scanner.text[scanner.at]
            ):
                scanner.fail("write the distribution as a factor, as in \\int P(y | z) P(z) dz")
            bound |= indices.subscript(self.variables).bound
        nodes = self.terms.symbols.nodes
        if not bound | stated or (bound and stated and nodes(bound) != nodes(stated)):
            scanner.fail("name this integral's variables at its end, as dz", sign.start())
        return self.built(bound or stated, body)
