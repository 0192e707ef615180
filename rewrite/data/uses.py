"""What a formula asks of each column."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.causal.state import mentioned, probabilities
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM
from rewrite.kernel.probability.signature import INDICATOR, VALUE, E, P
from rewrite.kernel.symbols import Symbols
from rewrite.kernel.terms import Term, subterms


class Read(NamedTuple):
    """A term reads a column, except in the rows that lack one of these values."""

    name: str
    where: tuple[tuple[str, str], ...]


def reads(symbols: Symbols, formula: Term) -> list[Read]:
    found = []
    for part in probabilities(formula):
        outcomes, _, given = part.args
        # Rows outside the outcome's fixed values still count towards the condition.
        for read, fixed in ((given, given), (outcomes, outcomes | given)):
            values = [
                (symbols.names[n], tag[1:]) for n, tag in symbols.members(fixed & symbols.fixed)
            ]
            for name in symbols.spelled(symbols.nodes(read)):
                found.append(Read(name, tuple(one for one in values if one[0] != name)))
    return list(dict.fromkeys(found))


class Uses(NamedTuple):
    """Sets of nodes. One that is not discrete only has its mean taken, so it may be any number."""

    needed: int
    numeric: int
    discrete: int


def uses(symbols: Symbols, query: Term, formula: Term) -> Uses:
    free = formula.free | query.free & ~symbols.fixed
    numeric, discrete = 0, free
    for part in subterms(formula):
        if part.head in (E, VALUE):
            numeric |= part.args[0]
        if part.head in (P, E):
            discrete |= part.args[2]
        elif part.head is INDICATOR:
            discrete |= part.free
        elif part.head is SUM:
            bound = symbols.each(part.args[0])
            discrete |= sum(one for one in bound if not _is_mean(part.args[1], one))
    needed, numeric = symbols.nodes(mentioned(formula) | free), symbols.nodes(numeric)
    return Uses(needed, numeric, symbols.nodes(discrete) | needed & ~numeric)


def _is_mean(body: Term, symbol: int) -> bool:
    """Whether summing over the symbol takes a mean: it is in one probability, and once a value."""
    return _degrees(body, symbol) <= {(1, 0), (1, 1)}


def _degrees(term: Term, symbol: int) -> set[tuple[int, int]]:
    """For each summand, how many of its probabilities and of its values have the symbol."""
    if not term.free & symbol:
        return {(0, 0)}
    if term.head in (P, VALUE):
        return {(1, 0) if term.head is P else (0, 1)}
    parts = [_degrees(part, symbol) for part in term.args if isinstance(part, Term)]
    if term.head in (PLUS, SUM):
        return set().union(*parts)
    if term.head is not PRODUCT and parts[1:] != [{(0, 0)}]:  # It is a condition, or in a divisor.
        return {(2, 2)}
    degrees = {(0, 0)}
    for part in parts:
        degrees = {(a + c, b + d) for a, b in degrees for c, d in part}
    return degrees
