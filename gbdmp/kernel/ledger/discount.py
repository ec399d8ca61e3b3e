"""What a later cost is worth at time 0."""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.tables.layout import Record

# Below this, the series of (1 - exp(-x)) / x is exact to the last bit after ten terms.
_SMALL = 0.125
_C2, _C3, _C4, _C5, _C6, _C7, _C8, _C9, _C10 = (1 / math.factorial(n) for n in range(2, 11))


@inner
def _mean_worth_far_on(x: float) -> float:
    return -math.expm1(-x) / x


@inner
def _worth_far_on(x: float) -> float:
    return math.exp(-x)


@inline
def discounted(heading: Record, time: float) -> tuple[float, float]:
    """The paid time from the start of the period to this time, and what a cost of 1 is then worth."""
    if not heading.decay:
        return time - heading.start, 1.0
    x = heading.decay * (time - heading.start)
    if x < _SMALL:
        square = x * x
        later = _C5 - _C6 * x + square * (_C7 - _C8 * x + square * (_C9 - _C10 * x))
        mean = 1 - _C2 * x + square * (_C3 - _C4 * x + square * later)
        worth = 1 - x * mean
    else:
        mean, worth = _mean_worth_far_on(x), _worth_far_on(x)
    return heading.worth_at_start * mean * (time - heading.start), heading.worth_at_start * worth


@inline
def discount_to_now(heading: Record) -> None:
    """Brings `paid_time` and `worth` up to date."""
    if heading.discounted_to != heading.now:
        heading.discounted_to = heading.now
        heading.paid_time, heading.worth = discounted(heading, heading.now)
