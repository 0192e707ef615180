"""The rule sets of the causal domain, loaded once for the process."""

from __future__ import annotations

from rewrite.causal.hints.domain import CAUSAL
from rewrite.engine.language.library import Library

LIBRARY = Library(CAUSAL)
