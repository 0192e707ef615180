"""Builds means and probabilities, with their conditions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rewrite.errors import InputError
from rewrite.kernel.expectation.signature import VARIABLE
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.terms import Term
from rewrite.notation.stated.scopes import Key, NotPointwise, Scope, Worlds, key_of
from rewrite.notation.stated.syntax import (
    Call,
    Comparison,
    Mean,
    Tree,
    Value,
    Variable,
    walk,
)
from rewrite.notation.stated.words import Word


class Averages(Worlds):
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
                    raise NotPointwise(key)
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
                raise NotPointwise(key)
            bound[key] = term
        return Scope(bound, scope.world, in_mean=True, calls=scope.calls)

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
        if isinstance(tree, Call) and tree.args and not inner.calls:  # `e(x)` is `e(X) = e(x)`.
            own = tuple(Variable(a.place, a.variable) for a in tree.args if isinstance(a, Value))
            if len(own) == len(tree.args):
                return self.term(tree._replace(args=own), inner), self.term(tree, outer)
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


def _inner_keys(parts: Sequence[Tree]) -> set[Key | None]:
    return {key_of(one) for one in walk(*parts)[len(parts) :]}
