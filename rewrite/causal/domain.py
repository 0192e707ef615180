"""The functions that causal rules may call. They answer questions and pick sets, nothing more."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import combinations, product
from operator import or_
from typing import Any

from rewrite.causal import districts, hiding
from rewrite.causal.probability import (
    PRODUCT,
    QUOTIENT,
    SUM,
    CausalWorld,
    P,
    factors,
    probabilities,
)
from rewrite.engine.domain import SET, TERM, TRUTH, Domain, Function
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Sort, Term, subterms


def _ancestors(world: CausalWorld, of: int, cut_in: int) -> int:
    nodes = world.symbols.nodes
    return world.graph.ancestors(nodes(of), cut_in=nodes(cut_in))


def _descendants(world: CausalWorld, of: int) -> int:
    return world.graph.descendants(world.symbols.nodes(of))


def _parents(world: CausalWorld, of: int) -> int:
    parents = 0
    for node in positions(world.symbols.nodes(of)):
        parents |= world.graph.parents[node]
    return parents


def _others(world: CausalWorld, symbols: int) -> int:
    return world.graph.everything & ~world.symbols.nodes(symbols)


def _needless(world: CausalWorld, outcomes: int, conditions: int, actions: int) -> int:
    """The conditions that no open path from the outcomes arrives at."""
    if not conditions:
        return 0
    given = conditions | actions
    touched = world.reach(outcomes, given, actions, 0)
    needless = conditions & ~world.symbols.copies(touched)
    # The walk never met them, so it is the same walk without them: the guard asks for that one.
    world.walks[outcomes, given ^ needless, actions, 0] = touched
    return needless


def _using(world: CausalWorld, symbols: int, term: Term) -> Term:
    if term.head is not PRODUCT:
        return term if term.free & symbols else world.terms.make(PRODUCT, ())
    return world.terms.combine(PRODUCT, [part for part in term.args if part.free & symbols])


def _common(world: CausalWorld, a: Term, b: Term) -> Term:
    if set(factors(a)).isdisjoint(factors(b)):
        return world.terms.make(PRODUCT, ())
    return world.terms.combine(PRODUCT, (Counter(factors(a)) & Counter(factors(b))).elements())


def _sides(term: Term) -> list[Term]:
    """The factors above and below the line."""
    halves = term.args if term.head is QUOTIENT else (term,)
    return [factor for half in halves for factor in factors(half)]


def _linked(world: CausalWorld, symbols: int, term: Term) -> int:
    """The summed symbols that factors tie, directly or not, to the last of them."""
    linked, before = 1 << symbols.bit_length() >> 1, 0
    ties = [factor.free & symbols for factor in _sides(term)]
    while linked != before and linked != symbols:
        before = linked
        ties.reverse()
        for tie in ties:
            if tie & linked:
                linked |= tie
    return linked


def _outcomes(world: CausalWorld, term: Term) -> int:
    outcomes = 0
    for factor in _sides(term):
        if factor.head is P:
            outcomes |= factor.args[0]
    return outcomes


def _counterparts(world: CausalWorld, symbols: int, among: int) -> Iterator[int]:
    """Each subset of `among` that is a renaming of `symbols`."""
    table = world.symbols
    counts = Counter(node for node, _ in table.members(symbols))
    choices = (combinations(table.each(among & table.copies(1 << n)), k) for n, k in counts.items())
    for picked in product(*choices):
        if not world.spend():
            return
        yield sum(map(sum, picked))


def _intervened(world: CausalWorld, term: Term) -> int:
    if term.head is P:
        actions: int = term.args[1]
        return actions
    return reduce(or_, (part.args[1] for part in probabilities(term)), 0)


def _summed(world: CausalWorld, term: Term) -> int:
    summed = 0
    for part in subterms(term):
        if part.head is SUM:
            summed |= part.args[0]
    return summed


def _hint(name: str, call: Callable[..., Any], *sorts: Sort, many: bool = False) -> Function:
    return Function(name, sorts[:-1], sorts[-1], call, hint=True, many=many)


CAUSAL = Domain(
    (P, PRODUCT, QUOTIENT, SUM),
    (
        Function(
            "separated",
            (SET, SET),
            TRUTH,
            lambda world, *sets: world.separated(*sets),
            ("given", "cut_in", "cut_out"),
        ),
        Function("ancestors", (SET,), SET, _ancestors, ("cut_in",), by_node=True),
        Function("descendants", (SET,), SET, _descendants, by_node=True),
        Function("parents", (SET,), SET, _parents, by_node=True),
        Function("others", (SET,), SET, _others, by_node=True),
        Function("needless", (SET, SET), SET, _needless, ("actions",), hint=True),
        _hint("using", _using, SET, TERM, TERM),
        _hint("common", _common, TERM, TERM, TERM),
        _hint("linked", _linked, SET, TERM, SET),
        _hint("outcomes", _outcomes, TERM, SET),
        _hint("summed", _summed, TERM, SET),
        _hint("intervened", _intervened, TERM, SET),
        _hint("atomic", lambda world, term: term.head is P, TERM, TRUTH),
        _hint("counterparts", _counterparts, SET, SET, SET, many=True),
        _hint("causes", districts.causes_hint, SET, SET, SET, SET),
        _hint("district", districts.district_hint, SET, SET, SET, SET),
        _hint("enclosing", districts.enclosing_hint, SET, SET, SET),
        _hint("hidings", hiding.candidates, SET, SET, SET, many=True),
    ),
)
