"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from rewrite.batches.interrupts import ctrl_c_held
from rewrite.batches.sharing import solve_chunk
from rewrite.batches.solving import Settings
from rewrite.errors import InputError

_CONNECT_SECONDS = 10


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
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if address == "local":
            target = _local_cluster(distributed, jobs, stack)
        else:
            target = _well_formed(distributed, address)
        try:
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        stack.enter_context(client)
        try:
            client.submit(solve_chunk, [], settings, pure=False).result()
        except Exception as error:
            raise InputError(
                f"the cluster at {address} cannot run cases ({error}); "
                "install this version of causal-rewrite on its scheduler and workers"
            ) from None
        yield client.get_executor(pure=False), jobs or max(len(client.nthreads()), 1)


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
