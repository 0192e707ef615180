"""Finds assumptions under which a step that does not follow would.

A candidate says that the outcomes in the step are independent of one variable, given the other
conditions of one of its means. Models weed out candidates and weaken them; a proof decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from rewrite.kernel.expectation.context import Assumption
from rewrite.kernel.expectation.signature import (
    COMPARISONS,
    EQ,
    MEAN,
    MEANS,
    VALUE,
    WITHIN,
    variable,
)
from rewrite.kernel.terms import Term
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.parts import (
    Conditions,
    causes_in,
    node_of,
    parts_of,
    variables_in,
    world_of,
)
from rewrite.stated.models.refutation import Models, difference
from rewrite.stated.proving import prove
from rewrite.stated.state import StatedState

MOST_CANDIDATES, MOST_PROOFS, MOST_OUTCOMES = 16, 4, 8
_LARGEST_ROOM = 5000


class Candidate(NamedTuple):
    outcomes: tuple[Term, ...]
    other: Term
    conditions: Conditions


class Mender:
    def __init__(self, state: StatedState, left: Term, right: Term, room: int) -> None:
        """`room` is the size of a model in which the two differ."""
        self.state, self.ends, self.room = state, (left, right), room
        self.written = variables_in(self.ends)
        self.causes = causes_in([left, right, *(one.claim for one in state.assumptions)])
        self.proofs_left = MOST_PROOFS

    def claims(self) -> list[Term]:
        """The weakest that were found to give a proof, or none."""
        with suppress(Beyond):
            for mend in islice(self._independences(), MOST_CANDIDATES):
                if self.proofs_left and self._closes(self._spelled(mend)):
                    for own in dict.fromkeys(map(self._spelled, self._weakened(mend))):
                        if self._proves(own):
                            return list(own)
            for claim in self._monotonicities():
                if self._closes([claim]) and self._proves([claim]):
                    return [claim]
        return []

    def binary(self) -> int | None:
        """A variable that need only be declared to have the values 0 and 1."""
        symbols = self.state.symbols
        for node, known in sorted(self.state.context.among.items()):
            if {tag for _, tag in symbols.members(known)} <= {"=0", "=1"}:
                symbols.declare(node, ("0", "1"))
                try:
                    with suppress(Beyond):
                        if self._closes([]) and self._proves([]):
                            return node
                finally:
                    del symbols.declared[node]
        return None

    def _with(self, claims: Sequence[Term]) -> StatedState:
        added = (Assumption(f"candidate {n}", claim) for n, claim in enumerate(claims))
        return self.state.assuming([*self.state.assumptions, *added])

    def _closes(self, claims: Sequence[Term]) -> bool:
        models = Models(self._with(claims), self.ends)
        room = max(self.room, min(models.search.layout.least_room(), _LARGEST_ROOM))
        model = next(models.proper([room] * 2), None)
        return model is not None and difference(model, *self.ends) is None

    def _proves(self, claims: Sequence[Term]) -> bool:
        if not self.proofs_left:
            return False
        self.proofs_left -= 1
        state = self._with(claims)
        if (proved := prove(state, *self.ends, minimal=False)) is None:
            return False
        models = Models(state, [*self.ends, *proved.provisos])
        return not proved.provisos or next(models.where(proved.provisos), None) is not None

    def _spelled(self, mend: Sequence[Candidate]) -> tuple[Term, ...]:
        return tuple(self.state.independence(a, [b], *conditions) for a, b, conditions in mend)

    def _weakened(self, mend: list[Candidate]) -> list[list[Candidate]]:
        """The weakest first: each outcome that is needed on its own, those jointly, and all."""
        fewer = list(mend)
        for at, whole in enumerate(mend):
            for outcome in whole.outcomes:
                rest = tuple(one for one in fewer[at].outcomes if one is not outcome)
                tried = [*fewer[:at], whole._replace(outcomes=rest), *fewer[at + 1 :]]
                left = [one for one in tried if one.outcomes]
                if left and self._closes(self._spelled(left)):
                    fewer = tried
        fewer = [one for one in fewer if one.outcomes]
        apart = [one._replace(outcomes=(own,)) for one in fewer for own in one.outcomes[::-1]]
        is_weaker = len(apart) > len(fewer) and self._closes(self._spelled(apart))
        return [apart] * is_weaker + [fewer, mend]

    def _independences(self) -> Iterator[list[Candidate]]:
        sides = [
            list(dict.fromkeys(Conditions.of(p) for p in parts_of([end]) if p.head in MEANS))
            for end in self.ends
        ]
        every = list(dict.fromkeys([*sides[0], *sides[1], Conditions((), ())]))
        held = [{one for own in side for one in own.variables()} for side in sides]
        treatments = {cause for own in self.causes.values() for cause in own}
        tested = variables_in(p for p in parts_of(self.ends) if p.head in COMPARISONS.values())

        scores: dict[Term, list[Conditions]] = {one: [] for one in self.written}
        for mean in (part for part in parts_of(self.ends) if part.head in (MEAN, WITHIN)):
            if mean.args[-2].head is EQ and mean.args[-2].args[0] in scores:
                scores[mean.args[-2].args[0]].append(Conditions.of(mean))

        def rank(one: Term) -> tuple[bool, ...]:
            has_changed = one in held[0] ^ held[1]
            is_treatment = node_of(one) in treatments and not world_of(one)
            return (
                one not in tested,
                not has_changed,
                not is_treatment,
                one not in held[0] | held[1],
            )

        singles: list[tuple[tuple[bool, ...], int, Candidate]] = []
        together: list[Candidate] = []
        for other in self.written:
            fuller_first = sorted(every, key=lambda own: -len(own.without(other).variables()))
            fuller_first.sort(key=lambda own: other not in own.variables())
            own = dict.fromkeys(self._candidate(other, c) for c in scores[other] + fuller_first)
            singles += ((rank(other), place, one) for place, one in enumerate(own))
            if in_event := [one for one in fuller_first if other in variables_in(one.events)]:
                together.append(self._candidate(other, in_event[-1]))
        mends = [[one] for *_, one in sorted(singles, key=lambda own: own[:2]) if one.outcomes]
        together = [one for one in together if one.outcomes]
        yield from mends[: MOST_CANDIDATES - 1]
        if len(together) > 1:
            yield together

    def _candidate(self, other: Term, conditions: Conditions) -> Candidate:
        """Its outcomes come in the order in which they are dropped: the likeliest is last."""
        conditions = conditions.without(other)
        held = {node_of(other), *map(node_of, conditions.variables())}
        kept = [v for v in self.written if self._is_basic(v) or node_of(other) in world_of(v)]
        written = list(map(self._opened, kept))
        implied = (own for one in self.written if one not in kept for own in self._all(one))
        outcomes = sorted(dict.fromkeys([*written, *implied]), key=lambda one: not world_of(one))
        outcomes.sort(key=lambda one: one not in written)
        own = tuple(one for one in outcomes[::-1] if node_of(one) not in held)
        # To condition on `L = l` for every l is to condition on L.
        ranging = [e for e in conditions.events if e.head is EQ and e.args[1].head is VALUE]
        ranging = [e for e in ranging if not any(e.free & one.free for one in own)]
        events = tuple(e for e in conditions.events if e not in ranging)
        given = (*conditions.given, *(e.args[0] for e in ranging))
        return Candidate(own, other, Conditions(events, given))

    def _is_basic(self, one: Term) -> bool:
        """Whether every cause of it is set, so that no treatment shows through it."""
        return self.causes[node_of(one)] <= world_of(one).keys()

    def _opened(self, one: Term) -> Term:
        """`Y(M = M(0))` is `Y(m)` at some m."""
        world = {
            1 << cause: self.state.terms.make(VALUE, (1 << cause,)) if variables_in([to]) else to
            for cause, to in world_of(one).items()
        }
        return variable(self.state.terms, one.args[0], world)

    def _settings(self, cause: int) -> list[Term]:
        known = self.state.context.values(1 << cause)
        own = self.state.symbols.each(known or 1 << cause)
        return [self.state.terms.make(VALUE, (symbol,)) for symbol in own]

    def _all(self, one: Term, depth: int = 3) -> list[Term]:
        """The potential outcomes that decide a variable, if they are few."""
        causes = sorted(self.causes.get(node_of(one), ()))
        worlds = list(islice(product(*map(self._settings, causes)), MOST_OUTCOMES + 1))
        if len(worlds) > MOST_OUTCOMES or not causes or not depth:
            return []
        terms, bits = self.state.terms, [1 << cause for cause in causes]
        found = [variable(terms, one.args[0], dict(zip(bits, w, strict=True))) for w in worlds]
        unset = (variable(terms, 1 << c, {}) for c in causes if c not in world_of(one))
        return found + [own for cause in unset for own in self._all(cause, depth - 1)]

    def _monotonicities(self) -> Iterator[Term]:
        for node, causes in self.causes.items():
            own = self._all(variable(self.state.terms, 1 << node, {}), depth=1)
            if len(causes) == 1 and len(own) == 2 and node in self.state.symbols.declared:
                yield self.state.relation(own[1], ">=", own[0])
