"""What the names of a text stand for. A spelling means the same throughout, so this is decided
for the whole text: it is parsed once knowing little, surveyed, and parsed again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from rewrite.causal.graphs.graph import Graph
from rewrite.notation.formulas.names import Names
from rewrite.notation.stated.syntax import (
    Action,
    Call,
    Comparison,
    Domain,
    Independence,
    Mean,
    Number,
    Sum,
    Tree,
    Value,
    Variable,
    names_in,
    observed_causes,
    walk,
)


@dataclass
class Vocabulary:
    graph: Graph | None = None
    defined: dict[str, int] = field(default_factory=dict)
    """How many arguments each defined name takes."""
    treatments: tuple[str, ...] = ()
    variables: frozenset[str] = frozenset()
    """The names that are surely variables."""
    is_surveyed: bool = False
    functions: frozenset[str] = frozenset()
    """The names that are called with something random."""
    aliases: dict[str, tuple[str, int]] = field(default_factory=dict)
    """For the k of `sum_k P(A=k)`, under K: its variable, and the primes that keep it apart."""
    primes: dict[str, int] = field(default_factory=dict)
    """The most primes on a value of each variable. A star or a tilde makes a further copy."""
    copies: dict[str, list[object]] = field(default_factory=dict)
    """The marks of those further copies, as they are met."""
    causes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """What `Y = Y(D)` has said."""
    trees: tuple[Tree, ...] = ()
    indexed: frozenset[str] = frozenset()
    """Variables such as `Y_1` that have worlds elsewhere in the document, and so are none of Y."""
    small: frozenset[str] = frozenset()
    """Variables that the document writes in lower case."""
    constants: frozenset[str] = frozenset()
    """Names of quantities. With arguments, one is another name: `tau(x)` is `tau_of(x)`."""

    @cached_property
    def nodes(self) -> Names | None:
        return Names(self.graph) if self.graph else None

    def tentative(self) -> Vocabulary:
        """Under this, any small letter is a value and any capital a variable."""
        return replace(self, is_surveyed=False, aliases={})

    def surveyed(self, trees: Iterable[Tree]) -> Vocabulary:
        """With what these trees show."""
        trees = tuple(trees)
        parts = walk(*trees)
        random = {one.name for one in parts if isinstance(one, Variable) and _is_sure(one)}
        random |= {a.cause for a in parts if isinstance(a, Action) and a.cause and _is_named(a)}
        random |= self.variables | {*self.treatments}
        primes: dict[str, int] = defaultdict(int)
        for one in parts:
            if isinstance(one, Value) and not one.tag.strip("'"):
                primes[one.variable] = max(primes[one.variable], len(one.tag))
        placed = {one.variable for part in parts for one in _placed_values(part)} - random
        aliases = {}
        for letter in sorted(placed):
            if len(owners := _equated(parts, letter)) == 1:
                (owner,) = owners
                aliases[letter] = owner, primes[owner] + 1 if owner in primes else 0
                primes[owner] = aliases[letter][1] + primes[letter]
        # `a_1` is a value of A if there is an A, and no A_1.
        placed -= {
            name for name in placed if name.rstrip("0123456789")[:-1] in random and "_" in name
        }
        called = (one for one in parts if isinstance(one, Call))
        return replace(
            self,
            variables=frozenset((random | placed) - aliases.keys() - self.defined.keys()),
            is_surveyed=True,
            functions=frozenset(
                one.name for one in called if any(type(a) is Variable for a in walk(*one.args))
            ),
            aliases=aliases,
            primes=dict(primes),
            causes=dict(filter(None, map(observed_causes, trees))),
            trees=trees,
        )

    def adds_nothing_to(self, other: Vocabulary) -> bool:
        """Whether a tentative parse under this would go as one under the other has."""
        defined = self.defined.keys()
        names = self.variables ^ other.variables | self.functions ^ other.functions
        return names <= defined and self.with_worlds == other.with_worlds

    def causes_of(self, outcome: str, notices: list[str]) -> tuple[str, ...]:
        """Whose values the bare numbers in a world of the variable are, in order."""
        graph = self.graph
        if said := self.causes.get(outcome) or self.treatments:
            return said
        if graph and len(graph._marks.exposures) == 1:
            return tuple(graph._marks.exposures)
        parts = self._parts
        worlds = [one.world for one in parts if isinstance(one, Variable) and one.name == outcome]
        named = {tuple(a.cause or "" for a in w) for w in worlds if w and all(a.cause for a in w)}
        if not graph and len(named) == 1 and len({len(w) for w in worlds if w}) == 1:
            found, reason = min(named), f"another world of {outcome} does"
            notices.append(f"took a number on {outcome} to set {', '.join(found)}, as {reason}")
            return found
        later = {outcome}
        if graph and outcome in graph.index:
            later = {*graph.named(graph.descendants(1 << graph.index[outcome]))}
        elif self._may_be_chained:
            return ()
        numbered = {
            one.left.name
            for one in parts
            if isinstance(one, Comparison) and one.sign == "="
            if isinstance(one.left, Variable) and isinstance(one.right, Number)
        }
        listed = {v.name for one in parts if isinstance(one, Domain) for v in one.variables}
        clues = {
            "gives it a number": numbered,
            "makes it independent of the outcomes": _independent_of(parts, outcome),
            "lists its values": listed,
        }
        for reason, causes in clues.items():
            if len(causes - later) == 1:
                notices.append(
                    f"took {min(causes - later)} as the treatment, since the text {reason}"
                )
                return tuple(causes - later)
            if causes - later:
                break
        return ()

    @cached_property
    def written(self) -> frozenset[str]:
        """The variables that the text has, if only by a value."""
        return self.variables.intersection(names_in(*self.trees))

    @cached_property
    def with_worlds(self) -> set[str]:
        own = {one.name for one in self._parts if isinstance(one, Variable) and one.world}
        return own | self.indexed

    @cached_property
    def _parts(self) -> list[Tree]:
        return walk(*self.trees)

    @cached_property
    def _may_be_chained(self) -> bool:
        """Beside `D(1)`, the number in `Y(1)` may be D's. In `Y(1, M(0))` it is not M's."""
        variables = [one for one in self._parts if isinstance(one, Variable)]
        nested = {a.cause for one in variables if len(one.world) > 1 for a in one.world}
        open_ended = {one.name for one in variables if any(a.cause is None for a in one.world)}
        return len({name[0] for name in open_ended - nested - self.causes.keys()}) > 1


def _is_sure(variable: Variable) -> bool:
    """`Q(A, W)` alone may be a function."""
    bare = (one.to for one in variable.world if isinstance(one.to, Variable))
    return variable.has_unit or all(one.world for one in bare)


def _is_named(action: Action) -> bool:
    """Whether its cause is written out, and not only shown by a value's letter."""
    return action.place != action.to.place


def _placed_values(tree: Tree) -> list[Value]:
    """The small letters here that can only be values."""
    found: tuple[Tree, ...] = ()
    if isinstance(tree, Mean):
        found = tree.given + tree.parts * (tree.head == "P")
    elif isinstance(tree, Sum):
        found = (tree.over,)
    elif isinstance(tree, Action) and not _is_named(tree):
        found = (tree.to,)
    return [one for one in found if isinstance(one, Value)]


def _independent_of(parts: list[Tree], outcome: str) -> set[str]:
    return {
        one.name
        for part in parts
        if isinstance(part, Independence)
        for side, other in ((part.left, part.right), (part.right, part.left))
        if outcome in names_in(*other)
        for one in side
        if isinstance(one, Variable)
    }


def _equated(parts: list[Tree], letter: str) -> set[str]:
    """The variables that are said to equal the letter, or are set to it."""
    found = set()
    for part in parts:
        match part:
            case Comparison(_, Variable(_, name), "=", Value(_, own)) if own == letter:
                found.add(name)
            case Action(_, str(name), Value(_, own)) if own == letter != name:
                found.add(name)
    return found
