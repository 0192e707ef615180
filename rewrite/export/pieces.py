"""Typesets a formula as pieces between which a line may break."""

from __future__ import annotations

import re
import unicodedata
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rewrite.engine.state import State
from rewrite.explain.guards import Separation
from rewrite.explain.obstacles import Outcome
from rewrite.explain.potential import Independence, Sameness, Sides, by_node, outcomes
from rewrite.explain.premises import Cited
from rewrite.export.lists import LongList
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.spelling import Spelling
from rewrite.regex import regex

# While a formula is built, these stand between its pieces. `visible` keeps them out of names.
_BREAK = "\x00"
_TIMES = "\x01"
SYMBOLS = {"*": "·", ">=": "≥", "<=": "≤", "!=": "≠"}
_UNPRINTABLE = regex("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_GREEK_NAME = regex(
    r"(?<![A-Za-z])(?:alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|pi|rho|sigma|tau"
    r"|phi|psi|omega)(?![A-Za-z])"
)
_INDEXED = regex(r"([^\W_]+)_([^\W_]+)")
_LETTER = regex(r"[^\W\d]\d*")


class Piece(NamedTuple):
    markup: str
    width: float
    """An estimate, in characters."""
    starts_factor: bool = False


def _greek(name: re.Match[str]) -> str:
    return unicodedata.lookup(f"GREEK SMALL LETTER {name[0].replace('lambda', 'lamda')}")


def visible(text: str) -> str:
    """Text on one line, without the characters that XML or TeX refuses."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def text_width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(one) in "WF" for one in text)


def stem_and_index(name: str) -> tuple[str, str]:
    """`Z_pre` and `dose_1` have a subscript, but `heart_attack` is one name."""
    found = _INDEXED.fullmatch(name)
    if found and (_LETTER.fullmatch(found[1]) or found[2].isdigit()):
        return found[1], found[2]
    return name, ""


def fill(pieces: Iterable[Piece], room: float) -> list[list[Piece]]:
    """The pieces in rows, as many to a row as fit."""
    rows: list[list[Piece]] = []
    used = 0.0
    for piece in pieces:
        if not rows or used + piece.width > room:
            rows.append([])
            used = 0
        rows[-1].append(piece)
        used += piece.width
    return rows


class Typesetter(Style):
    """What fits in `room` stays in one piece. A wider quotient is written with a slash."""

    stacked_fractions = True
    keeps_letters = True
    room = 60
    stack_start = ""
    """How a stacked fraction starts. A mean of one has the brackets `tall[ tall]`."""
    unbroken: int | None = None
    """A probability may break if it is wider than this, rather than only past `room`."""
    signs: dict[str, str]
    """The markup for `do( ( ) , | / = ⊥ + -`, a thin space, `negative`, a tight `is`,
    the `E[ E]` of a mean, and `[ ]`, which stand for tall brackets."""

    def __init__(self, state: State, spelling: Spelling) -> None:
        super().__init__(state, spelling)
        self._widths: dict[str, float] = {}
        self._starred = self.spelling.stars()
        self._lists: dict[tuple[str, ...], tuple[str, str]] = {}
        """For the members of a long list, its letter and primes."""
        self._letters: dict[tuple[str, ...], str] = {}
        """The markup for those that have been used."""

    @abstractmethod
    def symbol(self, name: str, tag: str) -> str: ...

    @abstractmethod
    def sum_sign(self, indices: str) -> str: ...

    @abstractmethod
    def equals(self, value: str) -> str: ...

    @abstractmethod
    def script(self, base: str, mark: str, script: str) -> str:
        """The mark is `^` or `_`."""

    @abstractmethod
    def operator(self, sign: str) -> str:
        """The markup for a sign or bracket that `signs` lacks."""

    @abstractmethod
    def bold(self, letter: str, primes: str, members: str) -> str:
        """The letter that stands for a list."""

    def digits(self, digits: str) -> str:
        return digits

    def stack(self, top: str, bottom: str) -> str:
        raise NotImplementedError

    def fence(self, inner: str) -> str:
        return self.signs["("] + inner + self.signs[")"]

    def measure(self, text: str) -> float:
        return text_width(text)

    def highlight(self, markup: str) -> str:
        return markup

    def abbreviate(self, lists: Iterable[LongList]) -> None:
        """From now on, each of these is one letter wherever all its members stand together."""
        symbols = self.state.symbols
        for letter, nodes in lists:
            names = symbols.spelled(nodes)
            self._lists[tuple(self.variable(name, "") for name in names)] = letter, ""
            for primes in ("", "'", "''"):
                copies = sum(symbols.symbol(node, primes) for node in positions(nodes))
                values = tuple(self._indices(copies))
                is_small = values != tuple(self.variable(name, primes) for name in names)
                self._lists[values] = letter.lower() if is_small else letter, primes

    def abbreviations(self) -> list[tuple[list[Piece], list[Piece]]]:
        """Each letter that has been used so far, and its list. A prime goes for each member."""
        used = {self._lists[members][0] for members in self._letters}
        return [
            (self.split(self._letter(members)), self.split(self._spelled_out(members)))
            for members, (letter, primes) in self._lists.items()
            if letter in used and not primes
        ]

    def _letter(self, members: tuple[str, ...]) -> str:
        if members not in self._letters:
            markup = self.bold(*self._lists[members], self._whole(self._spelled_out(members)))
            self._letters[members] = self.atom(markup, 1.8)
        return self._letters[members]

    def _abbreviated(self, items: Sequence[str]) -> list[str]:
        for members in self._lists:
            if len(items) >= len(members) and set(items).issuperset(members):
                first = next(item for item in items if item in members)
                kept = (item for item in items if item == first or item not in members)
                items = [self._letter(members) if item == first else item for item in kept]
        return list(items)

    def listing(self, items: Sequence[str]) -> str:
        return super().listing(self._abbreviated(items))

    def pieces(self, term: Term, beside: int = 0) -> list[Piece]:
        return self.split(self.show(term, beside))

    def part(self, part: Term | Outcome) -> list[Piece]:
        """What stands among the words of a reason."""
        return self.pieces(part) if isinstance(part, Term) else self.split(outcomes(self, *part)[0])

    def equation(self, old: Term, new: Term, beside: int) -> tuple[list[Piece], list[Piece]]:
        """The left side, and the right with its equals sign."""
        right = self.join(self.sign("=", 2.5), self.show(new, beside))
        return self.pieces(old, beside), self.split(right)

    def guard(
        self, guard: Separation | Independence | Sameness | Cited, bracketed: bool
    ) -> list[Piece]:
        """Such as `Y ⊥ X | Z`."""
        if isinstance(guard, Cited):
            return self.pieces(guard.claim)
        if isinstance(guard, Independence):
            return self._statement(guard.sides(self, self._event))
        return self._statement(guard.sides(self), bracketed)

    def _statement(self, sides: Sides, bracketed: bool = False) -> list[Piece]:
        lists = [(sign, self._listed(variables)) for sign, variables in sides]
        shown = _BREAK.join(self.join(self.sign(s, 2), one) if s else one for s, one in lists)
        return self.split(self.join(self.sign("("), shown, self.sign(")")) if bracketed else shown)

    def split(self, shown: str) -> list[Piece]:
        return [
            Piece(markup, self._widths[markup], at > 0 and not within)
            for at, factor in enumerate(shown.split(_TIMES))
            for within, markup in enumerate(factor.split(_BREAK))
        ]

    def atom(self, markup: str, width: float) -> str:
        self._widths[markup] = width
        return markup

    def sign(self, sign: str, width: float = 0.7) -> str:
        return self.atom(self.signs[sign] if sign in self.signs else self.operator(sign), width)

    def join(self, *parts: str) -> str:
        """The parts with no break where they meet."""
        shown = parts[0]
        for part in parts[1:]:
            start = max(shown.rfind(_BREAK), shown.rfind(_TIMES)) + 1
            last, first = shown[start:], part.partition(_BREAK)[0].partition(_TIMES)[0]
            self.atom(last + first, self._widths[last] + self._widths[first])
            shown += part
        return shown

    def variable(self, name: str, tag: str) -> str:
        stem, index = stem_and_index(name)
        if tag and tag == self._starred.get(name):
            return self._scripted(self.variable(name, ""), "^", [self.numeral("*")])
        width = self.measure(stem + tag.strip("'")) + 0.7 * self.measure(index) + 0.4
        return self.atom(self.symbol(visible(name), visible(tag)), width + 2 * tag.count("="))

    def numeral(self, digits: str) -> str:
        return self.atom(self.digits(digits), len(digits))

    def function(self, name: str) -> str:
        return self.variable(_GREEK_NAME.sub(_greek, name), "")

    def signs_between(self, parts: Sequence[str], signs: Sequence[str], tight: bool = False) -> str:
        shown = parts[0]
        for sign, part in zip(signs, parts[1:], strict=True):
            if sign in ",;":
                shown = self.join(shown, self.sign(sign, 0.8)) + _BREAK + part
            elif tight:
                shown = self.join(shown, self.sign("is" if sign == "=" else sign, 2), part)
            else:
                shown += _BREAK + self.join(self.sign(sign, 2), part)
        return shown

    def enclosed(self, before: str, inner: str, pair: str) -> str:
        return self.join(*filter(None, (before, self.sign(pair[0]), inner, self.sign(pair[1]))))

    def power(self, base: str, exponent: int) -> str:
        return self._scripted(self._whole(base), "^", [self.numeral(str(exponent))])

    def value(self, name: str, tag: str) -> str:
        return self.join(super().value(name, tag), self.sign(" ", 0.3))

    def signed(self, before: str, sign: str, summand: str) -> str:
        if not before:
            return self.join(self.sign("negative", 1), summand)
        return before + _BREAK + self.join(self.sign(sign, 2.2), summand)

    def outcome(self, name: str, tag: str, inputs: list[str]) -> str:
        primes, value = ("", tag[1:]) if tag.startswith("=") else (tag, "")
        shown, mark = self.variable(name, primes), self.spelling.worlds
        if inputs and mark in ("^", "_"):
            shown = self._scripted(shown, mark, inputs)
        else:
            listed = [self._whole(self._listed(inputs))] if inputs else []
            world = self.join(self.sign("("), *listed, self.sign(")"))
            is_wide = self._widths[shown] + self._widths[world] > (self.unbroken or self.room)
            shown = shown + _BREAK + world if is_wide else self.join(shown, world)
        return (
            self.join(shown, self.atom(self.equals(visible(value)), 2 + len(value)))
            if value
            else shown
        )

    def facts(self, guard: Sameness | Cited) -> list[Piece]:
        """What consistency rests on, as in `A = a`."""
        if isinstance(guard, Cited):
            return []
        each = self.state.symbols.each(guard.facts)
        events = [self._event(one, by_node(guard.worlds), {}) for one in each]
        return self._statement([("", events)]) if events else []

    def _events(
        self, events: int, worlds: dict[int, Term], renaming: dict[int, int], random: bool = False
    ) -> list[str]:
        shown = super()._events(events, worlds, renaming, random)
        for at, one in enumerate(self.state.symbols.each(events)):
            if not random and self.state.symbols.nodes(one) in worlds:
                shown[at] = self._event(one, worlds, renaming)
        return shown

    def _event(self, symbol: int, worlds: dict[int, Term], renaming: dict[int, int]) -> str:
        """`M(a) = m`, if the value has a letter of its own."""
        table = self.state.symbols
        if symbol & table.fixed or table.spelled(table.nodes(symbol))[0] not in self.spelling.names:
            return super()._events(symbol, worlds, renaming)[0]
        (variable,) = super()._events(table.nodes(symbol), worlds, renaming, True)
        return self.join(variable, self.sign("is", 2), *self.variables(symbol))

    def _scripted(self, base: str, mark: str, items: list[str]) -> str:
        script = self._whole(self._listed(items))
        width = self._widths[base] + 0.7 * self._widths[script]
        return self.atom(self.script(base, mark, script), width)

    def probability(
        self,
        letter: str,
        population: list[str],
        outcomes: list[str],
        actions: list[str],
        given: list[str],
    ) -> str:
        inner = self._listed(outcomes)
        if actions:
            given = [
                self.join(self.sign("do(", 2.7), self._listed(actions), self.sign(")")),
                *given,
            ]
        if given:
            inner += _BREAK + self.join(self.sign("|", 1.2), self._listed(given))
        head = self.atom(self.symbol(letter, ""), 1.5)
        head = self._scripted(head, "^", population) if population else head
        opening, closing = ("E[", "E]") if letter == "E" else ("(", ")")
        if letter == "E" and self.stack_start and self.stack_start in inner:
            opening, closing = "tall[", "tall]"
        shown = self.join(head, self.sign(opening), inner, self.sign(closing))
        whole = self._whole(shown)
        return whole if self._widths[whole] <= (self.unbroken or self.room) else shown

    def sum(self, indices: list[str], body: str) -> str:
        """Indices that are too many for one sign are spread over several."""
        signs = []
        for row in fill(self.split(_BREAK.join(self._abbreviated(indices))), self.room / 1.5):
            below = self._whole(self._listed([piece.markup for piece in row]))
            signs.append(self.atom(self.sum_sign(below), self.sum_width(self._widths[below])))
        if self._widths[signs[-1]] + self.split(body)[0].width <= self.room:
            body = self.join(signs.pop(), body)
        return _BREAK.join([*signs, body])

    def sum_width(self, indices: float) -> float:
        return 2.5 + 0.65 * indices

    def product(self, factors: Sequence[str]) -> str:
        return _TIMES.join(factors)

    def fraction(self, top: str, bottom: str) -> str:
        if not self.stacked_fractions:
            return top + _BREAK + self.join(self.sign("/", 2), bottom)
        above, below = self._whole(top), self._whole(bottom)
        width = max(self._widths[above], self._widths[below]) + 0.5
        if width <= self.room:
            return self.atom(self.stack(above, below), width)
        slashed = (
            self.brackets(top) + _BREAK + self.join(self.sign("/", 1.5), self.brackets(bottom))
        )
        return self.brackets(slashed)

    def brackets(self, inner: str) -> str:
        whole = self._whole(inner)
        if self.stacked_fractions and self._widths[whole] + 9 <= self.room:  # A sum may lead.
            return self.atom(self.fence(whole), self._widths[whole] + 3)
        return self.join(self.sign("[", 1.2), inner, self.sign("]", 1.2))

    def marked(self, inner: str) -> str:
        return re.sub(
            f"[^{_BREAK}{_TIMES}]+",
            lambda piece: self.atom(self.highlight(piece[0]), self._widths[piece[0]]),
            inner,
        )

    def _listed(self, items: list[str]) -> str:
        return self._spelled_out(self._abbreviated(items))

    def _spelled_out(self, items: Sequence[str]) -> str:
        comma = self.sign(",", 0.8)
        return _BREAK.join([*(self.join(item, comma) for item in items[:-1]), items[-1]])

    def _whole(self, shown: str) -> str:
        pieces = self.split(shown)
        return self.atom("".join(p.markup for p in pieces), sum(p.width for p in pieces))
