"""The models that fit one conditional mean. Only here is scikit-learn imported."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rewrite.data.counts import Floats
from rewrite.errors import InputError

Mask = NDArray[np.bool_]
FOLDS = 5
# So slight a penalty only keeps the fit finite where a covariate separates the classes.
_INVERSE_PENALTY = 1e6


class Models(NamedTuple):
    """Without a regressor, each stratum has its own mean."""

    name: str
    regressor: Any = None
    classifier: Any = None
    folds: int = 1

    @classmethod
    def named(cls, model: Any, seed: int) -> Models:
        if model == "linear":
            from sklearn.linear_model import LinearRegression, LogisticRegression

            logistic = LogisticRegression(C=_INVERSE_PENALTY, solver="newton-cholesky")
            return cls(model, LinearRegression(), logistic)
        if model == "boosting":
            from sklearn.ensemble import (
                HistGradientBoostingClassifier,
                HistGradientBoostingRegressor,
            )

            # Without the penalty, probabilities near 0 come from noise and blow up the weights.
            own = {"max_depth": 3, "l2_regularization": 30, "random_state": seed}
            pair = HistGradientBoostingRegressor(**own), HistGradientBoostingClassifier(**own)
            return cls(model, *pair, FOLDS)
        return cls(" and ".join(type(one).__name__ for one in model), model[0], model[1], FOLDS)

    def fitted(self, features: Floats, target: Floats, weights: Floats, rows: Mask) -> Floats:
        """For every row, from a fit to some. It is NaN where the model has no answer."""
        answers, complete = np.full(len(target), np.nan), np.isfinite(features.sum(1))
        if not complete[rows].all() or (
            self.regressor is not None and np.isnan(target[rows]).any()
        ):
            return answers
        features, rows = features[complete], rows[complete]
        target, weights = target[complete][rows], weights[complete][rows]
        if self.regressor is None:
            strata = np.unique(features, axis=0, return_inverse=True)[1].ravel()
            sums = [
                np.bincount(strata[rows], w, strata.max() + 1) for w in (weights * target, weights)
            ]
            answers[complete] = (sums[0] / sums[1])[strata]
        elif target.min() == target.max():
            answers[complete] = target[0]
        else:
            answers[complete] = self._predicted(features, target, weights, rows)
        return answers

    def _predicted(self, features: Floats, target: Floats, weights: Floats, rows: Mask) -> Any:
        from sklearn.base import clone

        is_binary = bool(np.isin(target, (0, 1)).all())
        model = clone(self.classifier if is_binary else self.regressor, safe=False)
        weighted = {"sample_weight": weights / weights.mean()} if np.ptp(weights) else {}
        with warnings.catch_warnings():
            if self.name == "linear":
                warnings.simplefilter("ignore")  # Its solver falls back on another by itself.
                spread = features.std(0)
                features = (features - features.mean(0)) / np.where(spread, spread, 1)
            try:
                model.fit(features[rows], target, **weighted)
            except (TypeError, ValueError) as error:
                cause = f"{type(model).__name__} cannot be fitted: {error}"
                raise InputError(cause, source="model") from error
        return model.predict_proba(features)[:, 1] if is_binary else model.predict(features)
