"""Serves a demand that changes, or from storage: the twin of `Output` in semantics/output.py."""

from __future__ import annotations

import math

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.discount import discounted
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.profiles import serve_whole_steps
from gbdmp.kernel.stepping.variables import is_below
from gbdmp.kernel.tables.layout import INDEX, Record

# Fewer steps than this are quicker to go through than to look up.
_FEWEST_LOOKED_UP = 32


@inline
def _serve_evenly(heading: Record, start: float, end: float, demand: float, capacity: float) -> float:
    if not is_below(capacity, demand):
        if (
            heading.stored < heading.size and end > start
        ):  # not even an unlimited capacity fills it in no time
            heading.stored = min(heading.size, heading.stored + max(0.0, capacity - demand) * (end - start))
        return 0.0
    deficit = demand - capacity
    if heading.stored:
        lasts = heading.stored / deficit
        if not is_below(lasts, end - start):
            heading.stored = max(0.0, heading.stored - deficit * (end - start))
            return 0.0
        start, heading.stored = start + lasts, 0.0
    paid_time = discounted(heading, end)[0] - discounted(heading, start)[0]
    heading.short += end - start
    heading.paid_loss += deficit * paid_time
    return deficit * (end - start)


@inner
def serve(ledger: Ledger, start: float, end: float, capacity: float) -> float:
    """Within the period under way. Gives the amount that is lost."""
    heading, count = ledger.heading[0], len(ledger.demands)
    if not count:
        return _serve_evenly(heading, start, end, heading.peak, capacity)
    step, last, lost = np.int64(math.floor(start / heading.every)), np.int64(end / heading.every), 0.0
    place = step % count
    while start < end:
        until = min(end, (step + 1) * heading.every)
        if until > start:
            lost += _serve_evenly(heading, start, until, ledger.demands[INDEX(place)], capacity)
        start, step, place = max(start, until), step + 1, (place + 1) * (place + 1 < count)
        if last - step >= _FEWEST_LOOKED_UP and len(ledger.zeros):
            lost += serve_whole_steps(ledger, step, last, capacity)
            start, step, place = last * heading.every, last, last % count
    return lost
