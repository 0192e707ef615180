"""LaTeX: `\\sum_{Z}P(Y|X,Z)P(Z)`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.names import TEXT_COMMANDS
from rewrite.notation.formulas.text import NUMBER
from rewrite.regex import regex

_SUBSCRIPTED = regex(r"([A-Za-z][A-Za-z0-9]*)(?:_([A-Za-z0-9]+))?")
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"\\{command}{{}}" for character, command in TEXT_COMMANDS.items()}
)


def escape(text: str) -> str:
    """Text that stays text in LaTeX's text mode."""
    return text.translate(_ESCAPES)


class Latex(Style):
    stacked_fractions = True

    def variable(self, name: str, tag: str) -> str:
        if tag.startswith("="):
            return f"{self._name(name)}={self._value(tag[1:])}"
        if self.names.ends_in_primes(name, tag):
            return f"\\text{{{escape(name)}}}{tag}"
        return self._name(name) + tag

    def _name(self, name: str) -> str:
        if parts := _SUBSCRIPTED.fullmatch(name):
            stem, index = parts.groups()
            written = stem if re.fullmatch(r"\w\d*", stem) else f"\\mathrm{{{stem}}}"
            if index:
                written += f"_{index}" if len(index) == 1 else f"_{{{index}}}"
            if written == name or not self.names.exact(written):
                return written
        return f"\\text{{{escape(name)}}}"

    def _value(self, value: str) -> str:
        if self.names.alike(value):
            return f"\\texttt{{{escape(value)}}}"
        return value if NUMBER.fullmatch(value) else f"\\text{{{escape(value)}}}"

    def probability(self, outcomes: list[str], actions: list[str], given: list[str]) -> str:
        after = [f"\\mathrm{{do}}({','.join(actions)})"] * bool(actions) + given
        return f"P({','.join(outcomes)}{'|' * bool(after)}{','.join(after)})"

    def sum(self, indices: list[str], body: str) -> str:
        return f"\\sum_{{{','.join(indices)}}}{body}"

    def product(self, factors: Sequence[str]) -> str:
        return "".join(factors)

    def fraction(self, top: str, bottom: str) -> str:
        return f"\\frac{{{top}}}{{{bottom}}}"

    def brackets(self, inner: str) -> str:
        return f"\\left({inner}\\right)"
