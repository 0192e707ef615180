"""Answers one case, in whichever process it has been sent to."""

from __future__ import annotations

from time import perf_counter
from typing import Any, NamedTuple

from rewrite.batches.cases import TASKS, Question
from rewrite.errors import InputError, crash_report
from rewrite.tasks.adjust import Adjustment
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result


class Settings(NamedTuple):
    """What all the cases of a batch share."""

    options: Options
    """Its rules are a loaded `Rulebook`."""
    traced: bool

    @property
    def hard_limit(self) -> float | None:
        """When a case is stopped by force. One that stops itself needs time to record its steps."""
        return None if self.options.timeout is None else 1.5 * self.options.timeout + 1


class Answer(NamedTuple):
    status: str
    seconds: float = 0.0
    message: str = ""
    latex: str | None = None
    step: int | None = None
    notices: tuple[str, ...] = ()
    trace: bytes | None = None
    extras: dict[str, Any] | None = None
    """The keys of the line out that only some results have."""


def solve(question: Question | str, settings: Settings) -> Answer:
    if isinstance(question, str):
        return Answer("error", message=question)
    started = perf_counter()
    try:
        task = TASKS[question.task]
        common = {key: getattr(settings.options, key) for key in task.shared}
        result = task.run(*question.arguments, **question.options, **common)
        latex = result.formula.latex if result.formula else None
        proof = result.derivation or result.evidence
        trace = proof.render("json") if settings.traced and proof else None
    except Exception as error:
        return failure(error, perf_counter() - started)
    seconds = perf_counter() - started
    shared = (result.status, seconds, result.message, latex, result.step, result.notices)
    return Answer(*shared, trace, _extras(result))


def _extras(result: Result) -> dict[str, Any]:
    extras: dict[str, Any] = {"assumed": list(result.assumed), "sources": result.sources}
    extras["verdicts"] = [verdict.status for verdict in result.verdicts]
    extras = {key: value for key, value in extras.items() if value} | result._premises()
    return extras | result._listing() if isinstance(result, Adjustment) else extras


def failure(error: BaseException, seconds: float = 0.0) -> Answer:
    if isinstance(error, InputError):
        return Answer("error", seconds, str(error))
    return crashed(f"the case failed unexpectedly: {crash_report(error)}", seconds)


def crashed(message: str, seconds: float) -> Answer:
    """An error for which the case is not to blame."""
    return Answer("error", seconds, message, extras={"crashed": True})


def overdue(settings: Settings, seconds: float) -> Answer:
    message = f"stopped by force: the time limit of {settings.options.timeout:g} s has passed"
    return Answer("undecided", seconds, message)
