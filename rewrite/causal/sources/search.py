"""The cheapest derivation of every one-outcome conditional from the known distributions.

Beside the three rules, the only inference is on a pair: P(a | z) P(z) = P(z | a) P(a), in any
context. Each such square lowers the prices of its four corners, until no price changes.

A class holds the terms that the three rules make equal. A pin is a value at which a source holds a
node, as S=1 in P(Y | X, S=1). A pinned node cannot be summed over, so a class has a price for each
set of pins on its nodes. A class with one such set is a cell: one entry of the array of prices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from rewrite.causal.graphs.graph import union
from rewrite.causal.sources.contexts import Array, Contexts, subset_sums
from rewrite.causal.sources.known import AVOIDED, Sources
from rewrite.causal.sources.plan import Groups, Step, TooLarge
from rewrite.kernel.probability.signature import P
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

_NEVER = 1 << 28
_MOST_PINS = 12
_MOST_DIVIDED = 5
_MOST_CELLS = 1 << 26
_MOST_SQUARES = 36_000_000
_BLOCK = 1 << 16
_TOO_MANY_PINS = "with so many edges and fixed values it would need over 2 GB"


class _Squares(NamedTuple):
    corners: Array
    """The cells of P(a) and P(z), then of P(a | z) and P(z | a), in the shape (2, 2, squares)."""
    axes: Array
    """Those of a and z."""
    summed: Array
    """For each of the two, how many nodes a sum over the other has; 0 if the other is pinned."""
    contexts: Array
    pins: Array


def _ranks(count: int) -> Array:
    """For two sets of pins, where their common part comes among the subsets of the first."""
    ranks = np.zeros((1, 1), np.int16)
    for _ in range(count):
        ranks = np.block([[ranks, ranks], [ranks, ranks + ranks[:, -1:] + 1]])
    return ranks


class Search:
    """Prices all terms on some groups of nodes. `tick` may raise to stop it."""

    def __init__(self, sources: Sources, groups: Groups, tick: Callable[[], None]) -> None:
        self.sources, self.tick = sources, tick
        symbols, kept = sources.symbols, sum(groups)
        pins = 0
        for source in sources.known:
            pins |= source.free & symbols.fixed | sum(sources.indicators(source).values())
        self.pins = symbols.each(pins & symbols.copies(kept & ~symbols.switches))
        if len(self.pins) > _MOST_PINS:
            raise TooLarge(f"the sources fix more values than the limit of {_MOST_PINS}")
        self.space = space = Contexts(sources.graph, groups, symbols.switches, tick)
        self.pins_on = [self._pins(symbols.copies(group)) for group in space.groups]
        choices = ([0, *(1 << at for at in positions(own))] for own in self.pins_on)
        self.pin_sets = np.array([sum(chosen) for chosen in product(*choices)], np.int32)
        self.supports = subset_sums(self.pins_on).astype(np.int32)[space.supports()]
        self.ranks = _ranks(len(self.pins))
        counts = self.ranks[self.supports, -1].astype(np.int64) + 1
        if counts.sum() > _MOST_CELLS:
            raise TooLarge(_TOO_MANY_PINS)
        self.first_cells = (counts.cumsum() - counts).astype(np.int32)
        self.prices = np.full(counts.sum(), _NEVER, np.int32)
        for source in sources.known:
            self._seed(source)
        self.blocks = list(self._squares())
        self.quotients: dict[Term, tuple[int, int]] = {}
        """The factors that are divided out of a joint: each one's price, and the other outcomes."""
        while sum(map(self._relax, self.blocks)) or sum(map(self._divide, sources.joints)):
            pass

    def price(self, term: Term) -> int | None:
        """The size of the shortest formula found for a term, before any simplifying."""
        price = int(self._chains(term)[0][-1])
        return price if price < _NEVER else None

    def step(self, term: Term) -> Step | None:
        """How the cheapest derivation of a term starts, unless it is read off a source."""
        outcomes = term.args[0]
        if self.space.axes(self.sources.nodes(outcomes)).bit_count() > 1:
            last = self._chains(term)[1]
            return None if last == outcomes else Step("split-off", term, last)
        (cell,) = self._cells_of(term, [outcomes], np.zeros(1, np.int64))[0]
        price, form = self.prices[cell], self.sources.form(term)
        if form and self.sources.price(form) <= price:
            return None
        for quotient, (its_price, others) in self.quotients.items():
            for via in self.sources.forms(term, [quotient]) if its_price <= price else ():
                return Step("divide-out", via, others)
        for block in self.blocks:
            near = np.flatnonzero((block.corners == cell).any(axis=(0, 1)))
            squares = _Squares(*(column[..., near] for column in block))
            for law, level, offers in _offers(self.prices[squares.corners], squares.summed):
                for side, row in np.argwhere((squares.corners[level] == cell) & (offers == price)):
                    other = self.space.groups[squares.axes[1 - side, row]]
                    return self._step(term, law, other, squares.contexts[row], squares.pins[row])
        return None

    def _step(self, term: Term, law: str, other: int, context: int, pin_set: int) -> Step:
        sources, space, symbols = self.sources, self.space, self.sources.symbols
        seen = space.nodes_of(space.conditions[context])
        acted = space.nodes_of(space.present[context]) & ~seen
        pins = sum(self.pins[at] for at in positions(int(pin_set)))
        pins |= sum(symbols.symbol(node, "=1") for node in positions(acted & symbols.switches))
        acted, seen, pivot = (sources.spelled(one, pins, term.free) for one in (acted, seen, other))
        via = (term.args[0], acted, seen | pivot if law == "turn-around" else seen)
        is_summed = law in ("total", "from-conditionals")
        return Step(law, sources.state.terms.make(P, via), other if is_summed else pivot)

    def _pins(self, symbols: int) -> int:
        return sum(1 << at for at, pin in enumerate(self.pins) if pin & symbols)

    def _cells(self, classes: Array, pins: Array | int) -> Array:
        cells: Array = self.first_cells[classes] + self.ranks[self.supports[classes], pins]
        return cells

    def _context(self, actions: int, given: int) -> int:
        space, nodes = self.space, self.sources.nodes
        acted, seen = space.axes(nodes(actions)), space.axes(nodes(given))
        return int(space.offsets[acted] + 2 * space.offsets[seen])

    def _cells_of(self, term: Term, outcomes: list[int], moves: Array) -> Array:
        """For each outcome and each move, the cell of that outcome in the term's moved context."""
        axes = [self.space.axes(self.sources.nodes(one)).bit_length() - 1 for one in outcomes]
        contexts = self._context(*term.args[1:]) + moves
        return self._cells(
            self.space.classes(np.array(axes)[:, None], contexts), self._pins(term.free)
        )

    def _chains(self, term: Term) -> tuple[list[int], int]:
        """The price of each marginal by the chain rule, and the outcomes to split off the whole."""
        sources, space, (outcomes, actions, given) = self.sources, self.space, term.args
        each = [own for group in space.groups if (own := outcomes & sources.symbols.copies(group))]
        joints = [one.args[0] for one in sources.joints if not one.args[0] & ~outcomes]
        moves = subset_sums(
            [2 * int(space.offsets[space.axes(self.sources.nodes(o))]) for o in each]
        )
        conditionals = self.prices[self._cells_of(term, each, moves)].tolist()
        prices, last = [0], 0
        for subset in range(1, len(moves)):
            price, last = min(
                (prices[subset ^ 1 << at] + conditionals[at][subset ^ 1 << at], -each[at])
                for at in positions(subset)
            )
            for joint in joints:
                rest = sum(1 << at for at in positions(subset) if not each[at] & joint)
                if (subset ^ rest).bit_count() == joint.bit_count():
                    args = joint, actions, given | union(each, rest)
                    if form := sources.form(sources.state.terms.make(P, args)):
                        price, last = min(
                            (price, last), (prices[rest] + sources.price(form), -joint)
                        )
            prices.append(price)
        return prices, -last

    def _divide(self, joint: Term) -> bool:
        """Prices each factor of the joint by the others, and says whether one gets cheaper."""
        sources, (fixed, actions, given) = self.sources, joint.args
        each, make = sources.symbols.each(fixed), sources.state.terms.make
        if len(each) > _MOST_DIVIDED or sources.nodes(fixed) & ~sum(self.space.groups):
            return False
        prices = self.prices.copy()
        for own, subset in product(each, range(1 << len(each))):
            if not own & (before := union(each, subset)):
                factor = make(P, (own, actions, given | before))
                after = make(P, (fixed ^ own ^ before, actions, given | before | own))
                others = (one for one in (after, make(P, (before, actions, given))) if one.args)
                price = sources.price(joint) + sum(self.price(one) or _NEVER for one in others)
                if price < (self.price(factor) or _NEVER):
                    self.quotients[factor] = price, fixed ^ own
                    self._seed(factor, price - sources.price(factor))
        return bool((self.prices < prices).any())

    def _seed(self, source: Term, more: int = 0) -> None:
        """Prices each conditional that the source gives as it is, by the kernel's conditions."""
        sources, space, nodes = self.sources, self.space, self.sources.nodes
        (held, acted, conditions), fixed = source.args, source.free & sources.symbols.fixed
        axes = list(positions(space.axes(nodes(held))))
        members = [space.groups[axis] for axis in axes]
        indicators = sources.indicators(source)
        needs = [indicators.get(node, 0) for node in members]
        always = sum(r for y, r in indicators.items() if y & nodes(conditions))

        def subset(symbols: int) -> int:
            return sum(1 << at for at, node in enumerate(members) if node & nodes(symbols))

        def price(symbols: int) -> int:
            return (
                symbols.bit_count() + AVOIDED * (nodes(symbols) & sources.state.avoid).bit_count()
            )

        subsets, each = np.arange(1 << len(axes)), 1 << np.arange(len(axes))[:, None]
        wanted = subset_sums([subset(one) for one in needs]) | subset(always)
        is_whole = (wanted | subset(fixed)) & ~subsets == 0
        may_be_given = is_whole | (subsets == 0) & (wanted == 0)
        outcomes, given = np.nonzero(
            (subsets & each == 0) & is_whole[subsets | each] & may_be_given
        )
        whole = given | 1 << outcomes
        moves = subset_sums([2 * space.strides[axis] for axis in axes])[given]
        classes = space.classes(
            np.array(axes, int)[outcomes], self._context(acted, conditions) + moves
        )
        prices = subset_sums([price(node) for node in members])[whole]
        prices += price(acted | conditions) + more
        pins = subset_sums([self._pins(one) for one in needs])[whole] | self._pins(fixed | always)
        for pin_set in self.pin_sets:
            fits = np.flatnonzero(pins & ~pin_set == 0)
            cells = self._cells(classes[fits], pin_set)
            np.minimum.at(self.prices, cells, prices[fits].astype(np.int32))
        self.tick()

    def _squares(self) -> Iterator[_Squares]:
        space, count = self.space, 0
        strides, pins_on = np.array(space.strides), np.array(self.pins_on)
        sizes = np.array([min(group.bit_count(), 255) for group in space.groups], np.uint8)
        for axes, contexts in self._pairs():
            given = contexts + 2 * strides[axes[::-1]]
            classes = np.stack([space.classes(axes, contexts), space.classes(axes, given)])
            dependent = np.flatnonzero(classes[0, 0] != classes[1, 0])
            bearing = np.bitwise_or.reduce(self.supports[classes[1][:, dependent]])
            share = max(1, _BLOCK // max(1, len(dependent)))
            for start in range(0, len(self.pin_sets), share):
                pin_sets = self.pin_sets[start : start + share]
                which, rows = np.nonzero(pin_sets[:, None] & ~bearing == 0)
                pins, rows = pin_sets[which], dependent[rows]
                if (count := count + len(rows)) > _MOST_SQUARES:
                    raise TooLarge(_TOO_MANY_PINS)
                own = axes[:, rows]
                yield _Squares(
                    np.ascontiguousarray(self._cells(classes[..., rows], pins)),
                    own.astype(np.int8),
                    np.ascontiguousarray((pins & pins_on[own[::-1]] == 0) * sizes[own[::-1]]),
                    contexts[rows].astype(np.int32),
                    pins.astype(np.int16),
                )
                self.tick()

    def _pairs(self) -> Iterator[tuple[Array, Array]]:
        """In batches, so that a small search makes few calls and a large one little garbage."""
        batch = []
        for first in range(self.space.outcomes - 1):
            seconds, contexts = self.space.pairs(first)
            batch.append(np.stack([np.full_like(seconds, first), seconds, contexts]))
            if first == self.space.outcomes - 2 or sum(b.shape[1] for b in batch) > _BLOCK:
                pairs, batch = np.concatenate(batch, axis=1), []
                for start in range(0, pairs.shape[1], _BLOCK):
                    yield pairs[:2, start : start + _BLOCK], pairs[2, start : start + _BLOCK]

    def _relax(self, squares: _Squares) -> bool:
        """Whether some corner gets cheaper."""
        self.tick()
        prices = self.prices.take(squares.corners)
        offers = prices.copy()
        for _, level, offered in _offers(prices, squares.summed):
            np.minimum(offers[level], offered, out=offers[level])
        better = np.flatnonzero(offers < prices)
        np.minimum.at(self.prices, squares.corners.take(better), offers.take(better))
        return len(better) > 0


def _offers(prices: Array, summed: Array) -> Iterator[tuple[str, int, Array]]:
    """Each law, whether it gives the marginals or the conditionals, and its prices for them."""
    marginals, conditionals = prices
    both, summing = conditionals[0] + conditionals[1], (summed == 0) * np.int32(_NEVER) + summed
    yield "total", 0, conditionals + marginals[::-1] + summing
    yield "turn-around", 1, conditionals[::-1] + (marginals[0] + marginals[1])
    yield "reweigh", 0, both + marginals[::-1]
    yield "from-conditionals", 0, both + summing
