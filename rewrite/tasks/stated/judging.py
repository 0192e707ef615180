"""The verdict on one equation, from stated assumptions."""

from __future__ import annotations

from dataclasses import replace

from rewrite.engine.meeting import Pair
from rewrite.kernel.proof import Node, Proof
from rewrite.notation.formulas.text import Text
from rewrite.proofs.derivation import Derivation
from rewrite.stated.mending import Mender
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.refutation import Models, difference
from rewrite.stated.proving import prove
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.result import Result
from rewrite.tasks.stated.evidence import counterexample
from rewrite.tasks.stated.premises import Doubt, established, refuse_the_impossible

_LEAST_ROOM = 200


def judge(state: StatedState, ends: Pair, yes: str, no: str) -> Result:
    """Its message starts with `yes`, `no` or `undecided`."""
    reason = "neither a proof nor a counterexample was found"
    try:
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


def _refuted(state: StatedState, ends: Pair, no: str) -> Result | None:
    models, has_model = Models(state, ends), False
    others = models.others()
    for population in () if others is None else models.proper():
        has_model = True
        if found := difference(population, *ends):
            evidence = counterexample(state, ends, found, others or ())
            needed = _would_need(state, ends, max(population.size, _LEAST_ROOM))
            reason = str(evidence) + f"; it would follow from {' and '.join(needed)}" * bool(needed)
            return Result(
                status="no",
                message=f"{no}: {reason}",
                derivation=_claimed(state, ends, "wrong", reason),
                counterexample=evidence,
                would_need=tuple(needed),
            )
    if not has_model:
        refuse_the_impossible(state, ends)
        raise Doubt("no model of the assumptions was found in which both sides are defined")
    return None


def _would_need(state: StatedState, ends: Pair, room: int) -> list[str]:
    mender = Mender(state, *ends, room)
    if (node := mender.binary()) is not None:
        return [f"{state.symbols.names[node]} in {{0, 1}}"]
    return list(map(Text(state).show, mender.claims()))


def _claimed(state: StatedState, ends: Pair, claim: str, reason: str) -> Derivation:
    step = Node(*ends, claim=claim, note=reason)
    return Derivation(state, lambda: Proof(state.context, Node(*ends, [], "equal", [step])))
