"""What a proof is about, and the functions with which a statement can ask about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import IllFormed
from .graph import Diagram, closure, neighbours
from .probability.signature import PLUS, number
from .probability.worlds import Copies
from .symbols import is_number
from .terms import SET, TERM, TRUTH, Sort, Term, Terms


@dataclass
class Context:
    terms: Terms
    diagram: Diagram
    roles: Mapping[str, int] = field(default_factory=dict)
    guards: Mapping[str, Callable[..., bool]] = field(default_factory=dict)
    """Somebody's own conditions on sets. No trusted statement calls one."""

    def __post_init__(self) -> None:
        self.symbols, self.nodes = self.terms.symbols, self.terms.symbols.nodes

    def separated(self, a: int, b: int, given: int, *cuts: int) -> bool:
        a, b = a & ~given, b & ~given
        if not a or not b:
            return True
        a, b, given, cut_in, cut_out, tails, heads = map(self.nodes, (a, b, given, *cuts))
        if (a | b) & given:  # Holding one copy of a node does not hold another.
            return False
        diagram = self.diagram.without(tails, heads) if tails else self.diagram
        return diagram.separated(a, b, given | self.symbols.switches & ~b, cut_in, cut_out)

    def ancestors(self, of: int, cut_in: int, cut_out: int) -> int:
        parents = self.diagram.parents
        return closure(parents, self.nodes(of), ~self.nodes(cut_out), self.nodes(cut_in))

    def descendants(self, of: int, cut_in: int, cut_out: int) -> int:
        children = self.diagram.children
        return closure(children, self.nodes(of), ~self.nodes(cut_in), self.nodes(cut_out))

    def others(self, symbols: int) -> int:
        return (1 << len(self.symbols.names)) - 1 & ~self.nodes(symbols) & ~self.symbols.switches

    def values(self, symbol: int) -> int:
        """The declared values of one variable."""
        node = self.nodes(symbol).bit_length() - 1
        return self.symbols.declared.get(node, 0) if symbol.bit_count() == 1 else 0

    def number(self, symbol: int) -> Term:
        tag = "".join(tag for _, tag in self.symbols.members(symbol))
        if not is_number(tag[1:]):
            raise IllFormed("this value is not a number")
        return number(self.terms, Fraction(tag[1:]))

    def summands(self, symbol: int, values: int, term: Term) -> Term:
        """`term[symbol := a] + term[symbol := b] + ...` for the values."""
        each = self.symbols.each(values)
        return self.terms.combine(PLUS, (self.terms.substitute(term, symbol, one) for one in each))

    def alike(self, symbols: int, worlds: Term, others: Term, given: int) -> bool:
        """Whether each variable is the same in both, wherever `given` holds in the first."""
        copies = Copies(self.diagram, self.symbols, given, worlds)
        return copies.of(symbols, worlds) == copies.of(symbols, others)

    def independent(self, a: int, b: int, worlds: Term, given: int) -> bool:
        return Copies(self.diagram, self.symbols, given, worlds).separated(worlds, a, b, given)


class Function(NamedTuple):
    call: Callable[..., Any]
    sorts: tuple[Sort, ...]
    result: Sort = TRUTH
    keywords: tuple[str, ...] = ()
    by_node: bool = False


def _nodes(call: Callable[..., int], *keywords: str) -> Function:
    return Function(call, (SET,), SET, keywords, by_node=True)


_CUTS = ("cut_in", "cut_out", "cut_from", "cut_to")
FUNCTIONS = {
    "separated": Function(Context.separated, (SET, SET), TRUTH, ("given", *_CUTS)),
    "alike": Function(Context.alike, (SET, TERM, TERM), TRUTH, ("given",)),
    "independent": Function(Context.independent, (SET, SET, TERM), TRUTH, ("given",)),
    "empty": Function(lambda c, a: not a, (SET,)),
    "single": Function(lambda c, a: a.bit_count() == 1, (SET,)),
    "fixed": Function(lambda c, a: not a & ~c.symbols.fixed, (SET,)),
    "same": Function(lambda c, a, b: a is b, (TERM, TERM)),
    "positive": Function(lambda c, term: term.positive, (TERM,)),
    "free": Function(lambda c, term: term.free, (TERM,), SET),
    "values": Function(Context.values, (SET,), SET),
    "pinned": Function(
        lambda c, a: sum({c.symbols.symbol(n, "=1") for n, _ in c.symbols.members(a)}), (SET,), SET
    ),
    "number": Function(Context.number, (SET,), TERM),
    "summands": Function(Context.summands, (SET, SET, TERM), TERM),
    "nodes": _nodes(lambda c, a: c.nodes(a)),
    "others": _nodes(Context.others),
    "parents": _nodes(lambda c, a: neighbours(c.diagram.parents, c.nodes(a))),
    "children": _nodes(lambda c, a: neighbours(c.diagram.children, c.nodes(a))),
    "ancestors": _nodes(Context.ancestors, "cut_in", "cut_out"),
    "descendants": _nodes(Context.descendants, "cut_in", "cut_out"),
}
