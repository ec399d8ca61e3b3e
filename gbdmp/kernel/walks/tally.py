"""The arrays in which observer.py counts histories."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.containers.exact_sum import DIGITS
from gbdmp.kernel.tables.layout import Array, private, record

# Rows of `Tally.sums`. Downtime is a share of the horizon.
DOWNTIME, DOWNTIME_SQUARED, FAILURES, FAILURES_SQUARED = range(4)
# The same array in a tally of first failures.
TIME_UP, TIME_UP_SQUARED = range(2)

# Bin 0 of the histogram is exactly the whole horizon, and each later one lies 1% below the last.
BINS = 6000
BIN_WIDTH = math.log(1.01)

LISTED_RUNS = 10

# A first failure is waited for during so many events, and no longer than a time whose square is finite.
MOST_EVENTS_TO_FAIL = 1_000_000
LONGEST_TIME_UP = 1e140

PROGRESS = record(
    horizon=np.float64,
    greatest_share=np.float64,  # of the horizon that a history can be down, whatever the rounding
    runs=np.int64,  # histories finished
    events=np.int64,
    went_down=np.int64,  # histories that were down at some instant
    with_failures=np.int64,  # histories that changed from up to down
    # In a tally of first failures, a history ends as it goes down, and nothing else is measured.
    until_down=np.bool_,
    never_down=np.int64,  # histories that came to a state from which they cannot go down
    cut_off=np.int64,  # histories that were still up at the limit
    # The history under way.
    events_allowed=np.int64,
    left_at=np.float64,  # infinite unless `is_followed_further` ended it
    downtime=np.float64,
    failures=np.float64,
    has_been_down=np.bool_,
    down_at_last_time=np.bool_,
    failed_by_last_time=np.bool_,
)
# What the observer remembers of a path: it has been as it is, with this weight, since this time.
PATH_FIELDS = {"since": np.float64, "weight": np.float64, "down": np.bool_, "has_been_down": np.bool_}
OUTCOME = record(
    mean_unavailability=np.float64,
    failures=np.float64,
    unavailability=np.float64,
    unreliability=np.float64,
    mttf=np.float64,
)


@by_reference
class Tally(NamedTuple):
    """The curves and causes are sums of weights. Each curve has a spare point after its last time."""

    times: Array
    down_changes: Array  # how many more histories are down at each time than at the one before
    first_downs: Array  # how many first went down since the time before
    causes: Array  # failures by the component whose event brought them
    histogram: Array  # of downtime, where it is not zero
    sums: Array
    failed_runs: Array
    progress: Array
    path: Array  # for the walks that follow only one
    outcomes: Array  # for pairing designs: one for each history; or none


def new_tally(times: Sequence[float] | Array, horizon: float, components: int, paired_runs: int = 0) -> Tally:
    progress = private(1, PROGRESS)
    progress["horizon"], progress["greatest_share"] = horizon, 1
    progress["events_allowed"], progress["left_at"] = np.iinfo(np.int64).max, math.inf
    return Tally(
        times=np.asarray(times, np.float64),
        down_changes=private(len(times) + 1, np.float64),
        first_downs=private(len(times) + 1, np.float64),
        causes=private(components, np.float64),
        histogram=private(BINS, np.int64),
        sums=private(4 * DIGITS, np.int64).reshape(4, DIGITS),
        failed_runs=private(LISTED_RUNS, np.int64),
        progress=progress,
        path=private(1, record(**PATH_FIELDS)),
        outcomes=np.zeros(paired_runs, OUTCOME),
    )


def new_tally_of_first_failures(components: int, paired_runs: int = 0) -> Tally:
    """Its horizon is passed only by a history in which nothing more can happen."""
    tally = new_tally([0.0], sys.float_info.max / 2, components, paired_runs)
    tally.progress["until_down"], tally.progress["events_allowed"] = True, MOST_EVENTS_TO_FAIL
    return tally
