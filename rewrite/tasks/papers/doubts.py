"""Signs that a formula does not mean what the grammar makes of it.

A verdict on such a reading would mislead, so the step counts as not read.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from rewrite.notation.stated.syntax import (
    Call,
    Comparison,
    Mean,
    Number,
    Operation,
    Sum,
    Tree,
    Value,
    Variable,
    children,
    names_in,
    shape,
    walk,
)

_CAPITAL = "a variable starts with a capital"
HasMeaning = Callable[[str], bool]


def against_any_verdict(sides: Sequence[Tree], has_meaning: HasMeaning) -> Iterator[str]:
    parts = walk(*sides)
    for part in parts:
        name = part.name if isinstance(part, Variable) and not part.has_unit else ""
        if name.startswith(("E_", "P_")) and not _is_argument(part, parts):
            yield f"{name} may be a mean or a probability; put its argument between brackets"
        if not isinstance(part, Mean):
            continue
        for event in (one for one in part.parts + part.given if isinstance(one, Comparison)):
            is_fixed = not any(isinstance(one, Variable | Mean) for one in walk(event))
            if is_fixed and not any(map(has_meaning, names_in(event))):
                yield f"an event has no variable in it; {_CAPITAL}"
            if shape(event.left) == shape(event.right):
                yield "an event has the same on both sides; a value is in lower case"
        for body in part.parts * (part.head != "P"):
            if isinstance(body, Value):
                yield f"{_small(body)} is a value, so it has no mean; {_CAPITAL}"
            for name in filter(None, map(_estimate, _outside_calls(body))):
                if not has_meaning(name):
                    yield f"{name} may be a sample average or an estimate, and is not defined"


def against_a_refusal(sides: Sequence[Tree], has_meaning: HasMeaning) -> Iterator[str]:
    parts = walk(*sides)
    variables = [one for one in parts if isinstance(one, Variable)]
    has_means = any(isinstance(one, Mean) for one in parts) or any(one.world for one in variables)
    differ = names_in(sides[0]).keys() != names_in(sides[1]).keys()
    if differ and not has_means and not all(has_meaning(one.name) for one in variables):
        yield "it relates variables, as a model does; state it with assume"
    for one, other in (sides, reversed(sides)):
        if not names_in(one) and any(p.value not in (0, 1) for p in walk(one) if type(p) is Number):
            yield "it gives a number, which only data or a model can show"
        values, random = _loose(one, Value) - _loose(other, Value), _loose(other, Variable)
        for name in sorted(values & (random - _loose(one, Variable))):
            yield f"one side has the value {name.lower()} where the other has the variable {name}"
        theirs = names_in(other)
        for name, use in names_in(one).items():
            is_constant = isinstance(use, Call) and not use.args and not _is_argument(use, parts)
            is_marked = isinstance(use, Variable) and _is_derived(use)
            if name not in theirs and (is_constant or is_marked) and not has_meaning(name):
                yield f"nothing says what {name} is"
    for part in parts:
        if isinstance(part, Operation) and part.sign == "/":
            for call in (one for one in walk(part.parts[1]) if isinstance(one, Call) and one.args):
                if not has_meaning(call.name) and not _has_mark(call.name, "hat", "tilde", "star"):
                    yield f"nothing says what {call.name}( ) is; define it with let"
        if isinstance(part, Mean) and part.head == "E":
            for value in _fixed_inside(part, parts):
                yield (
                    f"{_small(value)} is one value, and the outer mean does not average over it; "
                    f"write {value.variable} for it"
                )


def arbitrary(sides: Sequence[Tree], has_meaning: HasMeaning) -> list[str]:
    """The functions that a counterexample is free to choose."""
    calls = (one.name for one in walk(*sides) if isinstance(one, Call) and one.args)
    return [name for name in dict.fromkeys(calls) if not has_meaning(name)]


def _small(value: Value) -> str:
    return value.variable[0].lower() + value.variable[1:]


def _has_mark(name: str, *marks: str) -> bool:
    return bool({*name.split("_")[1:]} & {*marks})


def _estimate(tree: Tree) -> str | None:
    is_constant = isinstance(tree, Call) and not tree.args
    return (
        tree[1] if is_constant and isinstance(tree[1], str) and _has_mark(tree[1], "hat") else None
    )


def _is_derived(variable: Variable) -> bool:
    """Whether it is written as an error term or a transformed variable is."""
    name = variable.name
    return not name[0].isascii() or _has_mark(name, "bar", "hat", "tilde", "star")


def _loose(tree: Tree, kind: type[Value | Variable]) -> set[str]:
    """The variables that a side depends on, by a free value or by being random in them."""
    parts = list(_outside_means(tree))
    parts += (one for mean in tuple(parts) if isinstance(mean, Mean) for one in mean.given)
    parts += (one for call in tuple(parts) if isinstance(call, Call) for one in call.args)
    parts += (one.right for one in tuple(parts) if isinstance(one, Comparison))
    summed = {one.over[1] for one in parts if isinstance(one, Sum)}
    return {one[1] for one in parts if isinstance(one, kind)} - summed


def _outside_calls(tree: Tree) -> Iterator[Tree]:
    yield tree
    for child in () if isinstance(tree, Call | Variable) else children(tree):
        yield from _outside_calls(child)


def _is_argument(use: Tree, parts: list[Tree]) -> bool:
    return any(use in one.args for one in parts if isinstance(one, Call))


def _fixed_inside(mean: Mean, parts: list[Tree]) -> list[Value]:
    """The x of `E[E[Y | X=x]]`, where nothing is left for the outer mean to average."""
    inner = list(_outside_means(mean.parts[0]))
    if any(isinstance(one, Variable) for one in inner):
        return []
    means = [one for one in inner if isinstance(one, Mean)]
    if any(isinstance(one, Variable) for own in means for one in own.given):
        return []
    taken = {one.over[1] for one in parts if isinstance(one, Sum)} | {*names_in(*mean.given)}
    found = walk(*(one for own in means for one in own.given)) + inner
    return [one for one in found if isinstance(one, Value) and one.variable not in taken]


def _outside_means(tree: Tree) -> Iterator[Tree]:
    yield tree
    for child in () if isinstance(tree, Mean) else children(tree):
        yield from _outside_means(child)
