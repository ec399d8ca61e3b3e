"""Draws of the time that is left at some age.

The commonest laws are drawn faster than in durations.py, whose seeded digits have to stay as they are.
Each of them also keeps one time drawn ahead, so that the processor works out its logarithm and its
exponential beside the next event instead of waiting for them. The times stay independent: none is
looked at before it is used, or used twice.
"""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.sampling.durations import FIXED, LOGNORMAL, WEIBULL, draw_duration
from gbdmp.kernel.sampling.hazards import cumulative_hazard, time_to_gain
from gbdmp.kernel.sampling.powers import exp, log
from gbdmp.kernel.sampling.streams import exponential, standard_normal
from gbdmp.kernel.tables.layout import Array, Record

DRAWN_AHEAD = (WEIBULL, LOGNORMAL)
# In place of a time drawn ahead, which would be wasted on a law that a history uses only once.
_UNUSED, _USED_ONCE = -1.0, -2.0

_TRIES = 12


@inline
def forget_times_ahead(ahead: Array) -> None:
    """So that a history depends on its own stream alone."""
    for number in range(len(ahead)):
        ahead[number] = _UNUSED


@inline
def _draw_common(stream: Record, timer: Record) -> float:
    if timer.law == WEIBULL:
        power = 1 / timer.first  # worked out beside the draw, where a division would come after it
        return float(timer.third + timer.second * exp(log(exponential(stream)) * power))
    return exp(timer.first + timer.second * standard_normal(stream))


@inner
def _draw_directly(stream: Record, timer: Record) -> float:
    return _draw_common(stream, timer) if timer.law in DRAWN_AHEAD else draw_duration(stream, timer)


@inline
def _draw_new(stream: Record, timer: Record, ahead: Array) -> float:
    if timer.law not in DRAWN_AHEAD:
        return float(timer.first) if timer.law == FIXED else draw_duration(stream, timer)
    time: float = ahead[timer.ahead]
    ahead[timer.ahead] = _USED_ONCE if time == _UNUSED else _draw_common(stream, timer)
    return time if time >= 0 else _draw_directly(stream, timer)


@inner
def _draw_aged(stream: Record, timer: Record, age: float) -> float:
    """A new life that outlasts the age has the right law, and so has the inverse of the hazard."""
    if timer.law == FIXED:
        return max(0.0, float(timer.first) - age)
    for _ in range(0 if timer.law == WEIBULL else _TRIES):
        life = _draw_directly(stream, timer)
        if life > age:
            return life - age
    if cumulative_hazard(timer, age) == math.inf:
        return 0.0
    gain = exponential(stream)
    limit = math.inf if timer.law == WEIBULL else age
    while True:
        left = time_to_gain(timer, age, gain, limit)
        if left < math.inf or limit == math.inf:
            return left
        limit *= 2


@inline
def draw_time_left(stream: Record, timer: Record, ahead: Array, age: float) -> float:
    """A law that leaves nothing to chance must be given as a fixed one."""
    return _draw_aged(stream, timer, age) if age else _draw_new(stream, timer, ahead)
