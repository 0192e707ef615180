"""Every one-outcome conditional of a small graph at once, and which of them are equal.

A context makes each node absent, an action or a condition, and is numbered by those digits.
Rule 2 lowers a condition to an action, and rule 3 an action to absent. Both ask whether a new
parent of the node reaches the outcome, which one walk on whole arrays decides in every context.
Terms that are lowered to the same one form a class.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rewrite.causal.graphs.graph import Graph, union
from rewrite.kernel.symbols import positions

Array = NDArray[Any]
ABSENT, ACTION, CONDITION = range(3)


def subset_sums(weights: list[int]) -> Array:
    """For each bit set, the sum of its members' weights."""
    sums: Array = _members(len(weights)) @ np.array(weights, np.int64)
    return sums


@lru_cache(maxsize=16)
def _members(count: int) -> Array:
    return (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(np.int8)


class Contexts:
    """An axis for each group of nodes. The switches, which are never conditions, come last."""

    def __init__(
        self, graph: Graph, groups: Sequence[int], switches: int, tick: Callable[[], None]
    ) -> None:
        self.tick = tick
        self.groups = sorted(groups, key=lambda group: bool(group & switches))
        self.outcomes = sum(not group & switches for group in groups)
        self.radices = [3 if axis < self.outcomes else 2 for axis in range(len(self.groups))]
        self.strides = [1]
        for radix in self.radices:
            self.strides.append(self.strides[-1] * radix)
        self.count = self.strides.pop()
        self.offsets = subset_sums(self.strides)
        """How far it moves a context to raise a set of axes by one state."""
        self._bits = np.uint16 if len(self.groups) <= 16 else np.uint32
        self.present, self.conditions = np.zeros((2, 1), self._bits)
        for axis, radix in enumerate(self.radices):
            present, given = self.present | 1 << axis, self.conditions
            self.present = np.concatenate([self.present, present, present][:radix])
            self.conditions = np.concatenate([given, given, given | 1 << axis][:radix])
        self.movable = self._movable(self._walk(graph, graph.everything & ~sum(groups) & ~switches))
        """For each outcome and context, the axes that can be lowered."""
        own = (1 << np.arange(self.outcomes)).astype(self._bits)[:, None]
        self.free = self.present & own == 0
        self.lowest = np.flatnonzero(self.free & (self.movable == 0))
        """For each class, its lowest term, as `outcome * count + context`."""
        self._numbers = np.zeros(self.movable.size, np.int32)
        self._numbers[self.lowest] = np.arange(len(self.lowest))

    def axes(self, nodes: int) -> int:
        return sum(1 << axis for axis, group in enumerate(self.groups) if nodes & group)

    def nodes_of(self, axes: int) -> int:
        return sum(self.groups[axis] for axis in positions(int(axes)))

    def classes(self, outcomes: Array, contexts: Array) -> Array:
        """Once the conditions that can be are actions, the idle actions can all go."""
        movable, terms = self.movable.ravel(), outcomes * self.count + contexts
        terms = terms - self.offsets[movable[terms] & self.conditions[contexts]]
        found: Array = self._numbers[terms - self.offsets[movable[terms]]]
        return found

    def supports(self) -> Array:
        """For each class, the axes on whose values it depends."""
        outcomes, contexts = np.divmod(self.lowest, self.count)
        found: Array = self.present[contexts] | 1 << outcomes
        return found

    def pairs(self, first: int) -> tuple[Array, Array]:
        """Each later axis with each context from which the two together can spare nothing."""
        later = slice(first + 1, None)
        tight = (self.movable[later] & self.movable[first] == 0) & self.free[later]
        seconds, contexts = np.divmod(np.flatnonzero(tight & self.free[first]), self.count)
        return seconds + (first + 1), contexts

    def _walk(self, graph: Graph, hidden: int) -> Array:
        """For each axis and context, the outcomes whose Bayes ball leaves that node upwards."""
        count, real = len(self.groups), (1 << self.outcomes) - 1
        regions = [graph.ancestors(group, hidden) for group in self.groups]
        tails = [self.axes(union(graph.parents, region) & ~region) for region in regions]
        reaches = [region | union(graph.siblings, region) for region in regions]
        parents = [list(positions(own & real)) for own in tails]
        children = [[c for c in range(count) if tails[c] >> v & 1] for v in range(count)]
        siblings = [
            [s for s in range(count) if s != v and regions[s] & reaches[v]] for v in range(count)
        ]
        shifts = np.arange(count, dtype=self._bits)[:, None]
        absent = ((~self.present >> shifts & 1) * real).astype(np.uint16)
        given = ((self.conditions >> shifts & 1) * real).astype(np.uint16)
        up, down = np.zeros((2, count, self.count), np.uint16)
        order, before = list(range(count)), -1
        while (reached := int(up.sum() + down.sum())) != before:
            before = reached
            order.reverse()
            for axis in order:
                from_below, by_head = 1 << axis & real, 0
                for child in children[axis]:
                    from_below = from_below | up[child]
                for parent in parents[axis]:
                    by_head = by_head | down[parent]
                for sibling in siblings[axis]:
                    by_head = by_head | up[sibling]
                up[axis] = from_below & absent[axis] | by_head & given[axis]
                down[axis] = (from_below | by_head) & absent[axis]
            self.tick()
        return up

    def _movable(self, up: Array) -> Array:
        movable = np.zeros((self.outcomes, self.count), self._bits)
        shifts = np.arange(self.outcomes, dtype=np.uint16)[:, None]
        for axis, (radix, stride) in enumerate(zip(self.radices, self.strides, strict=True)):
            unreached = ~up[axis].reshape(-1, radix, stride)
            unreached[:, ACTION] = unreached[:, ABSENT]
            unreached[:, ABSENT] = 0
            movable |= (unreached.ravel() >> shifts & 1).astype(self._bits, copy=False) << axis
            self.tick()
        return movable
