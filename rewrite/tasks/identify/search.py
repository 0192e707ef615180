"""The strategy that takes a probability to known terms. The search proposes; rules rewrite."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from math import inf
from typing import TYPE_CHECKING

from rewrite.causal.sources.experiments import find_gap
from rewrite.causal.sources.known import SourcedState
from rewrite.causal.sources.plan import MOST_NODES, Step, TooLarge, contexts_on
from rewrite.engine.derivation import run
from rewrite.engine.primitives import Strategy, sequence
from rewrite.engine.records import Record, undone
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT, P
from rewrite.kernel.terms import Term
from rewrite.tasks.shared.rulebook import Rulebook

if TYPE_CHECKING:
    from rewrite.causal.sources.search import Search

# Up to so many nodes, and one more for each unit of effort, a search is worth its time even where
# the experiments have given a formula.
_QUICK_NODES = 9
_PATIENCE = 1.5


class Late(Exception):
    """The time limit has passed."""


class Clock:
    """Called often during long work. It stops that in time, and shows a terminal how it goes."""

    def __init__(self, state: SourcedState) -> None:
        self.state = state
        self.doing = ""
        self._shown = ""

    def __call__(self) -> None:
        if self.state.is_late():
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
        """Why the search was not run, for those terms."""
        self._search: tuple[tuple[int, int], Search] | None = None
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
        nodes = sources.relevant(term) & sources.mentioned(term)
        is_quick = contexts_on(sources, nodes) <= 3 ** min(_QUICK_NODES + state.effort, MOST_NODES)
        shorten = call("sources.shortened")
        found = [record, run(sequence(call("sources.from-experiments"), shorten), state, term)]
        if is_quick or not any(found):
            best = min((sources.price(one[0]) for one in found if one), default=inf)
            found.append(self._searched(term, nodes, best))
        return min(filter(None, found), key=lambda one: state.cost(one[0]), default=None)

    def _searched(self, term: Term, nodes: int, to_beat: float) -> Record | None:
        from rewrite.causal.sources.search import Search

        key = nodes, self.sources.relevant(term)
        self.clock.doing = f"searching all terms on {nodes.bit_count()} nodes"
        try:
            if self._search is None or self._search[0] != key:
                self._search = None  # Two large searches would not fit in memory.
                self._search = key, Search(self.sources, term, self.clock)
        except TooLarge as reason:
            self.too_large[term] = str(reason)
            return None
        except Late:
            return None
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
        """Two laws bring in factors that cancel. Their rules run from the formula to the term."""
        law, via, pivot = step
        if law not in ("reweigh", "from-conditionals"):
            return self.book.call(f"sources.{law}", pivot)
        terms, (outcome, actions, given) = self.state.terms, via.args
        forth = terms.make(P, (outcome, actions, given | pivot))
        back = terms.make(P, (pivot, actions, given | outcome))
        if law == "reweigh":
            joint = terms.combine(PRODUCT, (forth, terms.make(P, (pivot, actions, given))))
            formula = terms.make(QUOTIENT, (joint, back))
        else:
            inverse = terms.make(SUM, (pivot, terms.make(QUOTIENT, (back, forth))))
            formula = terms.make(QUOTIENT, (terms.make(PRODUCT, ()), inverse))
        proof = self.book.call(f"sources.{law}", pivot if law == "reweigh" else outcome)

        def backwards(term: Term) -> Record | None:
            record = run(proof, self.state, formula)
            return undone(formula, record) if record and record[0] is term else None

        return _strategy(backwards)


def _strategy(derive: Callable[[Term], Record | None]) -> Strategy:
    def outcomes(state: object, term: Term, scope: object) -> Iterator[Record]:
        if record := derive(term):
            yield record

    return Strategy(lambda state, term, scope: derive(term), outcomes)
