"""Reads one formula, the quick way if it is plain and by the whole grammar if not.

The grammar is imported only when it is needed, since most runs start sooner without it.
"""

from __future__ import annotations

from rewrite import limits
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.files import tidy
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.plain import read_plain
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.variables import Reading


def parse_formula(
    text: str,
    state: CausalState,
    notices: list[str] | None = None,
    spelling: Spelling | None = None,
) -> Term:
    limits.make_stack_room()
    if term := read_plain(tidy(text), state):
        return term
    from rewrite.notation.formulas.grammar import parse_span
    from rewrite.notation.formulas.wrapping import unwrap

    text = unwrap(text, state.graph.index)
    reading = Reading(state, spelling or Spelling(), [] if notices is None else notices)
    return parse_span(text, 0, len(text), reading)


def parse_printed(text: str, state: CausalState) -> Term:
    """Reads the product's own text, which rewriting may have nested past the limit for input."""
    from rewrite.notation.formulas.grammar import parse_span

    notices: list[str] = []
    term = parse_span(text, 0, len(text), Reading(state, Spelling(), notices, printed=True))
    if notices:  # A trace's claim must mean to a person what it means to the checker.
        raise InputError(f"this could be understood in two ways ({notices[0]})")
    return term
