"""Proves two formulas equal from stated assumptions, by taking both to one normal form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from rewrite.engine.derivation import run
from rewrite.engine.primitives import Strategy
from rewrite.engine.records import NAMED, PARTS, SAME, SEQUENCE, STEP, Record, chain, undone
from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM
from rewrite.kernel.checker import read_rule
from rewrite.kernel.expectation.context import Assumption
from rewrite.kernel.expectation.signature import (
    EQ,
    EQUAL,
    INDEPENDENT,
    MEANS,
    RATIO,
    VARIABLE,
    actions_of,
    members,
)
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term, subterms
from rewrite.stated.hints.domain import LIBRARY
from rewrite.stated.hints.equations import is_about_units
from rewrite.stated.hints.products import factors, in_order
from rewrite.stated.state import Stage, StatedState

_COMPUTING = (PLUS, PRODUCT, *MEANS)
MOVE = "move"
"""The name of each part of a proof that is shown as one step."""
# For each unit of effort. Past one of these the answer is "undecided".
MOST_MOVES, MOST_STEPS, LARGEST = 150, 6000, 30_000


class Proved(NamedTuple):
    record: Record
    used: list[Assumption]
    provisos: list[Term]
    """The terms that must not be 0."""
    state: StatedState
    """A copy of the state whose context holds the provisos."""


def call(name: str, *arguments: Any) -> Strategy:
    return LIBRARY.shipped("moments").call(name, *arguments)


def prove(state: StatedState, left: Term, right: Term, minimal: bool = True) -> Proved | None:
    """If `minimal`, no assumption that the proof uses can be left out."""
    survey(state, left, right)
    if (found := _attempts(state, state.assumptions, left, right)) is None:
        return None
    record, used = found
    for one in reversed(used) if minimal else ():
        fewer = [other for other in used if other is not one]
        if len(fewer) < len(used) and (found := _attempts(state, fewer, left, right)):
            record, used = found
    proved = state.assuming(state.assumptions)
    proved.context.provisos = provisos(state, record, left, right)
    return Proved(
        record, [a for a in state.assumptions if a in used], proved.context.provisos, proved
    )


def survey(state: StatedState, *formulas: Term) -> None:
    """Notes in the state what the hints need to know of the whole question."""
    state.note_values(*formulas)
    own = [part for formula in formulas for part in subterms(formula)]
    every = own + [part for one in state.assumptions for part in subterms(one.claim)]
    causes: dict[int, int] = {}
    for one in (part for part in every if part.head is VARIABLE):
        causes[one.args[0]] = causes.get(one.args[0], 0) | sum(actions_of(one))
    if graph := state.graph:
        acted = sum({1 << at for mask in causes.values() for at in positions(mask)})
        causes = {
            node: graph.ancestors(node) & acted & ~node
            for node in (*causes, *state.symbols.each(acted))
        }
    state.causes = {
        node: sorted(state.symbols.each(mask), key=lambda cause: causes.get(cause, 0).bit_count())
        for node, mask in causes.items()
    }
    events = [one.args for one in own if one.head is EQ and one.args[0].head is VARIABLE]
    computed = (
        one.args[:-1] if one.head in MEANS else one.args for one in own if one.head in _COMPUTING
    )
    state.factors = sum({f.args[0] for args in computed for f in args if f.head is VARIABLE})
    valued = sum({a.args[0] for a, b in events if is_known(b)}) | state.factors
    declared = sum(1 << node for node in state.symbols.declared)
    symbols = sum({at for one in own for at in state.symbols.each(one.free)})
    summed = sum({1 << at for one in own if one.head is SUM for at in positions(one.args[0])})
    state.at_values = valued & declared | state.symbols.nodes(symbols | summed)
    state.at_values |= sum({cause for own in state.causes.values() for cause in own}) & ~declared
    known = in_order({one.args[-1] for one in own if one.head in MEANS and members(one.args[-1])})
    if known != state.levels:
        state.levels, state.facts = known, {}
    state.call = call


def _attempts(
    state: StatedState, assumptions: Sequence[Assumption], left: Term, right: Term
) -> tuple[Record, list[Assumption]] | None:
    """One independence can undo what another needs, so two orders are tried."""
    equations = [one for one in assumptions if one.claim.head is EQUAL]
    equations.sort(key=lambda one: not is_about_units(state, one.claim))
    others = [one for one in assumptions if one.claim.head is INDEPENDENT]
    others.sort(key=lambda one: -one.claim.args[2].size - one.claim.args[3].size)
    for order in (others, others[::-1])[: 1 + (len(others) > 1)]:
        own = state.assuming(equations + order)
        with own.allowance(MOST_STEPS * max(1, state.effort)), suppress(IllFormed):
            if record := _meet(own, left, right):
                sources = map(own.context.source, _asked(own, record, "stated"))
                return record, [one for one in dict.fromkeys(sources) if one]
        if state.is_late():
            break
    return None


def _meet(state: StatedState, left: Term, right: Term) -> Record | None:
    """Both sides move together, as the two halves of one equation."""
    ends, pair = (left, right), state.terms.make(EQUAL, (left, right))
    paths: list[list[Record]] = [[], []]
    reached = [{left: 0}, {right: 0}]
    for record in _moves(state, pair):
        for side in (0, 1):
            if (own := _of_side(record, side)) and own[0] is not pair.args[side]:
                paths[side].append((own[0], NAMED, (MOVE, ""), own))
                reached[side].setdefault(own[0], len(paths[side]))
        pair = record[0]
        shared = [one for one in pair.args if one in reached[0] and one in reached[1]]
        bridge = None if shared else run(call("become", pair.args[1]), state, pair.args[0])
        if shared:
            paths = [path[: own[shared[0]]] for path, own in zip(paths, reached, strict=True)]
        elif bridge:
            paths[0].append((bridge[0], NAMED, (MOVE, ""), bridge))
        else:
            continue
        back = undone(right, chain(right, paths[1]))
        return chain(ends[0], paths[0] + [back] * (back[1] != SAME))
    return None


def _moves(state: StatedState, pair: Term) -> Iterator[Record]:
    yield (pair, SAME)
    if (record := run(call("opposites"), state, pair)) and record[0] is not pair:
        yield record
        pair = record[0]
    record = run(call("tidy"), state, pair)
    move, effort = call("move", len(state.assumptions)), max(1, state.effort)
    seen: set[Term] = set()
    state.stage = Stage.TEXTBOOK
    for _ in range(MOST_MOVES * effort):
        if state.stop or (record and record[0].size > LARGEST * effort):
            return
        if record:
            yield record
            pair = record[0]
        if record is None or pair in seen:
            if state.stage is Stage.COMPLEMENTS:
                return
            state.stage, seen = Stage(state.stage + 1), set()
            state.memo.clear()
        seen.add(pair)
        record = run(move, state, pair)


def _of_side(record: Record, side: int) -> Record | None:
    """What a record about an equation does to one of its sides."""
    if record[1] == NAMED:
        return _of_side(record[3], side)
    if record[1] == PARTS:
        return dict[int, Record](record[2]).get(side)
    own = [one for inner in record[2:] and record[2] if (one := _of_side(inner, side))]
    return (own[-1][0], SEQUENCE, own) if own else None


def steps_in(record: Record) -> Iterator[Record]:
    if record[1] == STEP:
        yield record
    elif record[1] in (SEQUENCE, PARTS):
        for inner in record[2]:
            yield from steps_in(inner[1] if record[1] == PARTS else inner)
    elif record[1] != SAME:
        yield from steps_in(record[-1])


def _asked(state: StatedState, record: Record, guard: str) -> Iterator[Any]:
    """What the steps put to a guard: its one argument, or else all of them."""
    for _, _, rule, _, values in steps_in(record):
        if f"if {guard}(" in rule.statement:
            substitution = dict(zip(rule.sorts, values, strict=True))
            _, args = read_rule(rule, state.context).queries(state.context, substitution)[0]
            yield args[0] if len(args) == 1 else args


def provisos(state: StatedState, record: Record, *formulas: Term) -> list[Term]:
    """The divisors that the proof clears, and the author's own, though it may not need to."""
    algebra = state.context.algebra
    cleared = (algebra.cleared(*pair) for pair in _asked(state, record, "identical"))
    found = dict.fromkeys(divisor for own in cleared for divisor in own or ())
    quotients = (part for formula in formulas for part in subterms(formula) if part.head is RATIO)
    for divisor in (one for quotient in quotients for one in factors(quotient.args[1])):
        tidied = run(call("tidy"), state.assuming(()), divisor) or (divisor,)
        inverses = (atom for atoms in algebra.inverse(tidied[0]) for atom in atoms)
        if any(one.head is RATIO and one.args[1] not in found for one in inverses):
            found[divisor] = None
    return list(found)
