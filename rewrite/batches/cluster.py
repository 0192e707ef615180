"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from rewrite.batches.interrupts import ctrl_c_held
from rewrite.batches.sharing import solve_chunk
from rewrite.batches.solving import Settings
from rewrite.batches.watching import WatchedExecutor
from rewrite.errors import InputError

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 3


@contextmanager
def dask_executor(
    address: str, jobs: int | None, settings: Settings
) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, or on a new `local` cluster, and its width."""
    try:
        import distributed
    except ImportError:
        raise InputError("--dask needs Dask: pip install 'causal-rewrite[dask]'") from None
    # What goes wrong with a case is told on that case's line.
    for logger in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if address == "local":
            target = _local_cluster(distributed, jobs, stack)
        else:
            target = _well_formed(distributed, address)
        try:
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        stack.callback(_close, client)
        executor = stack.enter_context(WatchedExecutor(client, address))
        try:
            executor.submit(solve_chunk, [], settings).result()
            width = client.sync(client.scheduler.ncores, callback_timeout=_CONNECT_SECONDS)
        except Exception as error:
            if executor.lost or isinstance(error, OSError):
                raise InputError(f"the Dask scheduler at {address} is gone") from None
            raise InputError(
                f"the cluster at {address} cannot run cases ({error}); "
                "install this version of causal-rewrite on its scheduler and workers"
            ) from None
        yield executor, jobs or max(len(width), 1)


def _close(client: Any) -> None:
    """A scheduler that is gone never answers a goodbye, and every line is out by now."""
    with suppress(Exception):
        client.close(timeout=_CLOSE_SECONDS)
    client.status = "closed"  # Or it would try again as Python exits.


def _well_formed(distributed: Any, address: str) -> str:
    """A client that is given a malformed address takes 20 s to give up, with a traceback."""
    try:
        distributed.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"--dask takes local or an address such as tcp://HOST:8786, not {address!r}"
        ) from None
    return address


def _local_cluster(distributed: Any, jobs: int | None, stack: ExitStack) -> Any:
    if os.name == "posix":
        resource_tracker.ensure_running()  # Started any later, it would let Ctrl-C through.
    with ctrl_c_held():
        cluster = distributed.LocalCluster(
            n_workers=jobs or os.cpu_count() or 1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        )
        return stack.enter_context(cluster)
