"""Runs cases in processes of our own, which can be killed and replaced one at a time.

ProcessPoolExecutor cannot do that: it has no way to stop a call, and one death breaks it for good.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import socket
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import wait

from rewrite.batches.cases import Case
from rewrite.batches.channel import Channel
from rewrite.batches.chunks import Chunks
from rewrite.batches.interrupts import ctrl_c_held
from rewrite.batches.solving import Answer, Settings, crashed, overdue, solve

_CHUNK_SECONDS = 0.05
_CASES_AHEAD_PER_JOB = 500
_NAP_SECONDS = 0.005
_CLOCK_SECONDS = 0.05


def in_workers(
    cases: Iterable[Case | None], settings: Settings, jobs: int
) -> Generator[tuple[Case, Answer], None, None]:
    pool = _Pool(Chunks(cases, _CHUNK_SECONDS), settings, jobs)
    try:
        while pool.due or not pool.chunks.ended:
            pool.hand_out()
            pool.collect()
            while pool.due and pool.due[0].number in pool.answers:
                case = pool.due.popleft()
                yield case, pool.answers.pop(case.number)
    finally:
        with ctrl_c_held():
            for worker in pool.workers:
                worker.stop()


class _Worker:
    def __init__(self, settings: Settings) -> None:
        self.cases: deque[Case] = deque()
        """Those sent and not yet answered. It is working on the first."""
        self.is_up = False
        self.since = time.monotonic()
        our_end, other_end = socket.socketpair()
        self.channel = Channel(our_end)
        self.process = multiprocessing.Process(
            target=_serve, args=(other_end, settings), daemon=True
        )
        self.process.start()
        other_end.close()

    def send(self, chunk: list[Case]) -> None:
        self.cases += chunk
        self.since = time.monotonic()
        with suppress(OSError):  # Its death shows when its answers are read.
            self.channel.send(pickle.dumps([_packed(case) for case in chunk]))

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.channel.socket.close()


class _Pool:
    def __init__(self, chunks: Chunks, settings: Settings, jobs: int) -> None:
        self.chunks = chunks
        self.settings = settings
        self.jobs = jobs
        self.workers: list[_Worker] = []
        self.due: deque[Case] = deque()
        self.answers: dict[int, Answer] = {}

    def hand_out(self) -> None:
        """Only an idle worker is sent a chunk, so neither end can block the other's writing."""
        while sum(1 for worker in self.workers if worker.cases) < self.jobs:
            is_new = not self.chunks.has_returned
            if is_new and len(self.due) >= _CASES_AHEAD_PER_JOB * self.jobs:
                return
            if not (chunk := self.chunks.take(answers_due=bool(self.due))):
                return
            if is_new:
                self.due += chunk
            self._idle_worker().send(chunk)

    def _idle_worker(self) -> _Worker:
        for worker in [one for one in self.workers if not one.cases]:
            if worker.process.is_alive():
                return worker
            self._retire(worker)
        with ctrl_c_held():
            self.workers.append(_Worker(self.settings))
        return self.workers[-1]

    def collect(self) -> None:
        if not (busy := [worker for worker in self.workers if worker.cases]):
            return
        # Waking for every small answer would take much of a core from the workers.
        work_left = (min(len(one.cases) for one in busy) - 1) * self.chunks.seconds_per_case
        if work_left > _NAP_SECONDS:
            time.sleep(_NAP_SECONDS)
        limit = self.settings.hard_limit
        ready = wait([worker.channel.socket for worker in busy], limit and _CLOCK_SECONDS)
        for worker in busy:
            is_alive = worker.channel.socket not in ready or self._receive(worker)
            seconds = time.monotonic() - worker.since
            if not is_alive:
                self._retire(worker)
                message = f"the worker process died ({_cause(worker.process.exitcode)})"
                self._settle(worker, crashed(message, seconds))
            elif limit and worker.cases and worker.is_up and seconds > limit:
                self._retire(worker)
                self._settle(worker, overdue(self.settings, seconds))

    def _receive(self, worker: _Worker) -> bool:
        """Takes the answers that have come, and says whether the worker lives."""
        try:
            messages = worker.channel.receive()
        except (EOFError, OSError):
            return False
        worker.is_up, worker.since = True, time.monotonic()
        for message in filter(None, messages):
            answer = Answer._make(pickle.loads(message))
            self.answers[worker.cases.popleft().number] = answer
            self.chunks.note_time(answer.seconds)
        return True

    def _retire(self, worker: _Worker) -> None:
        worker.stop()
        self.workers.remove(worker)

    def _settle(self, worker: _Worker, answer: Answer) -> None:
        """Answers the case that a retired worker was on. The others of its chunk are run anew."""
        self.answers[worker.cases.popleft().number] = answer
        self.chunks.give_back(worker.cases)


def _packed(case: Case) -> bytes:
    try:
        return pickle.dumps(case.question)
    except Exception as error:
        return pickle.dumps(f"the case cannot be sent to another process: {error}")


def _cause(exit_code: int | None) -> str:
    if exit_code is not None and exit_code < 0:
        return f"signal {-exit_code}"
    return f"exit code {exit_code}"


def _serve(end: socket.socket, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    channel = Channel(end)
    with suppress(EOFError, OSError):
        channel.send(b"")  # Starting up does not count against the first case's time.
        while True:
            for packed in pickle.loads(channel.receive_one()):
                channel.send(pickle.dumps(tuple(solve(pickle.loads(packed), settings))))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
