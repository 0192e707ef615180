"""Runs rules/stated/influence.rules on a formula in what is observed."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from rewrite.engine.derivation import run
from rewrite.engine.records import PARTS, Record, chain
from rewrite.engine.state import State
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import SUM, constant, number
from rewrite.kernel.expectation.signature import RATIO
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.probability import signature as first
from rewrite.kernel.terms import Term, subterms
from rewrite.stated.hints.domain import LIBRARY
from rewrite.stated.models.parts import divisors, has_mean
from rewrite.stated.proving import provisos
from rewrite.stated.state import StatedState

_STEPS_PER_EFFORT = 20_000


class InTheWay(Exception):
    """Its arguments are a message with a place for a term, and that term."""


class Derived(NamedTuple):
    state: StatedState
    """It assumes nothing, and holds the provisos."""
    start: Term
    nested: Term
    """The formula as nested means."""
    record: Record


def derive(state: StatedState, formula: Term) -> Derived:
    state, rules = state.assuming(()), LIBRARY.shipped("influence")
    operators = rules.theory().declared
    if taken := operators.keys() & {*state.symbols.names, *state.theory.declared}:
        raise InputError(f"the name {min(taken)} is needed for the influence function")
    state.theory = state.context.theory = state.context.theory.adding(operators.values())
    if not is_known(formula):
        raise InTheWay("{} differs between units, so it is no number; take its mean", formula)

    def done(strategy: str, term: Term) -> Record:
        with state.allowance(_STEPS_PER_EFFORT * max(1, state.effort)):
            record = run(rules.call(strategy), state, term)
            if record is None or state.stop:
                raise InTheWay("the time or the budget is used up", formula)
        return record

    nesting = done("nest", formula)
    for part in subterms(nesting[0]):
        if part.head is SUM and has_mean(part):
            remedy = "if a variable that it sums over has few values, declare them with --values"
            raise InTheWay(f"{{}} cannot be written as nested means; {remedy}", part)
    start, nested = (state.terms.make(operators["IF"].head, (f,)) for f in (formula, nesting[0]))
    records = [(nested, PARTS, [(0, nesting)])] * (nested is not start)
    records.append(done("differentiate", nested))
    for part in subterms(records[-1][0]):
        if part.head is operators["IFw"].head:
            cause = "it compares a mean, conditions on one, or puts one into an unknown function"
            raise InTheWay(f"no rule gives the slope of {{}}: {cause}", part.args[1])
    records.append(done("gather", records[-1][0]))
    record = chain(start, records)
    own = (one for one in divisors(state.terms, [record[0]]) if constant(one) is None)
    state.context.provisos = list(dict.fromkeys([*provisos(state, record), *own]))
    return Derived(state, start, nesting[0], record)


def translated(
    state: StatedState, source: State, term: Term, code: Callable[[str, str], Fraction]
) -> Term:
    """A formula of probabilities as one of means. `code` gives a variable's value its number."""

    def valued(symbols: int) -> list[tuple[Term, Term]]:
        pairs = ((source.symbols.names[node], tag) for node, tag in source.symbols.members(symbols))
        return [
            (
                state.variable(name),
                number(state.terms, code(name, tag[1:])) if "=" in tag else state.value(name, tag),
            )
            for name, tag in pairs
        ]

    def events(symbols: int) -> list[Term]:
        return [state.event(one, "=", value) for one, value in valued(symbols)]

    if (value := constant(term)) is not None:
        return number(state.terms, value)
    if term.head is first.P:
        return state.mean(state.product(*events(term.args[0])), events(term.args[2]))
    if term.head is first.E:
        return state.mean(valued(term.args[0])[0][0], events(term.args[2]))
    if term.head in (first.VALUE, first.INDICATOR):
        a, *b = (valued(symbol)[0][1] for symbol in term.args)
        return state.event(a, "=", b[0]) if b else a
    parts = [translated(state, source, one, code) for one in term.args if type(one) is Term]
    if term.head is SUM:
        return state.total([value for _, value in valued(term.args[0])], parts[0])
    return state.terms.make(
        RATIO if term.head in (first.QUOTIENT, first.RATIO) else term.head, (*parts,)
    )
