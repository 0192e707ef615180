"""Looks for two models that agree on all that is observed, and not on a query."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import prod

import numpy as np

from rewrite.kernel.terms import Term
from rewrite.stated.models.independences import Margin
from rewrite.stated.models.parts import divisors, node_of
from rewrite.stated.models.population import Groups, Population
from rewrite.stated.models.refutation import LEAST_GAP, Models
from rewrite.stated.models.ruling_out import NoModel
from rewrite.stated.models.search import is_nonzero


def twin_values(
    models: Models, found: Sequence[Population], query: Term, observed: Sequence[Term]
) -> tuple[float, float] | None:
    """The query's values in two such models. It moves the weights of those that are `found`."""
    seen = [one.crossed(one.given(term, {}) for term in observed) for one in found]
    for population, groups in zip(found, seen, strict=True):
        # Where observations are lacking, a formula with a proviso might exist all the same.
        every = prod(len(population.values[node_of(term)]) for term in observed)
        wanted = max(one.number for one in seen) if models.search.equations else every
        if groups.number >= wanted and all(population.given(t, {}).number > 1 for t in observed):
            with suppress(NoModel), np.errstate(all="ignore"):
                if values := _moved(models, population, groups, query):
                    return values
    return None


def _moved(
    models: Models, population: Population, seen: Groups, query: Term
) -> tuple[float, float] | None:
    def values() -> list[float]:
        every = population.assignments(query.free)
        return [value for at in every for value in population.column(query, at).tolist()]

    first, margin = values(), Margin(seen, seen.totals(population.weights))
    weights = population.weights * models.search.random_weights(population)
    population.reweigh(weights / weights.sum())
    models.search.fit(population, also=[margin])
    pair = max(zip(first, values(), strict=True), key=lambda pair: abs(pair[0] - pair[1]))
    is_proper = is_nonzero(population, divisors(models.state.terms, [query, *models.claims]))
    is_clear = abs(pair[0] - pair[1]) > 100 * LEAST_GAP * population.largest()
    return pair if is_proper and is_clear and not population.is_doubtful else None
