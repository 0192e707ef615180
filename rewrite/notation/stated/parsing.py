"""Parses formulas, assumptions and definitions to trees."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.formulas.scanner import BRACE, COMMA, OPEN, Scanner
from rewrite.notation.stated.grammar import FOR_ALL, INDEPENDENT, Grammar
from rewrite.notation.stated.means import COMPARES
from rewrite.notation.stated.sums import IN
from rewrite.notation.stated.syntax import (
    Call,
    Comparison,
    Definition,
    Domain,
    Independence,
    Sum,
    Tree,
    Value,
    Variable,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.notation.stated.words import read_word
from rewrite.regex import regex

_DEFINES = regex(r":=|≔|≡|≜|=|\\(?:equiv|coloneqq|triangleq|defeq)(?![A-Za-z])")
_EQUALS = regex("=")


class Span(NamedTuple):
    """Part of a text that has been unwrapped, and the name under which its errors are reported."""

    text: str
    start: int
    end: int
    source: str = ""


class Parser(Grammar):
    def one_formula(self) -> list[Tree]:
        return [self.whole()]

    def claims(self) -> list[Tree]:
        """An independence, a list of values, or each comparison of a chain."""
        scanner, place, found = self.scanner, self.here(), list[Tree]()
        left = self._members()
        if scanner.take(INDEPENDENT):
            right = self._members()
            given, actions = self.conditions()
            if actions:
                actions[0].place.fail("in an independence, write a world as Y(X=1), without do")
            found = [Independence(place, left, right, given)]
        elif scanner.take(IN):
            variables = tuple(one for one in left if isinstance(one, Variable))
            if len(variables) < len(left) or any(one.world for one in variables):
                place.fail("values are declared for variables, as in D, Z in {0, 1}")
            found = [Domain(place, variables, self.numbers())]
        elif len(left) == 1 and scanner.peek(COMPARES):
            scanner.move(place.at)
            found = self.relation()
        elif scanner.text[place.at : scanner.end].strip().isalpha():
            place.fail("a name alone states nothing; add its claim, as in trial: Y(D=1) ⊥ D")
        else:
            scanner.fail(f"expected ⊥, =, an inequality, or `in` and values, {scanner.found()}")
        more = scanner.take(FOR_ALL)
        while more:
            over, numbers = self.index()
            numbers = self._listed_numbers() if scanner.take(_EQUALS) else numbers
            found = [Sum(place, over, numbers, one) for one in found]
            more = None if scanner.peek(FOR_ALL) else scanner.take(COMMA)
        self.finish()
        return found

    def _listed_numbers(self) -> tuple[Fraction, ...]:
        numbers = [self.number()]
        while self.scanner.take(COMMA):
            numbers.append(self.number())
        return tuple(numbers)

    def _members(self) -> tuple[Tree, ...]:
        """A list, in brackets or not."""
        scanner, found = self.scanner, list[Tree]()
        while not found or (not scanner.peek(FOR_ALL) and scanner.take(COMMA)):
            start = scanner.at
            if scanner.peek(OPEN) or scanner.peek(BRACE):
                if len(parts := self.bracket().parts) > 1:
                    found += parts
                    continue
                scanner.move(start)
            found.append(self.formula())
        return tuple(found)

    def definition(self) -> list[Tree]:
        scanner, place = self.scanner, self.here()
        name, _ = self.defined_name()
        scanner.move(place.at)
        read_word(scanner)
        inner = self.bracket() if scanner.peek(OPEN) else None
        parameters = inner.parts + inner.given if inner else ()
        parameters = tuple(p.right if isinstance(p, Comparison) else p for p in parameters)
        for one in parameters:
            is_name = isinstance(one, Value) or (isinstance(one, Variable | Call) and not one[2])
            if not is_name:
                one.place.fail("a definition's arguments are names, as in e(X) or m(a, x)")
        if len({one[1:3] for one in parameters}) < len(parameters):
            place.fail(f"{name} has two arguments of one name")
        scanner.expect(_DEFINES, "= and what the name stands for")
        self.bound = frozenset(
            (one.variable, one.tag) for one in parameters if isinstance(one, Value)
        )
        body = self.whole()
        # In `m(X) = E[Y | X=x]` the argument is the x.
        values = {one.variable: one for one in walk(body) if isinstance(one, Value) and not one.tag}
        values = {name: one for name, one in values.items() if not _is_bound(name, body)}
        parameters = tuple(values.get(p.name, p) if type(p) is Variable else p for p in parameters)
        return [Definition(place, name, parameters, body)]

    def defined_name(self) -> tuple[str, int]:
        """The name on the left of a definition, and how many arguments it takes."""
        scanner = self.scanner
        word = read_word(scanner) or scanner.fail("expected a name, as in e(X) = P(D=1 | X)")
        word = self.told_apart(word)
        inner = self.bracket() if scanner.peek(OPEN) else None
        return word.identifier, len(inner.parts + inner.given) if inner else 0


def _is_bound(variable: str, tree: Tree) -> bool:
    return any(isinstance(one, Sum) and one.over[1] == variable for one in walk(tree))


Kind = Callable[[Parser], list[Tree]]
FORMULA: Kind = Parser.one_formula
CLAIM: Kind = Parser.claims
DEFINITION: Kind = Parser.definition


def parse(kind: Kind, span: Span, vocabulary: Vocabulary, notices: list[str]) -> list[Tree]:
    """One tree, or for a chain of claims several."""
    limits.make_stack_room()
    parser = Parser(Scanner(*span[:3]), vocabulary, span.source)
    try:
        trees = kind(parser)
    except InputError as error:
        raise error.within(span.source) from None
    notices += dict.fromkeys(parser.notices)
    return trees


def survey(pieces: Sequence[tuple[Kind, Span]], vocabulary: Vocabulary) -> Vocabulary:
    """What the names mean in a whole text. A piece that cannot be read is passed over."""
    bare = Vocabulary(constants=vocabulary.constants)
    for kind, span in pieces:
        if kind is DEFINITION:
            with suppress(InputError):
                name, count = Parser(Scanner(*span[:3]), bare).defined_name()
                vocabulary.defined[name] = count
    found = vocabulary
    for _ in range(2):  # The first round finds the variables, and the second parts `DY` by them.
        trees: list[Tree] = []
        for kind, span in pieces:
            with suppress(InputError):
                trees += parse(kind, span, found.tentative(), [])
        before, found = found, vocabulary.surveyed(trees)
        if found.adds_nothing_to(before):
            break
    return found
