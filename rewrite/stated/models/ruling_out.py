"""Makes a population meet what is assumed of each unit, whatever the weights."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rewrite.kernel.arithmetic import constant
from rewrite.kernel.expectation.signature import COMPARISONS, MEAN, WITHIN
from rewrite.kernel.terms import Term, subterms
from rewrite.stated.models.layout import Layout
from rewrite.stated.models.parts import has_mean, is_arbitrary, node_of, variables_in
from rewrite.stated.models.population import SAME, Array, At, Population, Response


class NoModel(Exception):
    """This attempt has failed. Another may not."""


def keep(population: Population, kept: Array) -> None:
    if not kept.any():
        raise NoModel
    if not kept.all():
        population.keep(kept)


def gap(population: Population, equation: Term, at: At) -> Array:
    return population.column(equation.args[0], at) - population.column(equation.args[1], at)


def impose(population: Population, layout: Layout, equations: Sequence[Term]) -> None:
    """Solves each equation, which has no mean, for an unknown. Units where that fails go."""
    unknowns: dict[Term, Term] = {}
    for equation in equations:
        if free := [one for one in _unknowns(layout, equation) if one not in unknowns.values()]:
            unknowns[equation] = free[0]
    for _ in unknowns:  # One solution may undo an earlier one.
        solved = [
            _solve(population, layout, equation, unknown, at)
            for equation, unknown in unknowns.items()
            for at in population.assignments(equation.free)
        ]
        if not any(solved):
            break
    kept = np.ones(population.size, bool)
    for equation in equations:
        for at in population.assignments(equation.free):
            kept &= np.abs(gap(population, equation, at)) < SAME
    for node, response in population.responses.items():
        if unknowns and layout.is_closed(node):
            kept &= np.isin(response.tables[response.rows], population.values[node]).all(1)
    keep(population, kept)


def _unknowns(layout: Layout, equation: Term) -> list[Term]:
    """What the equation might be solved for, the best first."""
    if equation.args[0].head in COMPARISONS.values():
        return []

    def rank(one: Term) -> tuple[int, ...]:
        node = node_of(one)
        return (-node,) if layout.confounded else (layout.is_closed(node), one not in equation.args)

    variables = [one for one in variables_in([equation]) if not one.free & ~equation.free]
    constants = [one for one in subterms(equation) if is_arbitrary(one) and not one.args]
    return sorted(variables, key=rank) or constants


def _solve(population: Population, layout: Layout, equation: Term, unknown: Term, at: At) -> bool:
    """A secant step, which is exact if the equation is linear. Says whether it was needed."""
    error = gap(population, equation, at)
    failing = np.abs(error) > SAME
    if not failing.any():
        return False
    old = population.column(unknown, at)
    _assign(population, layout, unknown, at, old + 1, failing)
    slope = gap(population, equation, at) - error
    step = error / np.where(np.abs(slope) < SAME, np.inf, slope)
    new = old - step
    new = np.where(np.abs(new - new.round(6)) < 1e-13, new.round(6), new)
    _assign(population, layout, unknown, at, new, failing)
    return True


def _assign(
    population: Population, layout: Layout, unknown: Term, at: At, values: Array, where: Array
) -> None:
    if is_arbitrary(unknown):
        population.points[unknown.head] = {(): values[0]}
    else:
        cells = population.spread(population.cell(unknown, at)).astype(int)
        causes, tables, rows = population.responses[node_of(unknown)]
        if not layout.confounded:  # In a graph, units go on sharing their ways to respond.
            tables, rows = tables[rows], np.arange(population.size)
        tables[rows[where], cells[where]] = values[where]
        population.responses[node_of(unknown)] = Response(causes, tables, rows)
    population.forget()


def impose_extremes(population: Population, equation: Term) -> None:
    """A mean is at the end of its term's range only if the term always is, as in `P(..) = 0`."""
    for mean, other in (equation.args, equation.args[::-1]):
        while mean.body:
            mean = mean.body
        if mean.head not in (MEAN, WITHIN) or (end := constant(other)) is None:
            continue
        if any(map(has_mean, mean.args[:-1])):
            continue
        for at in population.assignments(equation.free):
            values = population.column(mean.args[-2], at) - float(end)
            if mean.head is WITHIN:
                values = values * population.column(mean.args[0], at)
            if values.min() > -SAME or values.max() < SAME:
                keep(population, np.abs(values) < SAME)
