"""Generic, immutable, hash-consed terms.

The laws that a head declares are applied as a term is built, so two terms that are equal by
those laws are one object.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from .errors import IllFormed
from .symbols import Symbols, renamed

# A term's weight is its size, with the number of bound symbols in the low bits to break ties.
SIZE_SHIFT = 24
_MOST_CALLS = 100_000  # A few nested definitions can stand for endlessly many.


@dataclass(frozen=True, eq=False)
class Sort:
    """What may stand in a place. A theory adds sorts for its terms that are no numbers."""

    name: str

    @property
    def in_rules(self) -> Sort:
        """A rule's variable takes a term of any sort, which is checked as a term is built."""
        return self if self in (SET, TRUTH) else TERM


TERM, SET, TRUTH = Sort("term"), Sort("set"), Sort("condition")


@dataclass(eq=False, repr=False, slots=True)
class Head:
    name: str
    sorts: tuple[Sort, ...] = ()
    unit: str | None = None
    """Makes the head associative and commutative, and spells its empty application."""
    binds: bool = False
    """The first argument is a set of symbols that are bound in the second, a term."""
    law: Callable[..., Term | None] | None = None
    """Refuses some arguments, or gives the other term that the head makes of them."""
    right_unit: Head | None = None
    """Tells a matcher that by the law, `head(a, b)` is `a` where `b` is this other head's unit."""
    of_node: bool = False
    """The first argument names a node and not a value of it, so it is never free."""
    after_bar: Mapping[str, int] = field(default_factory=dict)
    """In `head(a | tag(b), c)`, the argument that each tag fills."""
    marks: tuple[str, ...] = ()
    """What stands between the arguments of a call, if not commas alone: `,`, `;` or `|`."""
    opaque: bool = False
    """Its arguments are no places, so no step rewrites one."""
    unfold: Callable[[Terms, tuple[Any, ...]], Term] | None = None
    """For a defined head: the term that a call stands for."""
    lenient: Head | None = None
    """The head that takes over when an argument is replaced by an equal one."""
    positive: bool = False
    """The term is above 0 in every model, if the numbers among its arguments are."""
    sort: Sort = TERM
    """That of its terms and, if it has a unit, of their operands."""
    size: int = 0
    """What the head adds to a term's size. Each symbol adds one."""


@dataclass(eq=False, repr=False, slots=True)
class Term:
    """A head and its arguments: terms, and sets of symbols as bits. Compare terms with `is`."""

    head: Head
    args: tuple[Any, ...]
    key: Any
    free: int
    weight: int
    depth: int
    positive: bool
    body: Term | None = None
    """What a call of a defined head stands for. It decides what is free in the call."""

    @property
    def size(self) -> int:
        return self.weight >> SIZE_SHIFT


_KEY, _POSITIVE = attrgetter("key"), attrgetter("positive")


class Terms:
    """The table in which terms over one list of nodes are built."""

    def __init__(self, names: Sequence[str]) -> None:
        self.symbols = Symbols(names)
        self.table: dict[tuple[Head, Any], Term] = {}
        self._renamed: dict[tuple[Any, ...], Term] = {}
        self._calls = 0

    def make(self, head: Head, args: tuple[Any, ...]) -> Term:
        """The term `head(args)`. Raises IllFormed if the head forbids these arguments."""
        term = self.table.get((head, args))
        if term is None:
            term = self._build(head, args) if head.unit is None else self.combine(head, args)
            self.table[head, args] = term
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
        term = self.table.get((head, args))
        if term is None:
            term = self.table[head, args] = self._combined(head, args)
        return term

    def _combined(self, head: Head, args: tuple[Term, ...]) -> Term:
        for arg in args:
            if arg.head.sort is not head.sort:
                raise _misplaced(arg, head)
        if head.law and (other := head.law(self, args)):
            return other
        free, depth, weight = 0, 0, head.size << SIZE_SHIFT
        for arg in args:
            free |= arg.free
            weight += arg.weight
            if arg.depth > depth:
                depth = arg.depth
        positive = head.positive and all(map(_POSITIVE, args)) and (head.unit != "0" or args != ())
        return Term(head, args, (head.name, *map(_KEY, args)), free, weight, depth + 1, positive)

    def replace(self, parent: Term, position: int, part: Term) -> Term:
        args = (*parent.args[:position], part, *parent.args[position + 1 :])
        return self.make(parent.head.lenient or parent.head, args)

    def _build(self, head: Head, args: tuple[Any, ...]) -> Term:
        for at, sort in enumerate(head.sorts):
            if sort is not SET and args[at].head.sort is not sort:
                raise _misplaced(args[at], head)
        if head.law and (other := head.law(self, *args)):
            return other
        if head.binds:
            return self._bind(head, *args)
        free, depth, weight = 0, 0, head.size << SIZE_SHIFT
        key: list[Any] = [head.name]
        positive = head.positive
        for arg in args:
            if type(arg) is int:
                free |= 0 if head.of_node and len(key) == 1 else arg
                weight += arg.bit_count() << SIZE_SHIFT
                key.append(arg)
            else:
                free |= arg.free
                weight += arg.weight
                positive = positive and (arg.positive or arg.head.sort is not TERM)
                key.append(arg.key)
                if arg.depth > depth:
                    depth = arg.depth
        if head.unfold is None:
            return Term(head, args, tuple(key), free, weight, depth + 1, positive)
        self._calls += 1
        if self._calls > _MOST_CALLS:
            raise IllFormed(f"definitions are unfolded more than {_MOST_CALLS:,} times")
        body = head.unfold(self, args)
        if body.head.sort is not head.sort:
            raise _misplaced(body, head)
        depth = max(depth, body.depth) + 1
        return Term(head, args, tuple(key), body.free, weight, depth, body.positive, body)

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
        count, key = bound.bit_count(), (head.name, bound, body.key)
        weight = body.weight + (head.size + count << SIZE_SHIFT) + count
        return Term(head, (bound, body), key, free, weight, body.depth + 1, body.positive)

    def rename(self, term: Term, renaming: dict[int, int]) -> Term:
        """The term with its free symbols renamed, none of them captured."""
        renaming = {old: new for old, new in renaming.items() if old & term.free}
        if not renaming:
            return term
        key = (term, *renaming.items())
        if key not in self._renamed:  # Shared parts would otherwise be walked once for each use.
            rename = self._renamed_call if term.body else self._renamed_parts
            self._renamed[key] = rename(term, renaming)
        return self._renamed[key]

    def _renamed_parts(self, term: Term, renaming: dict[int, int]) -> Term:
        if term.head.binds:
            renaming |= self.symbols.fresh(term.args[0], renamed(term.free, renaming))
        args = tuple(
            renamed(arg, renaming) if type(arg) is int else self.rename(arg, renaming)
            for arg in term.args
        )
        return self.make(term.head, args)

    def _renamed_call(self, call: Term, renaming: dict[int, int]) -> Term:
        """A definition may bind or merge its arguments. It is then renamed unfolded."""
        assert call.body is not None
        body = self.rename(call.body, renaming)
        with suppress(IllFormed):
            if (other := self._renamed_parts(call, renaming)).body is body:
                return other
        return body

    def substitute(self, term: Term, old: int, new: int) -> Term:
        """`term[old := new]`."""
        return self.rename(term, self.symbols.pairing(old, new))


def _misplaced(term: Term, head: Head) -> IllFormed:
    return IllFormed(f"a {term.head.sort.name} does not belong at this place in {head.name}")


def operands(head: Head, term: Term) -> tuple[Term, ...]:
    """The term as a multiset under an associative and commutative head."""
    return term.args if term.head is head else (term,)


def remove(whole: Iterable[Term], part: Iterable[Term]) -> list[Term] | None:
    """The multiset difference, or None if `whole` does not contain `part`."""
    rest = list(whole)
    try:
        for term in part:
            rest.remove(term)
    except ValueError:
        return None
    return rest


def subterms(term: Term) -> list[Term]:
    """The distinct terms inside a term, itself and what calls stand for too, outermost first."""
    found, seen = [term], {term}
    for parent in found:
        for arg in (*parent.args, parent.body) if parent.body else parent.args:
            if type(arg) is not int and arg not in seen:
                seen.add(arg)
                found.append(arg)
    return found
