"""The one observer of every walk: all that is measured of a history is measured here.

A walk calls `observe` in each stable state that it reaches, `end_path` where it stops following a
path, and `end_history` once all the paths of a history have ended. A plain history is one path of
weight 1, and a history of `--rare` is a tree of them. A plain walk also asks `is_followed_further`,
which is how the same walk serves to find the time of a history's first failure.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.containers.exact_sum import add_exactly
from gbdmp.kernel.tables.layout import NONE, Array, Record
from gbdmp.kernel.walks.tally import (
    BIN_WIDTH,
    BINS,
    DOWNTIME,
    FAILURES,
    LISTED_RUNS,
    LONGEST_TIME_UP,
    MOST_EVENTS_TO_FAIL,
    TIME_UP,
    TIME_UP_SQUARED,
    Tally,
)
from gbdmp.model.instants import SAME_INSTANT


@inline
def begin_path(path: Record) -> None:
    path.down, path.has_been_down, path.weight = False, False, 0.0


@inline
def copy_path(path: Record, copy: Record) -> None:
    copy.down, copy.has_been_down = path.down, path.has_been_down
    copy.since, copy.weight = path.since, path.weight


@inline
def observe(tally: Tally, path: Record, time: float, down: Any, component: Any, weight: float) -> None:
    """A path is in a stable state, after an event of this component (NONE at the start)."""
    if down != path.down or (down and weight != path.weight):
        _note_change(tally, path, time, bool(down), np.int64(component), weight)


@inline
def is_followed_further(history: Record, time: float, events: int) -> bool:
    """To be asked after `observe`. Over a mission the answer is always yes."""
    if events < history.events_allowed:
        return True
    history.left_at = time
    return False


@inline
def is_followed_past_a_veto(history: Record, time: float) -> bool:
    """Vetoed events count towards the limit, since they alone could go on for ever."""
    history.events_allowed -= 1
    return is_followed_further(history, time, 0)


@inline
def end_path(tally: Tally, path: Record, time: float) -> None:
    """It counts no more from this time on, which is infinite if it has reached the horizon."""
    if path.down:
        _note_change(tally, path, time, np.bool_(True), np.int64(NONE), 0.0)


@inline
def end_history(tally: Tally, run: int, events: int) -> None:
    progress = tally.progress[0]
    progress.runs += 1
    progress.events += events
    if progress.until_down:
        _end_wait_for_failure(tally)
    elif progress.has_been_down:
        _end_failed_history(tally, run)


@inline
def forget_history(tally: Tally) -> None:
    progress = tally.progress[0]
    progress.downtime, progress.failures, progress.has_been_down = 0.0, 0.0, False
    progress.down_at_last_time = progress.failed_by_last_time = False


@entry
def add_history(tally: Tally, run: int, events: int, changes: Array, components: Array) -> None:
    """A history of another engine, as the times at which it went down, came up, went down..."""
    path = tally.path[0]
    begin_path(path)
    for number in range(len(changes)):
        observe(tally, path, changes[number], number % 2 == 0, components[number], 1.0)
    end_path(tally, path, math.inf)
    end_history(tally, run, events)


@inline
def _first_point_from(times: Array, time: float) -> int:
    low, length = 0, len(times)
    while length > 1:
        half = length >> 1
        low += half * (times[low + half - 1] < time)
        length -= half
    return low + int(times[low] < time)


@inner
def _note_change(tally: Tally, path: Record, time: float, down: Any, component: Any, weight: float) -> None:
    history, beyond = tally.progress[0], len(tally.times)
    point = beyond if time == math.inf else _first_point_from(tally.times, time * (1 - SAME_INSTANT))
    if point < beyond:
        history.down_at_last_time = down
        history.failed_by_last_time = True
    if path.down:
        tally.down_changes[point] -= path.weight
        history.downtime += path.weight * (min(time, history.horizon) - path.since)
    if down:
        tally.down_changes[point] += weight
        history.has_been_down = True
        if history.until_down:
            history.events_allowed = 0
        if not path.has_been_down:
            tally.first_downs[point] += weight
        if not path.down and component != NONE and time > 0:
            history.failures += weight
            tally.causes[component] += weight
    path.down, path.has_been_down, path.since, path.weight = down, True, time, weight


@inner
def _end_failed_history(tally: Tally, run: int) -> None:
    history = tally.progress[0]
    share = min(history.greatest_share, history.downtime / history.horizon)
    if share > 0:
        tally.histogram[min(BINS - 1, max(0, math.ceil(-math.log(share) / BIN_WIDTH)))] += 1
    for row, value in ((DOWNTIME, share), (FAILURES, history.failures)):
        add_exactly(tally.sums, row, value)
        add_exactly(tally.sums, row + 1, value * value)
    if len(tally.outcomes):
        outcome = tally.outcomes[history.runs - 1]
        outcome.mean_unavailability, outcome.failures = share, history.failures
        outcome.unavailability, outcome.unreliability = history.down_at_last_time, history.failed_by_last_time
    if history.went_down < LISTED_RUNS:
        tally.failed_runs[history.went_down] = run
    history.went_down += 1
    history.with_failures += history.failures > 0
    forget_history(tally)


@inner
def _end_wait_for_failure(tally: Tally) -> None:
    history = tally.progress[0]
    if history.left_at == math.inf:
        history.never_down += 1
    else:
        time = min(history.left_at, LONGEST_TIME_UP)
        history.cut_off += not history.has_been_down or time < history.left_at
        history.with_failures += time > 0
        add_exactly(tally.sums, TIME_UP, time)
        add_exactly(tally.sums, TIME_UP_SQUARED, time * time)
        if len(tally.outcomes):
            tally.outcomes[history.runs - 1].mttf = time
    history.events_allowed, history.left_at = MOST_EVENTS_TO_FAIL, math.inf
    forget_history(tally)
