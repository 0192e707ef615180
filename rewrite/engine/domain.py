"""A domain: a theory's heads, and the guards and hints that its rules may call in a search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rewrite.engine.state import State
from rewrite.errors import InputError
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import SET as SET
from rewrite.kernel.terms import TERM as TERM
from rewrite.kernel.terms import TRUTH as TRUTH
from rewrite.kernel.terms import Sort
from rewrite.kernel.theory import Theory

RESERVED = ("disjoint", "subset", "not")


@dataclass(frozen=True, eq=False)
class Function:
    """Answers a question or computes a set. It is called with the state, then its arguments."""

    name: str
    sorts: tuple[Sort, ...]
    result: Sort
    call: Callable[..., Any] = field(repr=False)
    keywords: tuple[str, ...] = ()
    """Further arguments, each a set that is empty unless it is given by name."""
    hint: bool = False
    """It guides the search and the checker never calls it, so no guard may depend on it."""
    many: bool = False
    """It returns candidates for `choose` to try in turn."""
    by_node: bool = False
    """It returns nodes, which `-` and `&` compare with any copy of them."""


def hint(name: str, call: Callable[..., Any], *sorts: Sort, many: bool = False) -> Function:
    """The last sort is that of its result."""
    return Function(name, sorts[:-1], sorts[-1], call, hint=True, many=many)


class Domain:
    def __init__(self, theory: Theory, functions: Sequence[Function] = ()) -> None:
        self.theory = theory
        self.added: dict[str, Function] = {}
        """Users' guards. In users' files they win over every other name."""
        self.heads = theory.heads
        self.units = {head.unit: head for head in self.heads.values() if head.unit is not None}
        taken = {*RESERVED, *self.units}
        for name in (*self.heads, *(one.name for one in (*_BUILT_IN, *functions))):
            if name in taken:
                raise InputError(f"the name {name} is taken")
            taken.add(name)
        self.functions = {one.name: one for one in (*_BUILT_IN, *functions)}


def _first(state: State, symbols: int) -> int:
    if symbols <= state.symbols.plain:
        return symbols & -symbols
    return state.symbols.each(symbols)[0]


def _last(state: State, symbols: int) -> int:
    if symbols <= state.symbols.plain:
        return 1 << symbols.bit_length() >> 1
    return state.symbols.each(symbols)[-1]


def _each(state: State, symbols: int) -> Iterable[int]:
    if symbols > state.symbols.plain:
        yield from reversed(state.symbols.each(symbols))
        return
    while symbols:
        last = 1 << symbols.bit_length() - 1
        yield last
        symbols ^= last


def _before(state: State, symbols: int, others: int) -> int:
    nodes = state.symbols.nodes(others)
    return symbols & state.symbols.copies((nodes & -nodes) - 1) if nodes else symbols


def _fresh(state: State, symbols: int, taken: int) -> int:
    return renamed(symbols, state.symbols.fresh(symbols, taken))


def role(name: str) -> Function:
    """The nodes that the user gives for a role."""

    def nodes(state: State) -> int:
        if name not in state.roles:
            raise InputError(f"the rules need the role {name}; give it with --role {name}=NODES")
        return state.roles[name]

    return Function(name, (), SET, nodes, by_node=True)


EMPTY = Function("empty", (SET,), TRUTH, lambda state, symbols: not symbols)
NODES = Function("nodes", (SET,), SET, lambda state, a: state.symbols.nodes(a), by_node=True)
# What `-` and `&` mean beside a set of nodes.
COPIES = Function("copies", (SET,), SET, lambda state, a: state.symbols.copies(a))

_BUILT_IN = (
    EMPTY,
    NODES,
    Function("free", (TERM,), SET, lambda state, term: term.free),
    Function("single", (SET,), TRUTH, lambda state, symbols: symbols.bit_count() == 1),
    Function("same", (TERM, TERM), TRUTH, lambda state, a, b: a is b),
    Function("first", (SET,), SET, _first, hint=True),
    Function("last", (SET,), SET, _last, hint=True),
    Function("each", (SET,), SET, _each, hint=True, many=True),
    Function("before", (SET, SET), SET, _before, hint=True),
    Function("fresh", (SET, SET), SET, _fresh, hint=True),
)
