"""Which nodes to keep in view when identifying: the fewer, as a rule, the shorter the formula.

Hiding more never helps to identify, so the sets that work are those that contain a minimal one.
The search asks only the graph, and is bounded by how often it asks. In a large graph it looks only
at the nodes around the query, if those suffice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice, pairwise

from rewrite.causal.hints.districts import View
from rewrite.causal.state import CausalState
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

# For each unit of effort.
_SMALL_SETS = 40
_CANDIDATES = 4
_NEAR = 48

Length = Callable[[View, int], int | None]
"""How much a district adds to a formula; None if its distribution cannot be had."""


def detour(view: View, descent: list[int]) -> int:
    """A marginal is one more sum. A conditional repeats that sum below the line."""
    pairs = pairwise(descent[1:])
    return sum(
        1 if view.causes(inner, outer) == inner else outer.bit_count() for outer, inner in pairs
    )


def _from_observations(view: View, district: int) -> int | None:
    descent = view.descent(district)
    return detour(view, descent) if descent[-1] == district else None


def candidates(
    state: CausalState,
    outcomes: int,
    actions: int,
    observed: int = -1,
    length: Length = _from_observations,
    patience: int = 0,
) -> Iterator[int]:
    """Sets of symbols within which the effect is identifiable, the most promising first.

    With a `patience`, the search for better sets ends once its estimates have seen so many nodes.
    """
    found = _ranked(state, outcomes, actions, observed, length, patience)
    return (outcomes | actions | kept for kept in found)


def is_unbeaten(state: CausalState, formula: Term, outcomes: int, actions: int) -> bool:
    """Whether no later candidate promises less. A node is written in a sum and two factors."""
    if state.avoid or state.effort > 1:
        return False
    room = formula.size - (outcomes | actions).bit_count()
    _, *later = _ranked(state, outcomes, actions).items() or [(0, 0)]
    # A detour can save a little, as some of its sums cancel.
    return all(room <= 3 * kept.bit_count() - (guess > kept.bit_count()) for kept, guess in later)


def _ranked(
    state: CausalState,
    outcomes: int,
    actions: int,
    observed: int = -1,
    length: Length = _from_observations,
    patience: int = 0,
) -> dict[int, int]:
    outcomes, actions = map(state.symbols.nodes, (outcomes, actions))
    key = ("hidings", outcomes, actions, length)
    if key not in state.memo:
        search = _Search(state, outcomes, actions, length)
        state.memo[key] = search.ranked(observed & ~state.symbols.switches, patience)
    found: dict[int, int] = state.memo[key]
    return found


def neighbourhoods(state: CausalState, named: int, usable: int) -> Iterator[int]:
    """Ever more of the usable nodes, the nearest to the named ones first. None if they are few."""
    enough, near, ring, causes = _NEAR * max(1, state.effort), named, named, 0
    while ring and 2 * enough < usable.bit_count():
        causes = causes or state.graph.ancestors(named)
        ring = state.graph.neighbours(ring) & causes & ~near
        near |= ring
        if (count := (near & usable).bit_count()) >= enough:
            yield near & usable
            enough = 2 * count


def shrunk(kept: int, nodes: Sequence[int], works: Callable[[int], bool]) -> int:
    """Hides each of the nodes, in turn, that is not needed. Whole runs of them go at once."""
    if not (hidden := kept & sum(nodes)):
        return kept
    if works(kept ^ hidden):
        return kept ^ hidden
    if len(nodes) == 1:
        return kept
    half = len(nodes) // 2
    return shrunk(shrunk(kept, nodes[:half], works), nodes[half:], works)


class _Search:
    """A set here is what is kept beside the query's own nodes."""

    def __init__(self, state: CausalState, outcomes: int, actions: int, length: Length) -> None:
        self.state, self.graph = state, state.graph
        self.walk_steps = state.walk_steps
        self.outcomes = outcomes
        self.actions = actions
        self.length = length
        self.most_estimates: int | None = None
        self.estimates: dict[int, int | None] = {}

    def ranked(self, observed: int, patience: int) -> dict[int, int]:
        """The best sets, each with its estimate."""
        graph, effort = self.state.graph, self.state.effort
        everything = graph.ancestors(self.outcomes) & observed & ~self.outcomes & ~self.actions
        named, usable = self.outcomes | self.actions, everything & ~self.state.avoid
        if near := next(filter(self.works, neighbourhoods(self.state, named, usable)), 0):
            everything, kept = near, near | named | self.state.symbols.switches
            self.graph, self.walk_steps = graph.projected(graph.everything & ~kept), 0
        if not self.works(everything):
            return {}
        avoided = everything & self.state.avoid
        everything = self.shrunk(everything, _each(avoided))
        nodes = _each(everything)
        first = self.shrunk(everything, nodes)
        self.most_estimates = patience * effort // len(graph.nodes) if patience else None
        if effort and not self.is_tired():
            needed = sum(node for node in _each(first) if not self.works(everything ^ node))
            optional = _each(everything ^ needed)
            self.shrunk(everything, optional[::-1])
            for node in _each(first ^ needed)[: _SMALL_SETS * effort]:
                self.shrunk(everything ^ node, optional)
            small = (some for n in range(len(optional) + 1) for some in combinations(optional, n))
            for some in islice(small, _SMALL_SETS * effort):
                self.works(needed | sum(some))
        found = [
            (estimate, kept) for kept, estimate in self.estimates.items() if estimate is not None
        ]
        found.sort(key=lambda one: ((one[1] & self.state.avoid).bit_count(), one))
        ranked: dict[int, int] = {}
        for estimate, kept in found:
            if not any(kept & better == better for better in ranked):
                ranked[kept] = estimate
        return dict(islice(ranked.items(), max(1, _CANDIDATES * effort)))

    def shrunk(self, kept: int, nodes: Sequence[int]) -> int:
        return shrunk(kept, nodes, lambda fewer: not self.is_tired() and self.works(fewer))

    def is_tired(self) -> bool:
        return self.most_estimates is not None and len(self.estimates) > self.most_estimates

    def works(self, kept: int) -> bool:
        """What is known of other sets often tells, and that this one is not the best."""
        if self.state.stop:
            return False
        for other, estimate in self.estimates.items():
            if estimate is None:
                if not kept & ~other:
                    return False
            elif not other & ~kept and (estimate <= kept.bit_count() or other == kept):
                return True
        self.estimates[kept] = self.estimate(kept)
        return self.estimates[kept] is not None

    def estimate(self, kept: int) -> int | None:
        """A rough length of the formula. None if there is a hedge, or the run has halted."""
        state, length = self.state, kept.bit_count()
        state.spend(1 + self.walk_steps)
        view = View(self.graph, kept | self.outcomes | self.actions, state.symbols.switches)
        for district in view.districts(view.causes(self.outcomes, view.kept & ~self.actions)):
            more = self.length(view, district)
            if more is None or not state.spend(bool(more) and self.walk_steps):
                return None
            length += more
        return length


def _each(nodes: int) -> list[int]:
    return [1 << node for node in positions(nodes)]
