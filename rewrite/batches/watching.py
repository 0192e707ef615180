"""Fails a Dask cluster's futures once its scheduler is gone, as Dask would leave them waiting."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from rewrite.batches.interrupts import ctrl_c_held
from rewrite.errors import InputError

_T = TypeVar("_T")
_SECONDS_BETWEEN_CALLS = 1
_SECONDS_TO_ANSWER = 15


class WatchedExecutor(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._inner = client.get_executor(pure=False)
        self._loss = f"the Dask scheduler at {address} is gone, so this case has no answer"
        self._waiting: set[Future[Any]] = set()
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self.lost = False
        with ctrl_c_held():
            threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future: Future[_T] = Future()
        with self._lock:
            self._waiting.add(future)
        if self.lost or self._client.status != "running":
            self._give_up()
            return future
        try:
            inner = self._inner.submit(fn, *args, **kwargs)
        except Exception:
            if self._client.status == "running":
                raise
            self._give_up()
        else:
            inner.add_done_callback(partial(self._pass_on, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._stopped.set()

    def _pass_on(self, future: Future[_T], inner: Future[_T]) -> None:
        if inner.cancelled():  # Dask cancels everything when it loses the connection.
            self._give_up()
            return
        with self._lock:
            self._waiting.discard(future)
        with suppress(InvalidStateError):
            if error := inner.exception():
                future.set_exception(error)
            else:
                future.set_result(inner.result())

    def _watch(self) -> None:
        """A scheduler that is cut off or frozen closes no connection, so it has to be asked."""
        client = self._client
        while not self._stopped.wait(_SECONDS_BETWEEN_CALLS):
            try:
                client.sync(client.scheduler.identity, callback_timeout=_SECONDS_TO_ANSWER)
            except Exception:
                self._give_up()
                return

    def _give_up(self) -> None:
        with self._lock:
            self.lost = True
            waiting, self._waiting = self._waiting, set()
        for future in waiting:
            with suppress(InvalidStateError):
                future.set_exception(InputError(self._loss))
