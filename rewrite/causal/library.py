"""The rule sets of the causal domain, loaded once for the process."""

from __future__ import annotations

from functools import cache

from rewrite.causal.domain import CAUSAL
from rewrite.engine.language.library import Library

LIBRARY = Library(CAUSAL)


@cache
def shipped_statements() -> frozenset[str]:
    """What the checker takes on trust."""
    sets = map(LIBRARY.shipped, LIBRARY.shipped_names())
    return frozenset(rule.statement for one in sets for rule in one.rules())
