"""The hints of rules/stated/influence.rules. They keep a sum whole where it is a factor."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from rewrite.engine.domain import SET, TERM, hint
from rewrite.kernel.arithmetic import PLUS, PRODUCT, constant, number
from rewrite.kernel.expectation.signature import EQ, MEAN, MEANS, RATIO, VALUE, VARIABLE, WITHIN
from rewrite.kernel.terms import Term, remove, subterms
from rewrite.stated.hints.products import events_in, factors, in_order
from rewrite.stated.hints.worlds import declared
from rewrite.stated.state import StatedState

Powers = frozenset[tuple[Term, int]]
Summands = dict[Powers, Fraction]


def weighted_values(state: StatedState, symbols: int, term: Term) -> list[int]:
    """The summed values of each probability that has no others. Those with few values are last."""
    found = []
    for one in (one for one in factors(term) if one.head in (MEAN, WITHIN)):
        sides = (event.args[1] for event in events_in(one.args[-2]) if event.head is EQ)
        own = sum({side.args[0] for side in sides if side.head is VALUE}) & symbols
        if own and own == one.free & symbols:
            found.append(own)
    return sorted(found, key=lambda own: bool(declared(state, own) | numbered(state, own, term)))


def numbered(state: StatedState, symbols: int, term: Term) -> int:
    """Those whose variable is also said to equal a number, as a treatment is."""
    events = (one.args for one in subterms(term) if one.head is EQ and one.args[0].head is VARIABLE)
    nodes = sum({one.args[0] for one, value in events if constant(value) is not None})
    return symbols & state.symbols.copies(nodes)


def powers(term: Term, power: int = 1) -> Counter[Term]:
    """The factors of a product or quotient. A divisor has a negative power."""
    if term.head not in (PRODUCT, RATIO):
        return Counter({term: power})
    found = Counter[Term]()
    for at, part in enumerate(term.args):
        found.update(powers(part, -power if term.head is RATIO and at else power))
    return found


def _stacked(state: StatedState, own: Counter[Term]) -> Term:
    return state.ratio(state.product(*own.elements()), state.product(*(-own).elements()))


def unstacked(state: StatedState, term: Term) -> Term:
    """With each divisor as a factor of its own."""
    own = powers(term)
    inverses = (state.ratio(state.product(), one) for one in (-own).elements())
    return state.product(*own.elements(), *inverses)


def collected(state: StatedState, term: Term) -> Term:
    """Like terms added up, factors cancelled, and the sums that have one weight in one bracket."""
    return _added(state, _summands(state, term))


def _added(state: StatedState, summands: Summands) -> Term:
    parts = []
    for own, k in summands.items():
        scaled = Counter(dict(own))
        scaled[number(state.terms, abs(k))] += 1
        parts.append(state.product(number(state.terms, k / abs(k)), _stacked(state, scaled)))
    return state.plus(*parts)


def _summands(state: StatedState, term: Term) -> Summands:
    if term.head is PLUS:
        total: Summands = {}
        for own, k in (pair for part in term.args for pair in _summands(state, part).items()):
            total[own] = total.get(own, 0) + k
        return _merged(state, {own: k for own, k in total.items() if k})
    k, atoms = Fraction(1), Counter[Term]()
    for outer, times in powers(term).items():
        for one, power in powers(collected(state, outer) if outer.head is PLUS else outer).items():
            if (value := constant(one)) is None:
                atoms[one] += power * times
            else:
                k *= value and value ** (power * times)
    kept = [pair for pair in atoms.items() if pair[1]]
    if len(kept) == 1 and kept[0][0].head is PLUS and kept[0][1] == 1:
        return {own: k * own_k for own, own_k in _summands(state, kept[0][0]).items() if k}
    return {frozenset(kept): k} if k else {}


def _merged(state: StatedState, summands: Summands) -> Summands:
    seen: dict[Powers, tuple[Powers, Term]] = {}
    for own, k in summands.items():
        for bracket in in_order(one for one, power in own if one.head is PLUS and power == 1):
            weight, part = own - {(bracket, 1)}, state.product(number(state.terms, k), bracket)
            if weight in seen:
                other, first = seen[weight]
                rest = {one: n for one, n in summands.items() if one not in (own, other)}
                both = state.product(
                    _stacked(state, Counter(dict(weight))), state.plus(first, part)
                )
                return _summands(state, state.plus(_added(state, rest), both))
            seen[weight] = own, part
    return summands


def quotients_of_means(state: StatedState, term: Term) -> Iterator[tuple[Term, ...]]:
    """The product with `E[f J | S] / E[J | S]` set apart, above or below its line; J; and f."""
    own = powers(term)
    means = in_order(one for one in own if one.head is MEAN)
    for chance in (one for one in means if factors(one.args[0]) == (*events_in(one.args[0]),)):
        for mean in (one for one in means if one.args[1] is chance.args[1]):
            averaged = remove(factors(mean.args[0]), factors(chance.args[0]))
            if averaged and own[mean] * own[chance] < 0:
                side, rest = 1 if own[mean] > 0 else -1, own.copy()
                rest.update({mean: -side, chance: side, state.ratio(mean, chance): side})
                yield _stacked(state, rest), chance.args[0], state.product(*averaged)


def _each_factor(state: StatedState, term: Term) -> tuple[Term, ...]:
    return term.args if term.head is PRODUCT else ()


def _conditions(state: StatedState, term: Term) -> tuple[Term, ...]:
    return term.args[-1:] if term.head in MEANS else ()


HINTS = (
    hint("weighted-values", weighted_values, SET, TERM, SET, many=True),
    hint("numbered", numbered, SET, TERM, SET),
    hint("unstacked", unstacked, TERM, TERM),
    hint("collected", collected, TERM, TERM),
    hint("quotients-of-means", quotients_of_means, TERM, TERM, many=True),
    hint("each-factor", _each_factor, TERM, TERM, many=True),
    hint("conditions", _conditions, TERM, TERM, many=True),
)
