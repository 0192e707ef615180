"""Makes weights meet independences, by iterative proportional fitting."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from rewrite.kernel.terms import Term
from rewrite.stated.models.layout import Beyond
from rewrite.stated.models.population import Array, Groups, Population
from rewrite.stated.models.ruling_out import NoModel, keep

TOLERANCE = 5e-13
LARGEST_DISTRICT = 8
_MOST_SWEEPS, _PATIENCE, _MEMORY, _NEAR = 200, 20, 8, 0.1


class Demand(Protocol):
    def factors(self, weights: Array) -> Array:
        """What the weights must be multiplied by to meet it."""


class Independence(NamedTuple):
    """The partitions by the conditions, and by those with either side and with both."""

    given: Groups
    left: Groups
    right: Groups
    both: Groups

    @classmethod
    def of(cls, a: Groups, b: Groups, given: Groups, where: Array | None = None) -> Independence:
        if where is not None and not where.all():  # The other units make one group.
            a, b, given = (Groups.by(np.where(where, one.labels, -1)) for one in (a, b, given))
        left = given.crossed(a)
        return cls(given, left, given.crossed(b), left.crossed(b))

    def factors(self, weights: Array) -> Array:
        given, left, right, both = (own.totals(weights)[:, own.labels] for own in self)
        found: Array = left * right / (given * both)
        return found

    def lonely(self) -> list[Array]:
        """For each side, the kinds whose value of it lacks some value of the other side."""
        cells, found = self.both.examples(), []
        for own, other in ((self.left, self.right), (self.right, self.left)):
            wanted = np.bincount(self.given.labels[other.examples()])[self.given.labels]
            found.append(np.bincount(own.labels[cells])[own.labels] / wanted)
        return [(share < 1) & (share == share.min()) for share in found]


class Margin(NamedTuple):
    """Each group has a given share of the population."""

    groups: Groups
    shares: Array

    def factors(self, weights: Array) -> Array:
        found: Array = (self.shares / self.groups.totals(weights))[:, self.groups.labels]
        return found


def stated(population: Population, claims: Sequence[Term]) -> Iterator[Independence]:
    for claim in claims:
        a, b, event, given = claim.args
        for at in population.assignments(claim.free):
            left, right, held = (population.given(own, at) for own in (a, b, given))
            yield Independence.of(left, right, held, population.column(event, at) != 0)


def of_graph(population: Population, confounded: dict[int, set[int]]) -> Iterator[Independence]:
    """Each connected set responds independently of all that are not confounded with it."""

    def ways(nodes: set[int]) -> Groups:
        return population.crossed(Groups.by(population.responses[n].rows) for n in sorted(nodes))

    def reach(nodes: set[int], within: set[int]) -> set[int]:
        wider = nodes.union(*(confounded[node] for node in nodes)) & within
        return nodes if wider == nodes else reach(wider, within)

    rest = {node for node in confounded if np.ptp(population.responses[node].rows)}
    while rest:
        district = reach({min(rest)}, rest)
        rest -= district
        if len(district) > LARGEST_DISTRICT:
            raise Beyond(f"more than the limit of {LARGEST_DISTRICT} variables are confounded")
        pairs = [(district, rest)]
        for size in range(1, len(district) - 1):
            for own in map(set, combinations(sorted(district), size)):
                if reach({min(own)}, own) == own:
                    pairs.append((own, district.difference(*(confounded[n] for n in own))))
        yield from (Independence.of(ways(a), ways(b), ways(set())) for a, b in pairs if b)


def squared_off(
    population: Population, current: Callable[[], list[Independence]], random: Generator
) -> list[Independence]:
    """Rules out kinds until each value of one side occurs with each value of the other."""
    while True:
        independences = current()
        for one in independences:
            population.spend(10 * population.size)
            if (sides := one.lonely())[0].any():
                # It is likelier that a potential outcome never occurs than that a condition does.
                odds = (one.left.number / one.right.number) ** 4
                keep(population, ~sides[int(random.random() > odds / (1 + odds))])
                break
        else:
            return independences


def balanced(population: Population, demands: Callable[[], Sequence[Demand]]) -> None:
    """Meets each demand in turn, until the weights meet them all."""
    errors: list[float] = []
    sweeps: list[tuple[Array, Array]] = []
    for sweep in range(_MOST_SWEEPS):
        weights, error = population.weights, 0.0
        for demand in demands():
            population.spend(10_000 + 5 * weights.size)
            factors = demand.factors(weights)
            error = max(float(np.abs(factors - 1).max()), error)
            weights = weights * factors
        if error < TOLERANCE:
            return
        if not np.isfinite(error) or (sweep > _PATIENCE and error > max(errors[-_PATIENCE:]) / 2):
            break
        errors.append(error)
        if sweep and error < _NEAR:
            sweeps = [*sweeps[-_MEMORY:], (np.log(weights), np.log(weights / population.weights))]
            weights = np.exp(_extrapolated(sweeps))
        population.reweigh(weights / weights.sum(1, keepdims=True))
    raise NoModel


def _extrapolated(sweeps: list[tuple[Array, Array]]) -> Array:
    """Where the last sweeps are heading, from their ends and steps (Anderson, 1965)."""
    ends, steps = (np.stack(own, axis=1) for own in zip(*sweeps, strict=True))
    changes = np.diff(steps, axis=1)
    sizes = np.linalg.norm(changes, axis=2, keepdims=True) + 1e-300
    changes = changes / sizes
    square = changes @ changes.transpose(0, 2, 1) + 1e-10 * np.eye(len(sweeps) - 1)
    shares = np.linalg.solve(square, changes @ steps[:, -1, :, None]) / sizes
    found: Array = ends[:, -1] - (shares * np.diff(ends, axis=1)).sum(1)
    return found
