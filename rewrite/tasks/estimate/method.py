"""The options that say how a formula gets its numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rewrite.errors import InputError
from rewrite.tasks.shared.options import Options

MODELS = ("linear", "boosting")
Bins = int | Mapping[str, int] | None


@dataclass(frozen=True)
class Method:
    bins: Bins
    complete_cases: bool
    resamples: int
    seed: int
    model: Any
    cluster: str | None
    options: Options

    def __post_init__(self) -> None:
        bins, model = self.bins, self.model
        numbers = bins.values() if isinstance(bins, Mapping) else [] if bins is None else [bins]
        counts = [("resamples", self.resamples, 0), ("seed", self.seed, 0)]
        for name, value, least in (*counts, *(("bins", n, 2) for n in numbers)):
            if type(value) is not int or value < least:
                raise InputError(
                    f"expected a whole number from {least}, not {value!r}", source=name
                )
        is_pair = isinstance(model, tuple | list) and len(model) == 2
        is_pair = is_pair and all(map(hasattr, model, ("predict", "predict_proba")))
        if not (model is None or is_pair or (isinstance(model, str) and model in MODELS)):
            wanted = f"{', '.join(MODELS)}, or a regressor and a classifier with predict_proba"
            raise InputError(f"expected {wanted}, not {model!r:.60}", source="model")
