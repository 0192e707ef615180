"""The hints that pick terms and factors for rules/linear.rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from rewrite.causal.state import CausalState, factors
from rewrite.engine.domain import TERM, TRUTH, hint
from rewrite.kernel.arithmetic import PLUS, PRODUCT
from rewrite.kernel.probability.signature import QUOTIENT, RATIO
from rewrite.kernel.terms import Term


def _terms(state: CausalState, term: Term) -> tuple[Term, ...]:
    return term.args if term.head is PLUS else ()


def _product(state: CausalState, parts: Iterable[Term]) -> Term:
    return state.terms.combine(PRODUCT, parts)


def _shared(state: CausalState, a: Term, b: Term) -> Term:
    """The common factors but for numbers, which read best beside their own terms."""
    both = Counter(factors(a)) & Counter(factors(b))
    return _product(state, (factor for factor in both.elements() if factor.args))


def _coefficient(state: CausalState, term: Term) -> Term:
    return _product(state, (factor for factor in factors(term) if not factor.args))


def _positives(state: CausalState, term: Term) -> Term:
    return _product(state, (factor for factor in factors(term) if factor.positive))


HINTS = (
    hint("terms", _terms, TERM, TERM, many=True),
    hint("leading", lambda state, term: _terms(state, term)[:1], TERM, TERM, many=True),
    hint("shared", _shared, TERM, TERM, TERM),
    hint("coefficient", _coefficient, TERM, TERM),
    hint("positives", _positives, TERM, TERM),
    hint("divided", lambda state, term: term.head in (QUOTIENT, RATIO), TERM, TRUTH),
)
