"""The hints that write the same potential outcomes in other worlds, as `alike` then confirms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from rewrite.causal.hints.twins import Twins
from rewrite.causal.state import CausalState
from rewrite.engine.domain import SET, TERM, hint
from rewrite.kernel.probability.signature import WORLD, WORLDS, entries
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term


class _Entry:
    """One node's world, which takes only such changes as keep its copy."""

    def __init__(self, twins: Twins, node: int, entry: Term | None) -> None:
        self.twins, self.node, self.terms = twins, node, twins.state.terms
        self.actions: int = entry.args[1] if entry else 0
        self.nested = entries(entry.args[2]) if entry else {}
        self.number = twins.read(node, entry)

    def change(self, actions: int, without: Iterable[int] = ()) -> bool:
        nested = {node: own for node, own in self.nested.items() if node not in without}
        inner = self.terms.combine(WORLDS, nested.values())
        if self.twins.state.stop or self.twins.number(self.node, actions, inner) != self.number:
            return False
        self.actions, self.nested = actions, nested
        return True

    def term(self, reword: Callable[[Twins, int, Term], Term]) -> Term:
        inner = (reword(self.twins, node, own) for node, own in self.nested.items())
        args = (1 << self.node, self.actions, self.terms.combine(WORLDS, inner))
        return self.terms.make(WORLD, args)


def _fewest(twins: Twins, node: int, entry: Term | None) -> Term:
    """As few actions and nested worlds as will do."""
    own, symbols = _Entry(twins, node, entry), twins.symbols
    felt = 0
    for ancestor in positions(twins.ancestors(1 << own.number)):
        felt |= twins.copies[ancestor].values
    if not own.nested:
        own.change(own.actions & felt)
    elif symbols.nodes(felt).bit_count() == felt.bit_count():
        own.change(felt, own.nested)
    # An action that is felt can go only if a fact or a nested world stands in for it.
    needed = 0 if own.nested else felt & ~sum(twins.held.values())
    while any(own.change(own.actions, [inner]) for inner in own.nested) or any(
        own.change(own.actions ^ action) for action in symbols.each(own.actions & ~needed)
    ):
        pass
    return own.term(_fewest)


def _with_facts(twins: Twins, node: int, entry: Term | None, only_nested: bool = False) -> Term:
    """With an action for each ancestor whose value is known."""
    own, symbols = _Entry(twins, node, entry), twins.symbols
    causes = twins.state.graph.ancestors(1 << node) ^ 1 << node
    for fact in reversed(twins.held.values()):
        cause = symbols.nodes(fact).bit_length() - 1
        if cause in own.nested or (causes >> cause & 1 and not only_nested):
            own.change(own.actions & ~symbols.copies(fact) | fact, [cause])
    return own.term(partial(_with_facts, only_nested=only_nested))


def excluded(state: CausalState, worlds: Term) -> Term:
    twins = Twins(state, worlds)
    return state.terms.combine(WORLDS, (_fewest(twins, *one) for one in twins.entries.items()))


def _reworded(
    reword: Callable[[Twins, int, Term | None], Term],
    state: CausalState,
    outcomes: int,
    given: int,
    worlds: Term,
) -> Term:
    """An outcome may lean on the conditions and outcomes, a condition on the conditions alone."""
    found = []
    for own, facts in ((outcomes, outcomes | given), (given, given)):
        twins = Twins(state, worlds, facts)
        nodes = positions(state.symbols.nodes(own))
        found += [reword(twins, node, twins.entries.get(node)) for node in nodes]
    return state.terms.combine(WORLDS, found)


def unnested(state: CausalState, outcomes: int, given: int, worlds: Term) -> Term:
    return excluded(state, _reworded(_with_facts, state, outcomes, given, worlds))


def _flattened(state: CausalState, outcomes: int, given: int, worlds: Term) -> Term:
    return _reworded(partial(_with_facts, only_nested=True), state, outcomes, given, worlds)


def with_worlds(state: CausalState, added: int, own: int, worlds: Term) -> Term:
    """The worlds, and for each added node the one in which it is an ancestor of `own`."""
    twins, nodes = Twins(state, worlds, own), state.symbols.nodes(added)
    homes = {c.node: twins.entry(at) for at, c in enumerate(twins.copies) if nodes >> c.node & 1}
    new = excluded(state, state.terms.combine(WORLDS, homes.values()))
    return state.terms.combine(WORLDS, (entries(worlds) | entries(new)).values())


HINTS = (
    hint("excluded", excluded, TERM, TERM),
    hint("consistent", partial(_reworded, _fewest), SET, SET, TERM, TERM),
    hint("unnested", unnested, SET, SET, TERM, TERM),
    hint("flattened", _flattened, SET, SET, TERM, TERM),
    hint("with-worlds", with_worlds, SET, SET, TERM, TERM),
)
