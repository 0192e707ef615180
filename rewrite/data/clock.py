"""The time limit of the work on a table."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

_DEADLINE = ContextVar("deadline", default=inf)


class Late(Exception):
    """The time limit has passed."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _DEADLINE.set(time.monotonic() + (seconds or inf))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def check_time() -> float | None:
    """Raises Late, or gives the seconds that are left. Each long loop calls it."""
    left = _DEADLINE.get() - time.monotonic()
    if left <= 0:
        raise Late
    return None if left == inf else left
