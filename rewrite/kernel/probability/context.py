"""The theory: its graph, and the functions with which a statement can ask about it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from .. import theory
from ..arithmetic import ARITHMETIC, PLUS, number
from ..context import Context, Json, field, shown, texts
from ..declarations import declaring
from ..errors import IllFormed, InputError
from ..graph import Diagram, closure, neighbours, read_diagram
from ..symbols import is_number
from ..terms import SET, TERM, TRUTH, Term, Terms
from ..theory import Function, Theory, trusted_beside
from .evidence import Claims
from .formulas import read_formula
from .signature import HEADS, P
from .worlds import Copies


class GraphContext(Context):
    def __init__(self, theory: Theory, terms: Terms, diagram: Diagram) -> None:
        super().__init__(theory, terms)
        self.diagram, self.nodes = diagram, terms.symbols.nodes

    @classmethod
    def opened(cls, trace: Json) -> Context:
        order = field(trace, "order", list)
        diagram, terms = read_diagram(field(trace, "graph", str), order), Terms(order)
        context = cls(declaring(THEORY, texts(trace, "declarations")), terms, diagram)
        for name, values in field(trace, "values", dict, {}).items():
            terms.symbols.declare(order.index(name), field({name: values}, name, list))
        switches = terms.symbols.switches = context.named(field(trace, "transport", list, []))
        if neighbours(diagram.parents, switches) | neighbours(diagram.siblings, switches):
            raise InputError("a switch has a parent")
        if any(switches >> node & 1 for node in terms.symbols.declared):
            raise InputError("a switch has declared values")
        return context

    def formula(self, text: str) -> Term:
        return read_formula(text, self.terms, self.theory.declared)

    def evidence(self, trace: Json) -> Claims:
        claims = Claims(known=tuple(map(self.formula, texts(trace, "known"))), missing={})
        if any(source.head is not P for source in claims.known):
            raise InputError('"known" holds something that is no distribution')
        if "hedge" in trace:
            outer, inner = map(self.named, field(trace, "hedge", list))
            claims.hedge = outer, inner
        for name, indicator in field(trace, "missing", dict, {}).items():
            at = self.named([indicator]).bit_length() - 1
            value = field(field(trace, "seen", dict, {}), name, str, "1")
            claims.missing[self.named([name])] = self.symbols.symbol(at, f"={value}")
        return claims

    @staticmethod
    def premises(trace: Json) -> Iterable[str]:
        keys = "graph", "values", "transport", "roles", "known", "missing", "seen", "hedge"
        return shown(trace, *keys)

    @staticmethod
    def conclusion(trace: Json) -> str:
        return "the hedge shows that the query is not identifiable" * ("hedge" in trace)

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


def _nodes(call: Callable[..., int], *keywords: str) -> Function:
    return Function(call, (SET,), SET, keywords, by_node=True)


_CUTS = ("cut_in", "cut_out", "cut_from", "cut_to")
FUNCTIONS = theory.FUNCTIONS | {
    "separated": Function(GraphContext.separated, (SET, SET), TRUTH, ("given", *_CUTS), optional=2),
    "alike": Function(GraphContext.alike, (SET, TERM, TERM), TRUTH, ("given",)),
    "independent": Function(GraphContext.independent, (SET, SET, TERM), TRUTH, ("given",)),
    "fixed": Function(lambda c, a: not a & ~c.symbols.fixed, (SET,)),
    "positive": Function(lambda c, term: term.positive, (TERM,)),
    "values": Function(GraphContext.values, (SET,), SET),
    "pinned": Function(
        lambda c, a: sum({c.symbols.symbol(n, "=1") for n, _ in c.symbols.members(a)}), (SET,), SET
    ),
    "number": Function(GraphContext.number, (SET,), TERM),
    "summands": Function(GraphContext.summands, (SET, SET, TERM), TERM),
    "others": _nodes(GraphContext.others),
    "parents": _nodes(lambda c, a: neighbours(c.diagram.parents, c.nodes(a))),
    "children": _nodes(lambda c, a: neighbours(c.diagram.children, c.nodes(a))),
    "ancestors": _nodes(GraphContext.ancestors, "cut_in", "cut_out"),
    "descendants": _nodes(GraphContext.descendants, "cut_in", "cut_out"),
}
TRUSTED = trusted_beside(__file__)
THEORY = Theory("probability", HEADS, FUNCTIONS, ARITHMETIC, TRUSTED)
CONTEXT = GraphContext
