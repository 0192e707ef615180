"""Builds the terms of a state from trees."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from rewrite import limits
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import constant, negated, number
from rewrite.kernel.expectation.signature import VARIABLE
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term
from rewrite.notation.stated.averages import Averages
from rewrite.notation.stated.scopes import Key, NotPointwise, Scope, key_of
from rewrite.notation.stated.syntax import (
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

_MOST_FACTORS = 1000
_MOST_PARTS = 200_000
_ERROR_LETTERS = ("e", "u", "v")  # As in `Y = a + b X + u`, where the author means a variable.


class Builder(Averages):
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
                    if not args and name in _ERROR_LETTERS:
                        self._note_constant(name)
                    return state.function(name, *(self.term(one, scope) for one in args))
                case Comparison(_, left, sign, right):
                    return state.event(self.term(left, scope), sign, self.term(right, scope))
                case Operation():
                    return self._operation(tree, scope)
                case Sum():
                    return self._sum(tree, scope)
            assert isinstance(tree, Mean)
            for part in tree.parts:
                if isinstance(part, Call) and not part.args and part.name not in self.definitions:
                    self._note_constant(part.name)
            return self._mean(tree, scope)

    def _note_constant(self, name: str) -> None:
        self.notices.append(
            f"read {name} as a constant; a variable has a capital or a unit's index, as U or u_i"
        )

    def _operation(self, tree: Operation, scope: Scope) -> Term:
        state, parts = self.state, [self.term(one, scope) for one in tree.parts]
        for part in tree.parts:
            self._refuse_doubtful(part, scope)
        if tree.sign == "^":
            if isinstance(tree.parts[0], Value) and constant(parts[1]) in (0, 1):
                raise InputError("this could be a power or a value; write a value as A=1")
            exponent, base = int(constant(parts[1]) or 0), tree.parts[0]
            if (
                isinstance(base, Variable)
                and not base.world
                and base.name in self.vocabulary.with_worlds
            ):
                power, world = f"{base.name}^{exponent}", f"{base.name}({exponent})"
                self.notices.append(f"read {power} as a power; for a world write {world}")
            if abs(exponent) * len(parts[0].args) > _MOST_FACTORS:
                raise InputError(f"this power has more than the limit of {_MOST_FACTORS} factors")
            whole = state.product(*parts[:1] * abs(exponent))
            return whole if exponent >= 0 else state.ratio(state.product(), whole)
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

    def _refuse_doubtful(self, tree: Tree, scope: Scope) -> None:
        """Some values are plain enough in a list, and not as a number in a product."""
        if not isinstance(tree, Value) or key_of(tree) in scope.bound:
            return
        if tree.tag.startswith("="):
            tree.place.fail(
                f"is this the number {tree.tag[1:]} or a potential outcome? Write either"
            )
        if tree.tag and tree.place.text[tree.place.at].isupper() and not scope.as_values:
            tree.place.fail("a prime on a capital is not read; write a second value in lower case")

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
        except NotPointwise as error:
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


def _keys(over: Variable | Value) -> list[Key]:
    """A sum over X binds x too. One over x leaves X random."""
    if isinstance(over, Value):
        return [(Value, over.variable, over.tag)]
    return [(Variable, over.name, ""), (Value, over.name, "")]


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
