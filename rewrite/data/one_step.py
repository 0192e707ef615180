"""The value of a term of means at each row, where every conditional mean is a fitted regression."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from hashlib import sha256

import numpy as np

from rewrite.data.clock import check_time
from rewrite.data.columns import Column
from rewrite.data.counts import Codes, Floats
from rewrite.data.regressions import Mask, Models
from rewrite.kernel.arithmetic import PLUS, PRODUCT, constant
from rewrite.kernel.expectation.signature import (
    COVARIANCE,
    MEANS,
    RATIO,
    VALUE,
    VARIABLE,
    members,
)
from rewrite.kernel.expectation.units import is_event, is_known
from rewrite.kernel.terms import Term, operands
from rewrite.stated.hints.products import COMPARING
from rewrite.stated.hints.weights import powers
from rewrite.stated.influence import InTheWay
from rewrite.stated.models.parts import Conditions, node_of
from rewrite.stated.state import StatedState


def as_numbers(column: Column) -> Floats:
    """A label stands as its code."""
    values = column.values if column.is_numeric else np.arange(len(column.values))
    return np.append(values, np.nan)[column.codes]


class Fits:
    """A row's values come from models that were fitted outside its fold, if there are several.

    `units` says how many units each row stands for.
    """

    def __init__(
        self,
        state: StatedState,
        columns: Mapping[str, Column],
        weights: Floats,
        units: Floats,
        models: Models,
        folds: Codes,
        count_fit: Callable[[], object],
    ) -> None:
        self.state, self.weights, self.models, self.folds = state, weights, models, folds
        self.columns = {state.index[n]: one for n, one in columns.items() if n in state.index}
        self.units, self._count_fit = units, count_fit
        self._fitted: dict[object, Floats] = {}
        self.fewest = np.inf
        """Without models, how many units the smallest stratum has."""
        self.move_to({})

    def move_to(self, at: Mapping[int, float]) -> None:
        """Gives the free symbols their values."""
        self.at = at
        self.gaps: list[tuple[Term, int]] = []
        """Each mean that has no value at some row, with that row."""
        self._values: dict[tuple[Term, int], Floats] = {}

    def value(self, term: Term) -> Floats:
        with np.errstate(all="ignore"):
            each = [self._in_fold(term, fold) for fold in range(self.models.folds)]
        return np.choose(self.folds, each)

    def _in_fold(self, term: Term, fold: int) -> Floats:
        if (term, fold) not in self._values:
            found = self._compute(term, fold)
            self._values[term, fold] = np.broadcast_to(found, self.weights.shape)
        return self._values[term, fold]

    def _compute(self, term: Term, fold: int) -> Floats | float:
        head, state = term.head, self.state
        if (number := constant(term)) is not None:
            return float(number)
        if head is VARIABLE:
            return as_numbers(self.columns[node_of(term)])
        if head is VALUE:
            return self.at[term.args[0]]
        if head is COVARIANCE:
            a, b = term.args[:2]
            means = [state.mean(one, *Conditions.of(term)) for one in (state.product(a, b), a, b)]
            return self._in_fold(state.minus(means[0], state.product(*means[1:])), fold)
        if head in MEANS:
            return self._mean(term, fold)
        if head not in (PLUS, PRODUCT, RATIO, *COMPARING):
            raise InTheWay("the table gives {} no value", term)
        parts = [self._in_fold(one, fold) for one in term.args]
        if head is PLUS:
            return reduce(operator.add, parts)
        if head in COMPARING:
            return np.asarray(getattr(operator, head.name)(*parts), float)
        # Outside its event a term is 0, though it would read an empty cell or stratum there.
        is_zero = reduce(operator.or_, (one == 0 for one in parts[: 1 if head is RATIO else None]))
        found = reduce(operator.mul if head is PRODUCT else operator.truediv, parts)
        return np.where(is_zero & (head is PRODUCT or not is_known(term)), 0, found)

    def _mean(self, mean: Term, fold: int) -> Floats | float:
        state, body, (events, given) = self.state, mean.args[-2], Conditions.of(mean)
        if given and body.head is PRODUCT and body.args and is_event(state.terms, body):
            first, rest = body.args[0], state.product(*body.args[1:])
            chain = state.mean(first, events, given), state.mean(rest, (*events, first), given)
            return self._in_fold(state.product(*chain), fold)
        rows = self._in_fold(state.product(*events), fold) == 1
        if given and self.models.folds > 1:
            rows &= self.folds != fold
        found: Floats | float = np.nan
        if rows.any() and not self.is_modelled:
            self._note_sizes(given, rows)
        if rows.any() and given:
            found = self._regression(self._in_fold(body, fold), mean.args[-1], rows, fold)
        elif rows.any():
            found = float(np.average(self.value(body)[rows], weights=self.weights[rows]))
        if np.isnan(found).any():
            self.gaps.append((mean, int(np.isnan(found).argmax())))
        return found

    def _note_sizes(self, given: tuple[Term, ...], rows: Mask) -> None:
        features = np.column_stack([rows, *(self._in_fold(one, 0) for one in given)])[rows]
        strata = np.unique(features, axis=0, return_inverse=True)[1].ravel()
        self.fewest = min(self.fewest, np.bincount(strata, self.units[rows]).min())

    def _regression(self, target: Floats, given: Term, rows: Mask, fold: int) -> Floats:
        """An event and its opposite share one model, so that their probabilities add up to 1."""
        is_turned = target[rows][0] == 1 and np.isin(target[rows], (0, 1)).all()
        target = 1 - target if is_turned else target
        symbols = tuple(value for one, value in self.at.items() if one & given.free)
        key = given, symbols, sha256(rows.tobytes() + target[rows].tobytes()).digest()
        if key not in self._fitted:
            check_time()
            features = np.column_stack([self._feature(one, fold) for one in members(given)])
            self._fitted[key] = self.models.fitted(features, target, self.weights, rows)
            self._count_fit()
        return 1 - self._fitted[key] if is_turned else self._fitted[key]

    def _feature(self, term: Term, fold: int) -> Floats:
        """Labels have a column each, but for the first."""
        values = self._in_fold(term, fold)
        column = self.columns[node_of(term)] if term.head is VARIABLE else None
        if column is None or column.is_numeric or len(column.values) < 3 or not self.is_modelled:
            return values
        each = values[:, None] == np.arange(1, len(column.values))
        return np.where(np.isnan(values[:, None]), np.nan, each)

    @property
    def is_modelled(self) -> bool:
        return self.models.regressor is not None

    def weightings(self, term: Term) -> Iterator[tuple[list[Term], Floats]]:
        """For each summand that divides by fitted probabilities: those, and each row's weight."""
        for summand in operands(PLUS, term):
            own, state = powers(summand), self.state
            chances = [t for t in own if t.head in MEANS and is_event(state.terms, t.args[-2])]
            if below := [one for one in chances if own[one] < 0 and not is_known(one)]:
                kept = {t: own[t] for t in own if t in chances or t.head in COMPARING}
                if len(kept) == len(chances):  # With no event, each weighs its own rows.
                    kept = {t.args[-2]: 1 for t in below} | dict.fromkeys(below, -1)
                factors = [np.nan_to_num(self.value(one)) ** power for one, power in kept.items()]
                yield below, np.nan_to_num(reduce(operator.mul, factors)) * self.weights
            for bracket in (one for one in own if one.head is PLUS):
                yield from self.weightings(bracket)
