"""Cuts the histories into batches, and adds them up in order until a limit is reached."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from gbdmp.analyses.simulation.executors import Batch, Executor
from gbdmp.analyses.simulation.stopping import StoppingRule
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress

if TYPE_CHECKING:
    from gbdmp.analyses.simulation.rare.guide import Guide
    from gbdmp.analyses.simulation.rare.plant.survey import PlantGuide

_LARGEST_BATCH = 2**22
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome:
    """`guide` is what steered the histories, if anything did."""

    totals: Any
    stopped_by: str
    seconds: float
    guide: Guide | PlantGuide | None = None


class _Schedule:
    """Batches last about `seconds`, and never span a count at which the stopping rule is asked."""

    def __init__(self, counts: Iterator[int], done: int, seconds: float) -> None:
        self._counts = (count for count in counts if count > done)
        self._seconds = seconds
        self._size = 1
        self._handed_out = self._count = done

    def next_batch(self) -> tuple[range, bool] | None:
        """The histories, and whether they end at such a count."""
        if self._handed_out == self._count:
            self._count = next(self._counts, self._count)
        runs = range(self._handed_out, min(self._handed_out + self._size, self._count))
        self._handed_out = runs.stop
        return (runs, runs.stop == self._count) if runs else None

    def learn(self, runs: int, seconds: float) -> None:
        fitting = runs * self._seconds / max(seconds, 1e-9)
        self._size = max(1, int(min(fitting, max(self._size, 64 * runs), _LARGEST_BATCH)))


def run_batches(
    executor: Executor,
    rule: StoppingRule,
    progress: Progress,
    clock: Callable[[], float],
    totals: Any = None,
    keep: Callable[[Any], None] = lambda totals: None,
) -> Outcome:
    """The totals of the histories from 0 up to wherever a limit, or Ctrl-C, stopped them.

    It goes on from `totals`, if given, and shows each new total to `keep`.
    """
    done = totals.runs if totals else 0
    schedule = _Schedule(rule.counts(), done, executor.batch_seconds)
    pending: deque[tuple[Future[Batch], bool]] = deque()
    deadline = rule.limits.max_seconds or math.inf
    reason = None
    try:
        if done in takewhile(lambda count: count <= done, rule.counts()):
            reason = rule.reason_to_stop(totals)
        while reason is None:
            while len(pending) < 3 * executor.workers and (batch := schedule.next_batch()):
                pending.append((executor.submit(batch[0]), batch[1]))
            if wait([pending[0][0]], max(0.001, min(_POLL_SECONDS, deadline - clock()))).done:
                future, at_count = pending.popleft()
                more, seconds = future.result()
                schedule.learn(more.runs, seconds)
                totals = more if totals is None else totals + more
                reason = rule.reason_to_stop(totals) if at_count else None
                keep(totals)
            if reason is None and clock() >= deadline and (totals or clock() >= deadline + 1):
                reason = "max_seconds"
            if totals:
                progress(f"{totals.runs:,} histories", rule.share_done(totals, clock()))
    except KeyboardInterrupt:
        if totals is None:
            raise
        reason = "interrupt"
    finally:
        executor.close()
    if totals is None:
        raise ModelError(
            f"not one history ended within {deadline:g} s; allow more time, or shorten the horizon"
        )
    return Outcome(totals, reason, clock())
