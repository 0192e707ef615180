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
    walk,
)

HasMeaning = Callable[[str], bool]


def against_any_verdict(sides: Sequence[Tree], has_meaning: HasMeaning) -> Iterator[str]:
    for mean in (one for one in walk(*sides) if isinstance(one, Mean)):
        for one in mean.parts + mean.given:
            is_fixed = not any(isinstance(p, Variable | Mean) for p in walk(one))
            if (
                isinstance(one, Comparison)
                and is_fixed
                and not any(map(has_meaning, names_in(one)))
            ):
                yield "an event has no variable in it; a variable starts with a capital"
        for one in mean.parts * (mean.head != "P"):
            if isinstance(one, Value):
                yield f"{_small(one)} is a value, so it has no mean; a variable starts with a capital"
            for part in _outside_calls(one):
                if _is_estimate(part) and not has_meaning(part[1]):
                    yield f"{part[1]} may be a sample average or an estimate, and is not defined"


def against_a_refusal(sides: Sequence[Tree], has_meaning: HasMeaning) -> Iterator[str]:
    parts = walk(*sides)
    for one, other in (sides, reversed(sides)):
        if not names_in(one) and any(p.value not in (0, 1) for p in walk(one) if type(p) is Number):
            yield "it gives a number, which only data or a model can show"
        theirs = names_in(other)
        for name, use in names_in(one).items():
            is_constant = isinstance(use, Call) and not use.args and not _is_argument(use, parts)
            is_marked = isinstance(use, Variable) and _has_mark(name, "bar", "hat", "tilde", "star")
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


def _is_estimate(tree: Tree) -> bool:
    if isinstance(tree, Call):
        return not tree.args and _has_mark(tree.name, "hat")
    return isinstance(tree, Variable) and tree.name[0] == "Y" and _has_mark(tree.name, "bar")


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
