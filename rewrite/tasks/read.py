"""The task `read`: how a question is understood."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.shared.theories import Unread, is_stated, reading


class Understood(NamedTuple):
    formulas: list[Formula]
    graph: Graph | None
    premises: list[str]
    """A line for each thing that is stated, as `check` prints it."""
    notices: list[str]


def understood(given: list[object], graph: Graph | None, options: Options) -> Understood:
    refusal = None
    if not is_stated(graph, options):
        setting = Setting(graph, options)
        try:
            terms = reading(lambda: setting.formulas(*((one, "the formula") for one in given)))
        except Unread as unread:
            refusal = unread
        else:
            shown = [setting.shown(term) for term in terms]
            return Understood(shown, setting.state.graph, [], setting.notices)
    from rewrite.notation.stated.headers import stated_header
    from rewrite.tasks.stated.asking import Asked

    asked = Asked(graph, options, refusal)
    state, terms = asked.formulas(given)
    header = {
        key: one for key, one in stated_header(state).items() if key not in ("graph", "among")
    }
    lines = [f"variables: {', '.join(state.symbols.names)}"] * (graph is None)
    lines += state.context.premises(header)
    return Understood([Formula(state, term) for term in terms], state.graph, lines, asked.notices)
