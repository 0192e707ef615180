"""Finds, for display, the least part of a term that a step changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rewrite.causal.state import factors
from rewrite.engine.meeting import differing_parts
from rewrite.engine.state import State
from rewrite.explain.moves import Move
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM
from rewrite.kernel.probability.context import TRUSTED
from rewrite.kernel.probability.signature import QUOTIENT, RATIO
from rewrite.kernel.proof import Place, plug
from rewrite.kernel.terms import Term, Terms, remove, subterms
from rewrite.notation.formulas.layout import MARK, Naming

# Where two terms differ in one part, the parts are equal too only under these heads.
_CONGRUENT = (PLUS, PRODUCT, QUOTIENT, RATIO, SUM)


class Focus(NamedTuple):
    before: Term
    after: Term
    """The whole formula before and after, with what changes inside MARK."""
    old: Term
    new: Term
    """What changes, primed as it is when the whole formula is printed."""
    beside: int
    """The symbols in use around it: pass them to `Style.show` with `old` or `new`."""


def focus(state: State, moves: Sequence[Move]) -> Focus:
    """`old` equals `new` if the moves are right. Of a claim they are the parts that differ."""
    terms, inside_sums = state.terms, bool(moves[0].node.claim)
    # A factor that is zero makes any two others look equal, so it must then stay in view.
    careful = any(map(_may_use_zero, moves))
    place, before, after = _equation(terms, moves, careful)
    while inside_sums and before.head is after.head is SUM and before.args[0] == after.args[0]:
        place.append((before, 1))
        before, after = before.args[1], after.args[1]
    marked_before, old = _apart_from(terms, before, after, careful)
    marked_after, new = _apart_from(terms, after, before, careful)
    whole = plug(terms, place, marked_before)
    renaming, taken = naming_at(state, place, whole)
    zero = terms.make(PLUS, ())
    old, new = (zero if zero in factors(one) else terms.rename(one, renaming) for one in (old, new))
    return Focus(whole, plug(terms, place, marked_after), old, new, taken | old.free | new.free)


def naming_at(state: State, place: Place, whole: Term) -> Naming:
    naming = Naming({}, whole.free)
    for parent, _ in place:
        if parent.head is SUM:
            naming = naming.inside(state.symbols, parent)
    return naming


def _equation(terms: Terms, moves: Sequence[Move], careful: bool) -> tuple[Place, Term, Term]:
    """The least part that some moves prove equal to another, and its place."""
    if len(moves) == 1:
        return list(moves[0].place), moves[0].node.before, moves[0].node.after
    # Summands may differ where their sums do not, so only a sum that all moves keep is entered.
    sums = min(sum(parent.head is SUM for parent, _ in move.place) for move in moves)
    place, (old, new) = differing_parts((moves[0].source, moves[-1].result))
    for depth, (parent, position) in enumerate(place):
        sums -= parent.head is SUM
        beside = parent.args[:position] + parent.args[position + 1 :]
        scales = careful and parent.head in (PRODUCT, QUOTIENT, RATIO)
        if (
            sums < 0
            or parent.head not in _CONGRUENT
            or (scales and not all(t.positive for t in beside))
        ):
            return place[:depth], parent, plug(terms, place[depth:], new)
    return place, old, new


def _may_use_zero(move: Move) -> bool:
    node = move.node
    if node.rule and node.rule.statement not in TRUSTED:
        return True
    ends = (end for end in (node.before, node.after) if not end.positive)
    return any(part.head is PLUS and not part.args for end in ends for part in subterms(end))


def _halves(term: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    if term.head is QUOTIENT:
        return factors(term.args[0]), factors(term.args[1])
    return factors(term), ()


def _apart_from(terms: Terms, term: Term, other: Term, careful: bool) -> tuple[Term, Term]:
    """The term with the factors that the other lacks marked, and those factors on their own."""
    if term.head is other.head is PLUS and (same := set(term.args) & set(other.args)):
        part = terms.combine(PLUS, remove(term.args, same) or ())
        return terms.combine(PLUS, (*same, terms.make(MARK, (part,)))), part
    marked, changed = [], []
    untouched = True
    for own, others in zip(_halves(term), _halves(other), strict=True):
        spare, kept = Counter(others), []
        for factor in own:
            if spare[factor] and factor.args and (factor.positive or not careful):
                spare[factor] -= 1
                kept.append(factor)
        part = terms.combine(PRODUCT, remove(own, kept) or ())
        mark = [terms.make(MARK, (part,))] if factors(part) else []
        marked.append(terms.combine(PRODUCT, (*kept, *mark)))
        changed.append(part)
        untouched = untouched and not kept
    if untouched:
        return terms.make(MARK, (term,)), term
    return terms.make(QUOTIENT, tuple(marked)), terms.make(QUOTIENT, tuple(changed))
