"""Refuses a formula that divides by zero."""

from __future__ import annotations

from contextlib import suppress

from rewrite.errors import InputError
from rewrite.kernel.arithmetic import number
from rewrite.kernel.probability.signature import EW, RATIO, E
from rewrite.kernel.terms import Term, subterms
from rewrite.tasks.shared.comparison import compare
from rewrite.tasks.shared.setting import Setting


def check_divisors(setting: Setting, *terms: Term) -> None:
    """A divisor that is zero in every model is bad input. One that only seems so gets a notice."""
    state = setting.state
    parts = (part for term in terms if not term.positive for part in subterms(term))
    divisors = dict.fromkeys(part.args[1] for part in parts if part.head is RATIO)
    zero = number(state.terms, 0)
    for divisor in reversed(divisors):
        if divisor.head in (E, EW) or _is_seen_to_differ(setting, divisor, zero):
            continue
        found, shown = compare(setting, (divisor, zero)), setting.shown(divisor)
        if found.proof:
            raise InputError(f"the divisor {shown} is zero in every model of the graph")
        if not found.counterexample:
            setting.notices.append(f"the divisor {shown} may be zero in every model of the graph")


def _is_seen_to_differ(setting: Setting, a: Term, b: Term) -> bool:
    from rewrite.causal.models.model import TooWide
    from rewrite.causal.models.refutation import find_difference

    with suppress(TooWide):
        return find_difference(setting.state, a, b, [0], shrink=False) is not None
    return False
