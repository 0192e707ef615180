"""From a query to its formula, and from that to a checked influence function."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rewrite.causal.state import CausalState, is_causal, mentioned, probabilities
from rewrite.errors import InputError
from rewrite.kernel.expectation.signature import RATIO
from rewrite.kernel.symbols import is_number
from rewrite.kernel.terms import Term, subterms
from rewrite.notation.formulas.printed import Formula
from rewrite.stated.influence import InTheWay, derive, translated
from rewrite.stated.models.parts import node_of, variables_in, world_of
from rewrite.stated.proving import steps_in
from rewrite.stated.state import StatedState
from rewrite.tasks.estimate.leaning import Leaning, formula_of
from rewrite.tasks.identify import identified
from rewrite.tasks.shared.checking import checked
from rewrite.tasks.shared.inputs import load, read_graph
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import query_or_marked
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.theories import Unread, is_stated, sourced
from rewrite.tasks.stated.asking import Asked
from rewrite.tasks.stated.identifying import identify
from rewrite.tasks.stated.provisos import in_words


def influence_of(query: object, graph: object, options: Options) -> Result:
    found = _formula_for(query, load(graph), options)
    if not found or found.formula is None:
        return replace(found, formula=None, derivation=None)
    result = _derived(found, options)
    if not result and found.derivation and isinstance(found.formula._state, CausalState):
        # A formula that uses an independence, as in P(K) P(L), may have a nested one beside it.
        again = Leaning(found, partial(identified, found.derivation.input), options).dense
        return _derived(replace(again, notices=found.notices), options) or result
    return result


def _derived(found: Result, options: Options) -> Result:
    state, formula = in_means(formula_of(found), options, _number)
    try:
        state, start, nested, record = derive(state, formula)
    except InTheWay as reason:
        message = f"undecided: {obstacle(state, reason)}"
        return Result(status="undecided", message=message, notices=found.notices)
    rules = (step[2] for step in steps_in(record))
    assumed = tuple(dict.fromkeys(r.name for r in rules if not state.theory.trusts(r.statement)))
    below = (part.args[1] for part in subterms(record[0]) if part.head is RATIO)
    each = sorted(words for one in below for words in in_words(state, [one]))
    provided = tuple(
        dict.fromkeys((*each, *in_words(state, state.context.provisos), *found.provided))
    )
    notices = [
        *found.notices,
        f"each step is checked, but the result assumes these rules: {', '.join(assumed)}",
    ]
    if found.derivation:
        by = f"by {', '.join(found.used)}" if found.used else "by the graph"
        notices.insert(
            -1,
            f"the query is {Formula(state, nested)} {by}, which `identify` proves; this is that "
            "formula's influence function, efficient if nothing more is known of what is observed",
        )
    return replace(
        found,
        message=f"provided {' and '.join(provided)}" * bool(provided),
        formula=Formula(state, record[0]),
        derivation=checked(state, "influence", start, record),
        notices=tuple(notices),
        assumed=assumed,
        provided=provided,
    )


def obstacle(state: StatedState, reason: InTheWay) -> str:
    message, term = reason.args
    return str(message.format(Formula(state, term)))


def _formula_for(query: object, graph: object, options: Options) -> Result:
    """A formula in what is observed stays as it is, and has no derivation."""
    notices, refusal = list[str](), None
    if query is None and graph is None:
        raise InputError("give a query, such as 'E[E[Y | A=1, L]]'")
    if query is None:
        query = query_or_marked(None, read_graph(graph, latent=options.latent), notices, mean=True)
    query = sourced(query, "the query")
    if not is_stated(graph, options):
        try:
            found = identified(query, graph, options)
        except Unread as unread:
            refusal = unread
        else:
            given = found.derivation and found.derivation.input
            if given and not any(map(is_causal, probabilities(given._term))):
                found = replace(found, formula=given, derivation=None)
            return replace(found, notices=(*notices, *found.notices))
    asked = Asked(graph, options, refusal)
    asked.notices += notices
    state, (term,) = asked.formulas([query])
    return asked.noted(as_observed(state, term))


def as_observed(state: StatedState, query: Term, latent: Collection[str] = ()) -> Result:
    hidden = {*latent, *(state.graph.latent if state.graph else ())}
    names = state.symbols.names
    if any(world_of(one) or names[node_of(one)] in hidden for one in variables_in([query])):
        return identify(state, query, latent)
    return Result(status="ok", formula=Formula(state, query))


def in_means(
    formula: Formula, options: Options, code: Callable[[str, str], Fraction]
) -> tuple[StatedState, Term]:
    """The formula in the theory of means, if it is not there yet."""
    source, term = formula._state, formula._term
    if isinstance(source, StatedState):
        return source, term
    assert isinstance(source, CausalState)
    names = source.graph.named(source.symbols.nodes(mentioned(term)))
    declared = source.declared.values.items()
    values = {name: own for name, own in declared if name in names and all(map(is_number, own))}
    state = StatedState(names, values, options.budget, options.effort, options.timeout)
    state.started = source.started
    return state, translated(state, source, term, code)


def _number(name: str, value: str) -> Fraction:
    if not is_number(value):
        remedy = f"code it as one, or leave {name} without a value"
        raise InputError(f"in an influence function the value {value} must be a number; {remedy}")
    return Fraction(value)
