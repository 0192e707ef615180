"""Sends cases to where they run, and turns their answers into lines out."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import TYPE_CHECKING, Any

from rewrite.batches.cases import Case
from rewrite.batches.sharing import solve_in_turn
from rewrite.batches.solving import Answer, Settings, failure
from rewrite.batches.traces import TraceFolder
from rewrite.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor


def answer_all(
    cases: Iterable[Case | None],
    settings: Settings,
    folder: TraceFolder | None,
    executor: Executor | None,
    jobs: int | None,
) -> Generator[dict[str, Any], None, None]:
    if executor is not None:
        from rewrite.batches.executors import on_executor

        answered = on_executor(cases, settings, executor, jobs or os.cpu_count() or 1)
    elif jobs is not None:
        from rewrite.batches.workers import in_workers

        answered = in_workers(cases, settings, jobs)
    else:
        answered = ((case, solve_in_turn(case.question, settings)) for case in cases if case)
    with closing(answered):
        for case, answer in answered:
            yield _line(case, _filed(case, answer, folder) if folder else answer)


def _filed(case: Case, answer: Answer, folder: TraceFolder) -> Answer:
    try:
        if answer.trace is not None and (name := folder.write(case, answer.trace)):
            return answer._replace(notices=(*answer.notices, f"the trace is in {name}"))
    except InputError as error:
        return failure(error, answer.seconds)
    return answer


def _line(case: Case, answer: Answer) -> dict[str, Any]:
    place = f"{case.unit} {case.number}: " if answer.status == "error" else ""
    optional = {
        "latex": answer.latex,
        "message": answer.message and place + answer.message,
        "step": answer.step,
        "notices": list(dict.fromkeys(case.notices + answer.notices)),
    }
    line = {"id": case.id, "status": answer.status, "seconds": round(answer.seconds, 6)}
    return line | {key: value for key, value in optional.items() if value} | (answer.extras or {})
