"""Work on a Dask cluster. Dask is an optional extra."""

from __future__ import annotations

import logging
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from typing import Any, TypeVar

from gbdmp.analyses.simulation.executors import Batch, Engine, Runners
from gbdmp.analyses.simulation.versioned_tasks import errand, refusal
from gbdmp.common.errors import ModelError, quoted

T = TypeVar("T")

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5

_log = logging.getLogger("gbdmp")


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A `distributed.Client` for an address. One of the caller's own is used, and left open."""
    try:
        import distributed
    except ImportError:
        raise ModelError('a cluster needs Dask: in the gbdmp checkout, run `pip install ".[dask]"`') from None
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler:
        raise ModelError("the scheduler is an address, such as tcp://host:8786, or a distributed.Client")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(f"no Dask scheduler answers at {quoted(scheduler)}: {error}") from None
    with _quiet_unless_running(client), client:
        yield client


@contextmanager
def _quiet_unless_running(client: Any) -> Iterator[None]:
    """Dask logs a traceback as it tries to reach a lost scheduler. Our own error says it in a line."""

    def is_running(record: logging.LogRecord) -> bool:
        return bool(client.status == "running")

    log = logging.getLogger("distributed.client")
    log.addFilter(is_running)
    try:
        yield
    finally:
        log.removeFilter(is_running)


@contextmanager
def cluster_faults() -> Iterator[None]:
    import distributed

    closed = getattr(distributed.client, "ClosedClientError", ConnectionError)  # not in every version
    try:
        yield
    except (distributed.CancelledError, distributed.comm.CommClosedError, closed, ConnectionError):
        raise ModelError(
            "the connection to the Dask scheduler was lost, or the work was cancelled there"
        ) from None
    except (distributed.KilledWorker, OSError) as error:
        raise ModelError(f"the cluster failed: {error!r}") from None
    except (ImportError, AttributeError) as error:
        if explained := refusal(error):
            raise explained from None
        raise


def _sent(client: Any, job: Callable[[Any], Any]) -> Any:
    """The job on the cluster, for errands to name."""
    _check_connection(client)
    # Each errand checks again. This refuses a mixed cluster even for a small job, and names the worker.
    for worker, answer in client.run(*errand(), on_error="return").items():
        if answer is not None and (explained := refusal(answer, f"the worker at {worker}")):
            raise explained
    # As a task and not as scattered data, so that it too can be made again.
    return client.submit(BytesIO, pickle.dumps(job), pure=False)


def _check_connection(client: Any) -> None:
    if client.status != "running":
        raise ConnectionError


def mapped(
    scheduler: Any, function: Callable[..., T], shared: tuple[Any, ...], items: Sequence[Any]
) -> Iterator[T]:
    """`function(*shared, item)` for each item, in order."""
    with connected(scheduler) as client, cluster_faults():
        job = _sent(client, partial(function, *shared))
        futures = [client.submit(*errand(job, item), pure=False) for item in items]
        try:
            for future in futures:
                yield future.result()
        finally:
            if client.status == "running":
                client.cancel(futures)


class Cluster:
    """A batch depends on its histories alone, so Dask can run one again wherever a worker is lost."""

    batch_seconds = 0.5

    def __init__(self, engine: Engine, client: Any) -> None:
        self._client = client
        self._job = _sent(client, Runners(engine).run)
        self._threads: dict[str, int] = {}
        self._counted = 0.0
        self._pending: list[tuple[str | None, Future[Batch]]] = []

    @property
    def workers(self) -> int:
        _check_connection(self._client)
        if not self._threads or time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._threads, self._counted = self._client.nthreads(), time.monotonic()
        if not self._threads:
            _log.info("Waiting for a worker to join the cluster.")
        return max(1, sum(self._threads.values()))

    def submit(self, runs: range) -> Future[Batch]:
        """To the least busy worker. Dask would favour the one that first had the engine."""
        self._pending = [(worker, future) for worker, future in self._pending if not future.done()]
        loads = Counter(worker for worker, _ in self._pending)
        worker = min(self._threads, key=lambda name: loads[name] / self._threads[name], default=None)
        wishes = {"workers": [worker], "allow_other_workers": True} if worker else {}
        executor = self._client.get_executor(pure=False, **wishes)
        self._pending.append((worker, executor.submit(*errand(self._job, runs))))
        return self._pending[-1][1]

    def close(self) -> None:
        if self._client.status == "running":  # otherwise all is cancelled, and to ask again would raise
            for _, future in self._pending:
                future.cancel()
        self._job.release()
