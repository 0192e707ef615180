"""Makes a state for some trees, and their terms in it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from rewrite import limits
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.stated.building import Builder
from rewrite.notation.stated.scopes import Scope, is_letter
from rewrite.notation.stated.syntax import (
    Action,
    Call,
    Definition,
    Domain,
    Mean,
    Sum,
    Tree,
    Variable,
    children,
    names_in,
    observed_causes,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.stated.state import StatedState


class Premises(NamedTuple):
    """What has been stated."""

    assumptions: Sequence[tuple[str, Tree]] = ()
    """Each with the name by which it is cited. `D in {0, 1}` and `Y = Y(D)` are among them."""
    definitions: Mapping[str, Definition] = {}
    values: Mapping[str, Sequence[str]] = {}


def build(
    formulas: Sequence[Tree],
    premises: Premises,
    vocabulary: Vocabulary,
    notices: list[str],
    **bounds: Any,
) -> tuple[StatedState, list[Term]]:
    """Without a graph the state has just the variables that are needed. `bounds` go to it."""
    limits.make_stack_room()
    graph, definitions = vocabulary.graph, premises.definitions
    claims = [
        (name, tree)
        for name, tree in premises.assumptions
        if not isinstance(tree, Domain) and not observed_causes(tree)
    ]
    for name, definition in definitions.items():
        if graph and name in graph.index:
            definition.place.fail(f"{name} is a node of the graph; state this with --assume")
        if name in premises.values:
            definition.place.fail(f"{name} is defined, so its values follow from its definition")
    values = _values(premises)
    names = _variables([*formulas, *(tree for _, tree in claims)], definitions, vocabulary)
    state = StatedState(graph or sorted({*names, *values}), values, **bounds)
    builder = Builder(state, vocabulary, definitions, notices)
    for name, tree in claims:
        for claim in builder.claims(tree, Scope(as_values=_has_capital_values([tree], vocabulary))):
            state.assume(name, claim)
    scope = Scope(as_values=_has_capital_values(formulas, vocabulary))
    terms = [builder.term(tree, scope) for tree in formulas]
    state.note_values(*terms)
    if not graph:
        _refuse_cycle(builder)
    return state, terms


def _values(premises: Premises) -> dict[str, Sequence[str]]:
    values = dict(premises.values)
    for _, tree in premises.assumptions:
        if not isinstance(tree, Domain):
            continue
        listed = [f"{Decimal(one.numerator) / one.denominator:f}" for one in tree.numbers]
        for place, name, *_ in tree.variables:
            if name in premises.definitions:
                place.fail(f"{name} is defined, so its values follow from its definition")
            if len(listed) < 2:
                place.fail(f"{name} needs two or more values")
            if {*values.setdefault(name, listed)} != {*listed}:
                place.fail(f"{name} already has other values")
    return values


def _variables(
    trees: list[Tree], definitions: Mapping[str, Definition], vocabulary: Vocabulary
) -> set[str]:
    """Those of the trees, and of the definitions that they use."""
    found, opened = set(), set()
    for tree in trees:
        for part in walk(tree):
            if isinstance(part, Mean):
                found |= {*part.over}
            if isinstance(part, Variable) and any(one.cause is None for one in part.world):
                found |= {*vocabulary.causes_of(part.name, [])}
        for name, use in names_in(tree).items():
            if name in definitions and name not in opened:
                opened.add(name)
                trees.append(definitions[name])
            elif name not in definitions and not isinstance(use, Call):
                found.add(name)
    return found


def _has_capital_values(trees: Iterable[Tree], vocabulary: Vocabulary) -> bool:
    """Whether the formulas write values with capitals, as `sum_Z P(Y | X, Z) P(Z)` does."""
    for tree in trees:
        if isinstance(tree, Sum) and isinstance(tree.over, Variable):
            return True
        if not isinstance(tree, Mean):
            if _has_capital_values(children(tree), vocabulary):
                return True
            continue
        worlds = (one for one in walk(tree) if isinstance(one, Action) and vocabulary.graph)
        if any(map(is_letter, (*tree.actions, *worlds))):
            return True
        is_bare = any(
            isinstance(one, Variable) for one in tree.given + tree.parts * (tree.head == "P")
        )
        if tree.actions and is_bare:
            return True
        if (
            vocabulary.graph
            and tree.head == "P"
            and any(type(one) is Variable for one in tree.parts)
        ):
            return True
    return False


def _refuse_cycle(builder: Builder) -> None:
    order = TopologicalSorter[str]()
    for cause, outcome in builder.causes:
        order.add(outcome, cause)
    try:
        order.prepare()
    except CycleError as error:
        cycle = error.args[1]
        place = builder.causes[cycle[0], cycle[1]]
        raise InputError(
            f"the worlds make a cycle of causes: {' -> '.join(cycle)}", *place
        ) from None
