"""Why a query has no formula in the observed distribution: a hedge, a witness or a district."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.hints.districts import Hedge, View
from rewrite.causal.hints.rewording import excluded
from rewrite.causal.hints.unnesting import Ancestry, Group
from rewrite.causal.state import CausalState, factors, has_actions, probabilities
from rewrite.engine.derivation import run
from rewrite.engine.primitives import sequence
from rewrite.engine.records import SAME, Record
from rewrite.explain import obstacles
from rewrite.explain.obstacles import (
    NOT_IDENTIFIABLE,
    Obstacle,
    Outcome,
    Point,
    braced,
    hedge_reason,
)
from rewrite.kernel.arithmetic import PLUS, constant
from rewrite.kernel.probability.evidence import is_hedged
from rewrite.kernel.probability.signature import EW, PW, QUOTIENT, RATIO
from rewrite.kernel.terms import SET, Term, subterms
from rewrite.proofs.derivation import Explanation
from rewrite.tasks.identify.remedies import remedy
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting


class _Obstacle(NamedTuple):
    reason: str
    point: Point
    hedge: Hedge | None = None
    is_proof: bool = True


def why_not(setting: Setting, query: Term, advise: bool = False) -> Result:
    """`no` if the query is shown not to be identifiable, and otherwise `undecided`.

    With `advise`, a notice says which latent nodes to measure.
    """
    state = setting.state
    record = _prepared(setting, query)
    parts = [] if state.stop else probabilities(record[0])
    found = ((part, _obstacle(setting, _prepared(setting, part)[0])) for part in parts)
    blocked = {part: obstacle for part, obstacle in found if obstacle}
    if state.stop or not blocked:
        reason = (
            state.stop.message if state.stop else "the strategy leaves an action in the formula"
        )
        return Result(status="undecided", message=f"undecided: {reason}")
    part, obstacle = next(iter(blocked.items()))
    if obstacle.hedge and is_hedged(state.context, record[0], *obstacle.hedge):
        return _refuted(setting, query, record, obstacle, advise)
    term = f"the term {setting.shown(part)} is not identifiable, as {obstacle.reason}"
    if obstacle.is_proof and len(blocked) == 1:
        if part is record[0]:
            return _refuted(setting, query, record, obstacle, advise)
        if _follows_from(part, record[0]):
            verdict = _refuted(setting, part, _prepared(setting, part), obstacle, advise)
            return replace(verdict, message=f"not identifiable: the other terms are, but {term}")
    if not obstacle.is_proof:
        return Result(status="undecided", message=f"undecided: {obstacle.reason}")
    # The terms of a formula can make up for one another, so this proves nothing of the whole.
    return Result(status="undecided", message=f"undecided: {term}")


def unexplained(setting: Setting, term: Term) -> Result | None:
    """An operator on variables may be any quantity, so a formula that keeps one is no answer."""
    for part in subterms(term) if setting.book.declarations else ():
        if part.head.name.endswith("()") and not part.body and SET in part.head.sorts:
            message = f"undecided: no rule says how {setting.shown(part)} follows from the data"
            return Result(status="undecided", message=message, notices=tuple(setting.notices))
    return None


def _prepared(setting: Setting, term: Term) -> Record:
    book, strategy = setting.book, setting.book.call("queries.for-verdict")
    strategy = sequence(book.unfold, strategy) if book.declarations else strategy
    return run(strategy, setting.state, term) or (term, SAME)


def _refuted(
    setting: Setting, query: Term, record: Record, obstacle: _Obstacle, advise: bool
) -> Result:
    state, hedge, points = setting.state, obstacle.hedge, [obstacle.point]
    if advise and (found := remedy(state, record[0], partial(_is_identifiable, setting))):
        setting.notices.append(found[0])
        points.append(found[1])
    told = Obstacle(obstacle.reason, points)
    verdict = Result(
        status="no",
        message=f"{NOT_IDENTIFIABLE}: {obstacle.reason}",
        explanation=Explanation(state, query, setting.spelling, told),
    )
    if hedge is None:
        return verdict
    outer, inner = (tuple(state.graph.named(nodes)) for nodes in hedge)
    if record[0].head in (PW, EW):
        return replace(verdict, hedge=(outer, inner))
    proof = setting.derivation(NOT_IDENTIFIABLE, query, record, hedge=hedge)
    proof._obstacle = told
    return replace(verdict, hedge=(outer, inner), evidence=proof, explanation=proof)


def _is_identifiable(setting: Setting, state: CausalState, query: Term) -> bool:
    """In another graph. Without a hedge an effect has a formula; other terms must get one."""
    setting = copy(setting)
    setting.state = state
    parts = [_prepared(setting, part)[0] for part in probabilities(query)]
    if any(_obstacle(setting, part) for part in parts):
        return False
    if not any(part.head in (PW, EW) for part in parts):
        return not state.stop
    record = run(setting.book.strategy(None, "queries.identification"), state, query)
    return record is not None and not has_actions(record[0])


def _follows_from(part: Term, whole: Term) -> bool:
    """Whether the part could be worked out from the whole and its other terms."""
    if whole.head not in (PLUS, QUOTIENT, RATIO):
        return False
    holders = [one for one in whole.args if part in probabilities(one)]
    if whole.head is not PLUS and not all(one.head.after_bar for one in whole.args):
        return False
    return len(holders) == 1 and [f for f in factors(holders[0]) if constant(f) is None] == [part]


def _obstacle(setting: Setting, term: Term) -> _Obstacle | None:
    state = setting.state
    if term.head in (PW, EW):
        return _among_worlds(setting, term)
    if not term.head.after_bar:
        return None
    # IDC's test: once every condition that can be an action is one, the joint effect decides.
    outcomes, actions, given = map(state.symbols.nodes, term.args)
    hedge = View(state.graph, state.graph.everything).hedge(outcomes | given, actions)
    return hedge and _hedged(state.graph, hedge, actions)


def _hedged(graph: Graph, hedge: Hedge, actions: int, lead: str = "") -> _Obstacle:
    point = obstacles.hedge(graph, *hedge, actions)
    return _Obstacle(lead + hedge_reason(graph, *hedge), point, hedge)


def _among_worlds(setting: Setting, term: Term) -> _Obstacle | None:
    """The test of Correa, Lee and Bareinboim (2021), on the joint term and then on its divisor."""
    outcomes, given, worlds = term.args
    if term.head is EW:  # Its variable is at no value that an action has.
        outcomes = setting.state.symbols.fresh(outcomes, worlds.free).get(outcomes, outcomes)
    both = (Ancestry(setting.state, own, worlds) for own in (outcomes | given, given))
    return next(filter(None, (_in_ancestry(setting, one, outcomes | given) for one in both)), None)


def _in_ancestry(setting: Setting, ancestry: Ancestry, outcomes: int) -> _Obstacle | None:
    graph, nodes, copies = setting.state.graph, setting.state.symbols.nodes, ancestry.twins.copies
    if pair := ancestry.witness():
        node, entries = copies[pair[0]].node, map(ancestry.twins.entry, pair)
        both = [Outcome(one.args[0], excluded(setting.state, one)) for one in entries]
        first, second = (_shown(setting, one) for one in both)
        actions = nodes(reduce(or_, (one.values for one in copies)))
        return _Obstacle(
            f"{graph.nodes[node]} is a recanting witness: the query needs it both as {first} "
            f"and as {second}, and no data show how those two go together",
            obstacles.recanting(graph, 1 << node, actions, nodes(outcomes), both),
        )
    groups = list(ancestry.groups(ancestry.others))
    for group in groups:
        if group.clash:
            return _clash(setting, group)
    for group in groups:
        if hedge := ancestry.hedge(group):
            district, causes = braced(graph, group.outcomes), braced(graph, group.actions)
            needed = f"it needs the effect of {causes} on the district {district}, and "
            return _hedged(graph, hedge, group.actions, needed)
    return None


def _clash(setting: Setting, group: Group) -> _Obstacle:
    state, node = setting.state, group.clash & -group.clash
    (name,), district = state.graph.named(node), braced(state.graph, group.outcomes)
    point = obstacles.two_values(state.graph, group.outcomes, node)
    reason = f"the confounded nodes {district} form a district that needs {name} at two values"
    if (
        node & group.outcomes
        and state.symbols.declared.get(node.bit_length() - 1, 0).bit_count() == 2
    ):
        return _Obstacle(
            f"{reason}; as {name} has only two, a formula may still exist", point, None, False
        )
    return _Obstacle(f"{reason}, and no data show both at once", point)


def _shown(setting: Setting, outcome: Outcome) -> str:
    """As the author would write it."""
    mean = setting.state.terms.make(EW, (outcome.node, 0, outcome.worlds))
    return setting.shown(mean).text.removeprefix("E[").removesuffix("]")
