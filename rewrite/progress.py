"""Lets a command watch a long task, which itself prints nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

_T = TypeVar("_T")
watcher: ContextVar[Callable[[Iterable[Any], int], Iterable[Any]] | None] = ContextVar(
    "watcher", default=None
)


def counted(steps: Iterable[_T], total: int) -> Iterable[_T]:
    watch = watcher.get()
    return watch(steps, total) if watch else steps
