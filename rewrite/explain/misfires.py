"""How far a rule got that did not fire: no match, or the guard that fails and an open path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from rewrite.causal.state import CausalState
from rewrite.engine.language.rule import Rule
from rewrite.engine.matcher import selector
from rewrite.errors import IllFormed
from rewrite.explain.guards import objection
from rewrite.kernel.checker import read_rule
from rewrite.kernel.terms import Term, subterms
from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.text import Text

_MATCHES = 200


def how_far(text: Style, rule: Rule, terms: Sequence[Term]) -> str:
    """Of all the rule's matches in the terms, tells of the one that meets most guards."""
    text = Text(CausalState.sharing_terms(text.causal), text.spelling)
    found = list(islice(_tries(text, rule, terms), _MATCHES))
    if not found:
        return "no match: neither the input nor the result has a part like its left side"
    return max(found, key=lambda one: one[0])[1]


def _tries(text: Style, rule: Rule, terms: Sequence[Term]) -> Iterator[tuple[float, str]]:
    match = selector(rule.left, [c for c in rule.clauses if c.word != "if"], (), list(rule.sorts))
    for part in dict.fromkeys(part for term in terms for part in subterms(term)):
        for values in match(text.causal, part, ()):
            progress, words = _try(text, rule, dict(zip(rule.sorts, values, strict=True)))
            yield progress, f"it matches {text.show(part)}, {words}"


def _try(text: Style, rule: Rule, values: dict[str, Any]) -> tuple[float, str]:
    context = text.causal.context
    stated = read_rule(rule, context)
    guards = [clause for clause in stated.clauses if not clause.variable]
    with suppress(IllFormed):
        queries = stated.queries(context, values)
        for met, (guard, query) in enumerate(zip(guards, queries, strict=True)):
            if not guard.value.evaluate(context, values):
                sets = ", ".join(
                    f"{name} = {{{', '.join(context.symbols.spelled(value))}}}"
                    for name, value in values.items()
                    if type(value) is int and name in guard.text
                )
                found = objection(text, query)
                why = f": it needs {found.words}" if found else f": here {sets}" if sets else ""
                return met, f"but its guard {guard.text.removeprefix('if ')} fails{why}"
        if stated.left(context, values) is stated.right(context, values):
            return -2, "but changes nothing"
        return len(guards), "and its guards hold, but the strategy has not kept that step"
    return -1, "but its right side would be ill-formed, as with a node twice in one probability"
