"""The hints about units: in which world a product sees each variable, and by what to split it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import PLUS, SUM, constant, negated
from rewrite.kernel.expectation.signature import (
    ACTION,
    EQ,
    EQUAL,
    MEAN,
    VALUE,
    VARIABLE,
    actions_of,
    members,
    variable,
)
from rewrite.kernel.expectation.units import apart, is_event, is_known
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import Term, remove, subterms
from rewrite.stated.hints.products import (
    events_in,
    factors,
    in_order,
    levels,
    outside_means,
    remembered,
)
from rewrite.stated.state import StatedState


class _Within:
    """Writes a term as particularly as some events allow."""

    def __init__(self, state: StatedState, events: list[Term]) -> None:
        self.state, self.terms, self.events = state, state.terms, events
        self.here = state.context.where(state.product(*events)).settled
        self.anywhere = state.context.where(state.product()).settled
        self.equations: list[tuple[Term, ...]] = [one.args for one in events if one.head is EQ]

    def written(self, term: Term) -> Term:
        """A symbol that equals another value gives way to it, inside means too."""
        symbols, values = self.terms.symbols, self.state.context.values
        for old, new in self.equations:
            if old.head is VALUE and old.args[0] & term.free:
                choices = symbols.each(values(old.args[0]) | new.free & symbols.copies(old.args[0]))
                for symbol in choices:
                    if self.terms.make(VALUE, (symbol,)) is new:
                        term = self.terms.rename(term, {old.args[0]: symbol})
        return self.particular(term)

    def particular(self, term: Term) -> Term:
        if not term.args or term.head is VALUE or term.body:
            return term
        if term.head is SUM:
            bound, body = apart(self.terms, term, self.events)
            return self.terms.make(SUM, (bound, self.particular(body)))
        if term.head is MEAN:
            return self.at_values(term)
        if term.head is VARIABLE:
            term = self.in_world(term)
        else:
            args = (self.particular(arg) if type(arg) is Term else arg for arg in term.args)
            term = self.terms.make(term.head, tuple(args))
        return self.value(term) or term

    def value(self, term: Term) -> Term | None:
        if not self.events:
            return None
        if constant(settled := self.here(term)) is not None:
            return settled
        for old, new in self.equations if term.head is VARIABLE else ():
            is_own = old.head is VARIABLE and old.args[0] == term.args[0]
            if is_own and self.here(new) is settled and old not in subterms(new):
                return new
        return None

    def in_world(self, term: Term) -> Term:
        node, causes = term.args[0], self.state.causes.get(term.args[0], ())
        actions = {cause: self.particular(to) for cause, to in actions_of(term).items()}
        for cause in causes if self.equations else ():
            if cause not in actions and (to := self.value(variable(self.terms, cause, actions))):
                actions[cause] = to
        for cause in list(actions):
            if not self.state.spend(len(actions) >> 3):
                break
            rest = {other: to for other, to in actions.items() if other != cause}
            settled = self.anywhere if cause in causes else self.here
            if settled(variable(self.terms, node, rest)) is settled(
                variable(self.terms, node, actions)
            ):
                actions = rest
        return variable(self.terms, node, actions)

    def at_values(self, mean: Term) -> Term:
        state, everywhere = self.state, _Within(self.state, [])
        given = [everywhere.particular(one) for one in members(mean.args[1])]
        fixed = {one: to for one in given if (to := self.value(one)) and is_known(to)}
        events = [state.event(one, "=", to) for one, to in fixed.items()]
        rest = [one for one in given if one not in fixed]
        top = state.mean(state.product(mean.args[0], *events), (), rest)
        return state.ratio(top, state.mean(state.product(*events), (), rest)) if fixed else top


@remembered
def _has_worlds(state: StatedState, term: Term) -> bool:
    return any(part.head is ACTION for part in subterms(term))


def rewordings(state: StatedState, term: Term) -> Iterator[tuple[Term, Term, Term]]:
    """Events, some other factors, and those as the events let them be written."""
    events = events_in(term)
    others = state.product(*remove(factors(term), events) or ())
    choices = [(remove(events, [one]) or [], one) for one in in_order(events)] + [(events, others)]
    for known, old in choices:
        if known or _has_worlds(state, old):
            with suppress(IllFormed):
                if (new := _Within(state, known).written(old)) is not old:
                    yield state.product(*known), old, new


def same_worlds(state: StatedState, old: Term, new: Term) -> bool:
    """Whether only values have been put in, and no action has come or gone."""

    def worlds(term: Term) -> set[tuple[int, ...]]:
        found = (part for part in subterms(term) if part.head is VARIABLE)
        return {(one.args[0], *actions_of(one)) for one in found}

    return worlds(new) <= worlds(old) and not state.context.alike(old, new, state.product())


def excludes(state: StatedState, old: Term, new: Term) -> bool:
    return state.graph is not None and state.context.alike(old, new, state.product())


def declared(state: StatedState, symbols: int) -> int:
    return symbols & state.symbols.copies(sum(1 << node for node in state.symbols.declared))


def _fixed(term: Term) -> set[Term]:
    return {one.args[0] for one in events_in(term) if one.head is EQ and is_known(one.args[1])}


def unsettled(state: StatedState, term: Term) -> Iterator[Term]:
    """What to split a product by, until each of its variables is read in one world."""
    within, fixed = _Within(state, events_in(term)), _fixed(term)

    def needs(one: Term) -> Iterator[Term]:
        actions = actions_of(one)
        for to in actions.values():
            for inner in (part for part in outside_means(to) if part.head is VARIABLE):
                yield from needs(inner)
                yield from [inner] * (inner is to)
        for cause in state.causes.get(one.args[0], ()):
            if cause not in actions and _bears(within, cause, one):
                source = within.in_world(variable(state.terms, cause, actions))
                yield from (*needs(source), source)
        yield from [one] * bool(declared(state, one.args[0]))

    values = [
        state.terms.make(VALUE, (one,)) for one in state.symbols.each(declared(state, term.free))
    ]
    found = (need for one in outside_means(term) if one.head is VARIABLE for need in needs(one))
    yield from (one for own in (values, found) for one in own if one not in fixed)


def _bears(within: _Within, cause: int, term: Term) -> bool:
    """Whether an action on the cause could change the variable. A graph or a claim can say no."""
    state, actions = within.state, actions_of(term)
    for claim in (one.claim for one in state.assumptions if one.claim.head is EQUAL):
        if all(side.head is VARIABLE and side.args[0] == term.args[0] for side in claim.args):
            for one in state.context.instances(claim, term.free):
                if term in one.args and any(cause in actions_of(side) for side in one.args):
                    return False
    both = (actions | {cause: to} for to in (state.plus(), state.product()))
    return len({within.anywhere(variable(state.terms, term.args[0], own)) for own in both}) > 1


def split_conditions(state: StatedState, term: Term) -> Iterator[Term]:
    """A condition that the formulas also hold at values must be written so throughout."""
    for one in in_order(levels([term]) - _fixed(term)):
        if one.head is VARIABLE and one.args[0] & state.at_values:
            yield one


def symbol_for(state: StatedState, value: Term, term: Term) -> int:
    node: int = state.symbols.nodes(value.args[0])
    return renamed(node, state.symbols.fresh(node, term.free | value.free))


def is_first_value(state: StatedState, term: Term, value: Term) -> bool:
    if term.head not in (VARIABLE, VALUE) or not declared(state, term.args[0]):
        return False
    first = state.symbols.each(state.context.values(term.args[0]))[0]
    return value is state.terms.make(VALUE, (first,))


def opposite(state: StatedState, term: Term) -> Iterator[Term]:
    """What `1 - D` is as an event, or `1 - P(D=1 | X)` as a probability, for a binary D."""
    one = state.product()
    rest = remove(term.args, [one]) if term.head is PLUS else None
    if not rest or len(rest) > 1:
        return
    whole = negated(state.terms, rest[0])
    while whole.body:
        whole = whole.body
    inner = whole.args[0] if whole.head is MEAN else whole
    inner = inner.args[0] if inner.head is EQ and inner.args[1] is one else inner
    if inner.head is VARIABLE and is_event(state.terms, inner):
        event = state.event(inner, "=", state.plus())
        yield state.terms.make(MEAN, (event, whole.args[1])) if whole.head is MEAN else event
