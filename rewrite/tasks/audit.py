"""The task `audit`."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from rewrite import progress
from rewrite.engine.meeting import Pair
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.explain.citations import miscitation
from rewrite.kernel.terms import Term
from rewrite.proofs.derivation import Derivation
from rewrite.regex import regex
from rewrite.tasks.equal import judge
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.inputs import Names, Sourced, Statements, load, opened
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.shared.theories import Unread, is_stated, reading, sourced
from rewrite.tasks.shared.wording import justification, needed, written_steps

if TYPE_CHECKING:
    from rewrite.notation.documents.pieces import Document
    from rewrite.notation.formulas.chains import Chain
    from rewrite.stated.state import StatedState

_ROLE = "the derivation"
_WORDS = ("right", "wrong")
_MAY_BE_MORE = regex(
    r"(?i:assum|\blet\b)|\\(?:documentclass|begin\{(?:document|as)|input|include|newtheorem)"
    r'|\A---|"cells"|:::|```[{rp]'
)
_MAY_HAVE_ASIDES = regex(r"[)\]](?: {4,}+| *+\\q?quad)[^\n&=\\]*+(?:\\(?!text)[^\n&=\\]++){0,20}+=")
_DOCUMENTS = regex(r"(?i)\.(?:[qr]?md|mdx|r?markdown|ipynb)\Z")


def audit(
    derivation: object,
    graph: object = None,
    *,
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
    transport: Names = (),
    roles: Roles = None,
    assume: Statements = (),
    let: Statements = (),
) -> Result:
    """A verdict on each step of a document, of formulas joined by `=`, or of a list of them."""
    return audit_with(derivation, graph, Options.among(locals()))


def audit_with(derivation: object, graph: object, options: Options) -> Result:
    given, graph = _loaded(derivation), load(graph)
    if is_stated(graph, options):
        return _in_any_form(given, graph, options)
    if isinstance(given, Sourced) and _is_document(given):
        return _in_any_form(given, graph, options)
    try:
        with Setting(graph, options) as setting:
            chains = reading(lambda: _chains(setting, given))
            verdicts = [judge(setting, ends, *_WORDS) for ends in _counted(chains)]
    except Unread as unread:
        return _in_any_form(given, graph, options, unread)
    whole = written_steps(setting.state, chains, verdicts, setting.spelling)
    if any(verdict.status == "undecided" for verdict in verdicts):
        verdicts, whole = _reconsidered(given, graph, setting, chains, verdicts) or (
            verdicts,
            whole,
        )
    return _report(chains, verdicts, whole, setting.notices)


def _document(given: Sourced) -> Document:
    from rewrite.notation.documents.containers import read_document

    with opened(given, given.source):
        return read_document(given.text, given.source * (given.source != _ROLE))


def _is_document(given: Sourced) -> bool:
    """Whether it is more than a bare derivation. Most texts show that they are not at a glance."""
    if _MAY_HAVE_ASIDES.search(given.text):
        from rewrite.notation.documents.rows import has_side_equations

        if has_side_equations(_document(given)):
            return True
    if not (_MAY_BE_MORE.search(given.text) or _DOCUMENTS.search(given.source)):
        return False
    document = _document(given)
    is_spread = len({one.where.file for one in document.pieces} - {given.source, ""}) > 0
    return document.is_whole or document.states or is_spread


def _in_any_form(
    given: Sourced | list[object],
    graph: object,
    options: Options,
    refusal: InputError | None = None,
) -> Result:
    """A bare derivation is read as a whole if it can be. Anything else is read row by row."""
    if isinstance(given, list):
        return _stated(given, graph, options, refusal)
    from rewrite.tasks.papers.paper import Paper

    document = _document(given)
    try:
        paper = Paper(document, given.source, graph, options)
    except InputError:
        if not document.is_bare:
            raise
        return _stated(given, graph, options, refusal)  # It has the more exact error.
    if document.is_bare and not (_is_document(given) or paper.has_names()):
        try:
            return _stated(given, graph, options, refusal)
        except InputError as error:
            if error.text is None:  # No one row is at fault.
                raise
            refusal = error
    try:
        return paper.audit(lambda chain: audit_with(chain, graph, options).derivation)
    except InputError:
        if refusal is None or not document.is_bare:
            raise
        raise refusal from None


def _loaded(derivation: object) -> Sourced | list[object]:
    if isinstance(derivation, list | tuple):
        if len(derivation) < 2:
            raise InputError("a derivation needs at least two formulas")
        return [sourced(one, f"formula {n}") for n, one in enumerate(derivation, 1)]
    if isinstance(text := sourced(derivation, _ROLE), Sourced):
        return text
    message = f"expected text or a list of formulas, not {type(text).__name__}"
    raise InputError(message, source=_ROLE)


def _chains(setting: Setting, given: Sourced | list[object]) -> list[Chain[Term]]:
    from rewrite.notation.formulas.chains import Chain, parse_chains

    if isinstance(given, list):
        formulas = setting.formulas(*((one, f"formula {n}") for n, one in enumerate(given, 1)))
        return [Chain(formulas, [""] * (len(formulas) - 1))]
    with opened(given, given.source):
        return setting.read(
            lambda: parse_chains(given.text, setting.state, setting.notices, setting.spelling),
            given,
        )


def _equations(chains: list[Chain[Term]]) -> list[Pair]:
    return [ends for chain in chains for ends in pairwise(chain.formulas)]


def _counted(chains: list[Chain[Term]]) -> Iterable[Pair]:
    equations = _equations(chains)
    return progress.counted(equations, len(equations))


def _stated(
    given: Sourced | list[object],
    graph: object,
    options: Options,
    refusal: InputError | None = None,
) -> Result:
    from rewrite.tasks.stated import asking, judging

    asked = asking.Asked(graph, options, refusal)
    state, chains = asked.chains(given)
    verdicts = [judging.judge(state, ends, *_WORDS) for ends in _counted(chains)]
    report = _report(
        chains,
        verdicts,
        written_steps(asking.providing(state, verdicts), chains, verdicts),
        asked.notices,
    )
    names = dict.fromkeys(one.name for one in state.assumptions)
    used = tuple(name for name in names if name in report.used)
    # While a step is open, it is not known what that would use.
    unused = tuple(name for name in names if name not in used and report)
    report = replace(report, used=used, unused=unused)
    if graph is None and not names:
        report = replace(report, message="\n".join([report.message, *needed(verdicts)]))
    return asked.noted(report)


def _reconsidered(
    given: Sourced | list[object],
    graph: object,
    setting: Setting,
    chains: list[Chain[Term]],
    verdicts: list[Result],
) -> tuple[list[Result], Derivation] | None:
    """The verdicts and the trace, if the second theory decides a step that the first has left."""
    from rewrite.tasks.stated import asking, judging

    def read() -> tuple[StatedState, list[Term]]:
        state, own = asking.Asked(graph, setting.options).chains(given)
        return state, [term for chain in own for term in chain.formulas]

    again = asking.reread(setting, [term for chain in chains for term in chain.formulas], read)
    if again is None:
        return None
    state, terms = again[0], iter(again[1])
    own = [chain._replace(formulas=[next(terms) for _ in chain.formulas]) for chain in chains]
    steps = list(zip(verdicts, _equations(own), strict=True))

    def opinion(first: Result, ends: Pair) -> Result:
        return asking.second_opinion(first, state, ends, *_WORDS)

    best = [opinion(first, ends) if first.status == "undecided" else first for first, ends in steps]
    if all(map(operator.is_, best, verdicts)):
        return None
    # A trace is in one theory, so it needs the other steps in the second too.
    seconds = [
        judging.judge(state, ends, *_WORDS) if one is first else one
        for one, (first, ends) in zip(best, steps, strict=True)
    ]
    if [one.status for one in seconds] == [one.status for one in best]:
        return best, written_steps(asking.providing(state, seconds), own, seconds)
    setting.notices.append(
        "the steps are decided in two theories, and a trace is in one: it leaves some undecided, "
        "but each verdict in Python has its own"
    )
    return best, written_steps(setting.state, chains, verdicts, setting.spelling)


def _report(
    chains: list[Chain[Term]], judged: list[Result], whole: Derivation, notices: list[str]
) -> Result:
    verdicts = tuple(_numbered(verdict, number) for number, verdict in enumerate(judged, 1))
    reasons = (reason for chain in chains for reason in chain.reasons)
    for reason, verdict in zip(reasons, verdicts, strict=True):
        notices += verdict.notices
        if reason and (mistake := miscitation(reason, _rules_needed(verdict))):
            notices.append(f"step {verdict.step} {mistake}")
    if len(chains) > 1:
        notices.append(
            f"these are {len(chains)} separate equations: each is judged, but the steps and the "
            "trace are those of the longest, and each verdict in Python has its own"
        )
    wrong = next((verdict for verdict in verdicts if verdict.status == "no"), None)

    def gathered(field: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one for verdict in verdicts for one in getattr(verdict, field)))

    return Result(
        status="no" if wrong is not None else "ok" if all(verdicts) else "undecided",
        message="\n".join(verdict.message for verdict in verdicts),
        derivation=whole,
        notices=tuple(dict.fromkeys(notices)),
        counterexample=None if wrong is None else wrong.counterexample,
        step=None if wrong is None else wrong.step,
        verdicts=verdicts,
        assumed=gathered("assumed"),
        used=gathered("used"),
        provided=gathered("provided"),
        would_need=() if wrong is None else wrong.would_need,
    )


def _rules_needed(verdict: Result) -> list[str]:
    """The titles of those that prove a step, or of the one that a wrong step resembles."""
    if verdict.status == "no":
        return re.findall(r"^step \d+ is wrong: ([\w ]+) needs ", verdict.message)
    steps = verdict.derivation._numbered() if verdict.derivation else ()
    return [move.node.rule.title for step in steps for move in step.moves if move.node.rule]


def _numbered(verdict: Result, number: int) -> Result:
    message = f"step {number} is {verdict.message}"
    if verdict and verdict.derivation:
        message += f": {justification(verdict.derivation)}"
    return replace(verdict, message=message, step=number)
