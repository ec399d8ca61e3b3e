"""Where batches of histories run: in threads here, or on a cluster."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any, Protocol

import numpy as np

from gbdmp.kernel.tables.layout import Array, private

# Runs these histories, and gives their totals; or None if the flag was raised before it was done.
BatchRunner = Callable[[range, Array], Any]
# The totals of a batch, and the seconds that it took.
Batch = tuple[Any, float]


class Engine(Protocol):
    def new_runner(self) -> BatchRunner:
        """A runner for one thread at a time."""

    def effort(self, totals: Any) -> float:
        """The work done, as a share of the default budget."""


class Executor(Protocol):
    """`batch_seconds` is how long a batch should last, for its overhead not to matter."""

    batch_seconds: float

    @property
    def workers(self) -> int: ...

    def submit(self, runs: range) -> Future[Batch]: ...

    def close(self) -> None: ...


class Runners:
    """An engine with its idle runners, whose caches stay warm between batches."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._idle: SimpleQueue[BatchRunner] = SimpleQueue()
        self.stop = private(1, np.bool_)

    def run(self, runs: range) -> Batch:
        try:
            runner = self._idle.get_nowait()
        except Empty:
            runner = self._engine.new_runner()
        began = time.perf_counter()
        totals = runner(runs, self.stop)
        self._idle.put(runner)
        return totals, time.perf_counter() - began

    def __reduce__(self) -> tuple[Any, ...]:
        return Runners, (self._engine,)


class Threads:
    """The kernel releases the interpreter's lock, so threads use every core."""

    batch_seconds = 0.05

    def __init__(self, engine: Engine, workers: int) -> None:
        self.workers = workers
        self._runners = Runners(engine)
        self._pool = ThreadPoolExecutor(workers, "gbdmp")
        # An empty batch compiles here, where Ctrl-C reaches it.
        self._runners.run(range(0))

    def submit(self, runs: range) -> Future[Batch]:
        return self._pool.submit(self._runners.run, runs)

    def close(self) -> None:
        self._runners.stop[0] = True
        self._pool.shutdown(cancel_futures=True)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
