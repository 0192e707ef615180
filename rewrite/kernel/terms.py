"""Generic, immutable, hash-consed terms.

The laws that a head declares are applied as a term is built, so two terms that are equal by
those laws are one object. This module and `instances` are what the checker trusts of the engine.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from operator import attrgetter
from typing import Any

from rewrite.kernel.symbols import IllFormed, Symbols, renamed

# A term's weight is its size, with the number of bound symbols in the low bits to break ties.
SIZE_SHIFT = 24


class Sort(Enum):
    TERM = "term"
    SET = "set"
    TRUTH = "condition"


@dataclass(frozen=True, eq=False)
class Head:
    name: str
    sorts: tuple[Sort, ...] = ()
    unit: str | None = None
    """Makes the head associative and commutative, and spells its empty application."""
    binds: bool = False
    """The first argument is a set of symbols that are bound in the second, a term."""
    right_unit: Head | None = None
    """`head(a, b)` is `a` where `b` is the unit of this other head."""
    unit_if_empty: Head | None = None
    """The term is the unit of this other head where its first set is empty."""
    distinct_nodes: bool = False
    """The arguments are sets that hold each node at most once between them."""
    after_bar: Mapping[str, int] = field(default_factory=dict)
    """In `head(a | tag(b), c)`, the argument that each tag fills; the tag of `c` is empty."""
    size: int = 1
    """What the head adds to a term's size. Each symbol adds one."""


class Term:
    """A head and its arguments: terms, and sets of symbols as bits. Compare terms with `is`."""

    __slots__ = ("args", "depth", "free", "head", "key", "weight")

    def __init__(
        self, head: Head, args: tuple[Any, ...], key: Any, free: int, weight: int, depth: int
    ) -> None:
        self.head = head
        self.args = args
        self.key = key
        self.free = free
        self.weight = weight
        self.depth = depth

    @property
    def size(self) -> int:
        return self.weight >> SIZE_SHIFT


_KEY = attrgetter("key")


class Terms:
    """The table in which terms over one list of nodes are built."""

    def __init__(self, names: Sequence[str]) -> None:
        self.symbols = Symbols(names)
        self._table: dict[tuple[Head, tuple[Any, ...]], Term] = {}
        self._renamed: dict[tuple[Any, ...], Term] = {}

    def make(self, head: Head, args: tuple[Any, ...]) -> Term:
        """The term `head(args)`. Raises IllFormed if the head forbids these arguments."""
        term = self._table.get((head, args))
        if term is None:
            term = self._table[head, args] = self._build(head, args)
        return term

    def combine(self, head: Head, parts: Iterable[Term]) -> Term:
        """Applies an associative and commutative head to any number of terms."""
        flat: list[Term] = []
        for part in parts:
            if part.head is head:
                flat += part.args
            else:
                flat.append(part)
        if len(flat) == 1:
            return flat[0]
        flat.sort(key=_KEY)
        args = tuple(flat)
        term = self._table.get((head, args))
        if term is None:
            free = depth = 0
            weight = head.size << SIZE_SHIFT
            for part in flat:
                free |= part.free
                weight += part.weight
                if part.depth > depth:
                    depth = part.depth
            key = (head.name, *map(_KEY, flat))
            term = self._table[head, args] = Term(head, args, key, free, weight, depth + 1)
        return term

    def replace(self, parent: Term, position: int, part: Term) -> Term:
        args = (*parent.args[:position], part, *parent.args[position + 1 :])
        if parent.head.unit is not None:
            return self.combine(parent.head, args)
        return self.make(parent.head, args)

    def _build(self, head: Head, args: tuple[Any, ...]) -> Term:
        if head.unit is not None:
            return self.combine(head, args)
        if head.binds:
            return self._bind(head, *args)
        if head.right_unit and args[1].head is head.right_unit and not args[1].args:
            left: Term = args[0]
            return left
        free = depth = count = 0
        weight = head.size << SIZE_SHIFT
        key: list[Any] = [head.name]
        for arg in args:
            if type(arg) is int:
                free |= arg
                count += arg.bit_count()
                key.append(arg)
            else:
                free |= arg.free
                weight += arg.weight
                depth = max(depth, arg.depth)
                key.append(arg.key)
        if head.distinct_nodes and self.symbols.nodes(free).bit_count() != count:
            raise IllFormed(f"{head.name} holds a node twice")
        if head.unit_if_empty and not args[0]:
            return self.combine(head.unit_if_empty, ())
        return Term(head, args, tuple(key), free, weight + (count << SIZE_SHIFT), depth + 1)

    def _bind(self, head: Head, bound: int, body: Term) -> Term:
        if not bound:
            return body
        free = body.free & ~bound
        if bound > self.symbols.plain:
            if bound & self.symbols.fixed:
                raise IllFormed(f"{head.name} binds a fixed value")
            # Bound symbols take the fewest primes they can, so that renaming changes nothing.
            if renaming := self.symbols.fresh(bound, free):
                return self.make(head, (renamed(bound, renaming), self.rename(body, renaming)))
        count = bound.bit_count()
        weight = body.weight + (head.size + count << SIZE_SHIFT) + count
        return Term(head, (bound, body), (head.name, bound, body.key), free, weight, body.depth + 1)

    def rename(self, term: Term, renaming: dict[int, int]) -> Term:
        """The term with its free symbols renamed, none of them captured."""
        renaming = {old: new for old, new in renaming.items() if old & term.free}
        if not renaming:
            return term
        key = (term, *renaming.items())
        if key not in self._renamed:  # Shared parts would otherwise be walked once for each use.
            if term.head.binds:
                renaming |= self.symbols.fresh(term.args[0], renamed(term.free, renaming))
            args = tuple(
                renamed(arg, renaming) if type(arg) is int else self.rename(arg, renaming)
                for arg in term.args
            )
            self._renamed[key] = self.make(term.head, args)
        return self._renamed[key]

    def substitute(self, term: Term, old: int, new: int) -> Term:
        """`term[old := new]`."""
        return self.rename(term, self.symbols.pairing(old, new))


def operands(head: Head, term: Term) -> tuple[Term, ...]:
    """The term as a multiset under an associative and commutative head."""
    return term.args if term.head is head else (term,)


def remove(whole: Iterable[Term], part: Iterable[Term]) -> list[Term] | None:
    """The multiset difference, or None if `whole` does not contain `part`."""
    wanted: dict[Term, int] = {}
    for term in part:
        wanted[term] = wanted.get(term, 0) + 1
    rest = []
    for term in whole:
        if wanted.get(term):
            wanted[term] -= 1
        else:
            rest.append(term)
    return None if any(wanted.values()) else rest


def subterms(term: Term) -> list[Term]:
    """The distinct terms inside a term, itself included, outermost first."""
    found = [term]
    seen = {term}
    for parent in found:
        for arg in parent.args:
            if type(arg) is not int and arg not in seen:
                seen.add(arg)
                found.append(arg)
    return found


def mentioned(term: Term) -> int:
    """Every symbol that is written in the term, free or bound."""
    symbols = term.free
    for part in subterms(term):
        if part.head.binds:
            symbols |= part.args[0]
    return symbols
