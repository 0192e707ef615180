"""LaTeX: `\\sum_{Z}P(Y|X,Z)P(Z)`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import VALUE, E, P
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Naming, Style
from rewrite.notation.formulas.names import TEXT_COMMANDS
from rewrite.notation.formulas.text import NUMBER, PLAIN_VALUE
from rewrite.regex import regex

_SUBSCRIPTED = regex(r"([A-Za-z][A-Za-z0-9]*)(?:_([A-Za-z0-9]+))?")
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"\\{command}{{}}" for character, command in TEXT_COMMANDS.items()}
)
SIGNS = {"*": r"\cdot ", "&": r"\mathbin{\&}", ">=": r"\geq ", "<=": r"\leq ", "!=": r"\neq "}
SIGNS |= {"⊥": r"\perp ", "{": r"\{", "}": r"\}"}


def escape(text: str) -> str:
    """Text that stays text in LaTeX's text mode."""
    return text.translate(_ESCAPES)


@lru_cache(maxsize=1024)
def _typeset(name: str) -> str:
    """A name as a stem with its subscript, or nothing if it has another form."""
    if not (parts := _SUBSCRIPTED.fullmatch(name)):
        return ""
    stem, index = parts.groups()
    written = stem if re.fullmatch(r"\w\d*", stem) else f"\\mathrm{{{stem}}}"
    return written + (f"_{index}" if len(index) == 1 else f"_{{{index}}}") if index else written


class Latex(Style):
    stacked_fractions = True
    other_indicator = r"\mathbf{1}"

    def shown(self, term: Term, naming: Naming) -> str:
        """Only a P is marked with a population, so a mean in one is spelled out."""
        terms, symbols = self.state.terms, self.state.symbols
        if term.head is not E or not symbols.nodes(term.args[1]) & symbols.switches:
            return super().shown(term, naming)
        weighted = (terms.make(VALUE, term.args[:1]), terms.make(P, term.args))
        total = terms.make(SUM, (term.args[0], terms.combine(PRODUCT, weighted)))
        return self.brackets(super().shown(total, naming))

    def variable(self, name: str, tag: str) -> str:
        if tag.startswith("="):
            return f"{self._name(name)}={self._literal(tag[1:])}"
        if self.names.ends_in_primes(name, tag):
            return f"\\text{{{escape(name)}}}{tag}"
        return self._name(name) + tag

    def _name(self, name: str) -> str:
        if (written := _typeset(name)) and (written == name or not self.names.exact(written)):
            return written
        return f"\\text{{{escape(name)}}}"

    def _literal(self, value: str) -> str:
        if self.names.alike(value):
            return f"\\texttt{{{escape(value)}}}"
        return value if NUMBER.fullmatch(value) else f"\\text{{{escape(value)}}}"

    def in_world(self, inputs: list[str], mark: str) -> str:
        return super().in_world([",".join(inputs)], mark)

    def value(self, name: str, tag: str) -> str:
        """A name that could be taken for the start of another factor is bracketed."""
        if tag.startswith("="):
            return self.brackets(tag[1:])
        shown = self.variable(name, tag)
        return f"{shown}\\," if PLAIN_VALUE.fullmatch(name) else self.brackets(shown)

    def signed(self, before: str, sign: str, summand: str) -> str:
        return f"{before}{sign}{summand}"

    def probability(
        self,
        letter: str,
        population: list[str],
        outcomes: list[str],
        actions: list[str],
        given: list[str],
    ) -> str:
        after = [f"\\mathrm{{do}}({','.join(actions)})"] * bool(actions) + given
        inner = f"{','.join(outcomes)}{'|' * bool(after)}{','.join(after)}"
        head = letter + f"^{{{','.join(population)}}}" * bool(population)
        return f"{head}[{inner}]" if letter == "E" else f"{head}({inner})"

    def sum(self, indices: list[str], body: str) -> str:
        return f"\\sum_{{{','.join(indices)}}}{body}"

    def product(self, factors: Sequence[str]) -> str:
        return (" " * self.is_stated).join(factors)

    def fraction(self, top: str, bottom: str) -> str:
        return f"\\frac{{{top}}}{{{bottom}}}"

    def function(self, name: str) -> str:
        if not self.is_stated:
            return self._name(name)
        from rewrite.kernel.expectation.formulas import WORDS

        return self._name(name) if name in WORDS else self.noun(name)

    def noun(self, name: str) -> str:
        """Programs read this too, so a plain name stays as it is."""
        return name if name.isascii() and name.isalnum() else self._name(name)

    def a_value(self, name: str, small: str, primes: str) -> str:
        return self.noun(small or f"@{name}") + primes

    def signs_between(self, parts: Sequence[str], signs: Sequence[str], tight: bool = False) -> str:
        return parts[0] + "".join(
            SIGNS.get(s, s) + p for s, p in zip(signs, parts[1:], strict=True)
        )

    def enclosed(self, before: str, inner: str, pair: str) -> str:
        opening, closing = (SIGNS.get(one, one) for one in pair)
        return f"{before}{opening}{inner}{closing}"

    def brackets(self, inner: str) -> str:
        return f"\\left({inner}\\right)"
