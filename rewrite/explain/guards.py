"""A guard's query as a person reads it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rewrite.causal.probability import CausalWorld
from rewrite.causal.separation import Path, open_path
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.text import Text

Query = tuple[str, list[Any]]


class Separation(NamedTuple):
    """A d-separation statement. Each set is a list of node names."""

    left: list[str]
    right: list[str]
    given: list[str]
    cut_in: list[str]
    cut_out: list[str]

    def independence(
        self, spell: Callable[[str], str] = str, sign: str = "⊥", bar: str = "|"
    ) -> str:
        left, right, given = (", ".join(map(spell, names)) for names in self[:3])
        return f"{left} {sign} {right}" + (f" {bar} {given}" if given else "")

    def cuts(self, spell: Callable[[str], str] = str) -> str:
        """`once the edges into X are cut`, or nothing."""
        sides = (("into", self.cut_in), ("out of", self.cut_out))
        cuts = [f"{word} {', '.join(map(spell, names))}" for word, names in sides if names]
        return f"once the edges {' and '.join(cuts)} are cut" if cuts else ""

    def __str__(self) -> str:
        return f"{self.independence()} {self.cuts()}".strip()


def _node_sets(world: CausalWorld, sets: Sequence[int]) -> list[int]:
    """A `separated` query as it is put to the graph: on nodes, with what is given left out."""
    a, b, given, cut_in, cut_out = sets
    return [world.symbols.nodes(one) for one in (a & ~given, b & ~given, given, cut_in, cut_out)]


def separation(world: CausalWorld, sets: Sequence[int]) -> Separation:
    return Separation(*map(world.graph.named, _node_sets(world, sets)))


def path_against(world: CausalWorld, sets: Sequence[int]) -> Path | None:
    """An open path that makes a `separated` query false, if that is why it is false."""
    if clashing_copies(world, sets):
        return None
    return open_path(world.graph, *_node_sets(world, sets))


def clashing_copies(world: CausalWorld, sets: Sequence[int]) -> list[str]:
    """The nodes that make a `separated` query false by standing in two of its three sets."""
    a, b, given, _, _ = _node_sets(world, sets)
    return world.graph.named(a & b | (a | b) & given)


def worth_reading(world: CausalWorld, queries: Sequence[Query]) -> list[Separation | str]:
    """Leaves out what can be seen from the formula itself, such as a separation from nothing."""
    guards: list[Separation | str] = []
    for name, args in queries:
        if name == "separated" and [type(arg) for arg in args] == [int] * 5:
            statement = separation(world, args)
            guards += [statement] * bool(statement.left and statement.right)
        elif name.removeprefix("not ") not in ("empty", "single", "same"):
            guards.append(f"{name}({', '.join(_argument(world, arg) for arg in args)})")
    return guards


def _argument(world: CausalWorld, value: Term | int) -> str:
    if isinstance(value, Term):
        return Text(world).show(value)
    return "{" + ", ".join(world.symbols.spelled(value)) + "}"
