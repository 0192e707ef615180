"""The heads of causal formulas, and what is settled as a term is built.

Every probability is positive, and only a positive term may stand below `/`. Any other divisor
makes a `ratio`, which no rule cancels, and which counts as 0 where its divisor is 0.
"""

from ..arithmetic import NUMBER, PLUS, PRODUCT, SUM, number
from ..errors import IllFormed
from ..terms import SET, TERM, Head, Sort, Term, Terms, operands

WORLD_SORT = Sort("world")


def _quotient(terms: Terms, top: Term, bottom: Term) -> Term | None:
    if not bottom.positive:
        raise IllFormed("only a positive term may stand below /")
    if bottom.args:
        return None
    return top if bottom.head is PRODUCT else _ratio(terms, top, bottom)


def _ratio(terms: Terms, top: Term, bottom: Term) -> Term | None:
    if bottom.head is NUMBER:
        return terms.combine(PRODUCT, (number(terms, 1 / bottom.key[1]), top))
    return terms.make(QUOTIENT, (top, bottom)) if bottom.positive else None


def _probability(terms: Terms, outcomes: int, actions: int, given: int) -> Term | None:
    symbols, count = terms.symbols, outcomes.bit_count() + actions.bit_count() + given.bit_count()
    if symbols.nodes(outcomes | actions | given).bit_count() != count:
        raise IllFormed("P holds a node twice")
    if symbols.switches and symbols.switches & symbols.nodes(outcomes | given):
        raise IllFormed("a switch is never observed")
    return None if outcomes else terms.make(PRODUCT, ())


def _mean(terms: Terms, outcome: int, actions: int, given: int) -> Term | None:
    _value(terms, outcome)
    _probability(terms, outcome, actions, given)
    node = terms.symbols.nodes(outcome)
    return None if node == outcome else terms.make(E, (node, actions, given))


def _value(terms: Terms, symbol: int) -> None:
    if symbol.bit_count() != 1:
        raise IllFormed("a mean, value or indicator is of one variable")


def _indicator(terms: Terms, symbol: int, other: int) -> None:
    _value(terms, symbol)
    terms.symbols.pairing(symbol, other)


def entries(worlds: Term) -> dict[int, Term]:
    """Each node's `world(..)`, for those that have one."""
    parts = operands(WORLDS, worlds)
    found = {one.args[0].bit_length() - 1: one for one in parts}
    if len(found) < len(parts):
        raise IllFormed("a node has two worlds")
    return found


def _world(terms: Terms, of: int, actions: int, nested: Term) -> Term | None:
    acted = [node for node, _ in terms.symbols.members(actions)] + list(entries(nested))
    if len(set(acted)) < len(acted):
        raise IllFormed("a world has two actions on one node")
    nodes = terms.symbols.each(terms.symbols.nodes(of))
    if nodes == [of]:
        if of.bit_length() - 1 in acted:
            raise IllFormed("a world sets its own node")
        return None
    return terms.combine(WORLDS, (terms.make(WORLD, (node, actions, nested)) for node in nodes))


def _in_worlds(terms: Terms, plain: Head, outcomes: int, given: int, worlds: Term) -> Term | None:
    """Only the term's own nodes keep their worlds. If all are the actual one, the term is plain."""
    actual, nodes = terms.make(plain, (outcomes, 0, given)), terms.symbols.nodes(outcomes | given)
    own = (one for one in entries(worlds).values() if one.args[0] & nodes)
    kept = [one for one in own if one.args[1] or one.args[2].args]
    if not kept or not outcomes:
        return actual
    args = (actual.args[0], given, terms.combine(WORLDS, kept))
    return None if args == (outcomes, given, worlds) else terms.make(IN_WORLDS[plain], args)


RATIO = Head("ratio", (TERM, TERM), law=_ratio)
QUOTIENT = Head("/", (TERM, TERM), law=_quotient, right_unit=PRODUCT, lenient=RATIO, positive=True)
# The arguments are the outcomes, the actions and the conditions.
P = Head("P", (SET,) * 3, law=_probability, after_bar={"do": 1, "": 2}, opaque=True, positive=True)
E = Head("E", P.sorts, law=_mean, after_bar=P.after_bar, opaque=True, of_node=True)
VALUE = Head("value", (SET,), law=_value)
INDICATOR = Head("I", (SET, SET), law=_indicator)
# `world(Y, x, w)` reads the node Y under the actions x, and under nodes as the worlds w read them.
WORLD = Head("world", (SET, SET, WORLD_SORT), law=_world, of_node=True, size=-1, sort=WORLD_SORT)
WORLDS = Head("&", unit="actual", sort=WORLD_SORT)
# The arguments are the outcomes, the conditions, and the worlds in which their nodes are read.
PW = Head("Pw", (SET, SET, WORLD_SORT), after_bar={"": 1, "in": 2}, opaque=True, positive=True)
EW = Head("Ew", PW.sorts, after_bar=PW.after_bar, opaque=True, of_node=True)
PW.law = lambda terms, *args: _in_worlds(terms, P, *args)
EW.law = lambda terms, *args: _in_worlds(terms, E, *args)
IN_WORLDS = {P: PW, E: EW}

_ALL = (PRODUCT, PLUS, QUOTIENT, RATIO, SUM, P, E, VALUE, INDICATOR, WORLD, WORLDS, PW, EW)
HEADS = {head.name: head for head in _ALL}
