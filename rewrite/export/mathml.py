"""Formulas in MathML Core. Browsers break no line inside a `math`, so each piece gets its own."""

from __future__ import annotations

from html import escape

from rewrite.engine.state import State
from rewrite.export.pieces import SYMBOLS, Piece, Typesetter, stem_and_index
from rewrite.notation.formulas.spelling import Spelling

_OPEN, _CLOSE = (f'<mo stretchy="false">{bracket}</mo>' for bracket in "()")


def _between(sign: str, space: float) -> str:
    """A sign that is spaced alike whether or not it starts a piece."""
    return f'<mo stretchy="false" lspace="{space}em" rspace="{space}em">{sign}</mo>'


class MathML(Typesetter):
    room = 52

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

    def barred(self, markup: str, over: bool) -> str:
        return f'<mrow class="{"over" if over else "under"}">{markup}</mrow>'

    def highlight(self, markup: str) -> str:
        return f'<mrow class="changed">{markup}</mrow>'


def _token(text: str) -> str:
    element = "mn" if text.isdigit() else "mi"
    return f"<{element}>{escape(text)}</{element}>"


def typeset(pieces: list[Piece]) -> str:
    return "".join(f"<math>{piece.markup}</math>" for piece in pieces)
