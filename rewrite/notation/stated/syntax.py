"""The tree that a text is parsed to. It needs no state, so it can say which variables one needs."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, NoReturn

from rewrite.errors import InputError


class Place(NamedTuple):
    text: str
    at: int
    source: str = ""

    def fail(self, message: str) -> NoReturn:
        raise InputError(message, self.text, self.at, self.source)


class Number(NamedTuple):
    place: Place
    value: Fraction


class Variable(NamedTuple):
    place: Place
    name: str
    world: tuple[Action, ...] = ()
    has_unit: bool = False
    """Whether it was written with a unit's index, as `Y_i` is."""


class Action(NamedTuple):
    place: Place
    cause: str | None
    """None where the text does not say, as in `Y(1)`."""
    to: Tree


class Value(NamedTuple):
    place: Place
    variable: str
    tag: str = ""
    """Primes, or `=1` for `a_1`."""


class Call(NamedTuple):
    """Of a defined name or an arbitrary function. With no arguments, a constant."""

    place: Place
    name: str
    args: tuple[Tree, ...] = ()


class Operation(NamedTuple):
    """`+`, `*`, `/`, `&` of events, `-` of one part, or `^` of a part and a whole number."""

    place: Place
    sign: str
    parts: tuple[Tree, ...]


class Comparison(NamedTuple):
    """An event, its indicator, or a claim."""

    place: Place
    left: Tree
    sign: str
    right: Tree


class Mean(NamedTuple):
    place: Place
    head: str
    """`E`, `P` or `Cov`."""
    parts: tuple[Tree, ...]
    given: tuple[Tree, ...] = ()
    actions: tuple[Action, ...] = ()
    over: tuple[str, ...] = ()
    """The variables in the subscript of `E_X`."""


class Sum(NamedTuple):
    """Around a claim, it says "for all"."""

    place: Place
    over: Variable | Value
    numbers: tuple[Fraction, ...]
    """The values that it runs over, if the text lists them."""
    body: Tree


class Independence(NamedTuple):
    place: Place
    left: tuple[Tree, ...]
    right: tuple[Tree, ...]
    given: tuple[Tree, ...]


class Domain(NamedTuple):
    """`D, Z in {0, 1}`."""

    place: Place
    variables: tuple[Variable, ...]
    numbers: tuple[Fraction, ...]


class Definition(NamedTuple):
    place: Place
    name: str
    parameters: tuple[Tree, ...]
    body: Tree


Tree = (
    Number
    | Variable
    | Action
    | Value
    | Call
    | Operation
    | Comparison
    | Mean
    | Sum
    | Independence
    | Domain
    | Definition
)


def children(tree: Tree) -> Iterator[Tree]:
    for part in tree[1:]:
        for one in part if type(part) is tuple else (part,):
            if isinstance(one, Tree):
                yield one


def walk(*trees: Tree) -> list[Tree]:
    """The trees and all that is in them, outermost first."""
    found = list(trees)
    for tree in found:
        found += children(tree)
    return found


def shape(part: object) -> object:
    """A tree without its places. Two spellings of one formula have the same."""
    if isinstance(part, Tree):
        return type(part), *map(shape, part[1:])
    return tuple(map(shape, part)) if isinstance(part, tuple) else part


def names_in(*trees: Tree) -> dict[str, Tree]:
    """Each variable, constant, function or defined name that is used, with one of its uses."""
    found: dict[str, Tree] = {}
    for tree in walk(*trees):
        match tree:
            case Variable(name=name) | Value(variable=name) | Call(name=name):
                found.setdefault(name, tree)
            case Action(cause=str(name)):
                found.setdefault(name, tree)
    return found


def observed_causes(tree: Tree) -> tuple[str, tuple[str, ...]] | None:
    """The Y and D of `Y = Y(D)`. That is true anyway, and shows whose value a number is."""
    match tree:
        case Comparison(_, Variable(_, a, ()), "=", Variable(_, b, world)) if a == b and world:
            causes = [one.to for one in world if isinstance(one.to, Variable)]
            if [(one.name, one.world) for one in causes] == [(one.cause, ()) for one in world]:
                return a, tuple(one.name for one in causes)
    return None
