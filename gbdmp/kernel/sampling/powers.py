"""Exponentials and logarithms that compile in line: a call would make a walk save all its registers.

Each looks up the leading bits in a table, and takes the rest from its Taylor series (Tang's method).
"""

from __future__ import annotations

import math

import numpy as np

from gbdmp.kernel.compiling.jit import inline

_BITS = 8
_STEPS = 2**_BITS
_FRACTION_BITS = 52
_LN2 = math.log(2)

_POWERS = np.array([2 ** (step / _STEPS) for step in range(_STEPS)]).view(np.int64)
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS  # added to a number, it leaves the nearest whole one in the last bits

_INVERSES = np.array([1 / (1 + (step + 0.5) / _STEPS) for step in range(_STEPS)])
_LOGS = np.array([-math.log(inverse) for inverse in _INVERSES])
_ONE = 1023 << _FRACTION_BITS


@inline
def exp(x: float) -> float:
    """Within a relative 1e-15 (1 + |x|)."""
    if not abs(x) <= 700:
        return math.exp(x)
    rounded = np.float64(x * (_STEPS / _LN2) + _ROUNDER)
    steps, rest = rounded.view(np.int64), x - (rounded - _ROUNDER) * (_LN2 / _STEPS)
    power = np.int64(_POWERS[steps & (_STEPS - 1)] + (steps >> _BITS << _FRACTION_BITS)).view(np.float64)
    square = rest * rest
    return float(power + power * (rest + square * (1 / 2 + rest * (1 / 6) + square * (1 / 24))))


@inline
def log(x: float) -> float:
    """Within 1e-15 (1 + |log x|), for a finite x above 1e-300."""
    bits = np.float64(x).view(np.int64)
    step, twos = bits >> (_FRACTION_BITS - _BITS) & (_STEPS - 1), (bits - _ONE) >> _FRACTION_BITS
    rest = np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64) * _INVERSES[step] - 1
    square = rest * rest
    series = rest + square * (rest * (1 / 3) - 1 / 2 + square * (rest * (1 / 5) - 1 / 4))
    return float(twos * _LN2 + _LOGS[step] + series)
