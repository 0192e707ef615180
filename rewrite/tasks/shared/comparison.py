"""Decides whether two formulas are equal: by a proof, by a counterexample, or not at all."""

from __future__ import annotations

from typing import NamedTuple

from rewrite import limits
from rewrite.engine.derivation import run
from rewrite.engine.meeting import Meeting, Pair, differing_parts, in_place
from rewrite.engine.primitives import FAILURE, Strategy
from rewrite.engine.records import SAME, Record, chain, undone
from rewrite.tasks.shared.counterexample import Counterexample, counterexample
from rewrite.tasks.shared.setting import Setting

# For each unit of effort: the steps that a search may take, and the models tried.
_SHORT_SEARCH = 250
_LONG_SEARCH = 4000
_ADDED_SEARCH = 2000
_FIRST_MODELS = 4
_MODELS = 20


class Comparison(NamedTuple):
    proof: Record | None = None
    counterexample: Counterexample | None = None
    reason: str = ""
    """Why there is neither."""


def compare(setting: Setting, ends: Pair) -> Comparison:
    """Calls of definitions are unfolded, unless only rules about the calls give a proof."""
    state, book = setting.state, setting.book
    if not book.declarations:
        return _compare(setting, ends)
    left, right = (run(book.unfold, state, end) or (end, SAME) for end in ends)
    found = _compare(setting, (left[0], right[0]))
    if found.proof:
        records = (left, found.proof, undone(ends[1], right))
        return Comparison(chain(ends[0], [record for record in records if record[1]]))
    if book.added and not found.counterexample:
        return found._replace(proof=_Schedule(setting).with_added_rules(Meeting(state, ends)))
    return found


def _compare(setting: Setting, ends: Pair) -> Comparison:
    """Cheap proofs come first, as they are the ones that read best and need no model."""
    limits.make_stack_room()
    state, schedule = setting.state, _Schedule(setting)
    place, parts = differing_parts(ends)
    if place and (proof := schedule.cheaply(Meeting(state, parts))):
        return Comparison(in_place(state.terms, place, proof))
    meeting = Meeting(state, ends)
    if proof := schedule.cheaply(meeting):
        return Comparison(proof)
    models = _Models(setting, ends)
    if found := models.refute(_FIRST_MODELS):
        return Comparison(counterexample=found)
    if proof := schedule.thoroughly(meeting):
        return Comparison(proof)
    if found := models.refute(_MODELS * schedule.effort):
        return Comparison(counterexample=found)
    if setting.book.added and (proof := schedule.with_added_rules(meeting)):
        return Comparison(proof)
    searched = f"no proof found{f' ({state.stop.message})' if state.stop else ''}"
    state.resume()  # A cycle among added rules should not cost an audit its later steps.
    return Comparison(reason=f"{searched}, and {models.outcome()}")


class _Schedule:
    """Runs the stages that rules/equal.rules lists."""

    def __init__(self, setting: Setting) -> None:
        self.book, self.effort = setting.book, max(1, setting.state.effort)

    def stage(self, name: str, *arguments: Strategy) -> Strategy:
        return self.book.call(f"equal.{name}", *arguments)

    def cheaply(self, meeting: Meeting) -> Record | None:
        for starts in meeting.forms(self.stage("cheap-starts")):
            meeting.search(self.stage("moves", FAILURE), starts, _SHORT_SEARCH * self.effort)
        meeting.apply(self.stage("cheap-forms"))
        return meeting.proof

    def thoroughly(self, meeting: Meeting) -> Record | None:
        meeting.apply(self.stage("thorough-forms"))
        for starts in meeting.forms(self.stage("thorough-starts")):
            meeting.search(self.stage("moves", FAILURE), starts, _LONG_SEARCH * self.effort)
        return meeting.proof

    def with_added_rules(self, meeting: Meeting) -> Record | None:
        added = self.book.any_added
        meeting.search(self.stage("moves", added), meeting.ends, _ADDED_SEARCH * self.effort)
        meeting.apply(self.book.call("equal.added-forms", added))
        return meeting.proof


class _Models:
    """Random models of the graph, tried one after another."""

    def __init__(self, setting: Setting, ends: Pair) -> None:
        self.state = setting.state
        self.ends = ends
        self.agreed = 0
        self.obstacle = ""

    def refute(self, count: int) -> Counterexample | None:
        from rewrite.causal.models.model import TooWide
        from rewrite.causal.models.refutation import find_difference

        while self.agreed < count and not self.obstacle and not self.state.is_late():
            try:
                if found := find_difference(self.state, *self.ends, [self.agreed]):
                    return counterexample(self.state, found)
            except TooWide as wide:
                self.obstacle = str(wide)
            else:
                self.agreed += 1
        return None

    def outcome(self) -> str:
        if self.obstacle and not self.agreed:
            return f"no model was tried: {self.obstacle}"
        return f"the formulas agree in {self.agreed} random models, which proves nothing"
