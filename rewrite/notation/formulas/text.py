"""Plain text: `sum_{Z} P(Y | X, Z) P(Z)`."""

from __future__ import annotations

from rewrite.engine.state import State
from rewrite.notation.formulas.layout import Style
from rewrite.notation.quoting import quote, quote_if_needed
from rewrite.regex import regex

NUMBER = regex(r"-?[0-9]+(?:\.[0-9]+)?")
PLAIN_VALUE = regex(r"(?!(?i:[eipq]|pp|pr|prob|sum|frac|one|do)(?![^\W_]))[A-Za-z]\w*")


class Text(Style):
    def variable(self, name: str, tag: str) -> str:
        if tag.startswith("="):
            return f"{quote_if_needed(name)}={self._literal(tag[1:])}"
        return (
            quote(name) if self.names.ends_in_primes(name, tag) else quote_if_needed(name)
        ) + tag

    def _literal(self, value: str) -> str:
        """A value that could be taken for a node's name is quoted."""
        if self.names.alike(value) or self.names.among_operands(value):
            return quote(value)
        return value if NUMBER.fullmatch(value) else quote_if_needed(value)

    def value(self, name: str, tag: str) -> str:
        if tag.startswith("="):
            return self.brackets(f"{self.head(name, '')}={self._literal(tag[1:])}")
        return self.head(name, tag)

    def noun(self, name: str) -> str:
        from rewrite.kernel.expectation.formulas import WORDS

        is_free = name not in WORDS and name not in self.state.theory.declared
        return quote_if_needed(name) if is_free and name[:1].isalpha() else quote(name)

    def a_value(self, name: str, small: str, primes: str) -> str:
        return (small or f"@{self.noun(name)}") + primes

    def head(self, name: str, primes: str) -> str:
        """A name that could be taken for the start of another factor is quoted."""
        is_plain = PLAIN_VALUE.fullmatch(name) and name not in self.state.theory.declared
        return self.variable(name, primes) if is_plain else quote(name) + primes

    def probability(
        self,
        letter: str,
        population: list[str],
        outcomes: list[str],
        actions: list[str],
        given: list[str],
    ) -> str:
        after = [f"do({', '.join(actions)})"] * bool(actions) + given
        inner = f"{', '.join(outcomes)}{' | ' * bool(after)}{', '.join(after)}"
        if population:
            letter += "^*" if population == ["*"] else f"^{{{', '.join(population)}}}"
        return f"{letter}[{inner}]" if letter[0] == "E" else f"{letter}({inner})"

    def sum(self, indices: list[str], body: str) -> str:
        return f"sum_{{{', '.join(indices)}}} {body}"


def stored_text(state: State) -> Text:
    """The text that the kernel reads. An author's name for a term is explained for one spelling."""
    text = Text(state)
    text.primes_shadowing_sums = not text.is_stated
    return text
