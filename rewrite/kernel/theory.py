"""A theory: the heads, the guards and the trusted statements of one kind of proof."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from .arithmetic import Arithmetic
from .errors import InputError
from .terms import SET, TERM, TRUTH, Head, Sort

UNASKED = object()
"""The answer of a guard that only somebody's program could give. The verdict names such guards."""


class Function(NamedTuple):
    """It is called with the context, then its arguments, then a set for each keyword."""

    call: Callable[..., Any]
    sorts: tuple[Sort, ...]
    result: Sort = TRUTH
    keywords: tuple[str, ...] = ()
    by_node: bool = False
    optional: int = 0
    """So many keywords at the end are recorded in a trace only if one is used."""


FUNCTIONS = {
    "empty": Function(lambda c, a: not a, (SET,)),
    "single": Function(lambda c, a: a.bit_count() == 1, (SET,)),
    "same": Function(lambda c, a, b: a is b, (TERM, TERM)),
    "free": Function(lambda c, term: term.free, (TERM,), SET),
    "nodes": Function(lambda c, a: c.symbols.nodes(a), (SET,), SET, by_node=True),
}
"""Those of every theory."""


@dataclass(frozen=True, eq=False)
class Declaration:
    """Somebody's own head: a `define` or an `operator`."""

    text: str
    name: str
    head: Head
    uses: tuple[Declaration, ...] = ()
    statement: str = ""
    """For a definition, the rule that unfolds it."""


@dataclass(frozen=True, eq=False)
class Theory:
    name: str
    heads: Mapping[str, Head]
    functions: Mapping[str, Function]
    arithmetic: Arithmetic
    trusted: Mapping[str, str] = field(default_factory=dict)
    """Each statement, with the guard that it must also meet if it was released without one."""
    declared: Mapping[str, Declaration] = field(default_factory=dict)
    """These names win over the theory's own, except in a trusted statement."""
    base: Theory | None = None
    """The theory without them."""

    @property
    def subtracts(self) -> bool:
        """Whether `a - b` stands for `a + -1 * b`."""
        return bool(self.arithmetic.plus and self.arithmetic.times) and "-" not in self.heads

    def adding(self, declarations: Iterable[Declaration]) -> Theory:
        declared = dict(self.declared)
        for one in declarations:
            if declared.setdefault(one.name, one) is not one:
                raise InputError(f"{one.name} is declared twice")
        return replace(self, declared=declared, base=self.base or self) if declared else self

    def definition(self, statement: str) -> Declaration | None:
        found = self.declared.get(statement.partition(" <=> ")[0].partition("(")[0])
        return found if found and found.statement == statement else None

    def trusts(self, statement: str) -> bool:
        return statement in self.trusted or self.definition(statement) is not None


def trusted_beside(module: str) -> dict[str, str]:
    lines = Path(module).with_name("trusted.txt").read_text("utf-8").splitlines()
    return dict(line.partition(" # and ")[::2] for line in lines)
