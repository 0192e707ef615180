"""The functions that the rules about means may call, and those rules, loaded once."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rewrite.engine.domain import SET, TERM, TRUTH, Domain, Function, hint
from rewrite.engine.language.library import SHIPPED, Library
from rewrite.kernel import theory
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant
from rewrite.kernel.expectation.context import THEORY
from rewrite.kernel.expectation.signature import EQUAL, MEAN, RATIO, VARIABLE
from rewrite.kernel.terms import Head, Term, remove
from rewrite.stated.hints import equations, fractions, independences, levels, weights, worlds
from rewrite.stated.hints.products import COMPARING, events_in, factors, has_moments, heads_in
from rewrite.stated.state import StatedState

_SIZE_PER_STEP = 150


def _as_in_the_kernel(name: str) -> Function:
    call, sorts, result, *_ = THEORY.functions[name]
    return Function(name, sorts, result, lambda state, *args: call(state.context, *args))


def _identical(state: StatedState, a: Term, b: Term) -> bool:
    """A search may clear any divisor. Those of the proof that it finds become the provisos."""
    work = (a.size + b.size) ** 2 // _SIZE_PER_STEP**2
    return state.spend(work) and state.context.algebra.cleared(a, b) is not None


def _headed(name: str, *heads: Head) -> Function:
    return hint(name, lambda state, term: term.head in heads, TERM, TRUTH)


def _numbered(parts: tuple[Any, ...], number: Term) -> Any:
    return parts[int(constant(number) or 0) - 1]


def _conditional_means(state: StatedState, term: Term) -> Iterator[tuple[Term, ...]]:
    """The product with a moment over its events' chance, those events, and what is averaged."""
    own = factors(term)
    inverses = [one for one in own if one.head is RATIO and constant(one.args[0]) == 1]
    for inverse in sorted(inverses, key=lambda one: -one.weight):
        chance = inverse.args[1]
        events = factors(chance.args[0]) if chance.head is MEAN else ()
        if not events or len(events_in(chance.args[0])) < len(events):
            continue
        for moment in own:
            is_level = moment.head is MEAN and moment.args[1] is chance.args[1]
            if is_level and (averaged := remove(factors(moment.args[0]), events)):
                rest = remove(own, [moment, inverse]) or []
                grouped = state.product(*rest, state.ratio(moment, chance))
                yield grouped, chance.args[0], state.product(*averaged)


def _names_for(state: StatedState, term: Term) -> Iterator[Term]:
    names = state.context.names.items()
    return (
        state.terms.make(*call) for call, meaning in names if meaning is term and term.depth > 3
    )


_OWN = THEORY.functions.keys() - theory.FUNCTIONS.keys() - {"identical"}
_FUNCTIONS = (
    *map(_as_in_the_kernel, sorted(_OWN)),
    Function("identical", (TERM, TERM), TRUTH, _identical),
    hint("part", lambda state, plan, number: _numbered(plan, number), TERM, TERM, TERM),
    hint("argument", lambda state, term, number: _numbered(term.args, number), TERM, TERM, TERM),
    _headed("compares", *COMPARING),
    _headed("is-sum", PLUS, EQUAL),
    _headed("is-product", PRODUCT),
    _headed("arithmetic", PLUS, PRODUCT, RATIO),
    hint("has-moments", has_moments, TERM, TRUTH),
    hint("from-stage", lambda state, n: state.stage + 1 >= (constant(n) or 0), TERM, TRUTH),
    hint("holds-sum", lambda state, term: SUM in heads_in(state, term), TERM, TRUTH),
    hint("holds-quotient", lambda state, term: RATIO in heads_in(state, term), TERM, TRUTH),
    hint("has-equations", equations.has_equations, TERM, TRUTH),
    hint("has-independences", independences.has_independences, TERM, TRUTH),
    hint("has-independent-sums", independences.has_independent_sums, TERM, TRUTH),
    hint("precedes", lambda state, a, b: (a.weight, a.key) < (b.weight, b.key), TERM, TERM, TRUTH),
    hint("multiplied-out", fractions.multiplied_out, TERM, TERM),
    hint("partial", fractions.partial, TERM, TERM),
    hint("over-lines", fractions.over_lines, TERM, TERM),
    hint("half", levels.half, TERM, TERM, many=True),
    hint("known", levels.known, TERM, TERM, TERM),
    hint("using", levels.using, SET, TERM, TERM),
    hint("linked", levels.linked, SET, TERM, SET),
    hint("essential", levels.essential, TERM, TERM),
    hint("finer", levels.finer, TERM, TERM, TERM, many=True),
    hint("lone-moments", levels.lone_moments, TERM, TERM, TERM, many=True),
    hint("sifted", levels.sifted, SET, TERM, TERM, many=True),
    hint("picked", levels.picked, SET, TERM, TERM, many=True),
    hint("rewordings", worlds.rewordings, TERM, TERM, many=True),
    hint("same-worlds", worlds.same_worlds, TERM, TERM, TRUTH),
    hint("excludes", worlds.excludes, TERM, TERM, TRUTH),
    hint("opposite", worlds.opposite, TERM, TERM, many=True),
    hint("declared", worlds.declared, SET, SET),
    hint("unsettled", worlds.unsettled, TERM, TERM, many=True),
    hint("split-conditions", worlds.split_conditions, TERM, TERM, many=True),
    hint("symbol-for", worlds.symbol_for, TERM, TERM, SET),
    hint("is-first-value", worlds.is_first_value, TERM, TERM, TRUTH),
    hint("independences", independences.independences, TERM, TERM, TERM, many=True),
    hint("entries", independences.entries, TERM, TERM, TERM, TERM, many=True),
    hint("differences", independences.differences, TERM, TERM, TERM, many=True),
    hint("factorings", independences.factorings, TERM, TERM, TERM, TERM, many=True),
    hint("has-unit-equations", equations.has_unit_equations, TERM, TRUTH),
    hint("unit-solutions", equations.unit_solutions, TERM, TERM, TERM, many=True),
    hint("moment-solutions", equations.moment_solutions, TERM, TERM, TERM, TERM, many=True),
    hint("impossibilities", equations.impossibilities, TERM, TERM, TERM, many=True),
    hint("empty-cells", equations.empty_cells, TERM, TERM, TERM, many=True),
    hint("as-within", equations.as_within, TERM, TERM),
    hint("conditional-means", _conditional_means, TERM, TERM, many=True),
    hint(
        "is-factor",
        lambda state, term: term.head is VARIABLE and bool(term.args[0] & state.factors),
        TERM,
        TRUTH,
    ),
    hint("names-for", _names_for, TERM, TERM, many=True),
)
LIBRARY = Library(Domain(THEORY, _FUNCTIONS + weights.HINTS), SHIPPED / "stated")
