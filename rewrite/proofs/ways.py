"""Whole formulas, the steps that are known between them, and the cheapest way through."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import count, groupby
from typing import NamedTuple

from rewrite.causal.library import LIBRARY
from rewrite.causal.state import CausalState, probabilities
from rewrite.engine.derivation import outcomes, run, unfold
from rewrite.engine.records import Record
from rewrite.explain.guards import guards_of
from rewrite.explain.moves import LAW, Frame, Move, flatten, legs
from rewrite.kernel.arithmetic import SUM
from rewrite.kernel.probability.signature import QUOTIENT, E, P
from rewrite.kernel.proof import Node, Place, plug
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.text import Text

_BUDGET = 10_000
_MOST_GUARDS = 4
# A step costs more for each guard, as a law, and with a needless action.
_STEP, _GUARD, _LAW, _ACTION = 100, 10, 5, 250


@dataclass(frozen=True, eq=False)
class Site:
    """A part of a whole formula."""

    place: Place
    part: Term
    whole: Term
    frames: dict[Frame, Frame] = field(default_factory=dict)
    """What is found for a part serves many sites. Each has its own copy of the calls."""


@dataclass(eq=False)
class _Leg:
    """One step on a site's part, or a stretch of bookkeeping. Most are never looked into."""

    ends: tuple[Term, Term]
    unfold: Callable[[], list[Move]]
    cost: int = 0

    @cached_property
    def moves(self) -> list[Move]:
        return self.unfold()


def _legs(moves: Sequence[Move]) -> Iterator[_Leg]:
    for is_minor, stretch in groupby(moves, lambda move: move.is_minor):
        own = list(stretch)
        for leg in [own] if is_minor else legs(own):
            yield _Leg((leg[0].source, leg[-1].result), leg.copy, cost=is_minor)


class _Edge(NamedTuple):
    start: Term
    end: Term
    leg: _Leg
    site: Site
    is_turned: bool


class Ways:
    def __init__(self, state: CausalState, moves: Sequence[Move]) -> None:
        self.state, self.terms = CausalState.sharing_terms(state), state.terms
        self.state.budget = _BUDGET
        self.start, self.goal = moves[0].source, moves[-1].result
        self.count = 0
        """How many steps are known."""
        self._laws = LIBRARY.shipped("laws")
        self._arranged = self._laws.call("arranged")
        self._acted_on = self._actions(self.start, self.goal) and self._actions(
            self.start, *(move.node.after for move in moves)
        )
        """Actions on other nodes are a detour, as are all if neither end has one."""
        self._edges: dict[Term, list[_Edge]] = defaultdict(list)
        self._found: dict[Hashable, list[_Leg]] = {}
        self._tried: set[Hashable] = set()
        self._contents: dict[Term, tuple[int, int]] = {}
        self._alike: dict[tuple[int, int], list[Term]] = defaultdict(list)
        self._add(Site([], self.start, self.start), list(_legs(moves)))

    def attempt(self, site: Site, strategy: str, *sets: int) -> None:
        """Adds every way in which a strategy of laws.rules rewrites the site's part."""
        key = (site.part, strategy, sets)
        if key not in self._found and not self.state.stop:
            records = outcomes(self._laws.call(strategy, *sets), self.state, site.part)
            ways = (self._moves(site.part, record) for record in records)
            self._found[key] = [leg for way in ways for leg in _legs(way)]
        if self._found.get(key) and (site.whole, key) not in self._tried:
            self._tried.add((site.whole, key))
            self._add(site, self._found[key])

    def _moves(self, part: Term, record: Record) -> list[Move]:
        return list(flatten(self.terms, self._marked(unfold(self.terms, part, record)), []))

    def _marked(self, nodes: list[Node]) -> list[Node]:
        """The laws are the public strategies of their file."""
        for node in nodes:
            section = self._laws.sections.get(node.name)
            if section and not node.rule and not section.flags:
                node.name = LAW + node.name
            else:
                self._marked(node.children)
        return nodes

    def _add(self, site: Site, found: list[_Leg]) -> None:
        self.count += len(found)
        for leg in found:
            ends = [plug(self.terms, site.place, end) for end in leg.ends]
            for turned, (start, end) in enumerate((ends, ends[::-1])):
                if start not in self._edges:
                    self._alike[self._content(start)].append(start)
                self._edges[start].append(_Edge(start, end, leg, site, bool(turned)))

    def _content(self, term: Term) -> tuple[int, int]:
        """A digest of what stands above and below the line, which bookkeeping leaves as it is."""
        if term not in self._contents:
            nodes = self.terms.symbols.nodes
            if term.head.after_bar:
                above, below = hash(tuple(nodes(a) for a in term.args if type(a) is int)), 0
            else:
                parts = [self._content(arg) for arg in term.args if type(arg) is not int]
                if term.head is QUOTIENT:
                    parts[1] = parts[1][::-1]
                above, below = sum(part[0] for part in parts), sum(part[1] for part in parts)
                above += term.args[0].bit_count() if term.head is SUM else 0
            self._contents[term] = above, below
        return self._contents[term]

    def _onward(self, term: Term) -> list[_Edge]:
        """Formulas with the same content may be joined by bookkeeping."""
        alike = self._alike[self._content(term)]
        for one in alike[:] if len(alike) > 1 else ():
            if one not in self._tried:
                self._tried.add(one)
                record = run(self._arranged, self.state, one)
                if record and record[0] is not one:
                    self._tried.add(record[0])
                    leg = _Leg((one, record[0]), partial(self._moves, one, record), cost=2)
                    self._add(Site([], one, one), [leg])
        return self._edges[term]

    def _cost(self, leg: _Leg) -> int:
        if not leg.cost:
            guards = (
                1 if leg.moves[0].is_in_theorem else len(guards_of(Text(self.state), leg.moves))
            )
            # A law that asks too much of the reader at once is no better than its rules.
            steps = len(leg.moves) + guards if guards > _MOST_GUARDS else 1
            acts = bool(
                self._actions(leg.moves[0].node.before, leg.moves[-1].node.after) & ~self._acted_on
            )
            leg.cost = (
                _STEP * steps + _LAW * (len(leg.moves) > 1) + _GUARD * guards + _ACTION * acts
            )
        return leg.cost

    def _actions(self, *terms: Term) -> int:
        actions = 0
        for part in (part for term in terms for part in probabilities(term)):
            actions |= part.args[1] if part.head in (P, E) else 0
        return self.terms.symbols.nodes(actions)

    def cheapest(self) -> list[Move]:
        """By Dijkstra's algorithm. Ties go to what was found first."""
        order = count(1)
        queue: list[tuple[int, int, Term, _Edge | None]] = [(0, 0, self.start, None)]
        arrivals: dict[Term, _Edge | None] = {}
        while self.goal not in arrivals:
            cost, _, term, arrival = heappop(queue)
            if term not in arrivals:
                arrivals[term] = arrival
                for edge in self._onward(term):
                    if edge.end not in arrivals:
                        heappush(queue, (cost + self._cost(edge.leg), next(order), edge.end, edge))
        path, term = [], self.goal
        while arrival := arrivals[term]:
            path.append(arrival)
            term = arrival.start
        return [move for edge in reversed(path) for move in self._placed(edge)]

    def _placed(self, edge: _Edge) -> Iterator[Move]:
        site, moves = edge.site, edge.leg.moves
        for move in reversed(moves) if edge.is_turned else moves:
            trail = tuple(site.frames.setdefault(frame, replace(frame)) for frame in move.trail)
            source, result = (plug(self.terms, site.place, t) for t in (move.source, move.result))
            placed = Move(move.node, site.place + move.place, trail, source, result)
            yield placed.turned() if edge.is_turned else placed
