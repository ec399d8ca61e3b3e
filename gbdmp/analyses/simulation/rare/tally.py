"""What weighted histories add to the tally.

In a plain history each point of a curve is 0 or 1, so a count gives its spread. Here it is a sum of
weights. So the tally's curves and causes hold one history at a time, and are then moved into exact sums.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.exact_sum import DIGITS, add_exactly
from gbdmp.kernel.tables.layout import Array, private
from gbdmp.kernel.walks.observer import end_history, forget_history
from gbdmp.kernel.walks.tally import Tally, new_tally
from gbdmp.model.mission import Mission

# A status of the branching walks, beside the kernel's own.
STACK_FULL = 100


class WeightedSums(NamedTuple):
    """A *cell* is a time of a curve, unavailability first. It holds the difference from the time before."""

    sums: Array  # exact: a row for each cell, and another for its square
    nonzero: Array
    causes: Array  # exact


def new_weighted_tally(mission: Mission, components: int) -> tuple[Tally, WeightedSums]:
    tally = new_tally(mission.times, mission.horizon, components)
    tally.progress["greatest_share"] = math.inf
    cells = len(tally.down_changes) + len(tally.first_downs)
    return tally, WeightedSums(
        private(2 * cells * DIGITS, np.int64).reshape(-1, DIGITS),
        private(cells, np.int64),
        private(components * DIGITS, np.int64).reshape(-1, DIGITS),
    )


@inline
def _add(weighted: WeightedSums, cell: int, value: float, sign: int) -> None:
    if value > 0:
        add_exactly(weighted.sums, 2 * cell, sign * value)
        add_exactly(weighted.sums, 2 * cell + 1, sign * value * value)
        weighted.nonzero[cell] += sign


@inner
def _move_curve(changes: Array, weighted: WeightedSums, first_cell: Any, kept: bool) -> None:
    running = 0.0
    for point in range(len(changes)):
        if changes[point] and kept:
            _add(weighted, first_cell + point, running, -1)
            running += changes[point]
            _add(weighted, first_cell + point, running, 1)
        changes[point] = 0


@inner
def end_weighted_history(tally: Tally, weighted: WeightedSums, run: int, events: int, kept: bool) -> None:
    """A history that is not `kept` leaves no trace, so that it can be run again."""
    if tally.progress[0].has_been_down:
        _move_curve(tally.down_changes, weighted, np.int64(0), kept)
        _move_curve(tally.first_downs, weighted, len(tally.down_changes), kept)
        for component in range(len(tally.causes)):
            if tally.causes[component] and kept:
                add_exactly(weighted.causes, component, tally.causes[component])
            tally.causes[component] = 0
    if kept:
        end_history(tally, run, events)
    else:
        forget_history(tally)
