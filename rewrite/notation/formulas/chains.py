"""A written derivation. Its reader is imported only when there is one to read."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.causal.state import CausalState
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling


class Chain(NamedTuple):
    """Formulas that are said to be equal, each to the next."""

    formulas: list[Term]
    reasons: list[str]
    """For each step, the author's note or side condition, or nothing."""


def parse_chains(
    text: str,
    state: CausalState,
    notices: list[str] | None = None,
    spelling: Spelling | None = None,
) -> list[Chain]:
    """Each separate equation of a text, in order. There is one at least, of two formulas."""
    from rewrite.notation.formulas.equations import read_chains

    return read_chains(text, state, spelling or Spelling(), [] if notices is None else notices)
