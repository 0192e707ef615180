"""Why a query has no formula in the known distributions: a district, or two models."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rewrite.causal.sources.experiments import Gap, find_gap
from rewrite.causal.state import probabilities
from rewrite.engine.derivation import run
from rewrite.explain import obstacles
from rewrite.explain.obstacles import NOT_IDENTIFIABLE, Obstacle
from rewrite.kernel.probability.evidence import Claims, contrasted
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.terms import Term
from rewrite.proofs.derivation import Explanation
from rewrite.tasks.identify.obstacles import why_not
from rewrite.tasks.identify.search import Deriver, Late
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting

_LONGEST_SOURCE = 80
_MOST_LISTED = 8
_MOST_TERMS = 2
_REASONS = {
    "acts": "acts on {}",
    "differs": "is of a population that differs there, by {}",
    "hedge": "confounds it with the rest of {{{}}}",
}


def why_none(setting: Setting, deriver: Deriver, query: Term) -> Result:
    """`no` with evidence, and otherwise `undecided`."""
    state, sources = deriver.state, deriver.sources
    light = _after(setting, "sources.lightened", query)
    whole = light if light.head in (P, E) else contrasted(state.context, light)
    if whole and not state.stop and (gap := find_gap(sources, whole)):
        district = state.graph.named(gap.district)
        points = obstacles.gap(
            state.graph, gap.district, dict(zip(sources.known, gap.reasons, strict=True))
        )
        told = Obstacle(_gap_words(setting, sources.known, gap), points)
        return _no(setting, deriver, query, told, {"district": district})
    needed = _after(setting, "sources.needed", light)
    lacking = [one for one in probabilities(needed) if not run(deriver.strategy, state, one)]
    if state.stop:
        return _undecided(state.stop.message)
    if not lacking:
        return _undecided("the strategy leaves a term that no known distribution gives")
    if any(one.head is not P for one in lacking):
        return _among_worlds(setting, query)
    searched = [one for one in lacking if one in deriver.searched]
    with suppress(Late):
        if searched and (found := _by_models(deriver, searched[:_MOST_TERMS], needed)):
            return _no(setting, deriver, query, *found)
    term = lacking[0]
    subject = "the query" if term is light else f"the term {setting.shown(term)}"
    if gap := find_gap(sources, term):
        # The terms of a formula can make up for one another, so this proves nothing of the whole.
        words = _gap_words(setting, sources.known, gap)
        reason = f"the term {setting.shown(term)} is not identifiable, as {words}"
        return _undecided(f"{reason}; that does not settle the whole query")
    if term in deriver.too_large:
        return _undecided(
            f"whole experiments do not give {subject}; as for a search, {deriver.too_large[term]}"
        )
    ending = (
        state.stop.message if state.stop else "no two models were found that show there is none"
    )
    return _undecided(f"do-calculus derives no formula for {subject}, but {ending}")


def listed(items: Sequence[str]) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def named_source(setting: Setting, known: Sequence[Term], source: Term) -> str:
    text = setting.shown(source).text
    return text if len(text) <= _LONGEST_SOURCE else f"source {known.index(source) + 1}"


def _after(setting: Setting, strategy: str, term: Term) -> Term:
    record = run(setting.book.call(strategy), setting.state, term)
    return record[0] if record else term


def _no(
    setting: Setting, deriver: Deriver, query: Term, obstacle: Obstacle, evidence: dict[str, Any]
) -> Result:
    claims = Claims(known=tuple(deriver.sources.known), missing=dict(deriver.sources.missing))
    grounds = ", on numerical evidence" * obstacle.is_numerical
    return Result(
        status="no",
        message=f"{NOT_IDENTIFIABLE}{grounds}: {obstacle.reason}",
        sources=evidence,
        explanation=Explanation(deriver.state, query, setting.spelling, obstacle, claims),
    )


def _undecided(reason: str) -> Result:
    return Result(status="undecided", message=f"undecided: {reason}")


def _gap_words(setting: Setting, known: Sequence[Term], gap: Gap) -> str:
    named = setting.state.graph.named
    reasons = [
        f"{named_source(setting, known, source)} {_REASONS[kind].format(', '.join(named(at)))}"
        for source, (kind, at) in zip(known, gap.reasons, strict=True)
    ]
    if len(reasons) > _MOST_LISTED:
        reasons[_MOST_LISTED:] = ["and so on"]
    district = ", ".join(named(gap.district))
    return f"no source yields the district {{{district}}}: {'; '.join(reasons)}"


def _among_worlds(setting: Setting, query: Term) -> Result:
    """Potential outcomes that no experiment shows. A hedge is about observations alone."""
    verdict = why_not(setting, query)
    if verdict.hedge or "hedge" in verdict.message:
        return _undecided("the potential outcomes could not be written as effects of actions")
    return verdict


def _by_models(
    deriver: Deriver, lacking: list[Term], query: Term
) -> tuple[Obstacle, dict[str, Any]] | None:
    from rewrite.causal.sources.witness import TOLERANCE, find_witness

    deriver.clock.doing = "looking for two models that differ on the query"
    found = (find_witness(deriver.sources, term, query, deriver.clock) for term in lacking)
    if (witness := next(filter(None, found), None)) is None:
        return None
    symbols, model = deriver.state.symbols, witness.models[0]
    at = {
        symbols.spelled(symbol)[0]: model.labels[symbols.nodes(symbol).bit_length() - 1][number]
        for symbol, number in witness.at.items()
        if not symbol & symbols.fixed
    }
    edges = [f"{a} -> {b}" for a, b in model.graph.directed]
    edges += (f"{a} <-> {b}" for a, b in model.graph.bidirected)
    where = f" at {', '.join(f'{name} = {value}' for name, value in at.items())}" if at else ""
    first, second = witness.values
    reason = (
        f"two models that use "
        f"{listed(edges) if edges else 'no edge'} agree on every known table to {TOLERANCE:g}, "
        f"but{where} the query is {first:.5g} in one and {second:.5g} in the other"
    )
    models = [one.to_json() for one in witness.models]
    evidence = {"models": models, "at": at, "values": [first, second]}
    point = obstacles.two_models(model.graph, where, witness.values)
    return Obstacle(reason, [point], True, models), evidence
