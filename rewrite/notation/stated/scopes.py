"""What a name stands for at a place in a tree, and the terms of variables in their worlds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.stated.syntax import (
    Action,
    Call,
    Definition,
    Number,
    Place,
    Tree,
    Value,
    Variable,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.stated.state import StatedState

Key = tuple[type, str, str]


class Scope(NamedTuple):
    bound: Mapping[Key, Term] = {}
    """What a sum's index, or a definition's argument, stands for."""
    world: Mapping[str, Term] = {}
    """What an enclosing `do` sets."""
    as_values: bool = False
    """Whether a capital outside a mean is a value, as in the first theory."""
    in_mean: bool = False
    calls: tuple[str, ...] = ()

    def binding(self, more: Mapping[Key, Term]) -> Scope:
        return self._replace(bound={**self.bound, **more})


class NotPointwise(Exception):
    """A random argument would land inside a mean, which would average over it."""

    def __init__(self, key: Key) -> None:
        self.key = key


def key_of(tree: Tree) -> Key | None:
    match tree:
        case Value(_, name, tag):
            return Value, name, tag
        case Variable(_, name, ()) | Call(_, name, ()):
            return type(tree), name, ""
    return None


def is_letter(action: Action) -> bool:
    """Whether it is a capital alone, as in `do(X)`."""
    to = action.to
    return isinstance(to, Variable) and to.name == action.cause and not (to.world or to.has_unit)


class Worlds(ABC):
    def __init__(
        self,
        state: StatedState,
        vocabulary: Vocabulary,
        definitions: Mapping[str, Definition],
        notices: list[str],
    ) -> None:
        self.state, self.vocabulary, self.definitions = state, vocabulary, definitions
        self.notices = notices
        self.causes: dict[tuple[str, str], Place] = {}
        """Each cause and outcome that a world joins, and where."""
        self._parts = 0

    @abstractmethod
    def term(self, tree: Tree, scope: Scope) -> Term: ...

    def _variable(self, tree: Variable, scope: Scope) -> Term:
        own = self._world(tree.name, tree.world, scope)
        if tree.name in own:
            raise InputError(f"the world of {tree.name} sets {tree.name} itself")
        if tree.name in scope.world:
            return scope.world[tree.name]
        for cause in (*own, *scope.world):
            self.causes.setdefault((cause, tree.name), tree.place)
        if all(to is self.state.variable(cause) for cause, to in own.items()):
            own = {}  # `Y(D)` is the observed Y.
        return self.state.variable(tree.name, {**scope.world, **own})

    def _world(self, outcome: str, actions: Sequence[Action], scope: Scope) -> dict[str, Term]:
        """A bare number is the value of the first treatment that has none."""
        world: dict[str, Term] = {}
        taken = {one.cause for one in actions}
        for action in actions:
            cause, to = action.cause, action.to
            if cause is None:
                known = self.vocabulary.causes_of(outcome, self.notices)
                cause = next((one for one in known if one not in taken), None)
                taken.add(cause)
            if cause is None:
                assert isinstance(to, Number)
                action.place.fail(
                    f"whose value is the {to.value} on {outcome}? Name the treatment with "
                    f"--treatment, assume {outcome} = {outcome}(A), or write it in, "
                    f"as in {outcome}(A={to.value})"
                )
            if cause not in self.state.index or cause in self.definitions:
                action.place.fail(f"this world sets {cause}, which is defined or is no node")
            if cause in world:
                action.place.fail(f"this world sets {cause} twice")
            if (
                is_letter(action)
                and key_of(to) not in scope.bound
                and (self.state.graph or not outcome)
            ):
                if outcome:
                    self.notices.append(
                        f"read the {cause} in {outcome}({cause}) as a value, {cause.lower()}; "
                        f"the observed outcome is plain {outcome}"
                    )
                world[cause] = self.state.value(cause)
            else:
                world[cause] = self.term(to, scope)
        return world

    def _fresh(self, name: str, scope: Scope, tree: Tree, *beside: Term) -> Term:
        """A value of the variable that means nothing yet in the tree."""
        used = (self.definitions.get(one[1]) for one in walk(tree) if isinstance(one, Call))
        parts = walk(tree, *filter(None, used))
        tags = {one.tag for one in parts if isinstance(one, Value) and one.variable == name}
        tags |= {""} if scope.as_values else set()
        terms = (*scope.bound.values(), *scope.world.values(), *beside)
        values = (self.state.value(name, "'" * n) for n in count() if "'" * n not in tags)
        return next(one for one in values if not any(one.free & term.free for term in terms))

    def _is(self, tree: Tree, term: Term) -> bool:
        return (
            isinstance(tree, Variable)
            and not tree.world
            and tree.name in self.state.index
            and self.state.variable(tree.name) is term
        )
