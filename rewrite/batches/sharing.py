"""Answers cases in a process that is not ours to kill, and may have other threads."""

from __future__ import annotations

import os
import threading
from time import perf_counter

from rewrite.batches.cases import Question
from rewrite.batches.interrupts import Overdue, overdue_after
from rewrite.batches.solving import Answer, Settings, overdue, solve

# Rules are compiled on first use, which is not safe in two threads at once. Under the GIL,
# taking turns costs nothing, and it keeps each case's clock its own.
_turn = threading.RLock()


def _renew_turn() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_turn)


def solve_chunk(questions: list[Question | str], settings: Settings) -> list[Answer]:
    return [solve_in_turn(question, settings) for question in questions]


def solve_in_turn(question: Question | str, settings: Settings) -> Answer:
    with _turn:
        started = perf_counter()
        try:
            with overdue_after(settings.hard_limit):
                return solve(question, settings)
        except Overdue:
            return overdue(settings, perf_counter() - started)
