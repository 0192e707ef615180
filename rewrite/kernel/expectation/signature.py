"""The heads of the theory, and what is settled as a term is built.

A term is a number for each unit of a finite population. A symbol is a value of its variable, and
an equation holds for every unit and every such value. A ratio is 0 where its divisor is.
"""

import operator
from collections.abc import Iterable
from fractions import Fraction

from ..arithmetic import PLUS, PRODUCT, SUM, constant, number
from ..errors import IllFormed
from ..symbols import is_number
from ..terms import SET, TERM, Head, Sort, Term, Terms, operands

WORLD_SORT, LIST_SORT, CLAIM_SORT = Sort("world"), Sort("list"), Sort("claim")


def actions_of(variable: Term) -> dict[int, Term]:
    """What each node of a variable's world, as a bit, is set to."""
    return dict(one.args for one in operands(WORLD, variable.args[1]))


def variable(terms: Terms, node: int, actions: dict[int, Term]) -> Term:
    world = terms.combine(WORLD, (terms.make(ACTION, pair) for pair in actions.items()))
    return terms.make(VARIABLE, (node, world))


def members(term: Term) -> list[Term]:
    """The terms of a list. A term alone is a list of one."""
    if term.head.sort not in (TERM, LIST_SORT):
        raise IllFormed(f"a {term.head.sort.name} is no list")
    return [term] if term.head.sort is TERM else [one.args[0] for one in operands(LIST, term)]


def listed(terms: Terms, parts: Iterable[Term]) -> Term:
    return terms.combine(LIST, (terms.make(ITEM, (part,)) for part in parts))


def _of_node(terms: Terms, head: Head, symbol: int, other: Term) -> Term | None:
    if symbol.bit_count() != 1:
        raise IllFormed("a variable or an action is of one node")
    node = terms.symbols.nodes(symbol)
    return None if node == symbol else terms.make(head, (node, other))


def _variable(terms: Terms, symbol: int, world: Term) -> Term | None:
    nodes = [terms.symbols.nodes(symbol), *(one.args[0] for one in operands(WORLD, world))]
    if len(set(nodes)) < len(nodes):
        raise IllFormed("a world sets its own variable, or one variable twice")
    return _of_node(terms, VARIABLE, symbol, world)


def _value(terms: Terms, symbol: int) -> Term | None:
    if symbol.bit_count() != 1:
        raise IllFormed("a value is of one variable")
    ((_, tag),) = terms.symbols.members(symbol)
    if not tag.startswith("="):
        return None
    if not is_number(tag[1:]):
        raise IllFormed(f"the value {tag[1:]} is not a number")
    return number(terms, Fraction(tag[1:]))


def _ratio(terms: Terms, top: Term, bottom: Term) -> Term | None:
    divisor = constant(bottom)
    return terms.combine(PRODUCT, (number(terms, 1 / divisor), top)) if divisor else None


def _comparison(name: str, is_symmetric: bool) -> Head:
    """The indicator that two terms compare so. Of two that may change places, a number is last."""
    test = getattr(operator, name)

    def rank(term: Term) -> tuple[object, ...]:
        return constant(term) is not None, term.head is VALUE, term.head is not VARIABLE, term.key

    def law(terms: Terms, a: Term, b: Term) -> Term | None:
        values = (0, 0) if a is b else (constant(a), constant(b))
        if None not in values:
            return number(terms, int(test(*values)))
        return terms.make(head, (b, a)) if is_symmetric and rank(b) < rank(a) else None

    head = Head(name, (TERM, TERM), law=law)
    return head


def _list(terms: Terms, items: tuple[Term, ...]) -> Term | None:
    return terms.combine(LIST, {*items}) if len({*items}) < len(items) else None


def _within(terms: Terms, event: Term, term: Term, given: Term) -> Term | None:
    return terms.make(MEAN, (term, given)) if constant(event) == 1 else None


VARIABLE = Head("var", (SET, WORLD_SORT), law=_variable, of_node=True)
ACTION = Head("set", (SET, TERM), of_node=True, sort=WORLD_SORT)
ACTION.law = lambda terms, *args: _of_node(terms, ACTION, *args)
WORLD = Head("world", unit="actual", sort=WORLD_SORT)
VALUE = Head("value", (SET,), law=_value)
RATIO = Head("/", (TERM, TERM), law=_ratio)
EQ, NE = _comparison("eq", True), _comparison("ne", True)
GT, GE = _comparison("gt", False), _comparison("ge", False)
COMPARISONS = {"=": EQ, "!=": NE, ">": GT, ">=": GE}
ITEM = Head("item", (TERM,), sort=LIST_SORT)
LIST = Head("&", unit="nothing", law=_list, sort=LIST_SORT)
# `E(f | S)` is a mean given a list, and `within(J, f, S)` is that where the event J holds too.
MEAN = Head("E", (TERM, LIST_SORT), marks=("|",))
WITHIN = Head("within", (TERM, TERM, LIST_SORT), law=_within)
COVARIANCE = Head("Cov", (TERM, TERM, TERM, LIST_SORT))
MEANS = (MEAN, WITHIN, COVARIANCE)
"""Each is a function of the list that is its last argument."""
# What can be assumed. `independent(A, B, J, C)` is A ⊥ B | C, where the event J holds.
EQUAL = Head("equal", (TERM, TERM), sort=CLAIM_SORT)
INDEPENDENT = Head("independent", (LIST_SORT, LIST_SORT, TERM, LIST_SORT), sort=CLAIM_SORT)

_ALL = (PRODUCT, PLUS, SUM, RATIO, VARIABLE, ACTION, WORLD, VALUE, EQ, NE, GT, GE, ITEM, LIST)
HEADS = {head.name: head for head in (*_ALL, *MEANS, EQUAL, INDEPENDENT)}
