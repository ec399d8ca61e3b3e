"""What a capacity falls short of in many steps of a demand, at a cost that does not grow with their number.

The index is a wavelet matrix (Claude and Navarro, 2012). Each step has the rank of its demand among the
distinct ones, from 1. Layer by layer, from the highest bit of the ranks, the steps are sorted stably by that
bit. So those of a range that agree in all the bits so far form a range again, which `zeros` finds. A layer's
running sums are over the steps whose bit is 1. A second set of layers may weigh each step by its paid time.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.layout import RUNNING_SUM, Ledger
from gbdmp.kernel.stepping.variables import is_below
from gbdmp.kernel.tables.layout import INDEX, Array


def index_of(demands: Array, every: float, decay: float) -> dict[str, Array]:
    """The fields of a `Ledger`."""
    distinct, ranks = np.unique(demands, return_inverse=True)
    times = [np.full(len(demands), every)]
    if decay:
        times.append(-np.expm1(-decay * every) / decay * np.exp(-decay * every * np.arange(len(demands))))
    layers, order = len(distinct).bit_length(), np.arange(len(demands))
    zeros = np.zeros((layers, len(demands) + 1), INDEX)
    sums = np.zeros((len(times), *zeros.shape), RUNNING_SUM)
    for layer in range(layers):
        bits = (ranks[order] + 1) >> (layers - 1 - layer) & 1
        zeros[layer, 1:] = np.cumsum(1 - bits)
        for own, time in zip(sums, times, strict=True):
            own["time"][layer, 1:] = np.cumsum(time[order] * bits)
            own["demand"][layer, 1:] = np.cumsum(time[order] * bits * demands[order])
        order = order[np.argsort(bits, kind="stable")]
    return {"distinct_demands": distinct, "zeros": zeros.ravel(), "running_sums": sums.ravel()}


@inline
def _demands_met(ledger: Ledger, capacity: float) -> Any:
    """How many of the distinct ones."""
    low, high = np.int64(0), np.int64(len(ledger.distinct_demands))
    while low < high:
        middle = (low + high) >> 1
        if is_below(capacity, ledger.distinct_demands[middle]):
            high = middle
        else:
            low = middle + 1
    return low


@inner
def _unmet(
    ledger: Ledger, offset: Any, first: Any, end: Any, rank: Any, capacity: float
) -> tuple[float, float]:
    """The time and the loss in the steps of this range whose ranks are above `rank`."""
    width, time, demand = len(ledger.demands) + 1, 0.0, 0.0
    layers = len(ledger.zeros) // width
    for layer in range(layers):
        row = layer * width
        before, by_end = np.int64(ledger.zeros[INDEX(row + first)]), np.int64(ledger.zeros[INDEX(row + end)])
        if rank >> (layers - 1 - layer) & 1:
            all_zeros = np.int64(ledger.zeros[INDEX(row + width - 1)])
            first, end = all_zeros + first - before, all_zeros + end - by_end
        else:
            low, high = ledger.running_sums[offset + row + first], ledger.running_sums[offset + row + end]
            time, demand = time + (high.time - low.time), demand + (high.demand - low.demand)
            first, end = before, by_end
    return time, max(0.0, demand - capacity * time)


@inner
def serve_whole_steps(ledger: Ledger, first: Any, end: Any, capacity: float) -> float:
    """Without storage. Gives the amount that is lost."""
    heading, count, rank, all_lost = (
        ledger.heading[0],
        len(ledger.demands),
        _demands_met(ledger, capacity),
        0.0,
    )
    while first < end:
        cycle, place = first // count, first % count
        cycles, until = max(1, (end - first) // count * (place == 0)), min(count, place + end - first)
        short, lost = _unmet(ledger, np.int64(0), place, until, rank, capacity)
        heading.short += short * cycles
        all_lost += lost * cycles
        if len(ledger.running_sums) > len(ledger.zeros):
            x = heading.decay * heading.every * count
            lost = _unmet(ledger, np.int64(len(ledger.zeros)), place, until, rank, capacity)[1]
            heading.paid_loss += lost * math.exp(-x * cycle) * math.expm1(-x * cycles) / math.expm1(-x)
        else:
            heading.paid_loss += lost * cycles
        first += (until - place) * cycles
    return all_lost
