"""Finds, for display, the least part of a term that a step changed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rewrite.causal.probability import CausalWorld, factors
from rewrite.engine.meeting import differing_parts
from rewrite.explain.moves import Move
from rewrite.kernel.proof import Place, plug
from rewrite.kernel.signature import EW, NUMBER, PLUS, PRODUCT, QUOTIENT, RATIO, SUM, E
from rewrite.kernel.terms import Term, Terms, remove
from rewrite.notation.formulas.layout import MARK, Naming


class Focus(NamedTuple):
    before: Term
    after: Term
    """The whole formula before and after, with what changes inside MARK."""
    old: Term
    new: Term
    """What changes, primed as it is when the whole formula is printed."""
    beside: int
    """The symbols in use around it: pass them to `Style.show` with `old` or `new`."""


def focus(
    world: CausalWorld, place: Place, before: Term, after: Term, inside_sums: bool = False
) -> Focus:
    """`old` equals `new` if `before` equals `after`, but not `inside_sums`: summands can differ."""
    terms, place = world.terms, list(place)
    while inside_sums and before.head is after.head is SUM and before.args[0] == after.args[0]:
        place.append((before, 1))
        before, after = before.args[1], after.args[1]
    marked_before, old = _apart_from(terms, before, after)
    marked_after, new = _apart_from(terms, after, before)
    whole = plug(terms, place, marked_before)
    renaming, taken = naming_at(world, place, whole)
    old, new = terms.rename(old, renaming), terms.rename(new, renaming)
    return Focus(whole, plug(terms, place, marked_after), old, new, taken | old.free | new.free)


def naming_at(world: CausalWorld, place: Place, whole: Term) -> Naming:
    naming = Naming({}, whole.free)
    for parent, _ in place:
        if parent.head is SUM:
            naming = naming.inside(world.symbols, parent)
    return naming


def equation(terms: Terms, moves: Sequence[Move]) -> tuple[Place, Term, Term]:
    """The least part that some moves prove equal to another, and its place."""
    if len(moves) == 1:
        return moves[0].place, moves[0].node.before, moves[0].node.after
    # Summands may differ where their sums do not, so only a sum that all moves keep is entered.
    sums = min(sum(parent.head is SUM for parent, _ in move.place) for move in moves)
    place, (old, new) = differing_parts((moves[0].source, moves[-1].result))
    for depth, (parent, position) in enumerate(place):
        sums -= parent.head is SUM
        beside = parent.args[:position] + parent.args[position + 1 :]
        hides = parent.head is PRODUCT and any(map(_may_vanish, beside))
        if sums < 0 or hides or parent.head.after_bar or parent.head is RATIO:
            return place[:depth], parent, plug(terms, place[depth:], new)
    return place, old, new


def _may_vanish(factor: Term) -> bool:
    """Such a factor is not struck from both sides of an equation, which may hold only with it."""
    return not factor.positive and factor.head not in (NUMBER, E, EW)


def _halves(term: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    if term.head is QUOTIENT:
        return factors(term.args[0]), factors(term.args[1])
    return factors(term), ()


def _apart_from(terms: Terms, term: Term, other: Term) -> tuple[Term, Term]:
    """The term with the factors that the other lacks marked, and those factors on their own."""
    if term.head is other.head is PLUS and (same := set(term.args) & set(other.args)):
        part = terms.combine(PLUS, remove(term.args, same) or ())
        return terms.combine(PLUS, (*same, terms.make(MARK, (part,)))), part
    marked, changed = [], []
    untouched = True
    for own, others in zip(_halves(term), _halves(other), strict=True):
        spare, kept = set(others), []
        for factor in own:
            if (
                factor in spare
                and (factor.args or factor.head is NUMBER)
                and not _may_vanish(factor)
            ):
                spare.remove(factor)
                kept.append(factor)
        part = terms.combine(PRODUCT, remove(own, kept) or ())
        mark = [terms.make(MARK, (part,))] if factors(part) else []
        marked.append(terms.combine(PRODUCT, (*kept, *mark)))
        changed.append(part)
        untouched = untouched and not kept
    if untouched:
        return terms.make(MARK, (term,)), term
    return terms.make(QUOTIENT, tuple(marked)), terms.make(QUOTIENT, tuple(changed))
