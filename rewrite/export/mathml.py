"""Formulas in MathML Core. Browsers break no line inside a `math`, so each piece gets its own."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from html import escape
from itertools import pairwise

from rewrite.engine.state import State
from rewrite.explain.steps import LARGE_FORMULA
from rewrite.export.pieces import SYMBOLS, Piece, Typesetter, stem_and_index, visible
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling

LARGEST = 10 * LARGE_FORMULA
"""The size up to which a formula is typeset."""
# A piece of up to this width fits on any screen.
_NARROW = 28
_OPEN, _CLOSE = (f'<mo stretchy="false">{bracket}</mo>' for bracket in "()")


def _between(sign: str, space: float) -> str:
    """A sign that is spaced alike whether or not it starts a piece."""
    return f'<mo stretchy="false" lspace="{space}em" rspace="{space}em">{sign}</mo>'


class MathML(Typesetter):
    room, unbroken = 52, _NARROW
    stack_start = "<mfrac>"

    def __init__(self, state: State, spelling: Spelling) -> None:
        self.signs = {
            "E[": '<mo stretchy="false">[</mo>',
            "E]": '<mo stretchy="false">]</mo>',
            "+": _between("+", 0.22),
            "-": _between("−", 0.22),
            "negative": _between("−", 0),
            " ": '<mspace width="0.17em"></mspace>',
            "do(": f"<mi>do</mi>{_OPEN}",
            "(": _OPEN,
            ")": _CLOSE,
            "[": '<mo stretchy="false" class="tall">(</mo>',
            "]": '<mo stretchy="false" class="tall">)</mo>',
            "/": '<mo stretchy="false" class="tall">/</mo>',
            ",": "<mo>,</mo>",
            "|": _between("|", 0.17),
            "=": _between("=", 0.3),
            "?=": f"<mover>{_between('=', 0.3)}<mo>?</mo></mover>",
            "tall[": '<mo stretchy="false" class="tall">[</mo>',
            "tall]": '<mo stretchy="false" class="tall">]</mo>',
            "is": _between("=", 0.1),
            "⊥": _between("⊥", 0.3),
        }
        super().__init__(state, spelling)

    def symbol(self, name: str, tag: str) -> str:
        stem, index = stem_and_index(name)
        primes = "" if tag.startswith("=") else "′" * len(tag)
        markup = _token(stem)
        if index:
            markup = f"<msub>{markup}{_token(index)}</msub>"
        if primes:
            markup += f'<mo lspace="0.12em" rspace="0" class="prime">{primes}</mo>'
        if tag.startswith("="):
            markup += self.equals(tag[1:])
        return markup

    def equals(self, value: str) -> str:
        return _between("=", 0.1) + _token(value)

    def script(self, base: str, mark: str, script: str) -> str:
        element = "msup" if mark == "^" else "msub"
        return f"<{element}><mrow>{base}</mrow><mrow>{script}</mrow></{element}>"

    def operator(self, sign: str) -> str:
        return _between(escape(SYMBOLS.get(sign, sign)), 0 if sign in "{};" else 0.22)

    def digits(self, digits: str) -> str:
        return f"<mn>{digits}</mn>"

    def sum_sign(self, indices: str) -> str:
        return f"<munder><mo>∑</mo><mrow>{indices}</mrow></munder>"

    def stack(self, top: str, bottom: str) -> str:
        return f'<mfrac><mrow class="full">{top}</mrow><mrow class="full">{bottom}</mrow></mfrac>'

    def fence(self, inner: str) -> str:
        return f"<mrow><mo>(</mo>{inner}<mo>)</mo></mrow>"

    def bold(self, letter: str, primes: str, members: str) -> str:
        case = "SMALL" if letter.islower() else "CAPITAL"
        return self.symbol(unicodedata.lookup(f"MATHEMATICAL BOLD {case} {letter.upper()}"), primes)

    def html(self, term: Term, sign: str = "") -> str:
        """The formula, after `=` or `?=` if that is given."""
        if term.size > LARGEST:
            return f"{sign} a formula of {term.size:,} symbols"
        shown = self.show(term)
        return typeset(self.split(self.join(self.sign(sign, 2.5), shown) if sign else shown))

    def highlight(self, markup: str) -> str:
        return f'<mrow class="changed">{markup}</mrow>'


def _token(text: str) -> str:
    element = "mn" if text.isdigit() else "mi"
    return f"<{element}>{escape(text)}</{element}>"


def typeset(pieces: list[Piece]) -> str:
    return "".join(factors(pieces))


def factors(pieces: list[Piece]) -> Iterator[str]:
    """A line breaks inside a factor only if that is wider than the line."""
    starts = [at for at, piece in enumerate(pieces) if not at or piece.starts_factor]
    for start, stop in pairwise([*starts, len(pieces)]):
        markup = "".join(map(_math, pieces[start:stop]))
        is_grouped = stop - start > 1 and len(starts) > 1
        yield f'<span class="factor">{markup}</span>' if is_grouped else markup


def _math(piece: Piece) -> str:
    """A wide piece says how wide, so that the style sheet can fit it to a narrow box."""
    width = f' style="--width:{piece.width:.0f}"' * (piece.width > _NARROW)
    return f"<math{width}>{piece.markup}</math>"


def text(words: str) -> str:
    return escape(visible(words))
