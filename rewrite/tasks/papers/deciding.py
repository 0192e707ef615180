"""The verdict on one step of a document, and what would mend it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rewrite.errors import InputError
from rewrite.notation.formulas.text import Text
from rewrite.notation.stated.parsing import FORMULA
from rewrite.notation.stated.syntax import names_in
from rewrite.stated.models.layout import Beyond
from rewrite.stated.proving import prove
from rewrite.tasks.equal import judge as judge_in_graph
from rewrite.tasks.papers import doubts
from rewrite.tasks.papers.stating import Claim, Question, Stated, span
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.stated.judging import judge
from rewrite.tasks.stated.premises import Doubt, established

_DOES_NOT = "does not follow"


def decide(stated: Stated, left: str, right: str, context: str) -> Result:
    """Its message goes after `step 3`. `context` is the whole chain. May raise InputError."""
    first, refusal = None, None
    if stated.reader.graph and not stated.claims and not _uses_definitions(stated, left, right):
        try:
            first = _in_the_graph(stated, left, right, context)
        except InputError as error:
            refusal = error
        if first is not None and first.status != "undecided":
            return first
    try:
        second = _from_statements(stated, left, right)
    except InputError as error:
        if first is None:
            got_further = refusal and refusal.text == error.text and error.offset > refusal.offset
            raise (error if got_further else refusal or error) from None
        return first
    return second if first is None or second.status != "undecided" else first


def _uses_definitions(stated: Stated, *formulas: str) -> bool:
    with suppress(InputError):
        trees = stated.trees(FORMULA, *map(span, formulas)) if stated.meanings else []
        return not stated.meanings.keys().isdisjoint(names_in(*trees))
    return False


def _in_the_graph(stated: Stated, left: str, right: str, context: str) -> Result:
    options = replace(stated.reader.options, latent=(), timeout=stated.time_left)
    with Setting(stated.reader.graph, options) as setting:
        ends = setting.read(lambda: (setting.term(left, ""), setting.term(right, "")), context)
        verdict = judge_in_graph(setting, ends, "right", "wrong")
    return replace(verdict, message=f"is {verdict.message}", notices=tuple(setting.notices))


def _from_statements(stated: Stated, left: str, right: str) -> Result:
    """A step that is right whatever a model or the treatment is needs neither."""
    general = [replace(stated.without_models(), treatment="Treatment")]
    if any(one.is_model for one in stated.meanings.values()):
        general.insert(0, stated.without_models())
    try:
        verdict = _judged(stated, stated.ask(left, right))
    except InputError as error:
        verdict = None
        refusal = error
    if verdict is None or (verdict.status != "ok" and len(general) > 1):
        for other in general:
            with suppress(InputError):
                if found := _judged(other, other.ask(left, right), refutes=False):
                    return found
    if verdict is None:
        raise refusal
    return verdict


def _judged(stated: Stated, question: Question, refutes: bool = True) -> Result:
    state, (left, right), trees, notices, _ = question
    for doubt in doubts.against_any_verdict(trees, stated.speaks_of):
        raise InputError(doubt)
    against = next(doubts.against_a_refusal(trees, stated.speaks_of), None)
    if (against or not refutes) and not prove(state, left, right):
        raise InputError(against or "it has no proof")
    verdict = judge(state, (left, right), "right", _DOES_NOT)
    if verdict.status == "no" and against:
        raise InputError(against)
    message = f"is {verdict.message}"
    if verdict.status == "no":
        free = doubts.arbitrary(trees, stated.speaks_of)
        message = _DOES_NOT + f" for an arbitrary {' and '.join(free)}" * bool(free)
    return replace(verdict, message=message, notices=(*notices, *verdict.notices))


def mended(stated: Stated, left: str, right: str, shown: Sequence[Claim]) -> dict[str, Claim]:
    """Those of some claims with which the step is right, each by its plain text."""
    claims = {f"{number}": one for number, one in enumerate(shown)}
    more = stated.assuming(*(one._replace(name=key) for key, one in claims.items()))
    with suppress(InputError, Doubt, Beyond):
        state, (a, b), *_ = more.ask(left, right)
        if proved := prove(state, a, b):
            established(state, "equal", (a, b), proved)
            used = (one for one in proved.used if one.name in claims)
            return {Text(state).show(one.claim): claims[one.name] for one in used}
    return {}
