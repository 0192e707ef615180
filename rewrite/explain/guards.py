"""A guard's query as a person reads it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rewrite.causal.probability import CausalWorld
from rewrite.causal.separation import Path, open_path
from rewrite.kernel.checker import read_rule
from rewrite.kernel.proof import Node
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
    cut_from: list[str]
    cut_to: list[str]

    def independence(
        self, spell: Callable[[str], str] = str, sign: str = "⊥", bar: str = "|"
    ) -> str:
        left, right, given = (", ".join(map(spell, names)) for names in self[:3])
        return f"{left} {sign} {right}" + (f" {bar} {given}" if given else "")

    def cuts(self, spell: Callable[[str], str] = str) -> str:
        """`once the edges into X are cut`, or nothing."""
        sides = (("into", self.cut_in), ("out of", self.cut_out))
        cuts = [f"{word} {', '.join(map(spell, names))}" for word, names in sides if names]
        if self.cut_from and self.cut_to:
            tails, heads = (", ".join(map(spell, names)) for names in self[5:7])
            cuts.append(f"from {tails} to {heads}")
        return f"once the edges {' and '.join(cuts)} are cut" if cuts else ""

    def __str__(self) -> str:
        return f"{self.independence()} {self.cuts()}".strip()


def _node_sets(world: CausalWorld, sets: Sequence[int]) -> list[int]:
    """A `separated` query as it is put to the graph: on nodes, with what is given left out."""
    a, b, given, *cuts = (*sets, 0, 0)[:7]
    return [world.symbols.nodes(one) for one in (a & ~given, b & ~given, given, *cuts)]


def separation(world: CausalWorld, sets: Sequence[int]) -> Separation:
    return Separation(*map(world.graph.named, _node_sets(world, sets)))


def path_against(world: CausalWorld, sets: Sequence[int]) -> Path | None:
    """An open path that makes a `separated` query false, if that is why it is false."""
    if clashing_copies(world, sets):
        return None
    a, b, given, cut_in, cut_out, tails, heads = _node_sets(world, sets)
    given |= world.symbols.switches & ~a & ~b
    return open_path(world.graph.without(tails, heads), a, b, given, cut_in, cut_out)


def objection(world: CausalWorld, query: Query) -> str:
    """`Y ⊥ X | Z, but X <-> Y is open`, if the query is a separation that a path makes false."""
    sets = query[1]
    if _is_separation(query) and (path := path_against(world, sets)):
        return f"{separation(world, sets)}, but {path} is open"
    return ""


def _is_separation(query: Query) -> bool:
    return query[0] == "separated" and [type(arg) for arg in query[1]] in ([int] * 5, [int] * 7)


def asked(world: CausalWorld, node: Node) -> list[Query]:
    """What the guards of a step ask."""
    if node.queries is not None or node.rule is None:
        return node.queries or []
    return read_rule(node.rule, world.context).queries(world.context, node.substitution)


def clashing_copies(world: CausalWorld, sets: Sequence[int]) -> list[str]:
    """The nodes that make a `separated` query false by standing in two of its three sets."""
    a, b, given, *_ = _node_sets(world, sets)
    return world.graph.named(a & b | (a | b) & given)


def worth_reading(world: CausalWorld, queries: Sequence[Query]) -> list[Separation | str]:
    """Leaves out what can be seen from the formula itself, such as a separation from nothing."""
    guards: list[Separation | str] = []
    for name, args in queries:
        if _is_separation((name, args)):
            statement = separation(world, args)
            guards += [statement] * bool(statement.left and statement.right)
        elif name.removeprefix("not ") not in ("empty", "single", "same", "fixed"):
            guards.append(f"{name}({', '.join(_argument(world, arg) for arg in args)})")
    return guards


def _argument(world: CausalWorld, value: Term | int) -> str:
    if isinstance(value, Term):
        return Text(world).show(value)
    return "{" + ", ".join(world.symbols.spelled(value)) + "}"
