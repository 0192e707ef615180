"""The letters for the variables that a proof brings in, so that they match the author's."""

from __future__ import annotations

from dataclasses import replace

from rewrite.causal.state import CausalState
from rewrite.engine.state import State
from rewrite.explain.steps import Stage, is_written_step, parts
from rewrite.kernel.arithmetic import SUM
from rewrite.kernel.probability.signature import EW, PW, E
from rewrite.kernel.terms import subterms
from rewrite.notation.formulas.spelling import Spelling
from rewrite.regex import regex

_CAPITAL = regex(r"[A-Z]_?[0-9]*")


def lettered(state: State, spelling: Spelling, top: Stage) -> Spelling:
    """Beside `y` and `x`, a summed M is `m`. So it is where variables are random: `M(a) = m`."""
    if not isinstance(state, CausalState):
        return spelling
    written = [top.old, top.new] if top.name == "equal" else [top.old]
    written += (part.new for part in parts(top) if is_written_step(part.name))
    inner = [part for formula in written for part in subterms(formula)]
    names, symbols = spelling.names, state.symbols
    if not any(map(str.islower, names.values())) and not any(p.head in (E, PW, EW) for p in inner):
        return spelling
    values = 0
    for part in inner:
        values |= part.args[0] if part.head is SUM else part.free
    others = state.graph.named(state.graph.everything & ~symbols.nodes(values & ~symbols.fixed))
    small = {
        n: n.lower() for n in others if _CAPITAL.fullmatch(n) and n.lower() not in state.graph.index
    }
    return replace(spelling, names=small | names)
