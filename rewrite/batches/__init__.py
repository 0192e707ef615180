"""Many cases in, an answer for each out, in order."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.rulebook import Rules, rulebook

if TYPE_CHECKING:
    from concurrent.futures import Executor


def batch(
    cases: Iterable[Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    traces: str | os.PathLike[str] | None = None,
    rules: Rules = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
) -> Generator[dict[str, Any], None, None]:
    """The answer to each case, in order, as `rewrite batch` prints it. A bad case raises nothing.

    Cases run on `executor`, which is left open; else in `jobs` new processes; else in this thread.
    With an executor, `jobs` says how many workers it has.
    """
    # The other commands start sooner without these.
    from rewrite.batches.cases import read_case
    from rewrite.batches.running import answer_all
    from rewrite.batches.solving import Settings
    from rewrite.batches.traces import TraceFolder

    if isinstance(cases, str | bytes | Mapping) or not isinstance(cases, Iterable):
        raise InputError(f"expected an iterable of dicts, not {type(cases).__name__}")
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"jobs must be a whole number from 1, not {jobs!r}")
    options = Options(rules=rulebook(rules), effort=effort, budget=budget, timeout=timeout)
    settings = Settings(options, traced=traces is not None)
    folder = None if traces is None else TraceFolder(traces)
    read = (read_case(fields, "case", number) for number, fields in enumerate(cases, 1))
    return answer_all(read, settings, folder, executor, jobs)
