"""Runs cases on a Dask cluster.

Each task starts a process of its own, so that the limits act as they do locally, and a case
that crashes takes no Dask worker with it.
"""

import contextlib
import queue
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from pircheck.clock import Clock
from pircheck.errors import InputError, Undecided
from pircheck.sweep.worker import POLL_SECONDS, Limits, Unfinished, Worker

_CONNECT_SECONDS = 10.0
_CENSUS_SECONDS = 3.0
_INSTALL = "install the same release of pircheck on the scheduler and on every worker"


def on_cluster(
    function: bytes, cases: Sequence[Any], limits: Limits, address: str, clock: Clock
) -> Generator[tuple[int, Any] | None, None, None]:
    with _connect(address, clock) as client:
        # A task and not scattered data, so that it outlives the workers that hold it.
        shared = client.submit(bytes, function, pure=False)
        arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pending, release = {}, _release()
        for position, case in enumerate(cases):
            future = client.submit(
                _run, shared, _Opaque(case), limits, release, pure=False, priority=-position
            )
            pending[future] = position
            future.add_done_callback(arrived.put)
            if position % 100 == 0:
                yield None
        counted, warned = time.monotonic(), False
        while pending:
            if arrived.empty():
                yield None
            try:
                future = arrived.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if not warned and time.monotonic() > counted + _CENSUS_SECONDS:
                    counted, warned = time.monotonic(), _warn_if_deserted(client, address)
            else:
                yield pending.pop(future), _result(future, address)


class _Opaque:
    """Hides a case from Dask, which would read a tuple as a task and a string as a key."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _connect(address: str, clock: Clock) -> Any:
    from distributed import Client

    try:
        seconds = clock.within(_CONNECT_SECONDS).remaining()
        return Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        clock.check()
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}; "
            "give the address that `dask scheduler` prints"
        ) from None


def _warn_if_deserted(client: Any, address: str) -> bool:
    with contextlib.suppress(OSError, RuntimeError):
        if client.status == "running" and not client.nthreads():
            print(f"pircheck: {address} has no workers; waiting for one", file=sys.stderr)
            return True
    return False


def _result(future: Any, address: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Unfinished("every Dask worker that took the case died")
    except (CancelledError, OSError) as error:
        raise Undecided(f"the cluster at {address} was lost ({type(error).__name__})") from None
    except (ImportError, RuntimeError) as error:
        if isinstance(error, ImportError) or "deserializ" in str(error):
            raise InputError(f"the cluster cannot load the cases; {_INSTALL}") from None
        raise


def _release() -> str:
    try:
        return version("pircheck")
    except PackageNotFoundError:
        return "unknown"


def _run(function: bytes, case: _Opaque, limits: Limits, release: str) -> Any:
    from distributed import Reschedule, get_worker

    if (own := _release()) != release:
        raise InputError(f"a worker has pircheck {own}, and this is {release}; {_INSTALL}")
    host = get_worker()
    task = host.state.tasks[host.get_current_task()]
    abandoned = False

    def cancelled() -> bool:
        # Dask cannot interrupt a task. It only marks it, as when the client has died,
        # or waits for it, as when the scheduler has.
        nonlocal abandoned
        abandoned = task.state == "cancelled" or host.status.name in ("closing", "closed")
        return abandoned

    with contextlib.closing(Worker(function, limits, cancelled)) as worker:
        result = worker.run(case.value)
    if abandoned:
        # Dask may want a cancelled task again, and must not take this for its result.
        raise Reschedule
    return result
