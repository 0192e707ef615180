"""Finds the steps that a derivation can do without.

A step is an equation that holds wherever its left side stands. So a step can be left out, with
those that build on it, if the others still lead to a formula that the derivation goes on from.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from rewrite.causal.state import CausalState, factors, is_plain
from rewrite.errors import IllFormed
from rewrite.explain.moves import Move, legs
from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.checker import read_rule
from rewrite.kernel.proof import Node, Place, plug
from rewrite.kernel.terms import Head, Term, Terms, remove

# The search for a detour's end is bounded, so that reading never costs much more than proving.
_LOOKAHEAD = 40
_LARGEST_FORMULA = 200
_MOST_MOVES = 1000

_Change = tuple[list[Term], list[Term]]


def without_detours(state: CausalState, start: Term, moves: Sequence[Move]) -> list[Move]:
    """Some of the moves, each still an instance of its rule, that lead to the same end."""
    earlier = _without_loops(start, moves)
    if len(earlier) > _MOST_MOVES:
        return earlier
    done: list[Move] = []
    given_later: set[Term] = set()
    # From the last move back, so that a detour inside another has gone when that one is tried.
    while earlier:
        done.insert(0, earlier.pop())
        formula = earlier[-1].result if earlier else start
        taken, given = _change(done[0].node)
        if given_later.issuperset(taken) and formula.size <= _LARGEST_FORMULA:
            replaced, shortcut = _shortcut(state, formula, done[:_LOOKAHEAD])
            if _spares_laws([*earlier[-1:], *done[: replaced + 1]], done[:replaced], shortcut):
                done[:replaced] = shortcut
        given_later.update(given)
    return _without_loops(start, done)


def _without_loops(start: Term, moves: Sequence[Move]) -> list[Move]:
    """Where a formula comes back, the moves between its two visits go. A claim never does."""
    kept: list[list[Move]] = []
    reached = {start: 0}
    for leg in legs(moves):
        end = leg[-1].result
        if leg[0].node.claim:
            reached.clear()
        if end in reached:
            for undone in kept[reached[end] :]:
                del reached[undone[-1].result]
            del kept[reached[end] :]
        else:
            kept.append(leg)
            reached[end] = len(kept)
    return [move for leg in kept for move in leg]


def _shortcut(state: CausalState, formula: Term, moves: list[Move]) -> tuple[int, list[Move]]:
    """How many moves can be replaced if the first is skipped, and those that replace them."""
    replayed: list[Move] = []
    skipped: list[_Change] = []
    for count, move in enumerate(moves, 1):
        # Beside an indicator or a difference, a step's change need not be an equation on its own.
        if move.node.claim or not is_plain(move.source):
            break
        again = _replay(state.terms, formula, move) if skipped else None
        if skipped and not again and (node := _restated(state, move.node, skipped)):
            again = _replay(state.terms, formula, move._replace(node=node))
        if again:
            replayed.append(again)
            formula = again.result
        else:
            skipped.append(_change(move.node))
        if formula is move.result:
            return count, replayed
    return 0, []


def _spares_laws(around: list[Move], old: list[Move], new: list[Move]) -> bool:
    """Whether each law keeps all of its moves or none. A part of one would not be that law."""
    left_out = Counter(move.law for move in old) - Counter(move.law for move in new)
    return all(left_out[law] in (0, n) for law, n in Counter(m.law for m in around).items() if law)


def _change(node: Node) -> _Change:
    """The factors that a step takes, and those that it gives."""
    old, new = factors(node.before), factors(node.after)
    bystanders = set(old) & set(new)
    return remove(old, bystanders) or [], remove(new, bystanders) or []


def _replay(terms: Terms, formula: Term, move: Move) -> Move | None:
    """The same rewriting in another formula, under the same sums and sides of quotients."""
    taken, given = _change(move.node)
    route = [(parent.head, at) for parent, at in move.place if parent.head is not PRODUCT]
    for place, part in _along(formula, route, []):
        if taken and (others := remove(factors(part), taken)) is not None:
            after = terms.combine(PRODUCT, (*others, *given))
            node = replace(move.node, before=part, after=after)
            with suppress(IllFormed):
                result = plug(terms, place, after)
                # A step on one factor stays on it, where shortening looks for bridges.
                if part.head is PRODUCT and move.node.before in part.args:
                    node, place = move.node, [*place, (part, part.args.index(move.node.before))]
                return Move(node, place, move.trail, formula, result)
    return None


def _along(term: Term, route: list[tuple[Head, int]], place: Place) -> Iterator[tuple[Place, Term]]:
    if not route:
        yield place, term
    elif term.head is PRODUCT:
        for position, factor in enumerate(term.args):
            yield from _along(factor, route, [*place, (term, position)])
    elif term.head is route[0][0]:
        position = route[0][1]
        yield from _along(term.args[position], route[1:], [*place, (term, position)])


def _restated(state: CausalState, node: Node, skipped: list[_Change]) -> Node | None:
    """A step that only carries along what the skipped ones gave, now carrying what they took."""
    rule, values = node.rule, dict(node.substitution)
    if not rule:
        return None
    carried = [name for name, value in values.items() if isinstance(value, Term)]
    for taken, given in reversed(skipped):
        for name in carried:
            values[name] = _swapped(state.terms, values[name], given, taken) or values[name]
    if values == node.substitution:
        return None
    context = state.context
    stated = read_rule(rule, context)
    try:
        sides = stated.left(context, values), stated.right(context, values)
        holds = all(clause.holds(context, values) for clause in stated.clauses)
    except (IllFormed, AttributeError, KeyError, TypeError):  # A damaged trace may lack a value.
        return None
    before, after = sides[::-1] if node.backwards else sides
    restated = replace(node, before=before, after=after, substitution=values, queries=None)
    return restated if holds else None


def _swapped(terms: Terms, term: Term, old: list[Term], new: list[Term]) -> Term | None:
    """The term with `new` where the factors `old` first stand together, if they do."""
    own = factors(term)
    if old and old[0] in own and (others := remove(own, old)) is not None:
        return terms.combine(PRODUCT, (*others, *new))
    for position, part in enumerate(term.args):
        if isinstance(part, Term) and (inner := _swapped(terms, part, old, new)):
            return terms.replace(term, position, inner)
    return None
