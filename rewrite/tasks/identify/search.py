"""The strategy that takes a probability to known terms. The search proposes; rules rewrite."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from math import inf
from typing import TYPE_CHECKING

from rewrite.causal.sources.experiments import find_gap
from rewrite.causal.sources.known import SourcedState
from rewrite.causal.sources.plan import MOST_NODES, Grouping, Groups, Step, TooLarge
from rewrite.engine.derivation import run
from rewrite.engine.primitives import Strategy, sequence
from rewrite.engine.records import Record, undone
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT, P
from rewrite.kernel.terms import Term
from rewrite.tasks.shared.rulebook import Rulebook

if TYPE_CHECKING:
    from rewrite.causal.sources.search import Search

_PATIENCE = 1.5
_STEPS_PER_CALL = 8


class Late(Exception):
    """The time limit has passed, or the budget is used up."""


class Clock:
    """Called often during long work. It stops that in time, and shows a terminal how it goes."""

    def __init__(self, state: SourcedState) -> None:
        self.state = state
        self.doing = ""
        self._shown = ""

    def __call__(self) -> None:
        if not self.state.spend(_STEPS_PER_CALL):
            raise Late
        seconds = time.monotonic() - self.state.started
        if seconds > _PATIENCE and sys.stderr and sys.stderr.isatty():
            self._show(f"{self.doing}: {seconds:.0f} s")

    def clear(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if line != self._shown:
            print(f"\r{line:<{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
            self._shown = line


class Deriver:
    def __init__(self, state: SourcedState, book: Rulebook) -> None:
        self.state, self.sources, self.book = state, state.sources, book
        self.clock = Clock(state)
        self.strategy = _strategy(self._derive)
        self.too_large: dict[Term, str] = {}
        """Why the whole search was not run, for those terms."""
        self.searched: set[Term] = set()
        """The terms whose search has missed nothing, or only by grouping nodes that are alike."""
        self._search: tuple[tuple[Groups, int], Search] | None = None
        self._records: dict[Term, Record | None] = {}

    def _derive(self, term: Term) -> Record | None:
        if term not in self._records:
            self._records[term] = self._first_time(term) if term.head is P else None
        return self._records[term]

    def _first_time(self, term: Term) -> Record | None:
        state, sources, call = self.state, self.sources, self.book.call
        record = run(call("sources.read-off"), state, term)
        if record and not state.avoided_in(record[0]):
            return record
        if find_gap(sources, term):
            return None
        grouping, shorten = Grouping(sources, term), call("sources.shortened")
        found = [record, run(sequence(call("sources.from-experiments"), shorten), state, term)]
        # A quick search is worth its time even where the experiments have given a formula.
        if grouping.is_quick(grouping.singly) or not any(found):
            best = min((sources.price(one[0]) for one in found if one), default=inf)
            if not grouping.fits(grouping.singly):
                count = len(grouping.singly)
                self.too_large[term] = f"{count:,} nodes matter, past the limit of {MOST_NODES}"
            tries = (self._searched(term, grouping, one, best) for one in grouping.attempts())
            found.append(next(filter(None, tries), None))
        return min(filter(None, found), key=lambda one: state.cost(one[0]), default=None)

    def _searched(
        self, term: Term, grouping: Grouping, groups: Groups, to_beat: float
    ) -> Record | None:
        from rewrite.causal.sources.search import Search

        key = groups, grouping.relevant
        self.clock.doing = f"searching all terms on {len(groups)} nodes"
        try:
            if self._search is None or self._search[0] != key:
                self._search = None  # Two large searches would not fit in memory.
                self._search = key, Search(self.sources, groups, self.clock)
        except TooLarge as reason:
            self.too_large.setdefault(term, str(reason))
            return None
        except Late:
            return None
        if groups == grouping.alike:
            self.searched.add(term)
        search = self._search[1]
        price = search.price(term)
        if price is None or price >= to_beat:
            return None

        def follow(part: Term) -> Record | None:
            step = search.step(part)
            if step is None:
                return run(self.book.call("sources.read-off"), self.state, part)
            each = self.book.call("means.each-term", following)
            to_via = self.book.call("sources.become", *step.via.args[1:])
            return run(sequence(to_via, self._law(step), each), self.state, part)

        following = _strategy(follow)
        shorten = self.book.call("sources.shortened")
        return run(sequence(following, shorten), self.state, term)

    def _law(self, step: Step) -> Strategy:
        """Three laws bring in factors that cancel. Their rules run from the formula to the term."""
        law, via, pivot = step
        terms, (outcome, actions, given) = self.state.terms, via.args

        def p(outcomes: int, conditions: int) -> Term:
            return terms.make(P, (outcomes, actions, conditions))

        def over(above: tuple[Term, ...], *below: Term) -> Term:
            return terms.make(QUOTIENT, (terms.make(PRODUCT, above), terms.make(PRODUCT, below)))

        if law == "reweigh":
            formula = over((p(outcome, given | pivot), p(pivot, given)), p(pivot, given | outcome))
            proof = self.book.call("sources.reweigh", pivot)
        elif law == "from-conditionals":
            odds = over((p(pivot, given | outcome),), p(outcome, given | pivot))
            formula = over((), terms.make(SUM, (pivot, odds)))
            proof = self.book.call("sources.from-conditionals", outcome)
        elif law == "divide-out":
            before, after, rest = pivot & given, pivot & ~given, given & ~pivot
            formula = over((p(outcome | pivot, rest),), p(before, rest), p(after, given | outcome))
            proof = self.book.call("sources.divide-out", before, after)
        else:
            return self.book.call(f"sources.{law}", pivot)

        def backwards(term: Term) -> Record | None:
            record = run(proof, self.state, formula)
            return undone(formula, record) if record and record[0] is term else None

        return _strategy(backwards)


def _strategy(derive: Callable[[Term], Record | None]) -> Strategy:
    def outcomes(state: object, term: Term, scope: object) -> Iterator[Record]:
        if record := derive(term):
            yield record

    return Strategy(lambda state, term, scope: derive(term), outcomes)
