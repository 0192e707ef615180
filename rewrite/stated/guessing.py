"""Guesses formulas in what is observed that have a query's value in random models."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant, number
from rewrite.kernel.expectation.signature import COVARIANCE, MEAN, RATIO, VALUE, WITHIN
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term, operands
from rewrite.stated.combining import Sum, combinations, distinct
from rewrite.stated.models.parts import Conditions, has_mean
from rewrite.stated.models.population import APART, SAME, Array, At, Population
from rewrite.stated.models.search import is_nonzero
from rewrite.stated.observing import Level, Observer

_POINTS_PER_MODEL = 4
_REACHES = (0, 1, 2)


class Guesser:
    def __init__(self, observer: Observer, models: list[Population]) -> None:
        self.observer, self.state, self.models = observer, observer.state, models
        self._listed: dict[tuple[Term, int], tuple[list[Term], Array, Array]] = {}

    def formulas(self, target: Term) -> Iterator[Term]:
        """A mean for each part reads best. Else the whole may be simpler than its parts."""
        if self.observer.is_observed(target):
            yield target
            return
        if single := self._single(target):
            yield self.tidied(single)
        for reach in _REACHES[1:]:
            terms, values, wanted = self._candidates(target, reach)
            for top, bottom in combinations(values, wanted):
                found = self._spelled(terms, top)
                yield self.state.ratio(found, self._spelled(terms, bottom)) if bottom else found
        for whole in (self._split(target), self._as_ratio(target)):
            if whole and all(parts := [next(self.formulas(p), None) for p in _parts(whole)]):
                yield self.tidied(self._rebuilt(whole, parts))
        yield from self._products(target)

    def _products(self, target: Term) -> Iterator[Term]:
        terms, values, wanted = self._candidates(target, 1)
        usable = np.flatnonzero(np.abs(values).min(1) > APART)
        if np.abs(wanted).min() < APART:
            return
        logs = np.log(np.abs(values[usable])), np.log(np.abs(wanted))
        for powers, _ in combinations(*logs, half=2, may_divide=False):
            top, bottom = (
                [terms[usable[at]] for at, power in powers.items() for _ in range(sign * power)]
                for sign in (1, -1)
            )
            yield self.state.ratio(self.state.product(*top), self.state.product(*bottom))

    def _single(self, target: Term) -> Term | None:
        if self.observer.is_observed(target):
            return target
        if whole := self._split(target):
            parts: list[Term | None] = []
            for part in _parts(whole):
                parts.append(self._single(part))
                if not parts[-1]:
                    return None
            return self._rebuilt(whole, parts)
        for reach in _REACHES:
            terms, values, wanted = self._candidates(target, reach)
            if (same := np.flatnonzero(np.abs(values - wanted).max(1) < 10 * SAME)).size:
                return terms[int(same[0])]
        return None

    def _split(self, term: Term) -> Term | None:
        """The term as arithmetic on simpler ones, if it is."""
        state = self.state
        if term.body:
            return self._split(term.body)
        if term.head is COVARIANCE:
            a, b, event, given = term.args
            means = [
                state.terms.make(WITHIN, (event, t, given)) for t in (state.product(a, b), a, b)
            ]
            return state.minus(means[0], state.product(*means[1:]))
        if term.head not in (MEAN, WITHIN):
            return term if term.head in (PLUS, PRODUCT, RATIO, SUM) else None
        summands = _summands(term.args[-2])
        if [factor for factor, _ in summands] == [1]:
            return None
        return state.plus(*(self._times(k, self._averaging(term, one)) for k, one in summands))

    def _as_ratio(self, term: Term) -> Term | None:
        """A mean among some units, as a total over them and their share."""
        if term.head is not WITHIN or self.observer.is_observed(term.args[0]):
            return None
        event, averaged, given = term.args
        top, bottom = self.state.product(event, averaged), event
        return self.state.ratio(*(self.state.terms.make(MEAN, (t, given)) for t in (top, bottom)))

    def _rebuilt(self, whole: Term, parts: list[Term | None]) -> Term:
        return self.state.terms.make(whole.head, (*whole.args[: whole.head is SUM], *parts))

    def _candidates(self, target: Term, reach: int) -> tuple[list[Term], Array, Array]:
        """Observed means that all differ, with their values and the target's."""
        if (target, reach) not in self._listed:
            terms = [number(self.state.terms, 1), *self.observer.means(target, reach, self._holds)]
            points = [(one, *point) for one in self.models for point in _points(one, target)]
            with np.errstate(all="ignore"):
                values = np.array([[_value(term, *p) for p in points] for term in (target, *terms)])
            kept = distinct(values[1:])
            self._listed[target, reach] = [terms[at] for at in kept], values[1:][kept], values[0]
        return self._listed[target, reach]

    def _holds(self, level: Level) -> bool:
        chance = self.state.mean(self.state.product(*level.events), (), level.given)
        return all(is_nonzero(model, [chance]) for model in self.models)

    def _spelled(self, terms: list[Term], factors: Sum) -> Term:
        return self.tidied(self.state.plus(*(self._times(k, terms[n]) for n, k in factors.items())))

    def _times(self, factor: Fraction | int, term: Term) -> Term:
        return self.state.product(number(self.state.terms, factor), term)

    def _averaging(self, mean: Term, term: Term) -> Term:
        return self.state.terms.make(mean.head, (*mean.args[:-2], term, mean.args[-1]))

    def tidied(self, term: Term) -> Term:
        """Means of one depth under the same conditions become one: `E[Y - W | D=1]`."""
        groups: dict[object, list[tuple[Fraction, Term]]] = {}
        for factor, one in _summands(term):
            is_mean = one.head in (MEAN, WITHIN)
            key = (one.args[:-2], one.args[-1], has_mean(one.args[-2])) if is_mean else one
            groups.setdefault(key, []).append((factor, one))
        found = []
        for (sign, first), *rest in groups.values():
            if rest and first.head in (MEAN, WITHIN):
                own = [(sign, first), *rest]
                sign = Fraction(1 if any(factor > 0 for factor, _ in own) else -1)
                inner = self.state.plus(*(self._times(k * sign, one.args[-2]) for k, one in own))
                found.append(self._times(sign, self._averaging(first, self.tidied(inner))))
            else:
                found.append(self._times(sign + sum(factor for factor, _ in rest), first))
        return self.state.plus(*found)

    def over_mediators(self, term: Term) -> Term:
        """A mean over a variable that worlds set, as a sum: `sum_m E[Y | a, m] P(m | a')`."""
        state = self.state
        if term.head in (PLUS, PRODUCT, RATIO, SUM):
            return self._rebuilt(term, list(map(self.over_mediators, _parts(term))))
        if term.head not in (MEAN, WITHIN):
            return term
        averaged = self.over_mediators(term.args[-2])
        conditions = Conditions.of(term)
        inner = {one for mean in _outermost(averaged) for one in Conditions.of(mean).given}
        mediators = set(map(self.observer.plain, set().union(*self.observer.causes.values())))
        new = inner.difference(conditions.given)
        if not new or not new <= mediators:
            return self._averaging(term, averaged)
        bits = sum(one.args[0] for one in new)
        fresh = state.symbols.fresh(bits, term.free)
        at = {one: state.terms.make(VALUE, (fresh.get(one.args[0], one.args[0]),)) for one in new}
        events = [state.event(one, "=", value) for one, value in at.items()]
        chance = state.mean(state.product(*events), *conditions)
        summand = self._held(averaged, at)
        if summand is None or not is_known(summand, conditions.given):
            return self._averaging(term, averaged)
        return state.total(at.values(), state.product(summand, chance))

    def _held(self, term: Term, at: dict[Term, Term]) -> Term | None:
        """The term where some variables have these values."""
        if term.head in (MEAN, WITHIN):
            events, given = Conditions.of(term)
            held = (self.state.event(one, "=", at[one]) for one in given if one in at)
            return self.state.mean(term.args[-2], (*events, *held), set(given).difference(at))
        if term.head not in (PLUS, PRODUCT, RATIO):
            return term if constant(term) is not None else None
        parts = [self._held(part, at) for part in term.args]
        return self._rebuilt(term, parts) if all(parts) else None


def _outermost(term: Term) -> list[Term]:
    if term.head in (MEAN, WITHIN):
        return [term]
    return [mean for part in _parts(term) for mean in _outermost(part)]


def _parts(term: Term) -> list[Term]:
    return [arg for arg in term.args if type(arg) is Term]


def _summands(term: Term, factor: Fraction = Fraction(1)) -> list[tuple[Fraction, Term]]:
    """Each with its number."""
    if term.head is PLUS:
        return [pair for part in operands(PLUS, term) for pair in _summands(part, factor)]
    if term.head is PRODUCT and len(term.args) == 2 and (own := constant(term.args[0])):
        return _summands(term.args[1], factor * own)
    return [(factor, term)]


def _points(model: Population, target: Term) -> list[tuple[At, int]]:
    """Some values and kinds of unit. In the first, the symbols differ most."""
    every = sorted(islice(model.assignments(target.free), 1000), key=lambda a: -len({*a.values()}))
    count = _POINTS_PER_MODEL if target.free or np.ptp(model.column(target, {})) else 1
    kinds = np.random.default_rng(0).integers(model.size, size=count)
    return [(every[n * len(every) // count], int(kind)) for n, kind in enumerate(kinds)]


def _value(term: Term, model: Population, at: At, kind: int) -> float:
    return float(model.column(term, at)[kind])
