"""Runs cases on a `concurrent.futures` executor that belongs to the caller."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from itertools import chain

from rewrite.batches.cases import Case
from rewrite.batches.chunks import Chunks
from rewrite.batches.sharing import solve_chunk
from rewrite.batches.solving import Answer, Settings, failure

_CHUNK_SECONDS = 0.2
_CHUNKS_AHEAD_PER_JOB = 4


def on_executor(
    cases: Iterable[Case | None], settings: Settings, executor: Executor, jobs: int
) -> Generator[tuple[Case, Answer], None, None]:
    chunks = Chunks(cases, _CHUNK_SECONDS)
    due: deque[list[Case]] = deque()
    futures: deque[Future[list[Answer]]] = deque()
    try:
        while due or not chunks.ended:
            while len(due) < _CHUNKS_AHEAD_PER_JOB * jobs and (chunk := chunks.take(bool(due))):
                due.append(chunk)
                futures.append(_submit(executor, chunk, settings))
            if not due:
                continue
            try:
                answers = futures[0].result()
            except BrokenExecutor:
                raise
            except Exception:
                _await_all(futures)
                answers = [_alone(executor, case, settings) for case in due[0]]
            futures.popleft()
            for case, answer in zip(due.popleft(), answers, strict=True):
                chunks.note_time(answer.seconds)
                yield case, answer
    except BrokenExecutor:
        # It takes no more work, and does not say which case broke it.
        from rewrite.batches.workers import in_workers

        yield from in_workers(chain(*due, chunks.rest()), settings, jobs)
    finally:
        for future in futures:
            future.cancel()


def _submit(executor: Executor, chunk: list[Case], settings: Settings) -> Future[list[Answer]]:
    return executor.submit(solve_chunk, [case.question for case in chunk], settings)


def _await_all(futures: Iterable[Future[list[Answer]]]) -> None:
    """A case that is tried again must not share a worker with one that may kill it."""
    for future in futures:
        with suppress(Exception):
            future.result()


def _alone(executor: Executor, case: Case, settings: Settings) -> Answer:
    future = _submit(executor, [case], settings)
    try:
        return future.result()[0]
    except BrokenExecutor:
        raise
    except Exception as error:
        return failure(error)
