"""Draws of the time that is left at some age.

The commonest laws are drawn faster than in durations.py, whose seeded digits have to stay as they are.
"""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.sampling.durations import FIXED, LOGNORMAL, WEIBULL, draw_duration
from gbdmp.kernel.sampling.hazards import cumulative_hazard, time_to_gain
from gbdmp.kernel.sampling.streams import exponential, standard_normal
from gbdmp.kernel.tables.layout import Record

_TRIES = 12


@inline
def _draw_new(stream: Record, timer: Record) -> float:
    if timer.law == WEIBULL:
        return float(timer.third + timer.second * math.exp(math.log(exponential(stream)) / timer.first))
    if timer.law == LOGNORMAL:
        return math.exp(timer.first + timer.second * standard_normal(stream))
    return float(timer.first) if timer.law == FIXED else draw_duration(stream, timer)


@inner
def _draw_aged(stream: Record, timer: Record, age: float) -> float:
    """A new life that outlasts the age has the right law, and so has the inverse of the hazard."""
    if timer.law == FIXED:
        return max(0.0, float(timer.first) - age)
    for _ in range(0 if timer.law == WEIBULL else _TRIES):
        life = _draw_new(stream, timer)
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
def draw_time_left(stream: Record, timer: Record, age: float) -> float:
    """A law that leaves nothing to chance must be given as a fixed one."""
    return _draw_aged(stream, timer, age) if age else _draw_new(stream, timer)
