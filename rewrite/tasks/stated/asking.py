"""Puts a question to the second theory: as it stands, or after the first has given up on it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from rewrite.engine.meeting import Pair
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.chains import Chain
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.stated.words import Word
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.inputs import Sourced
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import rulebook
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.stated.judging import judge
from rewrite.tasks.stated.reading import read_derivation, read_question

_T = TypeVar("_T")
_NEED_A_GRAPH_ALONE = ("strategy", "order", "avoid", "transport", "roles")


class Asked:
    """`refusal` is the first theory's error, if the question comes here for that."""

    def __init__(self, graph: object, options: Options, refusal: InputError | None = None) -> None:
        self.graph, self.options, self.refusal = graph, options, refusal
        self.notices: list[str] = []
        for option in _NEED_A_GRAPH_ALONE:
            self.refuse(option, getattr(options, option))
        if options.rules and rulebook(options.rules).own:
            self.notices.append(
                "added rules are not used with stated assumptions or without a graph"
            )

    def refuse(self, option: str, given: object) -> None:
        if given:
            message = "this needs a graph alone, with no stated assumption or definition"
            raise self.refusal or InputError(message, source=option)

    def formulas(self, given: Sequence[object]) -> tuple[StatedState, list[Term]]:
        state, terms = self._read(
            lambda: read_question(given, self.graph, self.options, self.notices), given
        )
        self._needs_this_theory(state, terms)
        return state, terms

    def chains(self, given: Sourced | list[object]) -> tuple[StatedState, list[Chain[Term]]]:
        if isinstance(given, list):
            state, terms = self.formulas(given)
            return state, [Chain(terms, [""] * (len(terms) - 1))]
        state, chains = self._read(
            lambda: read_derivation(given, self.graph, self.options, self.notices), [given]
        )
        self._needs_this_theory(state, [term for chain in chains for term in chain.formulas])
        return state, chains

    def noted(self, result: Result) -> Result:
        spare = [f"these assumptions are not needed: {'; '.join(result.unused)}"]
        notices = (*self.notices, *result.notices, *spare[: len(result.unused)])
        return replace(result, notices=tuple(dict.fromkeys(notices)))

    def _read(
        self, read: Callable[[], tuple[StatedState, _T]], given: Sequence[object]
    ) -> tuple[StatedState, _T]:
        try:
            return read()
        except InputError as error:
            if self.refusal is None or _got_further(error, self.refusal, given):
                raise
            raise self.refusal from None

    def _needs_this_theory(self, state: StatedState, terms: Sequence[Term]) -> None:
        """If the first theory has such formulas, it has refused only a spelling. That stands."""
        if self.refusal is None:
            return
        if all(_is_meant(state, name) for name in state.context.theory.declared):
            try:
                texts = [(Formula(state, term).text, "") for term in terms]
                Setting(self.graph, self.options).formulas(*texts)
            except InputError:
                return
        raise self.refusal


def _got_further(error: InputError, refusal: InputError, given: Sequence[object]) -> bool:
    """Whether the second reader got past the bracket at which the first stopped."""
    sources = [one.source for one in given if isinstance(one, Sourced)]
    if not (error.text and refusal.text and {error.source, refusal.source} <= {*sources}):
        return False
    if error.source != refusal.source:
        return sources.index(error.source) > sources.index(refusal.source)
    return not {*")]"}.isdisjoint(error.text[refusal.offset : error.offset])


def _is_meant(state: StatedState, name: str) -> bool:
    """Beside a graph, an unknown word is more likely a slip than an arbitrary function."""
    stem = name.partition("_")[0]
    is_letter = len(stem.rstrip("0123456789")) == 1 and stem.islower()
    return Word(stem).is_greek or bool(is_letter and state.context.theory.declared[name].head.sorts)


def reread(
    setting: Setting, terms: Sequence[Term], read: Callable[[], tuple[StatedState, list[Term]]]
) -> tuple[StatedState, list[Term]] | None:
    """What the first theory has read and left undecided, for the second.

    Authors' own means are easier to prove things about than the sums that the first theory makes
    of them. But they are taken only if they come back to that theory as the terms that it has.
    """
    options, first = setting.options, setting.state
    if first.stop or options.transport or setting.book.own:
        return None
    with suppress(InputError):
        state, own = read()
        back = [parse_formula(Formula(state, one).text, first) for one in own]
        if back == list(terms):
            state.started = first.started
            return state, own
    with suppress(InputError):
        texts = [Formula(first, one)._as_stored() for one in terms]
        state, own = read_question(texts, first.graph, replace(options, latent=()), [])
        state.started = first.started
        return state, own
    return None


def second_opinion(first: Result, state: StatedState, ends: Pair, yes: str, no: str) -> Result:
    """The second theory's verdict if it has one, and else the first's."""
    with suppress(InputError):  # The first theory has accepted the question.
        if (verdict := judge(state, ends, yes, no)).status != "undecided":
            return verdict
    return first


def providing(state: StatedState, verdicts: Sequence[Result]) -> StatedState:
    """The state of one trace that holds these verdicts' proofs, and so has all their provisos."""
    whole = state.assuming(state.assumptions)
    states = (one.derivation._state for one in verdicts if one.derivation)
    provisos = (p for own in states if isinstance(own, StatedState) for p in own.context.provisos)
    whole.context.provisos = list(dict.fromkeys(provisos))
    return whole
