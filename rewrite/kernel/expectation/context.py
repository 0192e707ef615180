"""The theory: what has been stated, and the functions with which a statement can ask about it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import Any, NamedTuple

from .. import theory
from ..arithmetic import ARITHMETIC, PLUS, PRODUCT, constant, number
from ..context import Context, Json, field, shown, texts
from ..declarations import declaring
from ..errors import IllFormed, InputError
from ..graph import Diagram, read_diagram
from ..terms import SET, TERM, Head, Term, Terms, operands, subterms
from ..theory import Declaration, Function, Theory, trusted_beside
from .algebra import Algebra
from .formulas import PLAIN, WORDS, Reader
from .signature import HEADS, INDEPENDENT, MEANS, VALUE, VARIABLE, listed, members
from .units import Units, at_unit, chosen, is_event, is_known

MOST_INSTANCES = 1000


class Assumption(NamedTuple):
    name: str
    claim: Term


class StatedContext(Context):
    def __init__(self, theory: Theory, terms: Terms, diagram: Diagram | None = None) -> None:
        super().__init__(theory, terms)
        self.diagram, self.algebra = diagram, Algebra(terms)
        self.assumptions: list[Assumption] = []
        self.among: dict[int, int] = {}
        """For a variable whose values are not declared, some that it has, as fixed symbols."""
        self.provisos: list[Term] = []
        """The terms that are not 0, for any unit or value."""
        self.names: dict[tuple[Head, tuple[Term, ...]], Term] = {}
        """What each call of a name that the author has given stands for."""
        self._units: dict[Term, Units] = {}

    @classmethod
    def opened(cls, trace: Json) -> Context:
        order, graph = texts(trace, "order"), field(trace, "graph", str, "")
        printed = {"".join(c if c.isprintable() else " " for c in name) for name in order}
        if len(printed) < len(order):
            raise InputError('"order" lists a variable twice, or two that are printed alike')
        own, terms = declaring(THEORY, texts(trace, "declarations")), Terms(order)
        if any(one.statement or SET in one.head.sorts for one in own.declared.values()):
            raise InputError("this theory declares only operators on terms")
        context = cls(own, terms, read_diagram(graph, order) if graph else None)
        for name in field(trace, "values", dict, {}):
            terms.symbols.declare(order.index(name), texts(trace["values"], name))
        for name in field(trace, "among", dict, {}):
            at, values = order.index(name), texts(trace["among"], name)
            context.among[at] = sum({terms.symbols.symbol(at, f"={value}") for value in values})
        lets = [field({"let": one}, "let", list) for one in field(trace, "let", list, [])]
        for name, count, _ in lets:  # Their names decide how values are spelled.
            context.name(name, count)
        if both := context.theory.declared.keys() & order:
            raise InputError(f"{min(both):.60} is a variable, and has another meaning too")
        for name, _, text in lets:
            reader = Reader(text, terms, context.theory.declared)
            args = reader.call() if reader.tokens.next == name else reader.tokens.fail("no name")
            reader.tokens.expect("=")
            context.let(name, args, reader.formula())
            reader.tokens.expect("")
        for name, text in field(trace, "assume", list, []):
            reader = Reader(text, terms, context.theory.declared)
            context.assumptions.append(
                Assumption(field({"name": name}, "name", str), reader.claim())
            )
            reader.tokens.expect("")
        context.provisos = list(map(context.formula, texts(trace, "provided")))
        return context

    def formula(self, text: str) -> Term:
        reader = Reader(text, self.terms, self.theory.declared)
        term = reader.formula()
        reader.tokens.expect("")
        return term

    @staticmethod
    def premises(trace: Json) -> Iterable[str]:
        # Such a name could be taken for a value, a number or a difference.
        odd = [name for name in trace.get("order", ()) if not PLAIN.fullmatch(name)]
        yield from shown(trace | {"variables": odd}, "variables", "graph", "values")
        for name, values in trace.get("among", {}).items():
            yield f"among the values of {name}: {', '.join(values)}"
        yield from (f"let {text}" for _, _, text in trace.get("let", ()))
        for name, text in trace.get("assume", ()):
            label = json.dumps(name, ensure_ascii=False) if {*name} & {*':"'} else name
            yield f"assume {label}: {text}" if name else f"assume: {text}"
        yield from (f"provided {text} ≠ 0" for text in trace.get("provided", ()))
        yield "in any finite population, where a quotient by 0 counts as 0"

    def name(self, name: str, count: int) -> Head:
        """The head of a name that the author gives. Only a call that `let` explains is a term."""

        def unfold(terms: Terms, args: tuple[Any, ...]) -> Term:
            if (head, args) not in self.names:
                raise IllFormed(f"{name} is not defined for these arguments")
            return self.names[head, args]

        if name not in self.theory.declared:
            if name in WORDS or not re.fullmatch(r"[^\W\d]\w*", name) or not 0 <= count < 100:
                raise InputError(f"{name!r:.60} cannot be a name")
            head = Head(f"{name}()", (TERM,) * count, opaque=True, unfold=unfold, size=1)
            self.theory = self.theory.adding([Declaration("", name, head)])
        return self.theory.declared[name].head

    def let(self, name: str, args: tuple[Term, ...], body: Term) -> Term:
        head = self.name(name, len(args))
        if not head.unfold or len(args) != len(head.sorts):
            raise InputError(f"{name} has another meaning already")
        if self.names.setdefault((head, args), body) is not body:
            raise InputError(f"{name} has another meaning already")
        return self.terms.make(head, args)

    def where(self, event: Term) -> Units:
        if event not in self._units:
            self._units[event] = Units.where(self.terms, self.diagram, event)
        return self._units[event]

    def values(self, symbol: int) -> int:
        """The fixed symbols that are known to be values of a variable."""
        node = self.symbols.nodes(symbol).bit_length() - 1
        return self.symbols.declared.get(node) or self.among.get(node, 0)

    def instances(self, claim: Term, symbols: int) -> Iterator[Term]:
        """The claim, with some of these symbols or known values for its own."""
        own, table = self.symbols.each(claim.free), self.symbols
        choices = (table.each(one | self.values(one) | symbols & table.copies(one)) for one in own)
        for picked in islice(product(*choices), MOST_INSTANCES):
            yield self.terms.rename(
                claim, {a: b for a, b in zip(own, picked, strict=True) if a != b}
            )

    def source(self, claim: Term) -> Assumption | None:
        """The assumption of which the claim is an instance."""
        forms = {claim}
        if claim.head is INDEPENDENT:
            forms.add(self.terms.make(INDEPENDENT, (claim.args[1], claim.args[0], *claim.args[2:])))
        for one in self.assumptions:
            if one.claim.head is claim.head and forms & {*self.instances(one.claim, claim.free)}:
                return one
        return None

    def in_graph(self, claim: Term) -> bool:
        if self.diagram is None or claim.head is not INDEPENDENT:
            return False
        a, b, event, given = claim.args
        units = self.where(event)
        fixed = [value for value in units.facts.values() if is_known(value)]
        # Each factor of the event must hold one more variable at a value.
        return len(fixed) == len(operands(PRODUCT, event)) and units.separated(a, b, given)

    def identical(self, a: Term, b: Term) -> bool:
        """Whether they are one polynomial, once some of the provisos are cleared."""
        if not (needed := self.algebra.cleared(a, b)):
            return needed is not None
        return {d for one in self.provisos for d in self.algebra.divisors(one)}.issuperset(needed)

    def takes(self, term: Term, symbol: int) -> bool:
        """Whether the term is always one of the values over which the symbol runs."""
        if symbol.bit_count() != 1:
            return False
        if term.head in (VARIABLE, VALUE):
            return self.symbols.nodes(term.args[0]) == self.symbols.nodes(symbol)
        return term in (
            self.terms.make(VALUE, (v,)) for v in self.symbols.each(self.values(symbol))
        )

    def summands(self, symbol: int, term: Term) -> Term:
        """The term at each of a variable's declared values, added up."""
        node = self.symbols.nodes(symbol).bit_length() - 1
        if symbol.bit_count() != 1 or node not in self.symbols.declared:
            raise IllFormed("this is not one variable with declared values")
        each = self.symbols.each(self.symbols.declared[node])
        return self.terms.combine(PLUS, (self.terms.substitute(term, symbol, one) for one in each))

    def alike(self, a: Term, b: Term, event: Term) -> bool:
        return self.where(event).settled(a) is self.where(event).settled(b)

    def unlike(self, a: Term, b: Term, event: Term) -> bool:
        """Whether they are two different numbers wherever the event holds."""
        return len({constant(self.where(event).settled(one)) for one in (a, b)} - {None}) == 2

    def sided(self, parts: Term, a: Term, b: Term, event: Term) -> bool:
        """Whether each member is known from one of two lists."""
        knows = self.where(event).knows
        return all(knows(a, one) or knows(b, one) for one in members(parts))


FUNCTIONS = theory.FUNCTIONS | {
    "stated": Function(lambda c, claim: bool(c.source(claim)) or c.in_graph(claim), (TERM,)),
    "identical": Function(StatedContext.identical, (TERM, TERM)),
    "alike": Function(StatedContext.alike, (TERM,) * 3),
    "unlike": Function(StatedContext.unlike, (TERM,) * 3),
    "event": Function(lambda c, term: is_event(c.terms, term), (TERM,)),
    "knows": Function(lambda c, a, b: c.where(number(c.terms, 1)).knows(a, b), (TERM, TERM)),
    "knows-where": Function(lambda c, a, b, event: c.where(event).knows(a, b), (TERM,) * 3),
    "sided": Function(StatedContext.sided, (TERM,) * 4),
    "takes": Function(StatedContext.takes, (TERM, SET)),
    "summands": Function(StatedContext.summands, (SET, TERM), TERM),
    "factors": Function(lambda c, term: listed(c.terms, operands(PRODUCT, term)), (TERM,), TERM),
    "mean-free": Function(
        lambda c, term: all(t.head not in MEANS for t in subterms(term)), (TERM,)
    ),
    "chosen": Function(lambda c, symbols: chosen(c.terms, symbols), (SET,), TERM),
    "at-unit": Function(lambda c, *args: at_unit(c.terms, *args), (SET, TERM), TERM),
    "meaning": Function(lambda c, term: term.body or term, (TERM,), TERM),
}
THEORY = Theory("expectation", HEADS, FUNCTIONS, ARITHMETIC, trusted_beside(__file__))
CONTEXT = StatedContext
