"""What a derivation from stated assumptions rests on, as every export lists it."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.engine.state import State
from rewrite.kernel.arithmetic import number
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Style


class Premise(NamedTuple):
    label: str
    claim: Term | None = None


class Cited(NamedTuple):
    """The instance of an assumption that a step uses."""

    text: Style
    claim: Term

    def __str__(self) -> str:
        return self.text.show(self.claim)


def premises(state: State) -> list[Premise]:
    """The declared values, the author's names, the assumptions, and what must not be 0."""
    if state.theory.name != "expectation":
        return []
    from rewrite.kernel.expectation.signature import MEAN, WITHIN
    from rewrite.kernel.expectation.units import is_event
    from rewrite.stated.state import StatedState, own_name

    assert isinstance(state, StatedState)
    context, symbols, found = state.context, state.symbols, []
    for node, values in symbols.declared.items():
        listed = ", ".join(tag[1:] for _, tag in symbols.members(values))
        found.append(Premise(f"{symbols.names[node]} has the values {listed}"))
    for call, meaning in context.names.items():
        found.append(Premise("let", state.relation(state.terms.make(*call), "=", meaning)))
    for one in context.assumptions:
        found.append(Premise(f"assume {own_name(one)}:".replace(" :", ""), one.claim))
    zero = number(state.terms, 0)
    for term in context.provisos:
        is_chance = term.head in (MEAN, WITHIN) and is_event(state.terms, term.args[-2])
        found.append(Premise("provided", state.relation(term, ">" if is_chance else "!=", zero)))
    return found
