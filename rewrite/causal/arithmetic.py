"""The hints that pick terms and factors for rules/linear.rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from rewrite.causal.probability import CausalWorld, factors
from rewrite.engine.domain import TERM, TRUTH, hint
from rewrite.kernel.signature import PLUS, PRODUCT, QUOTIENT, RATIO
from rewrite.kernel.terms import Term


def _terms(world: CausalWorld, term: Term) -> tuple[Term, ...]:
    return term.args if term.head is PLUS else ()


def _product(world: CausalWorld, parts: Iterable[Term]) -> Term:
    return world.terms.combine(PRODUCT, parts)


def _shared(world: CausalWorld, a: Term, b: Term) -> Term:
    """The common factors but for numbers, which read best beside their own terms."""
    both = Counter(factors(a)) & Counter(factors(b))
    return _product(world, (factor for factor in both.elements() if factor.args))


def _coefficient(world: CausalWorld, term: Term) -> Term:
    return _product(world, (factor for factor in factors(term) if not factor.args))


def _positives(world: CausalWorld, term: Term) -> Term:
    return _product(world, (factor for factor in factors(term) if factor.positive))


HINTS = (
    hint("terms", _terms, TERM, TERM, many=True),
    hint("leading", lambda world, term: _terms(world, term)[:1], TERM, TERM, many=True),
    hint("shared", _shared, TERM, TERM, TERM),
    hint("coefficient", _coefficient, TERM, TERM),
    hint("positives", _positives, TERM, TERM),
    hint("divided", lambda world, term: term.head in (QUOTIENT, RATIO), TERM, TRUTH),
)
