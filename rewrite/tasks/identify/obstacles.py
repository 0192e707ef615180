"""Why a query has no formula in the observed distribution: a hedge, a witness or a district."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from rewrite.causal.hints.districts import Hedge, View
from rewrite.causal.hints.rewording import excluded
from rewrite.causal.hints.unnesting import Ancestry, Group
from rewrite.causal.state import factors, probabilities
from rewrite.engine.derivation import run
from rewrite.engine.primitives import sequence
from rewrite.engine.records import SAME, Record
from rewrite.kernel.arithmetic import PLUS, constant
from rewrite.kernel.probability.evidence import is_hedged
from rewrite.kernel.probability.signature import EW, PW, QUOTIENT, RATIO
from rewrite.kernel.terms import SET, Term, subterms
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting


class _Obstacle(NamedTuple):
    reason: str
    hedge: Hedge | None = None
    is_proof: bool = True


def why_not(setting: Setting, query: Term) -> Result:
    """`no` if the query is shown not to be identifiable, and otherwise `undecided`."""
    state = setting.state
    record = _prepared(setting, query)
    parts = probabilities(record[0])
    found = ((part, _obstacle(setting, _prepared(setting, part)[0])) for part in parts)
    obstacles = {part: obstacle for part, obstacle in found if obstacle}
    if state.stop or not obstacles:
        reason = (
            state.stop.message if state.stop else "the strategy leaves an action in the formula"
        )
        return Result(status="undecided", message=f"undecided: {reason}")
    part, obstacle = next(iter(obstacles.items()))
    if obstacle.hedge and is_hedged(state.context, record[0], *obstacle.hedge):
        return _refuted(setting, query, record, obstacle)
    term = f"the term {setting.shown(part)} is not identifiable, as {obstacle.reason}"
    if obstacle.is_proof and len(obstacles) == 1:
        if part is record[0]:
            return _refuted(setting, query, record, obstacle)
        if _follows_from(part, record[0]):
            verdict = _refuted(setting, part, _prepared(setting, part), obstacle)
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


def _refuted(setting: Setting, query: Term, record: Record, obstacle: _Obstacle) -> Result:
    verdict = Result(status="no", message=f"not identifiable: {obstacle.reason}")
    if (hedge := obstacle.hedge) is None:
        return verdict
    outer, inner = (tuple(setting.state.graph.named(nodes)) for nodes in hedge)
    if record[0].head in (PW, EW):
        return replace(verdict, hedge=(outer, inner))
    proof = setting.derivation("not identifiable", query, record, hedge=hedge)
    return replace(verdict, hedge=(outer, inner), evidence=proof)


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
    return hedge and _Obstacle(_hedge_words(setting, hedge), hedge)


def _hedge_words(setting: Setting, hedge: Hedge) -> str:
    return f"{_braced(setting, hedge.outer)} and {_braced(setting, hedge.inner)} form a hedge"


def _braced(setting: Setting, nodes: int) -> str:
    return f"{{{', '.join(setting.state.graph.named(nodes))}}}"


def _among_worlds(setting: Setting, term: Term) -> _Obstacle | None:
    """The test of Correa, Lee and Bareinboim (2021), on the joint term and then on its divisor."""
    outcomes, given, worlds = term.args
    if term.head is EW:  # Its variable is at no value that an action has.
        outcomes = setting.state.symbols.fresh(outcomes, worlds.free).get(outcomes, outcomes)
    both = (Ancestry(setting.state, own, worlds) for own in (outcomes | given, given))
    return next(filter(None, (_in_ancestry(setting, ancestry) for ancestry in both)), None)


def _in_ancestry(setting: Setting, ancestry: Ancestry) -> _Obstacle | None:
    state = setting.state
    if pair := ancestry.witness():
        name = state.graph.nodes[ancestry.twins.copies[pair[0]].node]
        first, second = (_outcome(setting, ancestry, copy) for copy in pair)
        return _Obstacle(
            f"{name} is a recanting witness: the query needs it both as {first} and as {second}, "
            "and no data show how those two go together"
        )
    groups = list(ancestry.groups(ancestry.others))
    for group in groups:
        if group.clash:
            return _clash(setting, group)
    for group in groups:
        if hedge := ancestry.hedge(group):
            district, causes = _braced(setting, group.outcomes), _braced(setting, group.actions)
            needed = f"it needs the effect of {causes} on the district {district}"
            return _Obstacle(f"{needed}, and {_hedge_words(setting, hedge)}", hedge)
    return None


def _clash(setting: Setting, group: Group) -> _Obstacle:
    state, node = setting.state, group.clash & -group.clash
    (name,), district = state.graph.named(node), _braced(setting, group.outcomes)
    reason = f"the confounded nodes {district} form a district that needs {name} at two values"
    if (
        node & group.outcomes
        and state.symbols.declared.get(node.bit_length() - 1, 0).bit_count() == 2
    ):
        return _Obstacle(
            f"{reason}; as {name} has only two, a formula may still exist", None, False
        )
    return _Obstacle(f"{reason}, and no data show both at once")


def _outcome(setting: Setting, ancestry: Ancestry, copy: int) -> str:
    """One potential outcome as the author would write it."""
    state, entry = setting.state, ancestry.twins.entry(copy)
    mean = state.terms.make(EW, (entry.args[0], 0, excluded(state, entry)))
    return setting.shown(mean).text.removeprefix("E[").removesuffix("]")
