"""y0's notation and objects: `Sum[Z](P(Y | Z) * P(Z))`. y0 is imported only to build objects.

y0 has two values of a variable, X and +X, and its sums run over the first.
"""

from __future__ import annotations

import keyword
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from rewrite import limits
from rewrite.causal.graphs.y0 import check_name, load
from rewrite.causal.state import CausalState, is_plain
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT, P
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.names import Names
from rewrite.notation.quoting import quote

# Where y0's text is evaluated, these names are not variables.
_TAKEN = frozenset(
    {"One", "Zero", "Variable", "Sum", "SUM", "QFactor"}
    | {"Prob", "PROB", "Probability", "PROBABILITY"}
)
_UNSUPPORTED = {
    "PopulationProbability": "probabilities in other populations (PP) are not supported",
    "QFactor": "Q factors are not supported; write Q[S] as the probability of S under do(the rest)",
    "Zero": "Zero() is not supported: a formula is a product, quotient or sum of probabilities",
}


class Y0(Style):
    primes_shadowing_sums = False
    closed_sums = True

    def variable(self, name: str, tag: str) -> str:
        _check_symbol(name, tag)
        # Python folds the letters of an identifier, which could turn one name into another.
        bare = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
        if not bare or keyword.iskeyword(name) or name in _TAKEN:
            name = f"Variable({quote(name)})"
        return f"+{name}" if tag else name

    def show(self, term: Term, beside: int = 0) -> str:
        _check_shape(term)
        return super().show(term, beside)

    def numeral(self, digits: str) -> str:
        return "One()"

    def probability(
        self,
        letter: str,
        population: list[str],
        outcomes: list[str],
        actions: list[str],
        given: list[str],
    ) -> str:
        if len(population) > 1:
            raise InputError("y0 cannot write a population of several switches; use text or LaTeX")
        head = f"PP[{population[0]}]" if population else "P"
        head += f"[{', '.join(actions)}]" * bool(actions)
        return f"{head}({', '.join(outcomes)}{' | ' * bool(given)}{', '.join(given)})"

    def sum(self, indices: list[str], body: str) -> str:
        for index in indices:
            if index.startswith("+"):
                raise _summed_copy(index[1:])
        return f"Sum[{', '.join(indices)}]({body})"

    def product(self, factors: Sequence[str]) -> str:
        return " * ".join(factors)


def _check_shape(term: Term) -> None:
    if not is_plain(term):
        raise InputError(
            "y0 is given only sums, products and quotients of probabilities; use text or LaTeX"
        )


def _check_symbol(name: str, tag: str = "") -> None:
    check_name(name)
    if tag.startswith("="):
        raise InputError(f"y0 cannot write the fixed value {name}{tag}; use text or LaTeX")
    if len(tag) > 1:
        raise InputError(
            f"y0 cannot write {name}{tag}: it has only {name} and +{name}; use text or LaTeX"
        )


def _summed_copy(name: str) -> InputError:
    return InputError(
        f"y0 cannot write a sum over {name}' that holds {name} as well; use text or LaTeX"
    )


def to_y0(term: Term, state: CausalState) -> Any:
    """The term as a y0 Expression of the same shape."""
    _check_shape(term)
    dsl, symbols = load("y0.dsl"), state.symbols
    limits.make_stack_room()

    def variables(mask: int) -> tuple[Any, ...]:
        found = []
        for name, tag in sorted((symbols.names[node], tag) for node, tag in symbols.members(mask)):
            _check_symbol(name, tag)
            found.append(+dsl.Variable(name) if tag else dsl.Variable(name))
        return tuple(found)

    # y0's operators move factors in and out of fractions, so its classes are called instead.
    def build(part: Term) -> Any:
        if part.head is P:
            outcomes, actions, given = map(variables, part.args)
            events = dsl.Distribution(children=outcomes, parents=given)
            return dsl.Probability(events.intervene(actions) if actions else events)
        if part.head is SUM:
            for node, tag in symbols.members(part.args[0]):
                if tag:
                    raise _summed_copy(symbols.names[node])
            ranges = frozenset(variables(part.args[0]))
            return dsl.Sum(expression=build(part.args[1]), ranges=ranges)
        if part.head is QUOTIENT:
            return dsl.Fraction(build(part.args[0]), build(part.args[1]))
        return dsl.Product.safe([build(factor) for factor in part.args])

    return build(term)


def from_y0(expression: object, state: CausalState) -> Term:
    """The term that a y0 Expression means."""
    # No expression can exist before y0 is loaded, so nothing need be imported to tell.
    dsl = sys.modules.get("y0.dsl")
    if dsl is None or not isinstance(expression, dsl.Expression):
        raise InputError(
            f"cannot read a formula from an object of type {type(expression).__name__}; "
            "give text or a y0 Expression, such as P(Y | X)"
        )
    limits.make_stack_room()
    return _Importer(dsl, state).term(expression, 0)


class _Importer:
    def __init__(self, dsl: Any, state: CausalState) -> None:
        self.dsl = dsl
        self.terms = state.terms
        self.symbols = state.symbols
        self.names = Names(state.graph)
        # y0's algorithms reuse one object in many places.
        self.seen: dict[tuple[int, int], Term] = {}

    def term(self, expression: Any, depth: int) -> Term:
        if depth >= limits.NESTING:
            raise InputError(f"the formula is nested deeper than the limit of {limits.NESTING}")
        key = (id(expression), depth)
        if key not in self.seen:
            self.seen[key] = self.convert(expression, depth)
        return self.seen[key]

    def convert(self, expression: Any, depth: int) -> Term:
        dsl, kind = self.dsl, type(expression)
        # Exact types, since a subclass such as PopulationProbability means something else.
        if kind is dsl.Probability:
            return self.probability(expression)
        if kind is dsl.One:
            return self.terms.make(PRODUCT, ())
        if kind is dsl.Sum:
            bound = self.mask(expression.ranges, "in one sum")
            return self.terms.make(SUM, (bound, self.term(expression.expression, depth + 1)))
        if kind is dsl.Fraction:
            parts = (expression.numerator, expression.denominator)
            return self.terms.make(QUOTIENT, tuple(self.term(part, depth + 1) for part in parts))
        if kind is dsl.Product:
            # As in text, a product is a level of its own only inside another product.
            factors = [self.term(f, depth + (type(f) is kind)) for f in expression.expressions]
            return self.terms.combine(PRODUCT, factors)
        name = kind.__name__
        raise InputError(_UNSUPPORTED.get(name, f"y0's {name} is not supported"))

    def probability(self, expression: Any) -> Term:
        events = (*expression.children, *expression.parents)
        worlds = {frozenset(getattr(event, "interventions", ())) for event in events}
        if len(worlds) > 1:
            raise InputError(
                f"{expression} is a counterfactual, which is not supported; "
                "put every variable under the same actions, as P[X](Y | Z)"
            )
        actions, place = worlds.pop(), f"in {expression}"
        self.mask((*events, *actions), place)
        sets = (expression.children, actions, expression.parents)
        return self.terms.make(P, tuple(self.mask(variables, place) for variables in sets))

    def mask(self, variables: Iterable[Any], place: str) -> int:
        mask = nodes = 0
        for variable in sorted(variables, key=lambda variable: variable.name):
            node = self.names.node(variable.name)
            if nodes >> node & 1:
                raise InputError(f"{self.symbols.names[node]} is twice {place}; write it once")
            nodes |= 1 << node
            mask |= self.symbols.symbol(node, "'" if variable.star else "")
        return mask
