"""The one-step estimate: a formula's value in fitted models, plus its influence function's mean."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from rewrite.data.counts import Floats
from rewrite.data.numbers import plain
from rewrite.data.one_step import Fits
from rewrite.data.regressions import Models
from rewrite.data.rows import MODEL_OFFER, NoEstimate
from rewrite.data.sample import Layout
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.stated.influence import InTheWay, derive
from rewrite.stated.models.parts import Conditions
from rewrite.tasks.estimate.method import Method
from rewrite.tasks.estimate.result import Estimate
from rewrite.tasks.estimate.study import Study, digits
from rewrite.tasks.influence.deriving import obstacle
from rewrite.tasks.shared.checking import checked

_NORMAL_QUANTILE = 1.959964
_SMALL_PROBABILITY, _SMALL_SHARE, _FEW_ROWS = 0.01, 0.1, 10
_QUIET_SECONDS = 2


class Overlap(NamedTuple):
    """Of one probability that divides, and the weights that it is part of."""

    least: float
    chance: str
    effective: float
    rows: float


def one_step(result: Estimate, layout: Layout, method: Method, notices: list[str]) -> Estimate:
    """Raises NoEstimate if the table gives the formula no value."""
    assert result.formula
    query = result.derivation.input if result.derivation else result.formula
    study = Study(query, result.formula, layout, method, notices)
    bar = tqdm(desc="fitted", unit=" models", delay=_QUIET_SECONDS, disable=None, leave=False)
    try:
        with bar, np.errstate(all="ignore"):
            return _Estimator(study, bar.update).estimated(result)
    except InTheWay as reason:
        raise NoEstimate(study.labelled(obstacle(study.state, reason))) from None


class _Estimator:
    def __init__(self, study: Study, count_fit: Callable[[], object]) -> None:
        self.study, self.weights, method = study, study.sample.weights, study.method
        self.state, start, self.nested, record = derive(study.state, study.formula)
        self.slope = record[0]
        checked(self.state, "influence", start, record)
        model = method.model or ("linear" if study.continuous else None)
        if model and not method.model:
            study.notices.append(
                f"{study.continuous[0]} is continuous, so the estimate rests on linear and "
                "logistic regression; --model boosting assumes less"
            )
        models = Models.named(model, method.seed) if model else Models("")
        self.groups, self.is_counts = study.groups()
        if self.is_counts and models.folds > 1:
            raise InputError("cross-fitting needs a row for each unit, not counts", source="model")
        self.units = self.weights if self.is_counts else np.ones(len(self.weights))
        order = np.random.default_rng(method.seed).permutation(self.groups.max() + 1)
        folds = order[self.groups] % models.folds
        self.fits = Fits(
            self.state, study.sample.columns, self.weights, self.units, models, folds, count_fit
        )
        self.free = {study.named(one): one for one in self.state.symbols.each(self.nested.free)}
        self.spare = [one for one in self.free if one not in study.asked]
        self.overlaps: list[Overlap] = []

    def estimated(self, result: Estimate) -> Estimate:
        study = self.study
        if over := ", ".join(name for name, _ in self.spare):
            study.notices.append(f"the estimate is the average over the values of {over}")
        estimates = tuple(self._at(point) for point, _ in study.points(study.asked))
        rows = plain(round(float(self.units.sum()), 9))
        result = replace(result, estimates=estimates, rows=rows, model=self.fits.models.name)
        if not self.fits.is_modelled and self.fits.fewest < _FEW_ROWS:
            study.notices.append(
                f"the table is sparse: a stratum has only {self.fits.fewest:g} of the rows, "
                "so the interval may be too narrow"
            )
        if not (self.overlaps and self.fits.is_modelled):
            return result
        least, thinnest = min(self.overlaps), min(self.overlaps, key=lambda o: o.effective / o.rows)
        if least.least < _SMALL_PROBABILITY or thinnest.effective < _SMALL_SHARE * thinnest.rows:
            study.notices.append(
                f"overlap is poor: {least.chance} falls to {least.least:.2g}, and "
                f"{thinnest.rows:,.0f} weighted rows count as {thinnest.effective:,.0f}; "
                "nothing is trimmed, and the interval may be too narrow"
            )
        effective = min(one.effective for one in self.overlaps)
        return replace(result, smallest_probability=least.least, effective_rows=effective)

    def _at(self, point: dict[tuple[str, str], float]) -> dict[str, Any]:
        plug_in, slopes = 0.0, np.zeros(len(self.weights))
        for other, share in self.study.points(self.spare):
            self.fits.move_to({one: (point | other)[name] for name, one in self.free.items()})
            plug_in += share * float(self._finite(self.nested)[0])
            slopes += share * self._finite(self.slope)
            self.overlaps += self._overlaps() if self.fits.is_modelled else ()
        step = float(np.average(slopes, weights=self.weights))
        value, margin = plug_in + step, _NORMAL_QUANTILE * self._error(slopes - step)
        low, high = (value - margin, value + margin) if margin > 0 else (None, None)
        at = {name + tag: self.study.shown(name, own) for (name, tag), own in point.items()}
        found = {"at": at, "value": value, "low": low, "high": high}
        return found | ({"plug_in": plug_in} if self.fits.is_modelled else {})

    def _error(self, slopes: Floats) -> float:
        totals = np.bincount(self.groups, self.weights * slopes)
        count = self.weights.sum() if self.is_counts else np.float64(len(totals))
        squares = self.weights @ slopes**2 if self.is_counts else totals @ totals
        return float(np.sqrt(squares * count / (count - 1)) / self.weights.sum())

    def _text(self, term: Term) -> str:
        """With the values that the symbols have now."""
        symbols = self.state.symbols
        for symbol, value in self.fits.at.items():
            fixed = symbols.symbol(symbols.nodes(symbol).bit_length() - 1, f"={digits(value)}")
            term = self.state.terms.substitute(term, symbol, fixed)
        return self.study.labelled(Formula(self.state, term).text)

    def _finite(self, term: Term) -> Floats:
        fits = self.fits
        if np.isfinite(values := fits.value(term)).all():
            return values
        if not fits.gaps:
            raise NoEstimate("a divisor is 0 in this table")
        mean, row = fits.gaps[0]
        given = Conditions.of(mean).given
        if fits.is_modelled or not given:
            raise NoEstimate(f"the table lacks the rows or cells to fit {self._text(mean)}")
        where = ", ".join(f"{self._text(one)}={digits(fits.value(one)[row])}" for one in given)
        raise NoEstimate(
            f"the table has no rows for {self._text(mean)} where {self.study.labelled(where)}; "
            + MODEL_OFFER
        )

    def _overlaps(self) -> Iterator[Overlap]:
        for chances, weights in self.fits.weightings(self.slope):
            effective = float(weights.sum() ** 2 / (weights**2 / self.units).sum())
            for chance in chances:
                rows = self.fits.value(self.state.product(*Conditions.of(chance).events)) == 1
                least = float(np.nanmin(self.fits.value(chance)[rows]))
                yield Overlap(least, self._text(chance), effective, self.units[weights != 0].sum())
