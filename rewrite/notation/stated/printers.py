"""How each style writes the heads of the theory of means. Importing this makes them known."""

from __future__ import annotations

from functools import lru_cache
from itertools import groupby

from rewrite.kernel.arithmetic import PRODUCT, constant
from rewrite.kernel.expectation.formulas import value_names
from rewrite.kernel.expectation.signature import (
    COMPARISONS,
    COVARIANCE,
    EQ,
    EQUAL,
    INDEPENDENT,
    MEAN,
    RATIO,
    VALUE,
    VARIABLE,
    WITHIN,
    actions_of,
    members,
)
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import Term, operands
from rewrite.notation.formulas.layout import PRINTERS, QUOTIENTS, RANKS, Naming, Style

_SIGNS = {head: sign for sign, head in COMPARISONS.items()}

_value_names = lru_cache(maxsize=4)(value_names)


def _name(style: Style, node: int) -> str:
    return style.noun(style.state.symbols.names[node.bit_length() - 1])


def _symbols(style: Style, symbols: int) -> list[str]:
    table = style.state.symbols
    small = _value_names(tuple(table.names), tuple(style.state.theory.declared))
    return [
        style.a_value(table.names[n], small.get(n, ""), tag) for n, tag in table.members(symbols)
    ]


def _value(style: Style, term: Term, naming: Naming) -> str:
    return _symbols(style, renamed(term.args[0], naming.renaming))[0]


def _variable(style: Style, term: Term, naming: Naming) -> str:
    state, actions = style.state, []
    small = _value_names(tuple(state.symbols.names), tuple(state.theory.declared))
    for node, to in actions_of(term).items():
        shown = style.shown(to, naming)
        is_own = to.head is VALUE and state.symbols.nodes(to.args[0]) == node
        is_plain = is_own and node.bit_length() - 1 in small
        actions.append(
            shown if is_plain else style.signs_between([_name(style, node), shown], "=", True)
        )
    name = _name(style, term.args[0])
    return style.enclosed(name, style.listing(actions), "()") if actions else name


def _event(style: Style, term: Term, naming: Naming) -> str:
    if term.head not in _SIGNS:  # It is marked as changed, or is a variable that is 0 or 1.
        return style.shown(term, naming)
    sides = [style.shown(side, naming) for side in term.args]
    is_tight = term.head is EQ and term.args[0].head is VARIABLE
    return style.signs_between(sides, [_SIGNS[term.head]], is_tight)


def _indicator(style: Style, term: Term, naming: Naming) -> str:
    return style.probability("I", [], [_event(style, term, naming)], [], [])


def _conditions(style: Style, events: tuple[Term, ...], given: Term, naming: Naming) -> list[str]:
    shown = [_event(style, one, naming) for one in events]
    return shown + [style.shown(one, naming) for one in members(given)]


def _mean(style: Style, term: Term, naming: Naming) -> str:
    events = operands(PRODUCT, term.args[0]) if term.head is WITHIN else ()
    body, after = term.args[-2], _conditions(style, events, term.args[-1], naming)
    factors = operands(PRODUCT, body)
    if factors and all(one.head in _SIGNS for one in factors):
        return style.probability(
            "P", [], [_event(style, one, naming) for one in factors], [], after
        )
    return style.probability("E", [], [style.shown(body, naming)], [], after)


def _covariance(style: Style, term: Term, naming: Naming) -> str:
    a, b, event, given = term.args
    parts = [style.shown(one, naming) for one, _ in groupby((a, b))]
    inner = [style.listing(parts)]
    if after := _conditions(style, operands(PRODUCT, event), given, naming):
        inner.append(style.listing(after))
    name = style.function("Var" if a is b else "Cov")
    return style.enclosed(name, style.signs_between(inner, "|" * (len(inner) - 1)), "()")


def _equation(style: Style, claim: Term, naming: Naming) -> str:
    left, right = claim.args
    if left.head in _SIGNS and left.head is not EQ and constant(right) == 1:
        return _event(style, left, naming)
    return style.signs_between([style.shown(side, naming) for side in claim.args], "=")


def _independence(style: Style, claim: Term, naming: Naming) -> str:
    a, b, event, given = claim.args
    lists = [sorted(style.shown(one, naming) for one in members(side)) for side in (a, b)]
    lists += filter(None, [_conditions(style, operands(PRODUCT, event), given, naming)])
    return style.signs_between(list(map(style.listing, lists)), "⊥|"[: len(lists) - 1])


PRINTERS.update({VARIABLE: _variable, VALUE: _value, MEAN: _mean, WITHIN: _mean})
PRINTERS.update({COVARIANCE: _covariance, EQUAL: _equation, INDEPENDENT: _independence})
PRINTERS.update(dict.fromkeys(_SIGNS, _indicator))
QUOTIENTS.append(RATIO)
# A bracket after a variable could be taken for its world, so variables follow the differences.
RANKS.update(dict.fromkeys(_SIGNS, -4) | {VALUE: -3, VARIABLE: -1, RATIO: 1})
RANKS.update(dict.fromkeys((MEAN, WITHIN, COVARIANCE), 0))
