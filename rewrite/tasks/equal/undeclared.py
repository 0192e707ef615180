"""Finds the declaration of values for want of which two formulas differ."""

from __future__ import annotations

import shlex
from copy import copy
from dataclasses import replace

from rewrite.causal.state import CausalState, is_plain, mentioned
from rewrite.engine.meeting import Pair
from rewrite.tasks.shared.comparison import compare
from rewrite.tasks.shared.setting import Setting

_MODELS = 6
_MOST_CANDIDATES = 12

Listed = dict[str, list[str]]


def helpful_declaration(setting: Setting, ends: Pair) -> str:
    """A clause for the verdict, or nothing if no declaration makes the two agree."""
    listed = {} if all(map(is_plain, ends)) else _as_written(setting.state, ends)
    if not 0 < len(listed) <= _MOST_CANDIDATES or not _agree(setting, ends, listed):
        return ""
    for name in list(listed):
        fewer = {other: own for other, own in listed.items() if other != name}
        if fewer and _agree(setting, ends, fewer):
            listed = fewer
    flags = (f"--values {shlex.quote(name + '=' + ','.join(own))}" for name, own in listed.items())
    verdict = "be equal" if compare(*_declaring(setting, ends, listed)).proof else "seem equal"
    return f"they would {verdict} with {' '.join(flags)}"


def _as_written(state: CausalState, ends: Pair) -> Listed:
    """Each variable with just the values that the formulas name, filled up with 0 and 1."""
    symbols, written = state.symbols, mentioned(ends[0]) | mentioned(ends[1])
    listed: Listed = {}
    for node, tag in symbols.members(written & ~symbols.copies(symbols.switches)):
        if node not in symbols.declared:
            listed.setdefault(symbols.names[node], []).extend([tag[1:]] * tag.startswith("="))
    return {
        name: own if len(own) > 1 else ["0", "1"]
        for name, own in listed.items()
        if len(own) > 1 or set(own) < {"0", "1"}
    }


def _declaring(setting: Setting, ends: Pair, listed: Listed) -> tuple[Setting, Pair]:
    home, other = setting.state, copy(setting)
    declared = replace(home.declared, values=home.declared.values | listed)
    other.state = CausalState(home.graph, home.budget, home.effort, home.timeout, 0, declared)
    other.state.started = home.started
    return other, (other.state.adopted(ends[0], home), other.state.adopted(ends[1], home))


def _agree(setting: Setting, ends: Pair, listed: Listed) -> bool:
    from rewrite.causal.models.model import TooWide
    from rewrite.causal.models.refutation import find_difference

    other, pair = _declaring(setting, ends, listed)
    try:
        return find_difference(other.state, *pair, range(_MODELS), shrink=False) is None
    except TooWide:
        return False
