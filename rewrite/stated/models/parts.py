"""What a model needs to know of a term's parts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from rewrite.kernel.arithmetic import PRODUCT, constant
from rewrite.kernel.expectation.signature import (
    HEADS,
    MEAN,
    MEANS,
    RATIO,
    VARIABLE,
    WITHIN,
    actions_of,
    members,
)
from rewrite.kernel.terms import Term, Terms, operands, subterms


class Conditions(NamedTuple):
    """Those of a mean or an independence."""

    events: tuple[Term, ...]
    given: tuple[Term, ...]

    @classmethod
    def of(cls, mean: Term) -> Conditions:
        event = mean.args[0 if mean.head is WITHIN else -2]
        events = () if mean.head is MEAN else operands(PRODUCT, event)
        return cls(events, tuple(members(mean.args[-1])))

    def variables(self) -> list[Term]:
        return variables_in([*self.events, *self.given])

    def without(self, one: Term) -> Conditions:
        return Conditions(*(tuple(t for t in own if one not in variables_in([t])) for own in self))


def parts_of(terms: Iterable[Term]) -> list[Term]:
    return list(dict.fromkeys(part for term in terms for part in subterms(term)))


def variables_in(terms: Iterable[Term]) -> list[Term]:
    return [part for part in parts_of(terms) if part.head is VARIABLE]


def node_of(variable: Term) -> int:
    return int(variable.args[0].bit_length() - 1)


def world_of(variable: Term) -> dict[int, Term]:
    return {bit.bit_length() - 1: to for bit, to in actions_of(variable).items()}


def causes_in(terms: Iterable[Term]) -> dict[int, set[int]]:
    """For each variable, those that some world sets for it."""
    causes: dict[int, set[int]] = {}
    for one in variables_in(terms):
        causes.setdefault(node_of(one), set()).update(world_of(one))
    return causes


def is_arbitrary(term: Term) -> bool:
    """Whether it is a constant or a call of an arbitrary function."""
    return HEADS.get(term.head.name) is not term.head and not term.body and constant(term) is None


def has_mean(term: Term) -> bool:
    return any(part.head in MEANS for part in subterms(term))


def magnitude(equation: Term) -> float:
    """The number that either side is, if that is above 1. Errors are measured against it."""
    return max(1.0, *(abs(float(constant(side) or 0)) for side in equation.args))


def divisors(terms: Terms, of: Iterable[Term]) -> list[Term]:
    """The factors that the terms divide by, and the probabilities of their conditions."""
    found: list[Term] = []
    for part in parts_of(of):
        if part.head is RATIO:
            found += factors(part.args[1])
        elif part.head in MEANS and part.head is not MEAN:
            event = part.args[0] if len(part.args) == 3 else part.args[2]
            if constant(event) != 1:
                found.append(terms.make(MEAN, (event, part.args[-1])))
    return list(dict.fromkeys(found))


def factors(term: Term) -> list[Term]:
    """Terms of which none is 0 just if this one is not."""
    if term.head in (PRODUCT, RATIO):
        return [factor for part in term.args for factor in factors(part)]
    return [] if constant(term) else [term]
