"""Plain text: `sum_{Z} P(Y | X, Z) P(Z)`."""

from __future__ import annotations

from rewrite.notation.formulas.layout import Style
from rewrite.notation.quoting import quote, quote_if_needed
from rewrite.regex import regex

NUMBER = regex(r"-?[0-9]+(?:\.[0-9]+)?")


class Text(Style):
    def variable(self, name: str, tag: str) -> str:
        if tag.startswith("="):
            return f"{quote_if_needed(name)}={self._value(tag[1:])}"
        return (
            quote(name) if self.names.ends_in_primes(name, tag) else quote_if_needed(name)
        ) + tag

    def _value(self, value: str) -> str:
        """A value that could be taken for a node's name is quoted."""
        if self.names.alike(value) or self.names.among_operands(value):
            return quote(value)
        return value if NUMBER.fullmatch(value) else quote_if_needed(value)

    def probability(self, outcomes: list[str], actions: list[str], given: list[str]) -> str:
        after = [f"do({', '.join(actions)})"] * bool(actions) + given
        return f"P({', '.join(outcomes)}{' | ' * bool(after)}{', '.join(after)})"

    def sum(self, indices: list[str], body: str) -> str:
        return f"sum_{{{', '.join(indices)}}} {body}"
