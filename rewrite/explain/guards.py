"""A guard's query as a person reads it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from rewrite.causal.graphs.separation import Path, open_path
from rewrite.causal.state import CausalState
from rewrite.engine.state import State
from rewrite.explain.focus import naming_at
from rewrite.explain.moves import Move
from rewrite.explain.paths import starting_in
from rewrite.explain.potential import Independence, Sameness, Sides, as_text, samenesses
from rewrite.explain.premises import Cited
from rewrite.explain.scenes import Objection, along
from rewrite.kernel.checker import read_rule
from rewrite.kernel.probability.signature import WORLD, WORLDS
from rewrite.kernel.proof import Node
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import TERM, Term
from rewrite.notation.formulas.layout import Style

Query = tuple[str, list[Any]]
_PLAIN_TO_SEE = ("empty", "single", "same", "fixed", "positive")


class Separation(NamedTuple):
    """A d-separation statement. Each set is a list of node names."""

    left: list[str]
    right: list[str]
    given: list[str]
    cut_in: list[str]
    cut_out: list[str]
    cut_from: list[str]
    cut_to: list[str]

    def sides(self, style: Style) -> Sides:
        sets = zip(("", "⊥", "|"), self[:3], strict=True)
        return [(sign, [style.variable(n, "") for n in names]) for sign, names in sets if names]

    def cuts(self, spell: Callable[[str], str] = str) -> str:
        """`once the edges into X are cut`, or nothing."""
        sides = (("into", self.cut_in), ("out of", self.cut_out))
        cuts = [f"{word} {', '.join(map(spell, names))}" for word, names in sides if names]
        if self.cut_from and self.cut_to:
            tails, heads = (", ".join(map(spell, names)) for names in self[5:7])
            cuts.append(f"from {tails} to {heads}")
        return f"once the edges {' and '.join(cuts)} are cut" if cuts else ""

    def __str__(self) -> str:
        sides = [side for side in zip(("", "⊥", "|"), self[:3], strict=True) if side[1]]
        return f"{as_text(sides)} {self.cuts()}".strip()


Guard = Separation | Independence | Sameness | Cited | str


def _node_sets(state: CausalState, sets: Sequence[int]) -> list[int]:
    """A `separated` query as it is put to the graph: on nodes, with what is given left out."""
    a, b, given, *cuts = (*sets, 0, 0)[:7]
    return [state.symbols.nodes(one) for one in (a & ~given, b & ~given, given, *cuts)]


def separation(state: CausalState, sets: Sequence[int]) -> Separation:
    return Separation(*map(state.graph.named, _node_sets(state, sets)))


def path_against(state: CausalState, sets: Sequence[int]) -> Path | None:
    """An open path that makes a `separated` query false, if that is why it is false."""
    if clashing_copies(state, sets):
        return None
    a, b, given, cut_in, cut_out, tails, heads = _node_sets(state, sets)
    given |= state.symbols.switches & ~a & ~b
    return open_path(state.graph.without(tails, heads), a, b, given, cut_in, cut_out)


def objection(text: Style, query: Query) -> Objection | None:
    """`Y ⊥ X | Z, but X <-> Y is open`, if the query is an independence that a path makes false."""
    state, args = text.causal, query[1]
    if _asks(query, "separated") and (path := path_against(state, args)):
        path, guard = (
            starting_in(state.graph, path, state.symbols.nodes(args[1])),
            separation(state, args),
        )
        return Objection(f"{guard}, but {path} is open", along(path, None, **guard._asdict()))
    return Independence(text, *args).objection() if _asks(query, "independent") else None


_SHAPES: dict[str, list[list[type]]] = {
    "separated": [[int] * 5, [int] * 7],
    "independent": [[int, int, Term, int]],
    "alike": [[int, Term, Term, int]],
}


def _asks(query: Query, name: str) -> bool:
    """A file may record anything under a guard's name."""
    return query[0] == name and list(map(type, query[1])) in _SHAPES[name]


def asked(state: State, node: Node) -> list[Query]:
    """What the guards of a step ask."""
    if node.queries is not None or node.rule is None:
        return node.queries or []
    return read_rule(node.rule, state.context).queries(state.context, node.substitution)


def clashing_copies(state: CausalState, sets: Sequence[int]) -> list[str]:
    """The nodes that make a `separated` query false by standing in two of its three sets."""
    a, b, given, *_ = _node_sets(state, sets)
    return state.graph.named(a & b | (a | b) & given)


def guards_of(text: Style, moves: Iterable[Move]) -> list[Guard]:
    """Each once, and none that the formula itself shows, such as a separation from nothing."""
    found: dict[str, Guard] = {}
    for move in moves:
        for query in asked(text.state, move.node):
            found |= {str(guard): guard for guard in _worth_reading(text, query, move)}
    return list(found.values())


def _worth_reading(text: Style, query: Query, move: Move) -> Sequence[Guard]:
    state, (name, args) = text.state, query
    if text.is_stated:  # Its other guards ask only what the formula shows.
        claims = [arg for arg in args if isinstance(arg, Term) and arg.head.sort is not TERM]
        return [Cited(text, claim) for claim in claims if name == "stated"]
    is_causal = isinstance(state, CausalState)
    if is_causal and _asks(query, "separated"):
        statement = separation(text.causal, args)
        return [statement] * bool(statement.left and statement.right)
    if is_causal and (_asks(query, "independent") or _asks(query, "alike")):
        primes = naming_at(state, move.place, move.source).renaming
        args = [
            renamed(a, primes) if type(a) is int else state.terms.rename(a, primes) for a in args
        ]
        if name == "alike":
            return samenesses(text, *args)
        return [Independence(text, *args)] * bool(args[0] and args[1])
    if name.removeprefix("not ") in _PLAIN_TO_SEE:
        return []
    return [f"{name}({', '.join(_argument(text, arg) for arg in args)})"]


def _argument(text: Style, value: Term | int) -> str:
    if not isinstance(value, Term):
        return "{" + ", ".join(text.state.symbols.spelled(value)) + "}"
    return "worlds" if value.head in (WORLD, WORLDS) else text.show(value)
