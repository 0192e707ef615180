"""Reads what holds a list in brackets: means, probabilities, covariances and calls."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from rewrite.notation.formulas.names import FONT, plain
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    BRACED,
    COMMA,
    GAP,
    HEAD,
    MEAN,
    OPEN,
    SIZE,
    STARS,
    Scanner,
    word,
)
from rewrite.notation.stated.atoms import DO_SIGN, ROUND, Atoms
from rewrite.notation.stated.syntax import (
    Action,
    Call,
    Comparison,
    Mean,
    Number,
    Operation,
    Place,
    Tree,
    Value,
    Variable,
    children,
    names_in,
    shape,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.notation.stated.words import Word
from rewrite.regex import regex

_SIGNS = {
    ">=": r">=|[≥⩾]|\\ge(?:q(?:slant)?)?(?![A-Za-z])",
    "<=": r"<=|[≤⩽]|\\le(?:q(?:slant)?)?(?![A-Za-z])",
    "!=": r"!=|≠|\\neq?(?![A-Za-z])|\\not\s*+=",
    ">": r">|\\gt(?![A-Za-z])",
    "<": r"<|\\lt(?![A-Za-z])",
    "=": r"==?|\{=\}|＝",
}
COMPARES = regex("|".join(f"({spelling})" for spelling in _SIGNS.values()))
_SUBSCRIPT = rf"_\s*+(?:(?:{FONT})?{BRACED}|\\[A-Za-z]++|\w)"
_BRACKET = rf"{GAP}(?:{SIZE})?(?:[(\[]|\\?\{{)"
_VARIANCE = rf"\\[Vv]ar|{word('[Vv]ar|VAR|𝕍')}(?![^\W_])|\\mathbb\s*+(?:\{{V\}}|V)(?:ar)?"
_COVARIANCE = rf"\\[Cc]ov|{word('[Cc]ov|COV')}(?![^\W_])|\\mathbb\s*+\{{C\}}(?:ov)?"
HEADS = regex(
    rf"(?P<hat>\\(?:wide)?hat\s*+\{{?)?"
    rf"(?:(?P<Var>{_VARIANCE})|(?P<Cov>{_COVARIANCE})|(?P<E>{MEAN})|(?P<P>{HEAD}))(?(hat)\}}?)"
    rf"(?P<star>{STARS}|\^(?:{BRACED}|\w))?(?P<index>{_SUBSCRIPT})?(?={_BRACKET})"
)
_THE_POPULATION = regex(r"[0Pp]|P_0|[θ]")
_SAMPLE = regex(r"[nN]|P_[nN]")


class Bracket(NamedTuple):
    parts: tuple[Tree, ...]
    given: tuple[Tree, ...]
    actions: tuple[Action, ...]
    end: int

    @property
    def has_bar(self) -> bool:
        return bool(self.given or self.actions)

    @property
    def is_arithmetic(self) -> bool:
        return len(self.parts) == 1 and not self.has_bar and isinstance(self.parts[0], Operation)


class Means(Atoms):
    def __init__(self, scanner: Scanner, vocabulary: Vocabulary, source: str = "") -> None:
        super().__init__(scanner, vocabulary, source)
        self.integrals = 0
        """How many integrals in this bracket still wait for a differential."""
        self.bound = frozenset[tuple[str, str]]()
        """The variable and primes of each enclosing sum's index."""
        self._brackets: dict[int, Bracket] = {}

    def relation(self) -> list[Tree]:
        """A formula alone, or each comparison in a chain such as `0 < X < 1`."""
        sides, signs = [self.formula()], []
        while found := self.scanner.take(COMPARES):
            signs.append(list(_SIGNS)[(found.lastindex or 0) - 1])
            sides.append(self.formula())
        pairs = [(one, sides[-1]) for one in sides[:-1]] if {*signs} == {"="} else pairwise(sides)
        links = zip(signs, pairs, strict=True)
        return [Comparison(a.place, a, sign, b) for sign, (a, b) in links] or _events(sides[0])

    def listed(self) -> tuple[Tree, ...]:
        parts = self.relation()
        while self.scanner.take(COMMA):
            parts += self.relation()
        return tuple(parts)

    def conditions(self) -> tuple[tuple[Tree, ...], tuple[Action, ...]]:
        scanner, given, actions = self.scanner, list[Tree](), list[Action]()
        more = scanner.take(BAR)
        while more:
            if scanner.take(DO_SIGN):
                place = self.here()
                actions += self.world(scanner.expect(ROUND, "(")) or place.fail(
                    "do( ) holds values, as in do(X=1) or do(x)"
                )
            else:
                given += self.relation()
            more = scanner.take(COMMA)
        return tuple(given), tuple(actions)

    def bracket(self) -> Bracket:
        """What a bracket is may show only once it is read, so it is kept for a second look."""
        scanner, start = self.scanner, self.scanner.at
        if start not in self._brackets:
            opening = scanner.take(OPEN) or scanner.expect(BRACE, "a bracket")
            integrals, self.integrals = self.integrals, 0
            parts = self.listed()
            given, actions = self.conditions()
            self.close(opening)
            self.integrals = integrals
            self._brackets[start] = Bracket(parts, given, actions, scanner.at)
        scanner.move(self._brackets[start].end)
        return self._brackets[start]

    def close(self, opening: re.Match[str]) -> None:
        self.scanner.close(opening)

    def refuse_computed_world(self, place: Place, name: str) -> None:
        """`Y(1 - a)` may be a world, as its bracket holds nothing random."""
        start, parts = self.scanner.at, walk(*self.bracket().parts)
        self.scanner.move(start)
        causes = {one.variable for one in parts if isinstance(one, Value)} - {name}
        if causes and all(isinstance(one, Operation | Number | Value) for one in parts):
            place.fail(
                f"the bracket after {name} could be a factor or a world; "
                f"write * before it, or {name}({min(causes)}=...)"
            )

    def starts_mean(self) -> bool:
        return self.scanner.peek(HEADS) is not None

    def mean(self) -> Tree | None:
        scanner, place = self.scanner, self.here()
        head = scanner.peek(HEADS)
        if head is None or self._is_defined(head):
            return None
        index = plain(head["index"][1:]) if head["index"] else ""
        is_small = (head["P"] or "").strip("{} ") == "p"
        if is_small and (head["hat"] or head["star"] or index[:1].isdigit()):
            return None
        if head["hat"] or _SAMPLE.fullmatch(index):
            place.fail(
                f"{head[0]} is a sample average or an estimate, which is no part of the language"
            )
        if head["star"]:
            place.fail(f"{head[0]} is not read; condition on a population, as in S=1")
        over, given = (
            self._subscript(head) if index and not _THE_POPULATION.fullmatch(index) else ((), ())
        )
        scanner.move(head.end())
        inner = self.bracket()
        parts, name = inner.parts, next(one for one in ("Var", "Cov", "E", "P") if head[one])
        if is_small and inner.is_arithmetic:
            scanner.move(place.at)
            return None
        if name == "P":
            return self._probability(place, inner, over, given)
        if len(parts) > 1 + (name == "Cov"):
            place.fail(f"{name} does not take {len(parts)} terms")
        given = tuple({shape(one): one for one in inner.given + given}.values())
        names = tuple(one[1] for one in over)
        return Mean(place, "E" if name == "E" else "Cov", parts, given, inner.actions, names)

    def _probability(
        self,
        place: Place,
        inner: Bracket,
        over: tuple[Variable | Value, ...],
        given: tuple[Tree, ...],
    ) -> Mean:
        """The subscript in `p_{Y|X}(y | x)` repeats variables. That in `P_x(y)` is an action."""
        scanner = self.scanner
        if scanner.text[scanner.at - 1 : scanner.at + 1] == "](" and isinstance(
            inner.parts[0], Variable
        ):
            place.fail("this could be y0's P[X](Y) or a product; write do(X) or *")
        outcomes, conditions = names_in(*inner.parts), names_in(*inner.given)
        actions = tuple(Action(one.place, one[1], one) for one in over if one[1] not in outcomes)
        given = tuple(one for one in given if not names_in(one).keys() <= conditions.keys())
        return Mean(place, "P", inner.parts, inner.given + given, inner.actions + actions)

    def _is_defined(self, head: re.Match[str]) -> bool:
        if not self.vocabulary.defined or "\\" in (head["E"] or head["P"] or ""):
            return False
        start, name = self.scanner.at, self.word()
        self.scanner.move(start)
        return name is not None and name.identifier in self.vocabulary.defined

    def _subscript(
        self, head: re.Match[str]
    ) -> tuple[tuple[Variable | Value, ...], tuple[Tree, ...]]:
        """The X and the conditions in `E_X` or `E_{X | D=1}`."""
        scanner = self.scanner
        scanner.move(head.start("index") + 1)
        if scanner.peek(BRACE):
            inner = self.bracket()
        else:
            inner = Bracket((self.within(head.end("index"), self.formula),), (), (), 0)
        names = [one for one in inner.parts if isinstance(one, Variable | Value)]
        if len(names) < len(inner.parts) or inner.actions:
            scanner.fail(f"the subscript of {head[0]} is no list of variables", head.start())
        return tuple(names), inner.given

    def applied(self, place: Place, word: Word) -> Tree | None:
        scanner, vocabulary, start = self.scanner, self.vocabulary, self.scanner.at
        name = word.identifier
        is_function = name in vocabulary.defined or name in vocabulary.functions
        if not scanner.peek(OPEN if is_function or word.stem in "fgh" else ROUND):
            return None
        inner, touches = self.bracket(), not scanner.text[start - 1].isspace()
        if word.stem == "f" and not word.accents and name not in vocabulary.defined:
            are_values = all(isinstance(one, Value) for one in inner.parts)
            if inner.has_bar or (are_values and vocabulary.is_surveyed and not is_function):
                self.notices += [f"read {name}( ) as a density"] * (not inner.has_bar)
                return Mean(place, "P", inner.parts, inner.given, inner.actions)
        is_word = len(word.stem.rstrip("0123456789")) > 1 and not word.is_greek
        may_be_factor = not (is_function or (touches and (is_word or word.stem in "fgh")))
        is_factor = inner.is_arithmetic or (not touches and isinstance(inner.parts[0], Number))
        if may_be_factor and is_factor:
            scanner.move(start)
            return None
        return Call(place, name, tuple(map(_argument, inner.parts + inner.given)))


def _events(tree: Tree) -> list[Tree]:
    is_list = isinstance(tree, Operation) and tree.sign == "&"
    return list(children(tree)) if is_list else [tree]


def _argument(tree: Tree) -> Tree:
    """In `mu(A=1, X)` the argument is 1."""
    match tree:
        case Comparison(_, Variable(_, _, ()), "=", Number() | Value() as value):
            return value
    return tree
