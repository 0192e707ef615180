"""The functions that causal rules may call. They answer questions and pick sets, nothing more."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import combinations, product
from operator import or_

from rewrite.causal.graphs.graph import union
from rewrite.causal.hints import arithmetic, districts, hiding, rewording, twins, unnesting
from rewrite.causal.sources.hints import HINTS as SOURCE_HINTS
from rewrite.causal.state import ADDED_GUARDS, CausalState, factors, is_plain, probabilities
from rewrite.engine.domain import SET, TERM, TRUTH, Domain, Function, hint
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.context import THEORY
from rewrite.kernel.probability.signature import QUOTIENT, E, P
from rewrite.kernel.terms import Term, subterms


def _ancestors(state: CausalState, of: int, cut_in: int, cut_out: int) -> int:
    nodes = state.symbols.nodes
    return state.graph.ancestors(nodes(of), ~nodes(cut_out), nodes(cut_in))


def _descendants(state: CausalState, of: int, cut_in: int, cut_out: int) -> int:
    nodes = state.symbols.nodes
    return state.graph.descendants(nodes(of), ~nodes(cut_in), nodes(cut_out))


def _parents(state: CausalState, of: int) -> int:
    return union(state.graph.parents, state.symbols.nodes(of))


def _children(state: CausalState, of: int) -> int:
    return union(state.graph.children, state.symbols.nodes(of))


def _others(state: CausalState, symbols: int) -> int:
    return state.graph.everything & ~state.symbols.nodes(symbols) & ~state.symbols.switches


def _subsets(state: CausalState, symbols: int) -> Iterator[int]:
    """The smallest first, while the budget lasts."""
    each = state.symbols.each(symbols)
    for size in range(len(each) + 1):
        for some in combinations(each, size):
            if not state.spend():
                return
            yield sum(some)


def _needless(state: CausalState, outcomes: int, conditions: int, actions: int) -> int:
    """The conditions that no open path from the outcomes arrives at."""
    if not conditions:
        return 0
    touched = state.reach(outcomes, conditions | actions, actions, 0)
    untagged = conditions <= state.symbols.plain
    return conditions & ~(touched if untagged else state.symbols.copies(touched))


def _using(state: CausalState, symbols: int, term: Term) -> Term:
    if term.head is not PRODUCT:
        return term if term.free & symbols else state.terms.make(PRODUCT, ())
    parts = [part for part in term.args if part.free & symbols]
    return term if len(parts) == len(term.args) else state.terms.combine(PRODUCT, parts)


def _common(state: CausalState, a: Term, b: Term) -> Term:
    if set(factors(a)).isdisjoint(factors(b)):
        return state.terms.make(PRODUCT, ())
    return state.terms.combine(PRODUCT, (Counter(factors(a)) & Counter(factors(b))).elements())


def _sides(term: Term) -> list[Term]:
    """The factors above and below the line."""
    halves = term.args if term.head is QUOTIENT else (term,)
    return [factor for half in halves for factor in factors(half)]


def _linked(state: CausalState, symbols: int, term: Term) -> int:
    """The summed symbols that factors tie, directly or not, to the last of them."""
    linked, before = 1 << symbols.bit_length() >> 1, 0
    ties = [factor.free & symbols for factor in _sides(term)]
    while linked != before and linked != symbols:
        before = linked
        ties.reverse()
        for tie in ties:
            if tie & linked:
                linked |= tie
    return linked


def _outcomes(state: CausalState, term: Term) -> int:
    outcomes = 0
    for factor in _sides(term):
        if factor.head is P:
            outcomes |= factor.args[0]
    return outcomes


def _summable(state: CausalState, symbols: int, term: Term) -> list[int]:
    """Each variable that may be the one outcome of a joint term above the line."""
    if term.head is QUOTIENT:
        term, symbols = term.args[0], symbols & ~term.args[1].free
    outcomes = 0
    for factor in factors(term):
        if factor.head is P:
            symbols &= ~(outcomes & factor.args[0] | factor.args[1])
            outcomes |= factor.args[0]
        else:
            symbols &= ~factor.free
    return state.symbols.each(symbols & outcomes)


def _joinable(state: CausalState, variable: int, term: Term) -> bool:
    """Foresees whether `sum-out` can join the variable's factors, which spares building them."""
    own, children = None, []
    for factor in factors(term.args[0] if term.head is QUOTIENT else term):
        if factor.free & variable:
            if factor.head is not P:
                return True
            if factor.args[0] & variable:
                own = factor
            else:
                children.append(factor.args)
    if own is None:
        return True
    (joined, actions, given), separated = own.args, state.separated
    while children:
        if joined != variable:
            given |= joined ^ variable
            given ^= _needless(state, variable, given, actions)
        for child in children:
            outcomes, its_actions, its_given = child
            if (
                its_actions == actions
                and not outcomes & given
                and separated(outcomes, given, actions | its_given, actions, 0)
                and separated(variable, its_given ^ variable, actions | given, actions, 0)
            ):
                break
        else:
            return False
        children.remove(child)
        joined, given = variable | outcomes, given | its_given ^ variable
    return True


def _divides(state: CausalState, term: Term) -> bool:
    """Whether the term, or a factor of it or of one of its parts, is a quotient."""
    if term.head is QUOTIENT:
        return True
    for part in term.args:
        if type(part) is Term:
            if part.head is QUOTIENT:
                return True
            if part.head is PRODUCT and any(factor.head is QUOTIENT for factor in part.args):
                return True
    return False


def _counterparts(state: CausalState, symbols: int, among: int) -> Iterator[int]:
    """Each subset of `among` that is a renaming of `symbols`."""
    table = state.symbols
    counts = Counter(node for node, _ in table.members(symbols))
    choices = (combinations(table.each(among & table.copies(1 << n)), k) for n, k in counts.items())
    for picked in product(*choices):
        if not state.spend():
            return
        yield sum(map(sum, picked))


def _intervened(state: CausalState, term: Term) -> int:
    if term.head is P:
        actions: int = term.args[1]
        return actions
    return reduce(or_, (part.args[1] for part in probabilities(term) if part.head in (P, E)), 0)


def _summed(state: CausalState, term: Term) -> int:
    summed = 0
    for part in subterms(term):
        if part.head is SUM:
            summed |= part.args[0]
    return summed


def _only_probabilities(state: CausalState, term: Term) -> bool:
    return not state.symbols.declared and is_plain(term)


def _as_in_the_kernel(name: str) -> Function:
    """For what only looks up or substitutes, a second implementation would check nothing."""
    call, sorts, result, *_ = THEORY.functions[name]
    return Function(name, sorts, result, lambda state, *args: call(state.context, *args))


CAUSAL = Domain(
    THEORY,
    (
        Function(
            "separated",
            (SET, SET),
            TRUTH,
            lambda state, a, b, c, d, e, f, g: state.separated(a, b, c, d, e, f, g),
            ("given", "cut_in", "cut_out", "cut_from", "cut_to"),
        ),
        Function("ancestors", (SET,), SET, _ancestors, ("cut_in", "cut_out"), by_node=True),
        Function("descendants", (SET,), SET, _descendants, ("cut_in", "cut_out"), by_node=True),
        Function("children", (SET,), SET, _children, by_node=True),
        Function("alike", (SET, TERM, TERM), TRUTH, twins.alike, ("given",)),
        Function("independent", (SET, SET, TERM), TRUTH, twins.independent, ("given",)),
        *map(_as_in_the_kernel, ("fixed", "positive", "values", "pinned", "number", "summands")),
        hint("subsets", _subsets, SET, SET, many=True),
        Function("parents", (SET,), SET, _parents, by_node=True),
        Function("others", (SET,), SET, _others, by_node=True),
        Function("needless", (SET, SET), SET, _needless, ("actions",), hint=True),
        hint("using", _using, SET, TERM, TERM),
        hint("common", _common, TERM, TERM, TERM),
        hint("linked", _linked, SET, TERM, SET),
        hint("outcomes", _outcomes, TERM, SET),
        hint("summed", _summed, TERM, SET),
        hint("intervened", _intervened, TERM, SET),
        hint("atomic", lambda state, term: bool(term.head.after_bar), TERM, TRUTH),
        hint("only-probabilities", _only_probabilities, TERM, TRUTH),
        hint("divides", _divides, TERM, TRUTH),
        hint("summable", lambda *args: _summable(*args)[::-1], SET, TERM, SET, many=True),
        hint("summable-earliest", _summable, SET, TERM, SET, many=True),
        hint("thorough", lambda state, summed: bool(summed) and state.effort > 1, SET, TRUTH),
        hint("counterparts", _counterparts, SET, SET, SET, many=True),
        hint("causes", districts.causes_hint, SET, SET, SET, SET),
        hint("district", districts.district_hint, SET, SET, SET, SET),
        hint("enclosing", districts.enclosing_hint, SET, SET, SET),
        hint("hidings", hiding.candidates, SET, SET, SET, many=True),
        hint("unbeaten", hiding.is_unbeaten, TERM, SET, SET, TRUTH),
        hint("joinable", _joinable, SET, TERM, TRUTH),
        *arithmetic.HINTS,
        *rewording.HINTS,
        *unnesting.HINTS,
        *SOURCE_HINTS,
    ),
)
CAUSAL.added = ADDED_GUARDS
