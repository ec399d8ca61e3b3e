"""Laws as cumulative hazards. A branch then needs only its clocks' ages, and draws its own future."""

from __future__ import annotations

import math

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.sampling.durations import FIXED, GAMMA, LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, WEIBULL
from gbdmp.kernel.tables.layout import Record

_BISECTIONS = 52
_MOST_TERMS = 100_000


@inner
def fixed_delay(timer: Record) -> float:
    """The delay of a law that leaves nothing to chance; otherwise -1."""
    if timer.law == FIXED or (timer.law == UNIFORM and timer.first == timer.second):
        return float(timer.first)
    return math.exp(timer.first) if timer.law == LOGNORMAL and timer.second == 0 else -1.0


@inner
def _gamma_hazard(shape: float, x: float) -> float:
    """By the series of the lower tail, or Legendre's continued fraction of the upper one."""
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = total = 1 / shape
        for n in range(1, _MOST_TERMS):
            term *= x / (shape + n)
            total += term
            if term < total * 1e-16:
                break
        return -math.log1p(-math.exp(log_front) * total)
    # Lentz's evaluation, from the ratios of successive numerators and denominators.
    fraction = upper = x + 1 - shape
    lower = 0.0
    for n in range(1, _MOST_TERMS):
        a, b = n * (shape - n), x + 2 * n + 1 - shape
        upper, lower = b + a / upper, 1 / (b + a * lower)
        fraction *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return math.log(fraction) - log_front


@inner
def _normal_hazard(mean: float, sd: float, age: float) -> float:
    """Of the law cut at 0."""
    cut, z = mean / sd / math.sqrt(2), (age - mean) / sd / math.sqrt(2)
    if age / sd * (1 + cut) < 1e-5:  # the difference below would cancel, so take the midpoint rule
        ended = age / sd * math.sqrt(2 / math.pi) * math.exp(-((z - cut) ** 2) / 4)
    elif z < 0:
        ended = math.erfc(-z) - math.erfc(cut)
    else:
        return -math.log(math.erfc(z) / math.erfc(-cut))
    return -math.log1p(-ended / math.erfc(-cut))


@inner
def _triangular_hazard(low: float, mode: float, high: float, age: float) -> float:
    if age <= low:
        return 0.0
    if age >= high:
        return math.inf
    if age <= mode:
        return -math.log1p(-(age - low) / (high - low) * (age - low) / (mode - low))
    return -math.log1p(-(mode - low) / (high - low)) - 2 * math.log1p(-(age - mode) / (high - mode))


@inner
def cumulative_hazard(timer: Record, age: float) -> float:
    """Minus the logarithm of the chance of lasting to this age."""
    if age <= 0:
        return 0.0
    if timer.law == WEIBULL:
        return math.pow(max(0.0, age - timer.third) / timer.second, timer.first)
    if timer.law == GAMMA:
        return _gamma_hazard(timer.first, age / timer.second)
    if timer.law == NORMAL:
        return _normal_hazard(timer.first, timer.second, age)
    if timer.law == TRIANGULAR:
        return _triangular_hazard(timer.first, timer.second, timer.third, age)
    if timer.law == LOGNORMAL:
        z = (math.log(age) - timer.first) / timer.second / math.sqrt(2)
        return -math.log1p(-math.erfc(-z) / 2) if z < 0 else -math.log(math.erfc(z) / 2)
    return -math.log1p(-min(1.0, max(0.0, (age - timer.first) / (timer.second - timer.first))))


@inner
def time_to_gain(timer: Record, age: float, gain: float, limit: float) -> float:
    """How long until the cumulative hazard has grown by `gain`; infinite if that is past `limit`."""
    goal = cumulative_hazard(timer, age) + gain
    if cumulative_hazard(timer, age + limit) < goal:
        return math.inf
    if timer.law == WEIBULL:
        return max(0.0, float(timer.third + timer.second * math.pow(goal, 1 / timer.first) - age))
    low, high = 0.0, limit
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if cumulative_hazard(timer, age + middle) < goal else (low, middle)
    return high
