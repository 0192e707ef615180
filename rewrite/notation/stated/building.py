"""Builds the terms of a state from trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from rewrite import limits
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import constant, negated, number
from rewrite.kernel.expectation.signature import VARIABLE
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term
from rewrite.notation.stated.syntax import (
    Action,
    Call,
    Comparison,
    Definition,
    Independence,
    Mean,
    Number,
    Operation,
    Place,
    Sum,
    Tree,
    Value,
    Variable,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.notation.stated.words import Word
from rewrite.stated.state import StatedState

Key = tuple[type, str, str]
_MOST_FACTORS = 1000
_MOST_PARTS = 200_000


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


class _NotPointwise(Exception):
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


class Builder:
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

    def claims(self, tree: Tree, scope: Scope) -> list[Term]:
        state = self.state
        with _placed(tree.place):
            if isinstance(tree, Sum):
                inner = self._at_each(tree, scope) or [scope]
                return [claim for one in inner for claim in self.claims(tree.body, one)]
            if isinstance(tree, Independence):
                scope = scope._replace(in_mean=True)
                a, b = ([self.term(one, scope) for one in side] for side in (tree.left, tree.right))
                for side, term in zip(tree.left + tree.right, a + b, strict=True):
                    if is_known(term):
                        side.place.fail("this is not random; a variable starts with a capital")
                return [state.independence(a, b, *self._conditions(tree.given, scope, scope))]
            assert isinstance(tree, Comparison)
            left, right = self.term(tree.left, scope), self.term(tree.right, scope)
            return [state.relation(left, tree.sign, right)]

    def term(self, tree: Tree, scope: Scope) -> Term:
        state = self.state
        self._parts += 1
        if self._parts > _MOST_PARTS:
            tree.place.fail(f"spelled out, this has more than the limit of {_MOST_PARTS:,} parts")
        if (key := key_of(tree)) in scope.bound:
            assert key
            return scope.bound[key]
        with _placed(tree.place):
            match tree:
                case Number(_, value):
                    return number(state.terms, value)
                case Value(_, name, tag):
                    return state.value(name, tag)
                case Variable(_, name, world) if name in self.definitions:
                    inner = {**scope.world, **self._world(name, world, scope)}
                    return self._defined(Call(tree.place, name), scope._replace(world=inner))
                case Variable(_, name, ()) if scope.as_values:
                    return state.value(name)
                case Variable(_, name) if name.endswith("_bar") and not (
                    scope.in_mean or state.graph
                ):
                    raise InputError(
                        "a bar may mark a sample average, which is no part of the language"
                    )
                case Variable():
                    return self._variable(tree, scope)
                case Call(_, name) if name in self.definitions:
                    return self._defined(tree, scope)
                case Call(_, name, args):
                    return state.function(name, *(self.term(one, scope) for one in args))
                case Comparison(_, left, sign, right):
                    return state.event(self.term(left, scope), sign, self.term(right, scope))
                case Operation():
                    return self._operation(tree, scope)
                case Sum():
                    return self._sum(tree, scope)
            assert isinstance(tree, Mean)
            return self._mean(tree, scope)

    def _operation(self, tree: Operation, scope: Scope) -> Term:
        state, parts = self.state, [self.term(one, scope) for one in tree.parts]
        if tree.sign == "^":
            exponent = int(constant(parts[1]) or 0)
            if abs(exponent) * len(parts[0].args) > _MOST_FACTORS:
                raise InputError(f"this power has more than the limit of {_MOST_FACTORS} factors")
            power = state.product(*parts[:1] * abs(exponent))
            return power if exponent >= 0 else state.ratio(state.product(), power)
        if tree.sign == "/":
            if constant(parts[1]) == 0:
                raise InputError("this divides by 0")
            below = tree.parts[1]
            if scope.in_mean and any(map(_is_small_p, walk(below))):
                self.notices.append(
                    "read p( ) as a density; if it is a propensity score, define it with --let"
                )
            return state.ratio(*parts)
        if tree.sign == "-":
            return negated(state.terms, parts[0])
        return state.plus(*parts) if tree.sign == "+" else state.product(*parts)

    # Worlds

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

    # Sums

    def _at_each(self, tree: Sum, scope: Scope) -> list[Scope]:
        """A scope for each listed number, unless they are just the variable's values."""
        state, name = self.state, tree.over[1]
        declared = state.symbols.members(state.symbols.declared.get(state.index[name], 0))
        if {*tree.numbers} == {Fraction(tag[1:]) for _, tag in declared}:
            return []
        each = (number(state.terms, one) for one in tree.numbers)
        return [scope.binding(dict.fromkeys(_keys(tree.over), one)) for one in each]

    def _sum(self, tree: Sum, scope: Scope) -> Term:
        state, over = self.state, tree.over
        if over[1] in self.definitions or (isinstance(over, Value) and over.tag.startswith("=")):
            over.place.fail("a sum runs over all values of a variable, as in sum_x")
        if each := self._at_each(tree, scope):
            return state.plus(*(self.term(tree.body, one) for one in each))
        value = state.value(over[1], over.tag if isinstance(over, Value) else "")
        others = (term for key, term in scope.bound.items() if key not in _keys(over))
        if any(one.free & value.free for one in (*others, *scope.world.values())):
            value = self._fresh(over[1], scope, tree)
        inner = scope.binding(dict.fromkeys(_keys(over), value))
        return state.total([value], self.term(tree.body, inner))

    def _fresh(self, name: str, scope: Scope, tree: Tree, *beside: Term) -> Term:
        """A value of the variable that means nothing yet in the tree."""
        used = (self.definitions.get(one[1]) for one in walk(tree) if isinstance(one, Call))
        parts = walk(tree, *filter(None, used))
        tags = {one.tag for one in parts if isinstance(one, Value) and one.variable == name}
        tags |= {""} if scope.as_values else set()
        terms = (*scope.bound.values(), *scope.world.values(), *beside)
        values = (self.state.value(name, "'" * n) for n in count() if "'" * n not in tags)
        return next(one for one in values if not any(one.free & term.free for term in terms))

    # Means

    def _mean(self, tree: Mean, scope: Scope) -> Term:
        state = self.state
        world = {**scope.world, **self._world("", tree.actions, scope)}
        inner = self._inside(tree, scope)._replace(world=world)
        events, given = self._conditions(tree.given, scope, inner)
        if tree.head == "P":
            return self._probability(tree, scope, inner, events, given)
        parts = [self.term(one, inner) for one in tree.parts]
        known = [*given, *(one.args[0] for one in events if one.args)]
        known += (self._variable(Variable(tree.place, name), inner) for name in tree.over)
        if tree.over and not all(is_known(one, known) for one in parts):
            raise InputError(
                "this mean has a variable that its subscript does not list; list it, "
                "write a value in lower case, or drop the subscript"
            )
        if tree.head == "E":
            return state.mean(parts[0], events, given)
        return state.covariance(parts[0], parts[-1], events, given)

    def _inside(self, tree: Mean, scope: Scope) -> Scope:
        """In a mean a capital is the variable again, and a random argument must be given."""
        bound, given = {}, {key_of(one) for one in tree.given}
        events = [one for one in tree.given if isinstance(one, Comparison) and one.sign == "="]
        used = {key_of(one) for one in walk(*tree.parts, *tree.given, *tree.actions)}
        for key, term in scope.bound.items():
            if key not in used:
                continue
            if key[0] is Variable:
                is_outcome = tree.head == "P" and key in map(key_of, tree.parts)
                if scope.calls and not is_known(term):
                    raise _NotPointwise(key)
                if scope.calls and key not in given and not is_outcome:
                    raise InputError(
                        f"{key[1]} is an argument of {scope.calls[-1]}, and this mean averages "
                        "over it; write the argument in lower case"
                    )
                if tree.head != "P" and key not in given and key in _inner_keys(tree.parts):
                    raise InputError(
                        f"in this mean {key[1]} could be random or the sum's index; "
                        "write the index in lower case"
                    )
                continue
            owners = [one.left for one in events if key_of(one.right) == key]
            owners += [Variable(tree.place, key[1])] * (key in given and key[0] is Value)
            if not is_known(term) and not any(self._is(one, term) for one in owners):
                raise _NotPointwise(key)
            bound[key] = term
        return Scope(bound, scope.world, in_mean=True, calls=scope.calls)

    def _is(self, tree: Tree, term: Term) -> bool:
        return (
            isinstance(tree, Variable)
            and not tree.world
            and tree.name in self.state.index
            and self.state.variable(tree.name) is term
        )

    def _sides(self, tree: Tree, outer: Scope, inner: Scope) -> tuple[Term, Term | None]:
        """What a member of a list is about, and the value that it is said to have, if any."""
        if isinstance(tree, Value):
            return self._variable(Variable(tree.place, tree.variable), inner), self.term(
                tree, outer
            )
        if isinstance(tree, Variable) and tree.name not in self.definitions:
            value = outer.bound.get((Variable, tree.name, ""))
            if value is None and outer.as_values:
                value = self.state.value(tree.name)
            return self._variable(tree, inner), value
        return self.term(tree, inner), None

    def _conditions(
        self, trees: Iterable[Tree], outer: Scope, inner: Scope
    ) -> tuple[list[Term], list[Term]]:
        """The events, and the other terms."""
        events, given, valued = [], [], dict[str, Term]()
        for tree in trees:
            if isinstance(tree, Comparison):
                left, right = (self.term(one, inner) for one in (tree.left, tree.right))
                self._refuse_label(tree)
                if left is right and tree.sign == "=" and key_of(tree.right) in inner.bound:
                    given.append(left)  # `X=x`, with X for x.
                else:
                    events.append(self.state.event(left, tree.sign, right))
                continue
            term, value = self._sides(tree, outer, inner)
            if value is None and is_known(term) and not inner.calls:
                tree.place.fail(
                    "this is neither an event nor random; a variable starts with a capital"
                )
            if value is None or value is term:
                given.append(term)
                continue
            if isinstance(tree, Variable) and valued.setdefault(tree.name, term) is not term:
                tree.place.fail(
                    f"give {tree.name} a value in each of its worlds, as in {tree.name}(a)=1"
                )
            events.append(self.state.event(term, "=", value))
        return events, given

    def _refuse_label(self, event: Comparison) -> None:
        """As constants, the `high` and `low` of `X=high` and `X=low` could be one value."""
        match event:
            case Comparison(_, Variable(), "=", Call(place, name, ())):
                stem = Word(name.partition("_")[0])
                if name not in self.definitions and stem.stem[1:].isalpha() and not stem.is_greek:
                    place.fail(f"here a value is a number; write one for {name}")

    def _probability(
        self, tree: Mean, outer: Scope, inner: Scope, events: list[Term], given: list[Term]
    ) -> Term:
        """`P(A | L)` with a random A is `sum_a I(A=a) P(A=a | L)`."""
        state = self.state
        outcomes, random = self._conditions(tree.parts, outer, inner)
        values, picks = list[Term](), []
        for term in random:
            if term.head is not VARIABLE:
                raise InputError("a probability is of events or variables, as in P(Y > 0)")
            name = state.symbols.names[term.args[0].bit_length() - 1]
            values.append(self._fresh(name, outer, tree, *values))
            picks.append(state.event(term, "=", values[-1]))
        chance = state.mean(state.product(*outcomes, *picks), events, given)
        return state.total(values, state.product(*picks, chance))

    # Definitions

    def _defined(self, call: Call, scope: Scope) -> Term:
        definition = self.definitions[call.name]
        written = call.args or definition.parameters  # A bare `e` is `e(X)`.
        if len(written) != len(definition.parameters):
            raise InputError(f"{call.name} is not defined for {len(written)} argument(s)")
        if call.name in scope.calls or len(scope.calls) > limits.NESTING:
            raise InputError(f"the definition of {call.name} goes round in a circle")
        args = [self.term(one, scope) for one in written]
        # A name without arguments is a term, which a world changes. A function stays as it is.
        world = {} if args else scope.world
        meaning = self._meaning(
            definition,
            args,
            Scope(world=world, in_mean=scope.in_mean, calls=(*scope.calls, call.name)),
        )
        return meaning if world else self.state.named(call.name, args, meaning)

    def _meaning(self, definition: Definition, args: list[Term], scope: Scope) -> Term:
        """Where a random argument cannot be put in, `m(A)` is `sum_a I(A=a) m(a)`."""
        state, keys = self.state, [key_of(one) for one in definition.parameters]
        pairs = zip(keys, definition.parameters, args, strict=True)
        inner = scope.binding({key: to for key, own, to in pairs if key and not self._is(own, to)})
        try:
            return self.term(definition.body, inner)
        except _NotPointwise as error:
            at = keys.index(error.key)
        if args[at].head is not VARIABLE:
            raise InputError(
                f"{definition.name} has this argument in a mean, so it takes a variable or a value"
            )
        name = state.symbols.names[args[at].args[0].bit_length() - 1]
        value = self._fresh(
            name, inner, Operation(definition.place, "*", ()), *self._globals(definition)
        )
        at_value = self._meaning(definition, [*args[:at], value, *args[at + 1 :]], scope)
        return state.total([value], state.product(state.event(args[at], "=", value), at_value))

    def _globals(self, definition: Definition) -> list[Term]:
        """The values in a definition that are not its arguments."""
        own = {key_of(one) for one in definition.parameters}
        values = (one for one in walk(definition.body) if isinstance(one, Value))
        return [self.state.value(*one[1:]) for one in values if key_of(one) not in own]


def is_letter(action: Action) -> bool:
    """Whether it is a capital alone, as in `do(X)`."""
    to = action.to
    return isinstance(to, Variable) and to.name == action.cause and not (to.world or to.has_unit)


def _keys(over: Variable | Value) -> list[Key]:
    """A sum over X binds x too. One over x leaves X random."""
    if isinstance(over, Value):
        return [(Value, over.variable, over.tag)]
    return [(Variable, over.name, ""), (Value, over.name, "")]


def _inner_keys(parts: Sequence[Tree]) -> set[Key | None]:
    return {key_of(one) for one in walk(*parts)[len(parts) :]}


def _is_small_p(tree: Tree) -> bool:
    return isinstance(tree, Mean) and tree.place.text[tree.place.at] == "p" and not tree.given


@contextmanager
def _placed(place: Place) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.text is None:
            error.text, error.offset, error.source = place
        raise
