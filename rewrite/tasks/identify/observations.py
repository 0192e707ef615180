"""Identification from the joint distribution of the observed nodes."""

from __future__ import annotations

from dataclasses import replace

from rewrite.causal.state import has_actions, is_plain
from rewrite.kernel.terms import Term
from rewrite.tasks.identify.obstacles import unexplained, why_not
from rewrite.tasks.shared.divisors import check_divisors
from rewrite.tasks.shared.queries import instrument_notices
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting


def from_observations(setting: Setting, query: Term) -> Result:
    check_divisors(setting, query)
    usual = "identify" if is_plain(query) else "queries.identification"
    latent = setting.state.graph.mask(setting.unhidden)
    setting.state.avoid |= latent
    term, record = setting.rewrite("queries.without-latents" if latent else usual, query)
    if record is None or has_actions(record[0]):
        failure = why_not(setting, term, advise=True)
        if failure.status == "no":
            setting.notices += instrument_notices(setting.state, term)
        notices = tuple(dict.fromkeys(setting.notices))
        return replace(failure, notices=notices, _attempt=setting.attempt(term, None))
    if (verdict := unexplained(setting, record[0])) is not None:
        return verdict
    written = setting.state.graph.named(setting.state.avoided_in(record[0]))
    if kept := [name for name in setting.unhidden if name in written]:
        message = f"undecided: no formula without the latent {', '.join(kept)} was found"
        return Result(status="undecided", message=message, notices=tuple(setting.notices))
    setting.note_spare(term, record[0])
    if setting.book.assumed(record) and (verdict := why_not(setting, term)).status == "no":
        setting.notices.append(f"in the graph alone the query is {verdict.message}")
    return setting.result(setting.options.strategy or "identify", term, record)
