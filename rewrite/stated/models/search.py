"""Draws populations until they meet a list of claims, small ones first."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from math import prod

import numpy as np

from rewrite.kernel.expectation.signature import INDEPENDENT, ITEM
from rewrite.kernel.terms import Term
from rewrite.stated.models import independences, ruling_out
from rewrite.stated.models.equations import Newton
from rewrite.stated.models.independences import Demand, Independence
from rewrite.stated.models.layout import Beyond, Layout, tables
from rewrite.stated.models.parts import (
    has_mean,
    is_arbitrary,
    magnitude,
    node_of,
    parts_of,
    variables_in,
    world_of,
)
from rewrite.stated.models.population import Array, Population, Response, Value
from rewrite.stated.models.ruling_out import NoModel
from rewrite.stated.state import StatedState

MOST_WORK = 400_000_000
"""In operations on one number, times the effort."""
ROOMS = (200, 200, 800, 200, 3000, 200, 800, 200, 12_000, 200, 30, 30, 8, 1, 1)
"""The kinds of unit that each attempt aims at. Some claims hold only if little varies."""
LARGEST_ERROR, LEAST_DIVISOR = 1e-12, 1e-4
_LEAST_WEIGHT = 1e-6
_CANDIDATE_WAYS = 1000


class Search:
    def __init__(self, state: StatedState, claims: Sequence[Term], asked: Sequence[Term]) -> None:
        """The populations can evaluate the terms that are `asked`. May raise Beyond."""
        self.state, self.layout = state, Layout(state, asked, claims)
        self.random = np.random.default_rng(0)
        self.work = MOST_WORK * state.effort
        self.independences = [one for one in claims if one.head is INDEPENDENT]
        self.equations = [one for one in claims if one.head is not INDEPENDENT]
        self.of_means = [one for one in self.equations if has_mean(one)]
        self.of_units = [one for one in self.equations if one not in self.of_means]
        parts = parts_of([*asked, *claims])
        self.functions = list(dict.fromkeys(part.head for part in parts if is_arbitrary(part)))
        self.scores = [part.args[0] for part in parts if part.head is ITEM and has_mean(part)]

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise Beyond("the search for a model has reached its limit of work")
        self.layout.spend(work >> 14)

    def populations(self, rooms: Iterable[int] = ROOMS) -> Iterator[Population]:
        """Those attempts that succeed. May raise Beyond."""
        for attempt, room in enumerate(rooms):
            with suppress(NoModel):
                yield self.population(room, attempt)

    def population(self, room: int, attempt: int = 0) -> Population:
        """The first attempt is plain. Odd ones have whole constants, and scores with ties."""
        values, ways = self.layout.drawn(room, self.random, is_plain=attempt == 0)
        population = Population(self.state.symbols, values, self.spend)
        for head in self.functions:
            population.curves[head] = self._curve(len(head.sorts), attempt)
        with np.errstate(all="ignore"):
            self._fill(population, ways)
            for equation in self.of_means:
                ruling_out.impose_extremes(population, equation)
            population.reweigh(self.random_weights(population))
            built = independences.squared_off(
                population, lambda: self._independences(population), self.random
            )
            self._drop_unused_values(population)
            self.fit(population, built=built, has_ties=attempt % 2 == 1)
        return population

    def _curve(self, count: int, attempt: int) -> Callable[[list[Value]], Value]:
        """Mostly between 0 and 1, so that it can stand for a probability."""
        start, *slopes = self.random.uniform(0.7, 7, count + 1)

        def curve(args: list[Value]) -> Value:
            wave = np.sin(start + sum(k * arg for k, arg in zip(slopes, args, strict=True)))
            if attempt % 2:
                return np.round(1.4 * wave) if attempt % 4 == 3 else 1.0 + (wave > 0)
            return 2 * wave if attempt % 4 else 0.5 + 0.4 * wave

        return curve

    def _fill(self, population: Population, ways: dict[int, int]) -> None:
        """Gives each variable its ways to respond, and makes a kind of each combination."""
        layout, random, chosen = self.layout, self.random, {}
        if own := [one for one in self.of_units if not variables_in([one])]:
            ruling_out.impose(population, layout, own)
        for node, causes in layout.causes.items():
            own = [one for one in self.of_units if self._is_about(one, node)]
            cells = prod(len(population.values[cause]) for cause in causes)
            self.spend(cells * _CANDIDATE_WAYS * bool(own))
            count = _CANDIDATE_WAYS if own else ways[node]
            chosen[node] = tables(population.values[node], cells, count, random)
            if own:
                self._combine(population, {node: chosen[node]})
                ruling_out.impose(population, layout, own)
                _, found, rows = population.responses[node]
                chosen[node] = random.permutation(np.unique(found[rows], axis=0))[: ways[node]]
        self._combine(population, chosen)
        if self.of_units:
            ruling_out.impose(population, layout, self.of_units)

    def _is_about(self, equation: Term, node: int) -> bool:
        """Whether it depends on this variable's way to respond, and on no other's."""
        causes, variables = set(self.layout.causes[node]), variables_in([equation])
        alone = (node_of(one) == node and causes <= world_of(one).keys() for one in variables)
        return bool(variables) and all(alone)

    def _combine(self, population: Population, chosen: dict[int, Array]) -> None:
        size = stride = prod(map(len, chosen.values()))
        population.responses = {}
        for node, own in chosen.items():
            stride //= len(own)
            rows = np.arange(size) // stride % len(own)
            population.responses[node] = Response(self.layout.causes[node], own, rows)
        population.weights = np.full((1, size), 1 / size)
        population.forget()

    def _drop_unused_values(self, population: Population) -> None:
        """A value symbol runs over the values that occur, and those that the question names."""
        for node, response in population.responses.items():
            if not self.layout.is_closed(node):
                taken = np.unique(response.tables[np.unique(response.rows)].round(12)).tolist()
                population.values[node] = sorted({*taken, *self.layout.known(node)})
        population.forget()

    def random_weights(self, population: Population) -> Array:
        """Noise alone would average out, so each pair of variables also gets an association."""
        random = self.random
        logs = 0.4 * random.normal(size=population.size)
        traits = [random.normal(size=len(r.tables))[r.rows] for r in population.responses.values()]
        traits = [np.tanh(2 * trait) for trait in traits if np.ptp(trait)]
        for a, b in combinations([*traits, np.full(population.size, 0.5)], 2):
            logs += random.normal() * a * b / len(traits) ** 0.5
        weights: Array = np.exp(logs)[None] / np.exp(logs).sum()
        return weights

    def _independences(self, population: Population) -> list[Independence]:
        found = list(independences.stated(population, self.independences))
        confounded = self.layout.confounded
        return found + list(independences.of_graph(population, confounded) if confounded else ())

    def fit(
        self,
        population: Population,
        also: Sequence[Demand] = (),
        built: list[Independence] | None = None,
        has_ties: bool = False,
    ) -> None:
        """Moves the weights until the population meets every claim, or raises NoModel."""
        fixed = self._independences(population) if built is None else built
        is_moving = any(map(population.moves, self.independences))

        def balance() -> None:
            independences.balanced(
                population,
                lambda: [*(self._independences(population) if is_moving else fixed), *also],
            )

        balance()
        if self.of_means or (has_ties and self.scores):
            settled = {part.head for part in parts_of(self.of_units)}
            newton = Newton(population, self.of_means, settled, self.random)
            for score in self.scores if has_ties else ():
                newton.tie(score)
            newton.solve(balance)
        self._verify(population, None if is_moving or self._ranges_vary() else fixed)

    def _ranges_vary(self) -> bool:
        """Whether solving for a variable may have given a claim more instances."""
        return bool(self.of_units) and any(one.free for one in self.independences)

    def _verify(self, population: Population, fixed: list[Independence] | None) -> None:
        population.forget()
        weights = population.weights
        errors = [
            one.factors(weights) - 1
            for one in (self._independences(population) if fixed is None else fixed)
        ]
        for equation in self.equations:
            every = population.assignments(equation.free)
            errors += (
                ruling_out.gap(population, equation, at) / magnitude(equation) for at in every
            )
        is_met = all(np.abs(error).max() < LARGEST_ERROR for error in errors)
        if not is_met or population.is_doubtful or weights.min() * weights.size < _LEAST_WEIGHT:
            raise NoModel


def is_nonzero(population: Population, terms: Iterable[Term]) -> bool:
    """Whether each term is well away from 0, for every unit and value."""
    with np.errstate(all="ignore"):
        return all(
            np.abs(population.value(term, at)).min() > LEAST_DIVISOR
            for term in terms
            for at in population.assignments(term.free)
        )


def unrelated(
    state: StatedState, claims: Sequence[Term], asked: Sequence[Term]
) -> list[list[Term]]:
    """The claims in groups that share no variable or function. The first bears on what is asked."""

    def topics(terms: Sequence[Term]) -> set[object]:
        parts, variables = parts_of(terms), variables_in(terms)
        found: set[object] = {part.head for part in parts if is_arbitrary(part)}
        found.update(node for one in variables for node in (node_of(one), *world_of(one)))
        found.update(node for part in parts for node, _ in state.symbols.members(part.free))
        return found | {"the graph"} if state.graph else found

    groups: list[tuple[set[object], list[Term]]] = [(topics(asked) | {"what is asked"}, [])]
    for claim in claims:
        own = topics([claim])
        joined = [group for group in groups if group[0] & own]
        merged = own.union(*(one for one, _ in joined)), [c for _, cs in joined for c in cs]
        groups = [group for group in groups if not group[0] & own]
        groups.append((merged[0], [*merged[1], claim]))
    return [own for _, own in sorted(groups, key=lambda group: "what is asked" not in group[0])]
