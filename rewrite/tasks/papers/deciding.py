"""The verdict on one step of a document, and what would mend it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rewrite.errors import InputError
from rewrite.kernel.expectation.signature import ACTION
from rewrite.kernel.terms import subterms
from rewrite.notation.documents.pieces import Where
from rewrite.notation.formulas.text import Text
from rewrite.notation.stated.parsing import FORMULA
from rewrite.notation.stated.syntax import Variable, names_in, walk
from rewrite.stated.models.layout import Beyond
from rewrite.stated.proving import prove
from rewrite.tasks.equal import judge as judge_in_graph
from rewrite.tasks.papers import doubts
from rewrite.tasks.papers.stating import Claim, Question, Shown, Stated, span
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
    general = stated.without_models()
    if models := stated.meanings.keys() - general.meanings.keys():
        with suppress(InputError):
            question = general.ask(left, right)
            # A model of the observed Y is not meant to say what its potential outcomes are.
            parts = [one for one in walk(*question.trees) if isinstance(one, Variable)]
            is_apart = any(one.world and one.name in models for one in parts)
            if (verdict := _judged(general, question, refutes=is_apart)) or is_apart:
                with suppress(InputError):
                    return verdict or _judged(stated, stated.ask(left, right), refutes=False)
                return verdict
    try:
        return _judged(stated, stated.ask(left, right))
    except InputError:
        with suppress(InputError):
            general = replace(general, treatment="Treatment")
            return _judged(general, general.ask(left, right), refutes=False)
        raise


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


def _mended(stated: Stated, left: str, right: str, shown: Sequence[Claim]) -> dict[str, Claim]:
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


def _binary(stated: Stated, left: str, right: str) -> list[Claim]:
    """That each cause is 0 or 1, if no other value of it is named and none is declared."""
    with suppress(InputError):
        state, terms, *_ = stated.ask(left, right)
        symbols, parts = state.symbols, (one for term in terms for one in subterms(term))
        causes = {one.args[0].bit_length() - 1 for one in parts if one.head is ACTION}
        causes |= {state.index[name] for name in stated.usage.treatments & state.index.keys()}
        texts = [
            f"{symbols.names[node]} in {{0, 1}}"
            for node in sorted(causes - symbols.declared.keys())
            if {tag for _, tag in symbols.members(state.context.among.get(node, 0))} <= {"=0", "=1"}
        ]
        return [Claim(text, span(text)) for text in texts]
    return []


def needs(
    stated: Stated, left: str, right: str, found: Sequence[str], shown: Shown
) -> dict[str, Where | None]:
    """What would mend a step. What the text shows comes before what a search has `found`."""

    def among(claims: Sequence[Claim], *more: Claim) -> dict[str, Where | None]:
        used = _mended(stated.assuming(*more), left, right, claims) if claims else {}
        return {text: one.where for text, one in used.items()}

    if mend := among(shown.independences) or dict.fromkeys(found):
        return mend
    values = _binary(stated, left, right)
    for more in [*([one] for one in values), *[values] * (len(values) > 1)]:
        mend = among(shown.independences, *more)
        with suppress(InputError):
            mend = mend or dict.fromkeys(decide(stated.assuming(*more), left, right, "").would_need)
        if mend:
            return dict.fromkeys(one.name for one in more) | mend
    return among(shown.equations) or among(shown.equations[-1:])
