"""Draws from the laws of model/laws.py."""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.sampling.streams import exponential, uniform
from gbdmp.kernel.tables.layout import Record

LAW_NAMES = ("fixed", "uniform", "weibull", "lognormal", "gamma")
FIXED, UNIFORM, WEIBULL, LOGNORMAL, GAMMA = range(5)


@inner
def _normal(stream: Record) -> float:
    """Box and Muller's method."""
    return math.sqrt(2 * exponential(stream)) * math.cos(2 * math.pi * uniform(stream))


@inner
def _gamma(stream: Record, shape: float) -> float:
    """Marsaglia and Tsang's method, with their boost for a shape below 1."""
    boost = math.exp(-exponential(stream) / shape) if shape < 1 else 1.0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = _normal(stream)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and -exponential(stream) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * boost


@inner
def draw_duration(stream: Record, timer: Record) -> float:
    first: float = timer.first
    last: float = timer.last
    if timer.law == WEIBULL:
        return last * math.pow(exponential(stream), 1 / first)
    if timer.law == LOGNORMAL:
        return math.exp(first + last * _normal(stream))
    if timer.law == GAMMA:
        return last * _gamma(stream, first)
    if timer.law == UNIFORM:
        return first + (last - first) * uniform(stream)
    return first
