"""Identification from the joint distribution of the observed nodes."""

from __future__ import annotations

from dataclasses import replace

from rewrite.causal.probability import has_actions, is_plain
from rewrite.kernel.terms import Term
from rewrite.tasks.divisors import check_divisors
from rewrite.tasks.obstacles import why_not
from rewrite.tasks.result import Result
from rewrite.tasks.setting import Setting


def from_observations(setting: Setting, query: Term, strategy: str | None) -> Result:
    check_divisors(setting, query)
    usual = "identify" if is_plain(query) else "queries.identification"
    term, record = setting.rewrite(strategy, usual, query)
    if record is None or has_actions(record[0]):
        failure = why_not(setting, term)
        notices = tuple(dict.fromkeys(setting.notices))
        return replace(failure, notices=notices, _attempt=setting.attempt(term, None))
    extra = record[0].free & ~term.free & ~setting.world.symbols.fixed
    if names := setting.world.symbols.spelled(extra):
        each = "it" if len(names) == 1 else "each"
        setting.notices.append(f"the query lacks {', '.join(names)}: any value of {each} will do")
    if setting.book.assumed(record) and (verdict := why_not(setting, term)).status == "no":
        setting.notices.append(f"in the graph alone the query is {verdict.message}")
    return setting.result(strategy or "identify", term, record)
