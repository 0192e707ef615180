"""Why a sum stays: the guard that fails when its elimination is tried, and an open path."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite import limits
from rewrite.causal.library import LIBRARY
from rewrite.causal.state import CausalState
from rewrite.engine.derivation import run
from rewrite.explain.guards import clashing_copies, path_against, separation
from rewrite.kernel.arithmetic import PLUS, SUM
from rewrite.kernel.probability.signature import INDICATOR, QUOTIENT, VALUE, P
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Naming


class _Watched(CausalState):
    """Remembers the last d-separation query that came out false."""

    refused: tuple[int, ...] = ()

    def separated(self, a: int, b: int, given: int, *cuts: int) -> bool:
        holds = super().separated(a, b, given, *cuts)
        if not holds:
            self.refused = (a, b, given, *cuts)
        return holds


def why_sums_stay(state: CausalState, term: Term) -> list[str]:
    limits.make_stack_room()
    return list(dict.fromkeys(_reasons(state, term, Naming({}, term.free), below=False)))


def _reasons(state: CausalState, term: Term, naming: Naming, below: bool) -> Iterator[str]:
    """A variable is primed as it is when the formula is printed."""
    if term.head is SUM:
        naming = naming.inside(state.symbols, term)
        for symbol in state.symbols.each(term.args[0]):
            (name,) = state.symbols.spelled(renamed(symbol, naming.renaming))
            yield f"{name} stays{' in the denominator' * below}: {_reason(state, term, symbol)}"
    for at, part in enumerate(term.args):
        if isinstance(part, Term):
            yield from _reasons(state, part, naming, below or (term.head is QUOTIENT and at == 1))


def _reason(state: CausalState, total: Term, symbol: int) -> str:
    if not total.args[1].free & symbol:
        return "nothing in its sum depends on it, so the sum counts its values"
    watched = _Watched.sharing_terms(state)
    if removed := run(LIBRARY.shipped("simplify").call("attempt", symbol), watched, total):
        if removed[0].size >= total.size:
            return "it can be summed out, but that gives no shorter formula"
        return "it can be summed out, but the strategy did not go that way"
    if watched.refused and (path := path_against(state, watched.refused)):
        ends = " and ".join(sorted((path.nodes[0], path.nodes[-1])))
        guard = separation(state, watched.refused)
        return f"{ends} are connected by {path}, but the guard needs {guard}"
    if watched.refused and (clash := clashing_copies(state, watched.refused)):
        return f"its factors hold different values of {', '.join(clash)}, so they do not join"
    return _shape(total.args[1], symbol)


def _shape(summand: Term, symbol: int) -> str:
    """What keeps every rule from matching, so that no guard is even asked."""
    holders = [summand]
    for part in holders:
        holders += (a for a in part.args if isinstance(a, Term) and a.free & symbol)
    if any(part.head is QUOTIENT and part.args[1].free & symbol for part in holders):
        return "it stands in a denominator that does not cancel"
    terms = [part for part in holders if part.head is P]
    if any(part.head.of_node or part.head in (VALUE, INDICATOR, PLUS) for part in holders):
        return "it is a condition of a mean or stands in a difference, and no average removes it"
    if any(part.args[1] & symbol for part in terms):
        return "it is an action in a factor, and no rule sums over actions"
    owners = sum(bool(part.args[0] & symbol) for part in terms)
    if owners != 1:
        return f"it is an outcome of {owners or 'no'} factors, and a marginal needs exactly one"
    return "the factors that hold it differ in their actions or values, so they do not join"
