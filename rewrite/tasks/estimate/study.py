"""The rows and columns that a one-step estimate needs, and its formula in the theory of means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

import numpy as np

from rewrite.causal.state import CausalState, mentioned
from rewrite.data.counts import Codes
from rewrite.data.numbers import plain
from rewrite.data.one_step import as_numbers
from rewrite.data.rows import NoEstimate
from rewrite.data.sample import Continuous, Layout, Sample
from rewrite.data.uses import Read, reads
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant
from rewrite.kernel.expectation.signature import EQ, GE, GT, MEANS, NE, RATIO, VARIABLE
from rewrite.kernel.probability.signature import VALUE, E
from rewrite.kernel.terms import Term, subterms
from rewrite.notation.formulas.printed import Formula
from rewrite.stated.models.parts import Conditions, node_of, variables_in
from rewrite.stated.state import StatedState
from rewrite.tasks.estimate.columns import may_be_survey
from rewrite.tasks.estimate.method import Method
from rewrite.tasks.influence.deriving import in_means

_FEW_VALUES, _MOST_POINTS, _FEW_CLUSTERS = 20, 200, 30


class Study:
    """A label stands as its code in `formula`. A symbol is known by its name and its primes."""

    def __init__(
        self, query: Formula, formula: Formula, layout: Layout, method: Method, notices: list[str]
    ) -> None:
        self.layout, self.method, self.notices = layout, method, notices
        symbols = formula._state.symbols
        free = symbols.members(query._term.free & ~symbols.fixed)
        self.asked = [(symbols.names[node], tag) for node, tag in free]
        self.sample = self._sample(formula)
        self.state, self.formula = in_means(formula, method.options, self._code)
        self.continuous = self._check_columns()

    def _sample(self, formula: Formula) -> Sample:
        state, term, cluster = formula._state, formula._term, self.method.cluster
        if isinstance(state, CausalState):
            read = reads(state.symbols, term)
            names = state.graph.named(state.symbols.nodes(mentioned(term)))
            parts = [one.args[0] for one in subterms(term) if one.head in (E, VALUE)]
            numeric = [n for one in parts for n in state.graph.named(state.symbols.nodes(one))]
            declared = state.declared.values
        else:
            assert isinstance(state, StatedState)
            read, every = list(_reads(state, term, ())), state.symbols.names
            names = [one.name for one in read]
            parts = [t for one in subterms(term) for t in _computed_with(one) if t.head is VARIABLE]
            numeric = [every[node_of(one)] for one in parts]
            declared = {
                every[node]: [tag[1:] for _, tag in state.symbols.members(own)]
                for node, own in state.symbols.declared.items()
            }
        declared = {name: own for name, own in declared.items() if name in self.layout.places}
        others = [*(name for name, _ in self.asked), *filter(None, [cluster])]
        layout = self.layout
        if cluster and layout.cluster is not None:
            layout = replace(layout, places={cluster: layout.cluster} | layout.places)
        sample = Sample(layout, list(dict.fromkeys([*names, *others, *declared])), self.notices)
        read += (Read(name, ()) for name in filter(None, [cluster]))
        sample.drop_incomplete(self.method.complete_cases, read)
        sample.declare(declared)
        for name in dict.fromkeys(numeric):
            sample.require_numbers(name)
        self.numeric = {*numeric}
        return sample

    def _code(self, name: str, value: str) -> Fraction:
        column = self.sample.columns[name]
        if (code := column.code(value)) is None:
            raise NoEstimate(f"no row has {name}={value}; its values are {column.listed()}")
        return Fraction(str(column.values[code]) if column.is_numeric else code)

    def labelled(self, text: str) -> str:
        """With labels in the place of their codes."""
        for name, column in self.sample.columns.items():
            for code in () if column.is_numeric else range(len(column.values)):
                label = f"{name}={column.value(code)}".replace("\\", r"\\")
                text = re.sub(rf"(?<!\w){re.escape(name)}={code}\b", label, text)
        return text

    def _check_columns(self) -> list[str]:
        """Bins what is to be binned, and lists the covariates that are then still continuous."""
        symbols, sample, parts = self.state.symbols, self.sample, subterms(self.formula)

        def names_in(terms: Iterable[Term]) -> list[str]:
            return [symbols.names[node_of(one)] for one in variables_in(terms)]

        numbered = names_in(t for t in parts if t.head is EQ and constant(t.args[1]) is not None)
        free = [
            name for name, _ in (*self.asked, *map(self.named, symbols.each(self.formula.free)))
        ]
        summed = [self.named(s)[0] for t in parts if t.head is SUM for s in symbols.each(t.args[0])]
        given = names_in(one.args[-1] for one in parts if one.head in MEANS)
        exact = dict.fromkeys(self.numeric, "it has a mean")
        exact |= dict.fromkeys(numbered, "the query names one of its values")
        continuous = []
        for name in dict.fromkeys([*numbered, *free, *summed, *given]):
            try:
                sample.require_discrete(name, self.method.bins or 0, exact.get(name, ""))
            except Continuous as error:
                if name in (*numbered, *free):
                    offer = "; --bins 5 cuts it into ranges" * (name not in exact)
                    cause = f"{error.message}, and the estimate is for one of them{offer}"
                    raise InputError(cause, source=error.source) from None
                continuous.append(name)
        for name in {*numbered} & {*summed}:  # So that a sum over a treatment can be spelled out.
            values, node = np.unique(as_numbers(sample.columns[name])), self.state.index[name]
            if node not in symbols.declared and 1 < len(values) <= _FEW_VALUES:
                symbols.declare(node, [digits(one) for one in values[~np.isnan(values)]])
        return continuous

    def groups(self) -> tuple[Codes, bool]:
        """Which rows belong together, and whether each weight is a count of units."""
        sample, cluster = self.sample, self.method.cluster
        if cluster:
            count = len(sample.columns[cluster].values)
            if count < 2:
                raise InputError(
                    f"{cluster} has one value, so all is one cluster", source="cluster"
                )
            if count < _FEW_CLUSTERS:
                self.notices.append(f"with only {count} clusters the interval may be too narrow")
            return sample.columns[cluster].codes.astype(np.intp), False
        is_counts = self.layout.weights is not None
        if is_counts and (self.continuous or (sample.weights % 1).any()):
            self.notices.append("the weights are taken for survey weights: each row is one unit")
            is_counts = False
        elif may_be_survey(self.layout, sample):
            self.notices.append("an interval takes the weights for counts, not for survey weights")
        return np.arange(len(sample.weights)), is_counts

    def named(self, symbol: int) -> tuple[str, str]:
        ((node, tag),) = self.state.symbols.members(symbol)
        return self.state.symbols.names[node], tag

    def shown(self, name: str, value: float) -> Any:
        column = self.sample.columns[name]
        return plain(value) if column.is_numeric else column.value(int(value))

    def points(
        self, symbols: Sequence[tuple[str, str]]
    ) -> Iterator[tuple[dict[tuple[str, str], float], float]]:
        """Each choice of values for the symbols, with the product of their shares of the rows."""
        choices = []
        for name, _ in symbols:
            numbers, weights = as_numbers(self.sample.columns[name]), self.sample.weights
            seen = ~np.isnan(numbers)
            values, codes = np.unique(numbers[seen], return_inverse=True)
            shares = np.bincount(codes, weights[seen]) / weights[seen].sum()
            choices.append(list(zip(values.tolist(), shares.tolist(), strict=True)))
        if prod(map(len, choices)) > _MOST_POINTS:
            raise NoEstimate(f"the query asks for more than the limit of {_MOST_POINTS} estimates")
        for picked in product(*choices):
            own = {symbol: value for symbol, (value, _) in zip(symbols, picked, strict=True)}
            yield own, prod(share for _, share in picked)


def digits(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def _computed_with(term: Term) -> Sequence[Term]:
    if term.head in MEANS:
        return term.args[:2] if len(term.args) == 4 else term.args[-2:-1]
    # The values of a stated question are numbers, so a variable that is compared must be one too.
    is_numbered = term.head is EQ and constant(term.args[1]) is not None
    return term.args if is_numbered or term.head in (PLUS, PRODUCT, RATIO, NE, GT, GE) else ()


def _reads(state: StatedState, term: Term, where: tuple[tuple[str, str], ...]) -> Iterator[Read]:
    """The variables of a term that is needed in the rows which have some values."""
    names = state.symbols.names
    if term.head is VARIABLE:
        name = names[node_of(term)]
        yield Read(name, tuple(one for one in where if one[0] != name))
        return
    if term.head in MEANS:
        yield from _reads(state, term.args[-1], where)
        pairs = (one.args for one in Conditions.of(term).events if one.head is EQ)
        where = tuple(
            (names[node_of(one)], digits(float(value)))
            for one, to in pairs
            if one.head is VARIABLE and (value := constant(to)) is not None
        )
    for part in (term.body,) if term.body else term.args:
        if type(part) is Term:
            yield from _reads(state, part, where)
