"""Arranges a term for the eye: the order of factors, brackets, and primes on shadowing sums.

Each output notation is a Style that spells the pieces.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from rewrite import limits
from rewrite.causal.probability import PRODUCT, QUOTIENT, SUM, CausalWorld, P
from rewrite.engine.domain import TERM
from rewrite.kernel.symbols import renamed
from rewrite.kernel.terms import Head, Term
from rewrite.notation.formulas.names import Names

# Wraps the part of a formula that a step changed. It is for display only.
MARK = Head("mark", (TERM,), size=0)


class Style(ABC):
    primes_shadowing_sums = True
    closed_sums = False
    """A sum has brackets of its own, so it needs no more."""
    stacked_fractions = False
    one = "1"

    def __init__(self, world: CausalWorld) -> None:
        self.world = world
        self.names = Names(world.graph)

    @abstractmethod
    def variable(self, name: str, tag: str) -> str: ...

    @abstractmethod
    def probability(self, outcomes: list[str], actions: list[str], given: list[str]) -> str: ...

    @abstractmethod
    def sum(self, indices: list[str], body: str) -> str: ...

    def product(self, factors: Sequence[str]) -> str:
        return " ".join(factors)

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top} / {bottom}"

    def brackets(self, inner: str) -> str:
        return f"({inner})"

    def marked(self, inner: str) -> str:
        return inner

    def variables(self, symbols: int) -> list[str]:
        names = self.world.symbols.names
        return [self.variable(names[n], tag) for n, tag in self.world.symbols.members(symbols)]

    def show(self, term: Term, beside: int = 0) -> str:
        """`beside` holds further symbols that a sum should not shadow."""
        limits.make_stack_room()
        return self._show(term, {}, term.free | beside)

    def _show(self, term: Term, renaming: dict[int, int], taken: int) -> str:
        if term.head is P:
            return self.probability(*(self.variables(renamed(s, renaming)) for s in term.args))
        if term.head is MARK:
            return self.marked(self._show(term.args[0], renaming, taken))
        if term.head is SUM:
            bound, body = term.args
            renaming = {old: new for old, new in renaming.items() if old & term.free}
            if self.primes_shadowing_sums:
                renaming |= self.world.symbols.fresh(bound, taken)
            bound = renamed(bound, renaming)
            return self.sum(self.variables(bound), self._show(body, renaming, taken | bound))
        if term.head is QUOTIENT:
            top, bottom = (self._show(part, renaming, taken) for part in term.args)
            if not self.stacked_fractions:
                top = self.brackets(top) if self._is_open(term.args[0]) else top
                bottom = self.brackets(bottom) if self._is_compound(term.args[1]) else bottom
            return self.fraction(top, bottom)
        parts = sorted(term.args, key=self._rank)
        shown = [self._show(part, renaming, taken) for part in parts]
        for at, part in enumerate(parts):
            if self._needs_brackets(part, last=at == len(parts) - 1):
                shown[at] = self.brackets(shown[at])
        return self.product(shown) if shown else self.one

    def _rank(self, factor: Term) -> tuple[int, int]:
        """Probabilities come first, from effect to cause, then quotients, then sums."""
        inner = _unmarked(factor)
        if inner.head is PRODUCT:
            return max(map(self._rank, inner.args), default=(0, 0))
        if inner.head is P:
            return 0, -self.world.symbols.nodes(inner.args[0])
        return (2 if inner.head is SUM else 1), 0

    def _needs_brackets(self, factor: Term, last: bool) -> bool:
        if not self.stacked_fractions and _unmarked(factor).head is QUOTIENT:
            return True
        return not last and self._is_open(factor)

    def _is_open(self, term: Term) -> bool:
        """Whether what is written after the term would be read as part of it."""
        term = _unmarked(term)
        if term.head is PRODUCT:
            return any(
                _unmarked(part).head is not QUOTIENT and self._is_open(part) for part in term.args
            )
        if term.head is QUOTIENT:
            return not self.stacked_fractions
        return term.head is SUM and not self.closed_sums

    def _is_compound(self, term: Term) -> bool:
        return self._is_open(term) or (
            _unmarked(term).head is PRODUCT and bool(_unmarked(term).args)
        )


def _unmarked(term: Term) -> Term:
    inner: Term = term.args[0] if term.head is MARK else term
    return inner
