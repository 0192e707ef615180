"""What the search proposes, and how large a problem it takes on. This needs no numpy."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.causal.sources.known import Sources
from rewrite.kernel.terms import Term

MOST_NODES = 13


class TooLarge(Exception):
    """The search is not started, or given up, for the reason given."""


class Step(NamedTuple):
    """The three rules turn a term into `via`, and a law of probability then brings in `pivot`."""

    law: str
    """A strategy in part 3 of rules/sources.rules."""
    via: Term
    pivot: int


def searched_nodes(sources: Sources, goal: Term) -> int:
    """The nodes that matter and that something mentions. The others are hidden or left out."""
    kept = sources.relevant(goal) & sources.mentioned(goal)
    if contexts_on(sources, kept) > 3**MOST_NODES:
        raise TooLarge(f"{kept.bit_count()} nodes matter, past the limit of {MOST_NODES}")
    return kept


def contexts_on(sources: Sources, nodes: int) -> int:
    switches = (nodes & sources.symbols.switches).bit_count()
    count: int = 2**switches * 3 ** (nodes.bit_count() - switches)
    return count
