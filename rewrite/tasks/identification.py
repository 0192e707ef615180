"""Identification from the joint distribution of the observed nodes, or the evidence against it."""

from __future__ import annotations

from dataclasses import replace

from rewrite.causal.districts import Hedge, View
from rewrite.causal.probability import has_actions, probabilities
from rewrite.engine.derivation import run
from rewrite.engine.records import SAME, Record
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.result import Result
from rewrite.tasks.setting import Setting


def from_observations(setting: Setting, query: Term, strategy: str | None) -> Result:
    term, record = setting.rewrite(strategy, "identify", query)
    if record is None or has_actions(record[0]):
        return replace(_failure(setting, term), _attempt=setting.attempt(term, None))
    if extra := setting.world.symbols.spelled(record[0].free & ~term.free):
        each = "it" if len(extra) == 1 else "each"
        setting.notices.append(f"the query lacks {', '.join(extra)}: any value of {each} will do")
    if setting.book.assumed(record) and (verdict := _failure(setting, term)).hedge:
        setting.notices.append(f"in the graph alone the query is {verdict.message}")
    return setting.result(strategy or "identify", term, record)


def _failure(setting: Setting, query: Term) -> Result:
    world, notices = setting.world, tuple(setting.notices)
    for part in probabilities(query):
        record, hedge = _hedge(setting, part)
        if world.stop:
            break
        if hedge is None:
            continue
        outer, inner = (tuple(world.graph.named(nodes)) for nodes in hedge)
        evidence = f"{{{', '.join(outer)}}} and {{{', '.join(inner)}}} form a hedge"
        if part is query:
            message = f"not identifiable: {evidence}"
            proof = setting.derivation("not identifiable", query, record, hedge=hedge)
            return Result(
                status="no", message=message, hedge=(outer, inner), evidence=proof, notices=notices
            )
        # The terms of a formula can make up for one another, so this proves nothing of the whole.
        message = f"undecided: the term {Formula(world, part)} is not identifiable, as {evidence}"
        return Result(status="undecided", message=message, notices=notices)
    reason = world.stop.message if world.stop else "the strategy leaves an action in the formula"
    return Result(status="undecided", message=f"undecided: {reason}", notices=notices)


def _hedge(setting: Setting, probability: Term) -> tuple[Record, Hedge | None]:
    """IDC's test: once every condition that can be an action is one, the joint effect decides."""
    world = setting.world
    record = run(setting.book.call("do-calculus.to-actions"), world, probability)
    record = record or (probability, SAME)
    outcomes, actions, given = map(world.symbols.nodes, record[0].args)
    return record, View(world.graph, world.graph.everything).hedge(outcomes | given, actions)
