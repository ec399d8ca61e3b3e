"""Draws from the laws of model/laws.py."""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.sampling.streams import exponential, uniform
from gbdmp.kernel.tables.layout import Record

LAW_NAMES = ("fixed", "uniform", "weibull", "lognormal", "gamma", "normal", "triangular")
FIXED, UNIFORM, WEIBULL, LOGNORMAL, GAMMA, NORMAL, TRIANGULAR = range(7)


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
def _triangular(stream: Record, low: float, mode: float, high: float) -> float:
    u = uniform(stream)
    if u * (high - low) < mode - low:
        return low + math.sqrt(u * (high - low) * (mode - low))
    return max(low, high - math.sqrt((1 - u) * (high - low) * (high - mode)))


@inner
def draw_duration(stream: Record, timer: Record) -> float:
    first: float = timer.first
    second: float = timer.second
    third: float = timer.third
    if timer.law == WEIBULL:
        return third + second * math.pow(exponential(stream), 1 / first)
    if timer.law == LOGNORMAL:
        return math.exp(first + second * _normal(stream))
    if timer.law == GAMMA:
        return second * _gamma(stream, first)
    if timer.law == UNIFORM:
        return first + (second - first) * uniform(stream)
    if timer.law == TRIANGULAR:
        return _triangular(stream, first, second, third)
    if timer.law == NORMAL:
        duration = -1.0
        while duration < 0:  # the mean is at least 0, so half the draws or more are kept
            duration = first + second * _normal(stream)
        return duration
    return first
