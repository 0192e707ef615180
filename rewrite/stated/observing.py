"""Lists means of what is observed, nested along the conditions that the assumptions name."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import combinations_with_replacement, islice, product
from typing import NamedTuple

from rewrite.kernel.arithmetic import PLUS
from rewrite.kernel.expectation.signature import (
    ACTION,
    COVARIANCE,
    EQ,
    INDEPENDENT,
    MEANS,
    VALUE,
    VARIABLE,
    members,
    variable,
)
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term, operands
from rewrite.stated.models.parts import (
    Conditions,
    causes_in,
    has_mean,
    is_arbitrary,
    node_of,
    parts_of,
    variables_in,
    world_of,
)
from rewrite.stated.models.search import unrelated
from rewrite.stated.state import StatedState

MOST_MEANS, MOST_LEVELS = 3000, 200


class Level(NamedTuple):
    """The conditions of one mean."""

    events: frozenset[Term]
    given: frozenset[Term]


Pattern = tuple[Level, frozenset[int]]
"""Conditions, with further variables that a formula might condition on."""


class Observer:
    def __init__(self, state: StatedState, query: Term, hidden: Collection[int]) -> None:
        self.state, self.query, self.hidden = state, query, hidden
        self.claims = unrelated(state, [one.claim for one in state.assumptions], [query])[0]
        self.unknown = {part.head for part in parts_of(self.claims) if is_arbitrary(part)}
        """The constants and functions of which the assumptions speak."""
        self.causes = causes_in([query, *self.claims])
        nodes = set(self.causes).union(*self.causes.values())
        if state.graph:
            nodes = set(positions(state.graph.ancestors(sum(1 << node for node in nodes))))
        self.nodes = sorted(nodes.difference(hidden))

    def plain(self, node: int) -> Term:
        return variable(self.state.terms, 1 << node, {})

    def is_observed(self, term: Term) -> bool:
        return not any(
            part.head is ACTION
            or part.head in self.unknown
            or (part.head is VARIABLE and node_of(part) in self.hidden)
            for part in parts_of([term])
        )

    def _actual(self, term: Term) -> Term:
        """The term with each variable as it is observed."""
        if term.head is VARIABLE:
            return self.plain(node_of(term))
        if term.body or not term.args:
            return self._actual(term.body) if term.body else term
        args = tuple(self._actual(arg) if type(arg) is Term else arg for arg in term.args)
        return self.state.terms.make(term.head, args)

    def means(self, target: Term, reach: int, is_defined: Callable[[Level], bool]) -> list[Term]:
        """Candidates for the parts of a formula for `target`, the simplest first.

        With reach 0 they keep to the target's own terms and values. With 1 they take every known
        value and variable, and with 2 they may also average over a treatment that they hold.
        """
        state = self.state
        means = [part for part in parts_of([target]) if part.head in MEANS]
        own = [self._level(Conditions.of(mean)) for mean in means] or [Level(*[frozenset()] * 2)]
        outer = own[0].given
        averaged = self._averaged(target, means, reach)
        settings, drawn = self._settings(target, reach)
        outcomes = set(map(node_of, variables_in(averaged[:1])))
        patterns = ((level, others - outcomes) for level, others in self._patterns(reach))
        levels = [*own, *self._levels(patterns, settings, outer), Level(frozenset(), outer)]
        levels.sort(key=lambda level: level == (frozenset(), outer))
        levels = list(filter(is_defined, islice(dict.fromkeys(levels), MOST_LEVELS)))
        # A constant alone is as a rule a slope.
        pairs = combinations_with_replacement(map(self.plain, self.nodes), 2)
        found = [state.covariance(*pair) for pair in pairs] if reach > 1 and not means else []
        layer: list[tuple[Term, Level | None]] = [(term, None) for term in averaged]
        count = 0
        while layer and count < MOST_MEANS:
            wider = (
                (term, level)
                for term, last in layer
                for level in levels
                if not last or level.given < last.given
            )
            layer = [(state.mean(t, *level), level) for t, level in islice(wider, MOST_MEANS)]
            layer += [
                (self._mixed(term, drawn, level.given), level)
                for term, level in layer
                if level and term.free & drawn
            ]
            found += (t for t, level in layer if level and level.given == outer)
            count += len(layer)
        return [term for term in dict.fromkeys(found) if not term.free & ~target.free]

    def _level(self, conditions: Conditions) -> Level:
        return Level(*(frozenset(filter(self.is_observed, own)) for own in conditions))

    def _mixed(self, term: Term, drawn: int, given: frozenset[Term]) -> Term:
        """The term's average over values that are drawn anew."""
        state = self.state
        values = [state.terms.make(VALUE, (one,)) for one in state.symbols.each(term.free & drawn)]
        nodes = (state.symbols.nodes(one.args[0]).bit_length() - 1 for one in values)
        events = (state.event(self.plain(n), "=", v) for n, v in zip(nodes, values, strict=True))
        return state.total(
            values, state.product(term, state.mean(state.product(*events), (), given))
        )

    def _averaged(self, target: Term, means: list[Term], reach: int) -> list[Term]:
        state = self.state
        inner = [mean.args[-2] for mean in means if mean.head is not COVARIANCE]
        own = [part for term in inner for part in (term, *operands(PLUS, term))]
        own = [term for term in map(self._actual, own) if self._varies(term)]
        if not reach:
            return own
        # A question about events is answered in probabilities.
        of_events = {term.args[0] for term in own if term.head is EQ}
        tests = (self._actual(part) for part in parts_of([target]) if part.head is EQ)
        found = sorted((t for t in tests if t.args[0] in of_events), key=lambda t: t.args[1].key)
        responding = [node for node in self.nodes if self.causes.get(node)]
        found += (*own, *map(self.plain, responding))
        for mean in (part for part in parts_of(self.claims) if part.head in MEANS):
            found += (term := self._actual(mean.args[-2]), *variables_in([term]))
        found += map(self._actual, variables_in([target]))
        if not means:
            found += map(self.plain, self.nodes)
        # A treatment that itself responds may be taken by some of the units only.
        for node in (node for node in responding if self.plain(node) not in variables_in(own)):
            for symbol in state.symbols.each(state.context.values(1 << node))[::-1]:
                taken = state.event(self.plain(node), "=", state.terms.make(VALUE, (symbol,)))
                found += (state.product(taken, term) for term in own)
        return [term for term in dict.fromkeys(found) if self._varies(term)]

    def _varies(self, term: Term) -> bool:
        """Whether its mean is worth listing. A multiple's is not."""
        if has_mean(term) or not self.is_observed(term):
            return False
        parts = self.state.context.algebra.expanded(term)
        return len(parts) > 1 or (any(parts) and [*parts.values()] == [1])

    def _settings(self, target: Term, reach: int) -> tuple[dict[int, list[Term | None]], int]:
        """The values at which each variable may be held, where None leaves it to vary.

        Also the symbols among them that are to be averaged over.
        """
        state, symbols = self.state, self.state.symbols
        settings: dict[int, list[Term | None]] = {node: [] for node in self.nodes}
        for one in variables_in([target]):
            for cause, to in world_of(one).items():
                settings.setdefault(cause, []).append(None if variables_in([to]) else to)
        treatments, drawn = [node for node, own in settings.items() if any(own)], 0
        parts = parts_of([target, *self.claims])
        switches = {node for own in self.causes.values() for node in own}
        switches.update(map(node_of, variables_in(part for part in parts if part.head is EQ)))
        for claim in (claim for claim in self.claims if claim.head is INDEPENDENT):
            switches.update(map(node_of, variables_in(claim.args[:2])))
        for node, own in settings.items():
            if node not in treatments:
                own.append(None)
            if (state.graph or node in switches) and (reach or node not in treatments):
                known = symbols.each(state.context.values(1 << node))
                own += (state.terms.make(VALUE, (symbol,)) for symbol in known)
            if reach > 1 and node in treatments:
                taken = target.free | 1 << node
                drawn |= (fresh := symbols.fresh(1 << node, taken)[1 << node])
                own.append(state.terms.make(VALUE, (fresh,)))
        return {node: list(dict.fromkeys(own)) for node, own in settings.items()}, drawn

    def _levels(
        self,
        patterns: Iterable[Pattern],
        settings: dict[int, list[Term | None]],
        outer: frozenset[Term],
    ) -> Iterator[Level]:
        for (events, given), others in dict.fromkeys(patterns):
            fixed = {e.args[0]: e for e in events if e.head is EQ and not e.free}
            loose = [t for t in given if t.head is VARIABLE]
            loose += variables_in(e for e in events if e.free)
            nodes = {*map(node_of, loose), *others}.difference(self.hidden)
            held = [self.plain(node) for node in sorted(nodes) if self.plain(node) not in fixed]
            kept = {e for e in events if not e.free}
            scores = {t for t in given if t.head is not VARIABLE and not t.free}
            for picked in product(*(settings[node_of(one)] for one in held)):
                pairs = list(zip(held, picked, strict=True))
                yield Level(
                    frozenset(
                        kept.union(self.state.event(one, "=", to) for one, to in pairs if to)
                    ),
                    outer.union(scores, (one for one, to in pairs if not to)),
                )

    def _patterns(self, reach: int) -> Iterator[Pattern]:
        nothing = Level(frozenset(), frozenset())
        for claim in self.claims:
            if claim.head is INDEPENDENT:
                level = self._level(Conditions.of(claim))
                sides = variables_in(one for side in claim.args[:2] for one in members(side))
                plain = frozenset(node_of(one) for one in sides if not world_of(one))
                yield level, plain
                for one in sides if reach else ():
                    yield level, plain.union(world_of(one), [node_of(one)] * (not world_of(one)))
                    yield level, plain.union(world_of(one), [node_of(one)])
                    yield level, frozenset([node_of(one)])
            for mean in (part for part in parts_of([claim]) if part.head in MEANS):
                level = self._level(Conditions.of(mean))
                yield level, frozenset()
                yield (
                    Level(frozenset(), level.given),
                    frozenset(map(node_of, variables_in(level.events))),
                )
        yield from ((nothing, frozenset(own)) for own in self.causes.values())
        if graph := self.state.graph:
            for node in self.nodes:
                parents = frozenset(positions(graph.parents[node]))
                earlier = frozenset(other for other in self.nodes if other <= node)
                yield from ((nothing, own) for own in (parents, parents | {node}, earlier))
