"""Makes weights, constants and functions meet equations between means, by Newton steps."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from rewrite.kernel.arithmetic import constant
from rewrite.kernel.expectation.signature import GE, GT
from rewrite.kernel.terms import Head, Term
from rewrite.stated.models.parts import has_mean, is_arbitrary, magnitude, parts_of, variables_in
from rewrite.stated.models.population import Array, At, Groups, Population, Value
from rewrite.stated.models.ruling_out import NoModel

TOLERANCE = 5e-13
_MOST_STEPS, _MOST_DIRECTIONS, _MOST_NUMBERS = 25, 300, 1_000_000
_NUDGE, _MARGIN = 1e-7, 0.02
_LEAST_GAIN = 20


def error(population: Population, equation: Term, at: At) -> Value:
    """An inequality that fails is steered to hold with a margin."""
    left, right = equation.args
    missed = population.value(left, at) - population.value(right, at)
    if left.head not in (GT, GE) or constant(right) != 1:
        return missed / magnitude(equation)
    larger, smaller = (population.value(side, at) for side in left.args)
    return missed * (smaller - larger + _MARGIN)


class Newton:
    """It tilts whole groups of kinds, as an equation sees only the variables that it names."""

    def __init__(
        self,
        population: Population,
        equations: Sequence[Term],
        settled: set[Head],
        random: Generator,
    ) -> None:
        self.population, self.equations = population, equations
        self.ties: list[tuple[Term, int, int]] = []
        """Terms that shall have one value at two kinds of unit."""
        self._random = random
        self._groups = {equation: self._seen_by(equation) for equation in equations}
        self._points: list[tuple[Head, tuple[float, ...]]] = []
        for call in filter(is_arbitrary, parts_of(equations)):
            if call.head not in settled and not has_mean(call):
                self._free(call)

    def _seen_by(self, term: Term) -> Groups:
        population = self.population
        return population.crossed(
            population.given(one, at)
            for one in variables_in([term])
            for at in population.assignments(one.free)
        )

    def _free(self, call: Term) -> None:
        population = self.population
        for at in population.assignments(call.free):
            values = population.column(call, at)
            args = [population.column(arg, at) for arg in call.args]
            for kind in population.crossed(population.given(a, at) for a in call.args).examples():
                point = tuple(float(arg[kind]) for arg in args)
                if (call.head, point) not in self._points:
                    population.points.setdefault(call.head, {})[point] = values[kind]
                    self._points.append((call.head, point))

    def tie(self, score: Term) -> None:
        """Random weights give a score a new value in each group, which hides that it may not."""
        if not score.free and (groups := self.population.given(score, {})).number > 1:
            first, second = self._random.permutation(groups.examples())[:2]
            self.ties.append((score, first, second))
            self._groups[score] = self._seen_by(score)

    def _errors(self) -> Array:
        """A row for each row of weights."""
        population = self.population
        zeros = np.zeros(population.weights.shape)
        found = [zeros[:, :1]]
        for equation in self.equations:
            kinds = self._groups[equation].examples()
            for at in population.assignments(equation.free):
                missed = error(population, equation, at)
                is_one = np.shape(missed)[-1:] in ((), (1,))
                found.append(zeros[:, :1] + missed if is_one else (zeros + missed)[:, kinds])
        for score, first, second in self.ties:
            values = zeros + population.value(score, {})
            found.append(values[:, [first]] - values[:, [second]])
        return np.concatenate(found, axis=1)

    def _directions(self) -> Array:
        most = min(_MOST_DIRECTIONS, _MOST_NUMBERS // self.population.size)
        share, found = max(most // len(self._groups), 2), []
        for labels, number in self._groups.values():
            merged = self._random.permutation(number)[labels] % share
            found.append(merged == np.arange(min(number, share))[:, None])
        return np.concatenate(found).astype(float)

    def _move(self, weights: Array, values: Array, balance: Callable[[], None]) -> Array:
        for (head, point), value in zip(self._points, values.T, strict=True):
            self.population.points[head][point] = value[:, None] if len(value) > 1 else value[0]
        self.population.reweigh(weights / weights.sum(1, keepdims=True))
        balance()
        return self._errors()

    def solve(self, balance: Callable[[], None]) -> None:
        """`balance` restores whatever else the weights must meet."""
        population, directions = self.population, None
        values = np.array([[population.points[head][point] for head, point in self._points]])
        weights, before = population.weights, np.inf
        for _ in range(_MOST_STEPS):
            errors = self._move(weights, values, balance)
            if (worst := np.abs(errors).max()) < TOLERANCE:
                # Steps creep towards a multiple root, and a small error is then far from it.
                if worst * _LEAST_GAIN > before:
                    break
                return
            before, weights = worst, population.weights
            directions = self._directions() if directions is None else directions
            count = len(directions)
            nudges = _NUDGE * np.eye(count + len(self._points) + 1)
            tilted = weights * (1 + nudges[:, :count] @ directions)
            moved = self._move(tilted, values + nudges[:, count:-1], balance)
            slopes = (moved[:-1] - moved[-1]) / _NUDGE
            if not np.isfinite(slopes).all() or np.abs(slopes).max() < 1e-6:
                break
            population.spend(slopes.size * min(slopes.shape) // 4)
            step = np.linalg.lstsq(slopes.T, errors[0], rcond=1e-5)[0]
            step /= max(1, np.abs(step[:count]).max())
            weights, values = weights * np.exp(-step[:count] @ directions), values - step[count:]
        raise NoModel
