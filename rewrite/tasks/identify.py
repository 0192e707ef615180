"""The task `identify`."""

from __future__ import annotations

from rewrite.causal.districts import Hedge, View
from rewrite.causal.probability import has_actions, probabilities
from rewrite.engine.derivation import run
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.inputs import Names
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules
from rewrite.tasks.setting import Setting


def identify(
    query: object,
    graph: object,
    *,
    strategy: str | None = None,
    order: Names | None = None,
    avoid: Names = (),
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
) -> Result:
    """A formula without `do` for a causal query, or the hedge that shows that there is none."""
    setting = Setting(graph, rules, latent, effort, budget, timeout, order, avoid)
    term, record = setting.rewrite(strategy, "identify", setting.formula(query, "the query"))
    if record is None or has_actions(record[0]):
        return _failure(setting, term)
    if extra := setting.world.symbols.spelled(record[0].free & ~term.free):
        each = "it" if len(extra) == 1 else "each"
        setting.notices.append(f"the query lacks {', '.join(extra)}: any value of {each} will do")
    if setting.book.assumed(record) and (verdict := _failure(setting, term)).hedge:
        setting.notices.append(f"in the graph alone the query is {verdict.message}")
    return setting.result(strategy or "identify", term, record)


def _failure(setting: Setting, query: Term) -> Result:
    world, notices = setting.world, tuple(setting.notices)
    for part in probabilities(query):
        hedge = _hedge(setting, part)
        if world.stop:
            break
        if hedge is None:
            continue
        outer, inner = (tuple(world.graph.named(nodes)) for nodes in hedge)
        evidence = f"{{{', '.join(outer)}}} and {{{', '.join(inner)}}} form a hedge"
        if part is query:
            message = f"not identifiable: {evidence}"
            return Result(status="no", message=message, hedge=(outer, inner), notices=notices)
        # The terms of a formula can make up for one another, so this proves nothing of the whole.
        message = f"undecided: the term {Formula(world, part)} is not identifiable, as {evidence}"
        return Result(status="undecided", message=message, notices=notices)
    reason = world.stop.message if world.stop else "the strategy leaves an action in the formula"
    return Result(status="undecided", message=f"undecided: {reason}", notices=notices)


def _hedge(setting: Setting, probability: Term) -> Hedge | None:
    """IDC's test: once every condition that can be an action is one, the joint effect decides."""
    world = setting.world
    record = run(setting.book.call("do-calculus.to-actions"), world, probability)
    outcomes, actions, given = map(world.symbols.nodes, (record or (probability,))[0].args)
    return View(world.graph, world.graph.everything).hedge(outcomes | given, actions)
