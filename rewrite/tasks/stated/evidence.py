"""Populations as the user is shown them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from rewrite.kernel.expectation.signature import MEANS, VALUE, VARIABLE
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.text import Text
from rewrite.stated.models.parts import is_arbitrary, parts_of
from rewrite.stated.models.population import Array, Population
from rewrite.stated.models.refutation import Difference
from rewrite.stated.state import StatedState


class Table(NamedTuple):
    """A population without its terms, so that a result can be copied."""

    shares: Array
    outcomes: list[tuple[list[str], Array, Array]]
    """For each variable: the names of its columns, its ways to respond, and each kind's way."""
    functions: dict[str, float]

    def to_json(self) -> dict[str, Any]:
        units = [{"share": share} for share in self.shares.tolist()]
        for names, tables, rows in self.outcomes:
            for unit, values in zip(units, tables[rows].tolist(), strict=True):
                unit.update(zip(names, values, strict=True))
        return {"units": units} | ({"functions": self.functions} if self.functions else {})


@dataclass(frozen=True)
class NumericalCounterexample:
    values: dict[str, float]
    """Those of the free symbols, and of the variables that either side is a function of."""
    left: float
    right: float
    _tables: tuple[Table, ...] = field(repr=False, compare=False)

    @property
    def model(self) -> list[dict[str, Any]]:
        """Independent parts, each with its kinds of unit and the values of its functions."""
        return [table.to_json() for table in self._tables]

    def to_json(self) -> dict[str, Any]:
        left, right = {"decimal": self.left}, {"decimal": self.right}
        return {"values": self.values, "left": left, "right": right, "model": self.model}

    def __str__(self) -> str:
        at = ", ".join(f"{name} = {value:g}" for name, value in self.values.items())
        left, right = told_apart(self.left, self.right)
        return (
            f"{f'at {at}, ' if at else ''}the left is {left} and the right is {right} "
            "in a model that meets every assumption (the evidence is numerical)"
        )


def told_apart(a: float, b: float) -> tuple[str, str]:
    shown = ((f"{round(a, 11) + 0:.{n}g}", f"{round(b, 11) + 0:.{n}g}") for n in range(4, 18))
    return next(pair for pair in shown if pair[0] != pair[1])


def counterexample(
    state: StatedState, ends: Sequence[Term], found: Difference, others: Sequence[Population]
) -> NumericalCounterexample:
    population, at, text = found.population, found.at, Text(state)
    values = {text.show(state.terms.make(VALUE, (one,))): value for one, value in at.items()}
    for one in (one for end in ends for one in _arguments(end) if not one.free & ~end.free):
        values[text.show(one)] = float(population.column(one, at)[found.kind])
    terms = [*ends, *(one.claim for one in state.assumptions)]
    tables = tuple(table(state, one, terms) for one in (population, *others))
    return NumericalCounterexample(values, found.left, found.right, tables)


def _arguments(term: Term) -> Iterator[Term]:
    """The variables of which a term is a function."""
    if term.head is VARIABLE:
        yield term
        return
    inner = (term.body,) if term.body else term.args[-1:] if term.head in MEANS else term.args
    yield from (one for part in inner if type(part) is Term for one in _arguments(part))


def table(state: StatedState, population: Population, terms: Sequence[Term]) -> Table:
    names, outcomes = state.symbols.names, []
    for node, (causes, tables, rows) in population.responses.items():
        settings = ([f"{names[c]}={value:g}" for value in population.values[c]] for c in causes)
        worlds = (f"({', '.join(world)})" * bool(world) for world in product(*settings))
        outcomes.append(([names[node] + world for world in worlds], tables, rows))
    functions = {}
    for call in (p for p in parts_of(terms) if is_arbitrary(p) and p.head in population.curves):
        for at in population.assignments(call.free):
            values = population.column(call, at)
            args = [population.column(arg, at) for arg in call.args]
            for kind in population.crossed(population.given(a, at) for a in call.args).examples():
                point = ", ".join(f"{arg[kind]:.12g}" for arg in args)
                name = call.head.name.removesuffix("()") + f"({point})" * bool(point)
                functions[name] = float(values[kind])
    return Table(population.weights[0], outcomes, functions)
