"""Ways to hold back Ctrl-C, and to break into a case that does not return."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Overdue(BaseException):
    """Not an Exception, so that no handler inside a task takes it."""


@contextmanager
def ctrl_c_held() -> Iterator[None]:
    """Ctrl-C waits until the block ends. It never reaches threads or processes started inside."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def overdue_after(seconds: float | None) -> Iterator[None]:
    """Raises Overdue in this thread, which need not be the main one, between two bytecodes."""
    if seconds is None:
        yield
        return
    import ctypes

    thread, error = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(Overdue)
    wait = min(seconds, threading.TIMEOUT_MAX)
    timer = threading.Timer(wait, ctypes.pythonapi.PyThreadState_SetAsyncExc, (thread, error))
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
