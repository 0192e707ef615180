"""The verdict on one equation, from stated assumptions."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from rewrite.engine.meeting import Pair
from rewrite.kernel.proof import Node, Proof
from rewrite.notation.formulas.text import Text
from rewrite.proofs.derivation import Derivation
from rewrite.stated.mending import Mender
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.population import Population
from rewrite.stated.models.refutation import Difference, Models, difference
from rewrite.stated.models.search import ROOMS
from rewrite.stated.proving import prove
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.result import Result
from rewrite.tasks.stated.evidence import counterexample
from rewrite.tasks.stated.premises import Doubt, established, refuse_the_impossible


def judge(state: StatedState, ends: Pair, yes: str, no: str) -> Result:
    """Its message starts with `yes`, `no` or `undecided`."""
    reason = "neither a proof nor a counterexample was found"
    try:
        if (refuted := _refuted_at_once(state, ends, no)) is not None:
            return refuted
        if proved := prove(state, *ends):
            try:
                result = established(state, "equal", ends, proved)
                return replace(result, message=", ".join(filter(None, (yes, result.message))))
            except Doubt as doubt:
                reason = str(doubt)
        elif state.stop:
            reason = f"stopped early: {state.stop.message}"
        if (refuted := _refuted(state, ends, no)) is not None:
            return refuted
    except (Beyond, Doubt) as error:
        reason = str(error)
    return Result(
        status="undecided",
        message=f"undecided: {reason}",
        derivation=_claimed(state, ends, "undecided", reason),
    )


def _refuted_at_once(state: StatedState, ends: Pair, no: str) -> Result | None:
    """One small model costs less than a proof that fails.

    Not so under an equation of means, which a model may meet just by breaking a proviso.
    """
    with suppress(Beyond):
        if not (models := Models(state, ends)).search.of_means:
            for population in models.proper(ROOMS[:1]):
                found = difference(population, *ends)
                if found and (others := models.others()) is not None:
                    return _wrong(state, ends, no, found, others)
    return None


def _refuted(state: StatedState, ends: Pair, no: str) -> Result | None:
    models, has_model = Models(state, ends), False
    if (others := models.others()) is not None:
        for population in models.proper():
            has_model = True
            if found := difference(population, *ends):
                return _wrong(state, ends, no, found, others)
    if not has_model:
        refuse_the_impossible(state, ends)
        raise Doubt("no model of the assumptions was found in which both sides are defined")
    return None


def _wrong(
    state: StatedState, ends: Pair, no: str, found: Difference, others: list[Population]
) -> Result:
    evidence = counterexample(state, ends, found, others)
    needed = _would_need(state, ends, max(found.population.size, ROOMS[0]))
    reason = str(evidence) + f"; it would follow from {' and '.join(needed)}" * bool(needed)
    return Result(
        status="no",
        message=f"{no}: {reason}",
        derivation=_claimed(state, ends, "wrong", reason),
        counterexample=evidence,
        would_need=tuple(needed),
    )


def _would_need(state: StatedState, ends: Pair, room: int) -> list[str]:
    mender = Mender(state, *ends, room)
    if (node := mender.binary()) is not None:
        return [f"{state.symbols.names[node]} in {{0, 1}}"]
    return list(map(Text(state).show, mender.claims()))


def _claimed(state: StatedState, ends: Pair, claim: str, reason: str) -> Derivation:
    step = Node(*ends, claim=claim, note=reason)
    return Derivation(state, lambda: Proof(state.context, Node(*ends, [], "equal", [step])))
