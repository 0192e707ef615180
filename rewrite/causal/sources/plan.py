"""What the search proposes, and how large a problem it takes on. This needs no numpy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from rewrite.causal.graphs.graph import union
from rewrite.causal.sources.known import Sources
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

MOST_NODES = 13
# Up to so many nodes, and one more for each unit of effort, a search takes no time to speak of.
_QUICK_NODES = 9

Groups = tuple[int, ...]


class TooLarge(Exception):
    """The search is not started, or given up, for the reason given."""


class Step(NamedTuple):
    """The three rules turn a term into `via`, and a law of probability then brings in `pivot`."""

    law: str
    """A strategy in part 3 of rules/sources.rules."""
    via: Term
    pivot: int


class Grouping:
    """The nodes that matter to a term and that something mentions, in groups that count as one.

    What do-calculus derives for the groups holds for their nodes, whichever are put together.
    """

    def __init__(self, sources: Sources, goal: Term) -> None:
        self.sources, self.goal = sources, goal
        self.relevant = sources.relevant(goal)
        self.nodes = self.relevant & sources.mentioned(goal)
        self.singly = tuple(1 << node for node in positions(self.nodes))

    def contexts(self, groups: Groups) -> int:
        switches = (self.nodes & self.sources.symbols.switches).bit_count()
        count: int = 2**switches * 3 ** (len(groups) - switches)
        return count

    def fits(self, groups: Groups) -> bool:
        return bool(self.contexts(groups) <= 3**MOST_NODES)

    def is_quick(self, groups: Groups) -> bool:
        most = min(_QUICK_NODES + self.sources.state.effort, MOST_NODES)
        return bool(self.contexts(groups) <= 3**most)

    @cached_property
    def alike(self) -> Groups:
        """Nodes that play one part, and have the same edges to all others, where there are many."""
        if self.is_quick(self.singly):
            return self.singly
        graph, done, todo = self.sources.graph, [], list(self._by_part)
        while todo:
            group, kinds = todo.pop(), defaultdict[tuple[int, ...], int](int)
            for at in positions(group):
                edges = graph.parents[at], graph.children[at], graph.siblings[at]
                kinds[tuple(own & self.relevant & ~group for own in edges)] |= 1 << at
            if len(kinds) == 1:
                done.append(group)
            elif len(done) + len(todo) < 2 * MOST_NODES:
                todo += kinds.values()
            else:
                return self.singly
        return _split(done, ())

    def attempts(self) -> list[Groups]:
        """The groupings to search, in turn, until one gives a formula."""
        if self.fits(self.singly):
            return list(dict.fromkeys((self.alike, self.singly)))
        fitting = [one for one in (self.alike, *self._rough()) if self.fits(one)]
        return list(dict.fromkeys([*filter(self.is_quick, fitting)][:1] + fitting[:1]))

    @cached_property
    def _by_part(self) -> Groups:
        """Nodes that stand in the same places of the term and of each source."""
        sources, nodes, symbols = self.sources, self.sources.nodes, self.sources.symbols
        alone = symbols.switches | nodes(sum(sources.missing.values())) | sum(sources.missing)
        for source in sources.known:
            alone |= nodes(source.free & symbols.fixed)
        places = [nodes(arg) for term in (self.goal, *sources.known) for arg in term.args]
        return _split([self.nodes], [*places, sources.state.avoid, *symbols.each(alone)])

    def _rough(self) -> list[Groups]:
        """By how a node is related to those that play other parts, in less and less detail."""
        graph, parts = self.sources.graph, self._by_part
        if not self.fits(parts):
            return []
        others = ~sum(one for one in parts if one.bit_count() == 1)
        effects = [graph.descendants(one) ^ one for one in parts]
        causes = [graph.ancestors(one, others) ^ one for one in parts]
        edges = (graph.parents, graph.children, graph.siblings)
        near = [union(own, one) & ~one for one in parts for own in edges]
        details = (effects + causes + near, effects + near, effects + causes, effects)
        return [_split(parts, sets) for sets in details]


def _split(groups: Sequence[int], sets: Iterable[int]) -> Groups:
    for nodes in sets:
        groups = [half for one in groups for half in (one & nodes, one & ~nodes) if half]
    return tuple(sorted(groups))
