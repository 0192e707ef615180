"""Identification from several known distributions."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import or_

from rewrite.causal.sources.known import SourcedState
from rewrite.causal.state import is_plain, probabilities
from rewrite.engine.derivation import run
from rewrite.engine.primitives import Strategy
from rewrite.explain.sources import origins
from rewrite.kernel.terms import Term
from rewrite.tasks.identify.gaps import listed, named_source, why_none
from rewrite.tasks.identify.obstacles import unexplained
from rewrite.tasks.identify.search import Deriver
from rewrite.tasks.shared.divisors import check_divisors
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting


def from_sources(
    setting: Setting, query: Term, known: tuple[Term, ...], missing: dict[int, int]
) -> Result:
    check_divisors(setting, query)
    setting.state = state = SourcedState.over(setting.state, known, missing, query)
    deriver = Deriver(state, setting.book)
    try:
        record = run(_strategy(setting, deriver, query), state, query)
        if record is None or not all(map(state.sources.giving, probabilities(record[0]))):
            failure = why_none(setting, deriver, query)
            setting.notices += _arms_listed_apart(state, known)
            notices = tuple(dict.fromkeys(setting.notices))
            return replace(failure, notices=notices, _attempt=setting.attempt(query, None))
    finally:
        deriver.clock.clear()
    if (verdict := unexplained(setting, record[0])) is not None:
        return verdict
    setting.note_spare(query, record[0])
    used = origins(state.symbols, known, missing, record[0])
    unused = [source for source in known if source not in used]
    shown = {source: [setting.shown(one).text for one in used[source]] for source in used}
    if len(known) > 1:
        for source, terms in shown.items():
            verb = "comes" if len(terms) == 1 else "come"
            origin = named_source(setting, known, source)
            setting.notices.append(f"{listed(terms)} {verb} from {origin}")
        if unused:
            names = [named_source(setting, known, source) for source in unused]
            setting.notices.append(f"not needed: {listed(names)}")
    title = setting.options.strategy or "identify"
    result = setting.result(title, query, record, known=known, missing=missing)
    sources = {
        "terms": {one: setting.shown(source).text for source in shown for one in shown[source]},
        "unused": [setting.shown(source).text for source in unused],
    }
    return replace(result, sources=sources)


def _arms_listed_apart(state: SourcedState, known: tuple[Term, ...]) -> list[str]:
    """Notices on the nodes that the sources hold at several fixed values."""
    fixed = reduce(or_, (source.free for source in known)) & state.symbols.fixed
    counts = Counter(state.symbols.names[node] for node, _ in state.symbols.members(fixed))
    return [
        f"the sources are not combined across values of {name}; if they cover all its values, "
        f"list one source with {name} at no fixed value"
        for name, count in counts.items()
        if count > 1
    ]


def _strategy(setting: Setting, deriver: Deriver, query: Term) -> Strategy:
    book, asked = setting.book, setting.options.strategy
    if asked is not None:
        return book.strategy(asked, "identify")
    name = "sources.for-probabilities" if is_plain(query) else "sources.for-any"
    usual = book.call(name, deriver.strategy)
    return book.helped(usual)
