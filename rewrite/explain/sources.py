"""The known distributions: which of them gives each term, and whose population a term is of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rewrite.causal.state import probabilities
from rewrite.kernel.probability.evidence import gives
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.proof import Node
from rewrite.kernel.symbols import Symbols
from rewrite.kernel.terms import Term

CHANGE_OF_POPULATION = "change of population"


def origins(
    symbols: Symbols, known: Sequence[Term], missing: Mapping[int, int], formula: Term
) -> dict[Term, list[Term]]:
    """Each term under one source that gives it, so that few sources are needed."""
    giving = {
        term: own
        for term in probabilities(formula)
        if (own := [source for source in known if gives(symbols, source, missing, term)])
    }
    needed = list(known)
    for source in reversed(known):
        rest = [other for other in needed if other is not source]
        if all(any(one in rest for one in own) for own in giving.values()):
            needed = rest
    found: dict[Term, list[Term]] = {source: [] for source in needed}
    for term, own in giving.items():
        found[next(one for one in own if one in found)].append(term)
    return found


def with_population(symbols: Symbols, step: Node, title: str) -> str:
    """A step's title. To a reader, acting on a switch is not an action but another population."""
    if not symbols.switches or not {step.before.head, step.after.head} <= {P, E}:
        return title
    changed = symbols.nodes(step.before.args[1] ^ step.after.args[1])
    if not changed & symbols.switches:
        return title
    return f"{title} and a " * bool(changed & ~symbols.switches) + CHANGE_OF_POPULATION
