"""What a proof rests on, and whether all that can hold at once."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from rewrite.engine.meeting import Pair
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import number
from rewrite.kernel.expectation.context import Assumption
from rewrite.kernel.expectation.signature import EQUAL
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.text import Text
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.parts import divisors
from rewrite.stated.models.refutation import Models
from rewrite.stated.proving import Proved, prove
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.checking import checked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.stated.provisos import fewest, in_words, is_probability


class Doubt(Exception):
    """Why there is no verdict."""


def established(
    state: StatedState, title: str, ends: Pair, proved: Proved, also: Sequence[Term] = ()
) -> Result:
    """A proof that the kernel has checked and that is not empty. May raise Doubt or Beyond.

    `also` are terms to be named as provisos, though the equation holds where they are 0.
    """
    derivation = checked(proved.state, title, ends[0], proved.record)
    written, is_proper = divisors(state.terms, ends), False
    provided = in_words(state, fewest(state, [*also, *proved.provisos], written))
    with suppress(Beyond):
        if not (is_proper := _has_model(state, [*proved.provisos, *written])):
            refuse_the_impossible(state, ends)
    if not is_proper and not _has_model(state, proved.provisos):
        where = f" in which {_listed(provided)}" * bool(provided)
        raise Doubt(f"there is a proof, but no model of the assumptions was found{where}")
    used = _names(proved.used)
    phrases = {"using": used, "provided": provided}
    return Result(
        status="ok",
        message=", ".join(f"{word} {_listed(own)}" for word, own in phrases.items() if own),
        derivation=derivation,
        used=tuple(used),
        unused=tuple(name for name in _names(state.assumptions) if name not in used),
        provided=tuple(provided),
    )


def _names(assumptions: Sequence[Assumption]) -> list[str]:
    return list(dict.fromkeys(one.name for one in assumptions))


def _listed(words: Sequence[str]) -> str:
    if len(words) < 3 or any("," in word for word in words):
        return " and ".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def _has_model(state: StatedState, nonzero: Sequence[Term]) -> bool:
    # One unit alone meets every independence.
    if not nonzero and all(one.claim.head is not EQUAL for one in state.assumptions):
        return True
    models = Models(state, nonzero)
    return next(models.where(nonzero), None) is not None and models.others() is not None


def refuse_the_impossible(state: StatedState, terms: Sequence[Term]) -> None:
    """Raises InputError if the assumptions provably contradict each other, or empty a divisor."""
    zero, text = number(state.terms, 0), Text(state)
    if not _has_model(state, ()):
        if culprits := _names(_contradiction(state)):
            cause = "contradict each other" if len(culprits) > 1 else "can never hold"
            raise InputError(
                f"the assumption{'s' * (len(culprits) > 1)} {_listed(culprits)} {cause}"
            )
        raise Doubt("no model of the assumptions was found, so they may contradict each other")
    for divisor in divisors(state.terms, terms):
        with suppress(Beyond):
            if not _has_model(state, [divisor]) and (proved := prove(state, divisor, zero)):
                what = (
                    "a condition never holds"
                    if is_probability(state, divisor)
                    else "a divisor is 0"
                )
                by = f", by {_listed(_names(proved.used))}" * bool(proved.used)
                raise InputError(f"{what}: {text.show(divisor)} = 0{by}")


def _contradiction(state: StatedState) -> list[Assumption]:
    """Assumptions of which the others prove one's two sides to be a number apart."""
    for one in (one for one in state.assumptions if one.claim.head is EQUAL):
        rest, sides = state.assuming(a for a in state.assumptions if a is not one), one.claim.args
        if not (gap := Models(rest, sides).constant_gap(*sides)):
            continue
        if proved := prove(rest, state.minus(*sides), number(state.terms, gap)):
            culprits = [other for other in state.assumptions if other in (one, *proved.used)]
            # The assumptions take for granted that their own conditions can hold.
            granted = divisors(state.terms, [other.claim for other in culprits])
            if {*in_words(state, proved.provisos)} <= {*in_words(state, granted)}:
                return culprits
    return []
