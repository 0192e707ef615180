"""What a stated equation or inequality removes: a variable, a moment, or a cell of values."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import Any, NamedTuple

from rewrite.engine.derivation import run
from rewrite.kernel.arithmetic import constant, negated, number
from rewrite.kernel.expectation.algebra import Polynomial
from rewrite.kernel.expectation.signature import (
    EQUAL,
    INDEPENDENT,
    MEAN,
    MEANS,
    RATIO,
    VALUE,
    VARIABLE,
    WITHIN,
    actions_of,
    listed,
    members,
)
from rewrite.kernel.expectation.units import is_event
from rewrite.kernel.terms import Term, remove, subterms
from rewrite.stated.hints.fractions import leading, multiplied_out, polynomial
from rewrite.stated.hints.products import (
    COMPARING,
    events_in,
    factors,
    in_order,
    levels,
    numbers_in,
    outside_means,
    remembered,
    unknown,
)
from rewrite.stated.state import Stage, StatedState

_MOST_CELLS = 256


class _Solution(NamedTuple):
    claim: Term
    multiple: Term
    """Adding so many times the difference of its sides cancels the atom."""
    number: int
    value: Term
    atom: Term


@remembered
def is_about_units(state: StatedState, claim: Term) -> bool:
    """Whether it says more than what some means are."""
    return claim.head is EQUAL and bool(unknown(outside_means(claim), levels([claim])))


def has_equations(state: StatedState, count: int) -> bool:
    return any(one.claim.head is EQUAL for one in state.assumptions[:count])


def has_unit_equations(state: StatedState, count: int) -> bool:
    return any(_is_solved_for_units(state, one.claim) for one in state.assumptions[:count])


def _is_solved_for_units(state: StatedState, claim: Term) -> bool:
    if claim.head is not EQUAL or claim.args[0].head in COMPARING:
        return False
    return is_about_units(state, claim) or not any(outside_means(claim))


def _instances(state: StatedState, count: int, symbols: int) -> Iterator[tuple[int, Term]]:
    for at, (_, claim) in enumerate(state.assumptions[:count]):
        if claim.head is EQUAL:
            yield from ((at, one) for one in state.context.instances(claim, symbols))


def _form(state: StatedState, strategy: str, at: int, term: Term) -> Polynomial:
    """The term under the assumptions before this one."""
    record = run(state.call(strategy, at), state, term)
    return polynomial(state, record[0]) if record and not state.stop else {}


def _solved(state: StatedState, at: int, claim: Term, for_units: bool) -> _Solution | None:
    key = (_solved, at, claim, for_units)
    if key not in state.memo:
        whole = _form(state, "unit-normal" if for_units else "normal", at, state.minus(*claim.args))
        atoms = {atom for atoms in whole for atom in atoms if atom.head is not RATIO}
        choices = [one for one in atoms if _is_solvable(whole, one, for_units)]
        rank = _unit_rank if for_units else _moment_rank
        atom = max(choices, key=lambda one: rank(state, at, one), default=None)
        state.memo[key] = atom and _solution(state, at, claim, whole, atom)
    solution: _Solution | None = state.memo[key]
    return solution


def _is_solvable(whole: Polynomial, atom: Term, for_units: bool) -> bool:
    others = [one for atoms in whole for one in remove(atoms, [atom]) or atoms if atoms != (atom,)]
    if any(atom in subterms(one) for one in others):
        return False
    if for_units:
        is_alone = [atoms for atoms in whole if atom in atoms] == [(atom,)]
        return is_alone and atom.head not in (*MEANS, *COMPARING, VALUE)
    return atom.head is MEAN and not unknown(others, members(atom.args[1]))


def _unit_rank(state: StatedState, at: int, atom: Term) -> tuple[Any, ...]:
    """Best of all a variable that no independence speaks of, so that those still apply."""
    stated = state.assumptions[at].claim
    is_exclusion = all(one.head is VARIABLE for one in (*stated.args, atom))
    is_left = atom is stated.args[0] and not stated.free
    numbers = numbers_in(atom)
    return (
        atom.head is VARIABLE,
        atom.free.bit_count(),
        is_exclusion and len(actions_of(atom)),
        not _is_spoken_of(state, atom),
        is_left,
        numbers,
        atom.key,
    )


def _moment_rank(state: StatedState, at: int, atom: Term) -> tuple[Any, ...]:
    is_causal = any(one.head is VARIABLE and one.args[1].args for one in subterms(atom))
    numbers = numbers_in(atom)
    return is_causal, atom.free.bit_count(), atom.weight, numbers, atom.key


def _solution(state: StatedState, at: int, claim: Term, whole: Polynomial, atom: Term) -> _Solution:
    term = state.context.algebra.term
    slope = term({tuple(remove(m, [atom]) or ()): k for m, k in whole.items() if atom in m})
    rest = term({atoms: k for atoms, k in whole.items() if atom not in atoms})
    multiple = multiplied_out(state, state.ratio(number(state.terms, -1), slope))
    return _Solution(
        claim, multiple, at, multiplied_out(state, state.product(multiple, rest)), atom
    )


def unit_solutions(state: StatedState, term: Term, count: int) -> Iterator[_Solution]:
    if term.head is VARIABLE or term.head.name.endswith("()"):
        for at, claim in _instances(state, count, term.free):
            found = _is_solved_for_units(state, claim) and _solved(state, at, claim, True)
            if found and found.atom is term and not _waits(state, found):
                yield found


def _waits(state: StatedState, found: _Solution) -> bool:
    """Until the last stage, an outcome stays in the world in which an independence has it."""
    if state.stage is Stage.COMPLEMENTS or found.value.args[:1] != found.atom.args[:1]:
        return False
    return _is_spoken_of(state, found.atom)


def _is_spoken_of(state: StatedState, atom: Term) -> bool:
    claims = (one.claim for one in state.assumptions if one.claim.head is INDEPENDENT)
    return any(
        atom in subterms(c) for one in claims for c in state.context.instances(one, atom.free)
    )


def moment_solutions(state: StatedState, term: Term, given: Term, count: int) -> Iterator[Any]:
    """Each ends with the level at which its moment is what is left of this one."""
    for at, claim in _instances(state, count, term.free | given.free):
        if not is_about_units(state, claim) and (found := _solved(state, at, claim, False)):
            body, level = found.atom.args
            left = state.product(*unknown(factors(term), members(level)))
            if left is body and not unknown(members(given), members(level)):
                yield (*found[:4], level)


def as_within(state: StatedState, term: Term) -> tuple[Term, ...]:
    if term.head is WITHIN:
        return term.args
    return (state.product(), *(term.args if term.head is MEAN else (term, listed(state.terms, ()))))


def _is_empty(state: StatedState, claim: Term, cell: Term) -> bool:
    context, (left, right), one = state.context, claim.args, state.product()
    if left.head not in (MEAN, WITHIN):
        return is_about_units(state, claim) and context.unlike(left, right, cell)
    within, event, _ = as_within(state, left)
    if constant(right) not in (0, 1) or not is_event(state.terms, event):
        return False
    return context.alike(within, one, cell) and context.unlike(event, right, cell)


def impossibilities(state: StatedState, term: Term, count: int) -> Iterator[tuple[Term, ...]]:
    if events := events_in(term):
        cell, rest = state.product(*events), state.product(*remove(factors(term), events) or ())
        for _, claim in _instances(state, count, term.free):
            if _is_empty(state, claim, cell):
                yield claim, negated(state.terms, rest), cell


def empty_cells(state: StatedState, term: Term, count: int) -> Iterator[tuple[Any, ...]]:
    if not events_in(term):
        return
    for at, claim in _instances(state, count, term.free):
        for cell in _cells(state, claim):
            whole = _form(state, "normal", at, cell)
            if whole and (rest := remove(factors(term), lead := leading(whole))) is not None:
                scale = number(state.terms, -1 / Fraction(whole[lead]))
                yield claim, state.product(scale, *rest), cell, at


@remembered
def _cells(state: StatedState, claim: Term) -> list[Term]:
    """The values of declared variables that the claim rules out, or else an inequality's gap."""
    sides = (*as_within(state, claim.args[0])[:2], claim.args[1])
    found = {one for side in sides for one in outside_means(side) if one.head is VARIABLE}
    choices = (
        [state.event(one, "=", state.terms.make(VALUE, (v,))) for v in state.symbols.each(values)]
        for one in in_order(found)
        if (values := state.symbols.declared.get(one.args[0].bit_length() - 1))
    )
    cells = (state.product(*events) for events in islice(product(*choices), _MOST_CELLS))
    empty = [cell for cell in cells if cell.args and _is_empty(state, claim, cell)]
    return empty or [state.minus(*claim.args)] * (claim.args[0].head in COMPARING)
