"""What is so for each unit where an event holds: which terms are one, and which are known."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import or_

from ..arithmetic import PRODUCT, SUM, constant, number
from ..errors import IllFormed
from ..graph import Diagram
from ..symbols import positions, renamed
from ..terms import Term, Terms, operands, remove
from .signature import (
    COMPARISONS,
    EQ,
    MEAN,
    MEANS,
    RATIO,
    VALUE,
    VARIABLE,
    WITHIN,
    actions_of,
    listed,
    members,
    variable,
)

MOST_ACTIONS = 10
Facts = dict[Term, Term]


def is_known(term: Term, known: Collection[Term] = ()) -> bool:
    """Whether it is a function of the known terms. With none, whether it is not random."""
    if term in known:
        return True
    if term.head is VARIABLE:
        return False
    if term.head is SUM:
        known = [one for one in known if not one.free & term.args[0]]
    parts = (term.body,) if term.body else term.args[-1:] if term.head in MEANS else term.args
    return all(is_known(part, known) for part in parts if type(part) is Term)


def is_event(terms: Terms, term: Term) -> bool:
    """Whether it is 0 or 1 by its form."""
    if term.head is VARIABLE:
        values = terms.symbols.declared.get(term.args[0].bit_length() - 1, 0)
        return [tag for _, tag in terms.symbols.members(values)] == ["=0", "=1"]
    if term.head is PRODUCT:
        return all(is_event(terms, factor) for factor in term.args)
    return term.head in COMPARISONS.values()


def apart(terms: Terms, total: Term, others: Iterable[Term]) -> tuple[int, Term]:
    """The symbols and the summand of a sum, under names that the other terms lack."""
    taken = reduce(or_, (one.free for one in others), total.free)
    renaming = terms.symbols.fresh(total.args[0], taken)
    return renamed(total.args[0], renaming), terms.rename(total.args[1], renaming)


def chosen(terms: Terms, symbols: int) -> Term:
    """The event that the variables have these values."""
    values = (terms.make(VALUE, (one,)) for one in terms.symbols.each(symbols))
    return terms.combine(PRODUCT, (terms.make(EQ, (at_unit(terms, symbols, v), v)) for v in values))


def at_unit(terms: Terms, symbols: int, term: Term) -> Term:
    """The term at the unit's own values. A mean that has one must have it as a condition."""
    if not (own := symbols & term.free):
        return term
    if term.head is VALUE:
        return variable(terms, terms.symbols.nodes(own), {})
    args = term.args
    if term.body or term.head in MEANS:
        events = operands(PRODUCT, chosen(terms, own))
        if term.head is not WITHIN or (rest := remove(operands(PRODUCT, args[0]), events)) is None:
            raise IllFormed("a mean has a value that is not among its conditions")
        given = listed(terms, [*members(args[2]), *(event.args[0] for event in events)])
        args = terms.combine(PRODUCT, rest), args[1], given
    parts = (at_unit(terms, own, arg) if type(arg) is Term else arg for arg in args)
    return terms.make(term.head, tuple(parts))


class Units:
    """Writes each term in one way among those that are equal wherever no factor of `where` is 0.

    Without a graph, an action goes if its variable has that value anyway. With one, a variable
    is written with an action for each of its parents.
    """

    def __init__(self, terms: Terms, diagram: Diagram | None, facts: Facts) -> None:
        self.terms, self.diagram, self.facts = terms, diagram, facts
        self._settled: dict[Term, Term] = {}
        self._copies: dict[Term, Term] = {}
        self._in_means: Units | None = None

    @classmethod
    def where(cls, terms: Terms, diagram: Diagram | None, where: Term) -> Units:
        def causes_first(pair: tuple[Term, ...]) -> tuple[int, int]:
            return pair[0].args[0] if diagram and pair[0].head is VARIABLE else 0, pair[0].weight

        events = (one for one in operands(PRODUCT, where) if is_event(terms, one))
        pairs = (one.args if one.head is EQ else (one, number(terms, 1)) for one in events)
        units = cls(terms, diagram, {})
        for pair in sorted(pairs, key=causes_first):
            old, new = map(units.settled, pair)
            if constant(old) is None:
                units = cls(terms, diagram, units.facts | {old: new})
        return units

    def settled(self, term: Term) -> Term:
        if term not in self._settled:
            found = self._settle(term)
            self._settled[term] = self.facts.get(found, found)
        return self._settled[term]

    def _settle(self, term: Term) -> Term:
        if term.body:
            return self.settled(term.body)
        if not term.args:
            return term
        if term.head is VARIABLE:
            actions = {node: self.settled(to) for node, to in actions_of(term).items()}
            return self._read(term.args[0], actions)
        if term.head is SUM:
            bound, body = apart(self.terms, term, (*self.facts, *self.facts.values()))
            return self.terms.make(SUM, (bound, self.settled(body)))
        inner = self
        if term.head in MEANS:  # It averages over other units, at which a fact may fail.
            if self._in_means is None:
                kept = {a: b for a, b in self.facts.items() if is_known(a) and is_known(b)}
                self._in_means = Units(self.terms, self.diagram, kept)
            inner = self._in_means
        args = tuple(inner.settled(arg) if type(arg) is Term else arg for arg in term.args)
        found = self.terms.make(term.head, args)
        return self._at_values(found) if term.head is MEAN and self.facts else found

    def _at_values(self, mean: Term) -> Term:
        """A condition whose value is known here is an event."""
        terms, (term, given) = self.terms, mean.args
        values = {one: self.settled(one) for one in members(given)}
        fixed = {one: to for one, to in values.items() if is_known(to) and not is_known(one)}
        if not fixed:
            return mean
        events = [terms.make(EQ, pair) for pair in fixed.items()]
        rest = listed(terms, values.keys() - fixed.keys())
        parts = (terms.combine(PRODUCT, factors) for factors in ((term, *events), events))
        return terms.make(RATIO, tuple(terms.make(MEAN, (part, rest)) for part in parts))

    def _read(self, node: int, actions: dict[int, Term]) -> Term:
        """The variable in a world whose actions are settled."""
        written = variable(self.terms, node, actions)
        if written not in self._copies:
            found = self._shortest(node, actions) if self.diagram is None else None
            if self.diagram:
                parents = (1 << at for at in positions(self.diagram.parents[node.bit_length() - 1]))
                inputs = {one: actions.get(one) or self._read(one, actions) for one in parents}
                found = variable(self.terms, node, inputs)
            self._copies[written] = self.facts.get(found or written, found or written)
        return self._copies[written]

    def _shortest(self, node: int, actions: dict[int, Term]) -> Term | None:
        if len(actions) > MOST_ACTIONS:
            raise IllFormed(f"a world has more than the limit of {MOST_ACTIONS} actions")
        for cause, value in actions.items():
            rest = {other: to for other, to in actions.items() if other != cause}
            if self._read(cause, rest) is value:
                return self._read(node, rest)
        return None

    def knows(self, known: Term, wanted: Term) -> bool:
        settled = set(map(self.settled, members(known)))
        return all(is_known(self.settled(one), settled) for one in members(wanted))

    def separated(self, *lists: Term) -> bool:
        """Whether the graph of the potential outcomes separates two lists, given the third."""
        assert self.diagram is not None
        a, b, given = ([self.settled(one) for one in members(own)] for own in lists)
        given = [one for one in given if not is_known(one)] + list(self.facts)
        if any(one.head is not VARIABLE for one in given):
            return False
        copies: dict[Term, int] = {}
        parents: list[int] = []

        def numbered(term: Term) -> int:
            found = 0
            for copy in _variables(term):
                if copy not in copies:
                    causes = numbered(copy.args[1])
                    copies[copy] = 1 << len(parents)
                    parents.append(causes)
                found |= copies[copy]
            return found

        left, right, held = (numbered(listed(self.terms, own)) for own in (a, b, given))
        # Copies of one node share its noise, as those of two confounded nodes do.
        kin = [self.diagram.siblings[c.args[0].bit_length() - 1] | c.args[0] for c in copies]
        siblings = [sum(at for copy, at in copies.items() if copy.args[0] & own) for own in kin]
        return Diagram(parents, siblings).separated(left & ~held, right, held)


def _variables(term: Term) -> Iterator[Term]:
    """Those of which a list or a world is a function. A sum's are endless, so it has no answer."""
    if term.head is SUM:
        raise IllFormed("the graph says nothing of a sum over values")
    for part in term.args:
        if type(part) is Term:
            yield from (part,) if part.head is VARIABLE else _variables(part)
