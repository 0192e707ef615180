"""A finite population, and the value of a term for each kind of unit in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rewrite.kernel.arithmetic import NUMBER, PLUS, PRODUCT, SUM
from rewrite.kernel.expectation.signature import (
    COVARIANCE,
    EQ,
    GE,
    GT,
    MEAN,
    MEANS,
    NE,
    RATIO,
    VALUE,
    VARIABLE,
    WITHIN,
    members,
)
from rewrite.kernel.symbols import Symbols, positions
from rewrite.kernel.terms import Head, Term
from rewrite.stated.models.parts import is_arbitrary, node_of, world_of

Array: TypeAlias = NDArray[Any]
Value: TypeAlias = Any
"""A number, one for each kind of unit, or a row of those for each row of weights."""
At: TypeAlias = dict[int, float]
"""The value of each symbol."""

SAME, APART = 1e-10, 1e-6
"""Two numbers are one if they are nearer than the first, and two if farther than the second."""
_COST_OF_A_CALL = 2000
_SIGNS = {EQ: (0,), NE: (-1, 1), GT: (1,), GE: (0, 1)}


class Groups(NamedTuple):
    """A partition of the kinds of unit."""

    labels: Array
    number: int

    @classmethod
    def by(cls, labels: Array) -> Groups:
        distinct, dense = np.unique(labels, return_inverse=True)
        return cls(dense, len(distinct))

    def crossed(self, other: Groups) -> Groups:
        if self.number == 1 or other.number == 1:
            return other if self.number == 1 else self
        return Groups.by(self.labels * other.number + other.labels)

    def totals(self, rows: Array) -> Array:
        """For each row, the sum in each group."""
        if len(rows) == 1:
            return np.bincount(self.labels, rows[0], self.number)[None]
        places = self.labels + self.number * np.arange(len(rows))[:, None]
        sums = np.bincount(places.ravel(), rows.ravel(), self.number * len(rows))
        return sums.reshape(len(rows), -1)

    def examples(self) -> Array:
        """One kind of each group."""
        found = np.zeros(self.number, int)
        found[self.labels] = np.arange(len(self.labels))
        return found


class Response(NamedTuple):
    """How a variable responds to its causes."""

    causes: tuple[int, ...]
    tables: Array
    """Each row is a way to respond, with a column for each combination of the causes' values."""
    rows: Array
    """The row of each kind of unit."""


class Population:
    """`weights` has one row, or several while they are fitted. After a change, call `forget`."""

    def __init__(
        self, symbols: Symbols, values: dict[int, list[float]], spend: Callable[[int], None]
    ) -> None:
        self.symbols, self.values, self.spend = symbols, values, spend
        self.responses: dict[int, Response] = {}
        self.weights: Array = np.ones((1, 1))
        self.curves: dict[Head, Callable[[list[Value]], Value]] = {}
        self.points: dict[Head, dict[tuple[float, ...], Value]] = {}
        """An arbitrary function follows its curve, except at these arguments."""
        self._moves: dict[Term, bool] = {}
        self.forget()

    @property
    def size(self) -> int:
        return int(self.weights.shape[1])

    def forget(self) -> None:
        self._fixed: dict[Any, Any] = {}
        self._moving: dict[Any, Any] = {}
        self.is_doubtful = False
        """Whether two numbers were compared that rounding may have made equal or unequal."""

    def reweigh(self, weights: Array) -> None:
        self.weights, self._moving = weights, {}

    def keep(self, kept: Array) -> None:
        """Rules out the other kinds of unit."""
        self.responses = {n: r._replace(rows=r.rows[kept]) for n, r in self.responses.items()}
        self.weights = self.weights[:, kept]
        self.forget()

    def largest(self) -> float:
        """Of all the numbers met since `forget`. Rounding errors grow with it."""
        met = (*self._fixed.values(), *self._moving.values())
        return float(np.max([1, *(np.abs(one).max() for one in met if type(one) is not Groups)]))

    def assignments(self, free: int) -> Iterator[At]:
        own = [1 << at for at in positions(free)]
        ranges = [self.values[(one.bit_length() - 1) % self.symbols.width] for one in own]
        return (dict(zip(own, picked, strict=True)) for picked in product(*ranges))

    def moves(self, term: Term) -> bool:
        """Whether its value depends on what is fitted: weights, constants and functions."""
        if term not in self._moves:
            inner = (term.body,) if term.body else (a for a in term.args if type(a) is Term)
            found = term.head in MEANS or is_arbitrary(term) or any(map(self.moves, inner))
            self._moves[term] = found
        return self._moves[term]

    def _remembered(self, work: Callable[[Term, At], Any], term: Term, at: At) -> Any:
        key = (work.__name__, term, *(at[1 << one] for one in positions(term.free)))
        memo = self._moving if self.moves(term) else self._fixed
        if key not in memo:
            self.spend(_COST_OF_A_CALL + self.weights.size)
            memo[key] = work(term, at)
        return memo[key]

    def value(self, term: Term, at: At) -> Value:
        return self._remembered(self._value, term, at)

    def column(self, term: Term, at: At) -> Array:
        """The value for each kind of unit, under the first row of weights."""
        return self.spread(self.value(term, at))

    def spread(self, value: Value) -> Array:
        found: Array = np.zeros(self.size) + (value[0] if np.ndim(value) == 2 else value)
        return found

    def _value(self, term: Term, at: At) -> Value:
        head, args = term.head, term.args
        if term.body:
            return self.value(term.body, at)
        if head is NUMBER:
            return float(term.key[1])
        if head is VALUE:
            return at[args[0]]
        if head is VARIABLE:
            return self._outcome(node_of(term), self._world(term, at))
        if head is SUM:
            return sum(self.value(args[1], at | own) for own in self.assignments(args[0]))
        if head in MEANS:
            *averaged, given = args
            return self._moment(head, [self.value(a, at) for a in averaged], self.given(given, at))
        values = [self.value(arg, at) for arg in args]
        if head is PLUS:
            return sum(values, 0.0)
        if head is PRODUCT:
            return prod(values, start=1.0)
        if head is RATIO:
            return values[0] / np.where(self._sign(values[1]) == 0, np.inf, values[1])
        if head in _SIGNS:
            sign = self._sign(values[0] - values[1])
            return sum((sign == one) * 1.0 for one in _SIGNS[head])
        found = self.curves[head](values)
        for point, value in self.points.get(head, {}).items():
            here = prod(self._sign(a - b) == 0 for a, b in zip(values, point, strict=True))
            found = np.where(here, value, found)
        return found

    def _sign(self, value: Value) -> Value:
        size = np.abs(value)
        nonzero = size > SAME
        self.is_doubtful |= bool((nonzero & (size < APART)).any())
        return np.sign(value) * nonzero

    # Variables

    def _world(self, variable: Term, at: At) -> dict[int, Value]:
        return {node: self.value(to, at) for node, to in world_of(variable).items()}

    def cell(self, variable: Term, at: At) -> Value:
        """The column of its table from which each kind of unit reads a variable."""
        return self._cell(node_of(variable), self._world(variable, at))

    def _cell(self, node: int, world: dict[int, Value]) -> Value:
        """A cause that is set to none of its values acts as its first does."""
        cell: Value = 0
        for cause in self.responses[node].causes:
            given, values = self._outcome(cause, world), self.values[cause]
            place = sum(n * (np.abs(given - one) < SAME) for n, one in enumerate(values))
            cell = cell * len(values) + place
        return cell

    def _outcome(self, node: int, world: dict[int, Value]) -> Value:
        if node not in world:
            response = self.responses[node]
            world[node] = response.tables[response.rows, self._cell(node, world)]
        return world[node]

    # Means

    def given(self, conditions: Term, at: At) -> Groups:
        """The kinds of unit that agree on each term of a list."""
        found: Groups = self._remembered(self._given, conditions, at)
        return found

    def _given(self, conditions: Term, at: At) -> Groups:
        own = members(conditions)
        if len(own) != 1:
            return self.crossed(self.given(one, at) for one in own)
        distinct, labels = np.unique(self.column(own[0], at), return_inverse=True)
        ranks = np.concatenate([[0], np.cumsum(self._sign(np.diff(distinct)) > 0)])
        return Groups(ranks[labels], int(ranks[-1]) + 1)

    def crossed(self, groups: Iterable[Groups]) -> Groups:
        return reduce(Groups.crossed, groups, Groups(np.zeros(self.size, int), 1))

    def _moment(self, head: Head, values: list[Value], groups: Groups) -> Value:
        event = 1.0 if head is MEAN else values.pop(0 if head is WITHIN else -1)
        weights = self.weights * event
        mass = groups.totals(weights)
        mass = np.where(mass == 0, np.inf, mass)
        means = [groups.totals(weights * value) / mass for value in values]
        if head is COVARIANCE:
            means = [groups.totals(weights * prod(values)) / mass - prod(means)]
        return means[0] if groups.number == 1 else means[0][:, groups.labels]
