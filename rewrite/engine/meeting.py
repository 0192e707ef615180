"""Rewrites two terms until they meet, which proves them equal."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush

from rewrite.engine.derivation import outcomes
from rewrite.engine.primitives import Strategy
from rewrite.engine.records import PARTS, SAME, Record, chain, undone
from rewrite.engine.state import State
from rewrite.kernel.terms import Term, Terms, remove, subterms

Pair = tuple[Term, Term]


class Meeting:
    """Keeps every term that either side has reached. `proof` leads from the left to the right."""

    def __init__(self, state: State, ends: Pair) -> None:
        self.state = state
        self.ends = ends
        self.paths: list[dict[Term, list[Record]]] = [{end: []} for end in ends]
        self.proof: Record | None = (ends[0], SAME) if ends[0] is ends[1] else None

    def _reach(self, side: int, start: Term, record: Record) -> bool:
        """Says whether the term is new to its side."""
        term = record[0]
        if term in self.paths[side]:
            return False
        self.paths[side][term] = [*self.paths[side][start], record]
        if self.proof is None and term in self.paths[1 - side]:
            left, right = self.ends
            way_back = undone(right, chain(right, self.paths[1][term]))
            self.proof = chain(left, self.paths[0][term] + [way_back] * (way_back[1] != SAME))
        return True

    def forms(self, strategy: Strategy) -> Iterator[Pair]:
        """Each outcome of the strategy in turn, on both sides, until the sides meet."""
        sides = [outcomes(strategy, self.state, end) for end in self.ends]
        while self.proof is None:
            reached = []
            for side, records in enumerate(sides):
                if self.proof or self.state.stop or (record := next(records, None)) is None:
                    return
                self._reach(side, self.ends[side], record)
                reached.append(record[0])
            yield reached[0], reached[1]

    def apply(self, strategy: Strategy) -> None:
        for _ in self.forms(strategy):
            pass

    def search(self, moves: Strategy, starts: Pair, steps: int) -> None:
        """Takes every move from the term that looks most like the other side's, and so on."""
        goals = [_leaves(start) for start in reversed(starts)]
        queue = [(0, side, side, 0, start) for side, start in enumerate(starts)]
        seen = set(enumerate(starts))
        with self.state.allowance(steps):
            while queue and self.proof is None and not self.state.stop:
                _, _, side, depth, term = heappop(queue)
                for record in outcomes(moves, self.state, term):
                    self._reach(side, term, record)
                    if self.proof:
                        return
                    if (side, record[0]) not in seen:
                        seen.add((side, record[0]))
                        distance = len(_leaves(record[0]) ^ goals[side]) + depth + 1
                        heappush(queue, (distance, len(seen), side, depth + 1, record[0]))


def _leaves(term: Term) -> set[Term]:
    return {part for part in subterms(term) if part.depth == 1}


def differing_parts(ends: Pair) -> tuple[list[tuple[Term, int]], Pair]:
    """The way down to the least parts outside which two terms are the same, and those parts."""
    place = []
    left, right = ends
    while left.head is right.head and len(left.args) == len(right.args):
        if left.head.unit is not None:
            on_right = set(right.args)
            at = [n for n, part in enumerate(left.args) if part not in on_right]
            kept = [part for part in left.args if part in on_right]
            others = remove(right.args, kept) or []
        else:
            at = [n for n, part in enumerate(left.args) if part != right.args[n]]
            others = [right.args[n] for n in at]
        if len(at) != 1 or len(others) != 1 or not isinstance(others[0], Term):
            break
        place.append((left, at[0]))
        left, right = left.args[at[0]], others[0]
    return place, (left, right)


def in_place(terms: Terms, place: list[tuple[Term, int]], record: Record) -> Record:
    """A record about a part, as a record about the whole."""
    for parent, position in reversed(place):
        record = (terms.replace(parent, position, record[0]), PARTS, [(position, record)])
    return record
