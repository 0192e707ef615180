"""Terms as plain Python data: a tuple `(head, *arguments)`, with sets of names for sets."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from rewrite.engine.domain import SET, TERM
from rewrite.engine.language.syntax import miscounted
from rewrite.errors import InputError, did_you_mean
from rewrite.kernel.arithmetic import NUMBER
from rewrite.kernel.terms import Term, Terms
from rewrite.kernel.theory import Theory

Tree = Any
"""A tuple, or a number."""


def names_in(tree: object) -> set[str]:
    if isinstance(tree, set | frozenset):
        return {str(name).rstrip("'") for name in tree}
    return set().union(*map(names_in, tree)) if isinstance(tree, tuple) else set()


def build(terms: Terms, theory: Theory, tree: Tree) -> Term:
    if type(tree) in (int, Fraction):
        if all(head.unit != str(tree) for head in theory.heads.values()):
            return theory.arithmetic.number(terms, tree)
        tree = (str(tree),)  # As in a rule, a numeral that spells a unit is that unit.
    if not isinstance(tree, tuple) or not tree or not isinstance(tree[0], str):
        raise InputError(
            "a term is a tuple that starts with its head's name, an int or a Fraction, "
            f"not {tree!r}"
        )
    name, *args = tree
    heads = {**theory.heads, **{own: one.head for own, one in theory.declared.items()}}
    units = (head for head in heads.values() if head.unit == name and not args)
    head = heads.get(name) or next(units, None)
    if head is None:
        raise InputError(f"unknown head {name}{did_you_mean(name, heads)}")
    sorts = head.sorts if head.unit is None else (TERM,) * len(args)
    if len(sorts) != len(args):
        raise InputError(miscounted(name, len(sorts), len(args)))
    parts = (
        _symbols(terms, arg) if sort is SET else build(terms, theory, arg)
        for sort, arg in zip(sorts, args, strict=True)
    )
    return terms.make(head, tuple(parts))


def _symbols(terms: Terms, names: object) -> int:
    if not isinstance(names, set | frozenset):
        raise InputError(f"expected a set of names, not {names!r}")
    symbols = 0
    for name in sorted(map(str, names)):
        stem = name.rstrip("'")
        symbols |= terms.symbols.symbol(terms.symbols.names.index(stem), name[len(stem) :])
    return symbols


def spell(terms: Terms, value: Term | int) -> Any:
    if not isinstance(value, Term):
        return frozenset(terms.symbols.spelled(value))
    if value.head is NUMBER:
        number = value.key[1]
        return int(number) if number.denominator == 1 else number
    if value.head.unit is not None and not value.args:
        return (value.head.unit,)
    return (value.head.name.removesuffix("()"), *(spell(terms, arg) for arg in value.args))
