"""Sums of floats without rounding (Kulisch's long accumulator).

Exact sums do not depend on the order of their terms, so however histories are split among batches
and workers, a result keeps every digit.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inner
from gbdmp.kernel.tables.layout import Array

# Each digit stands for 32 bits, and has room for 2**31 terms before it could overflow.
DIGITS = 68
_LOW_BITS = 0xFFFFFFFF


@inner
def add_exactly(sums: Array, row: int, value: float) -> None:
    bits = np.float64(abs(value)).view(np.int64)
    exponent = bits >> 52
    if exponent:  # zero, and the subnormals below 1e-307, add nothing
        mantissa = bits & (2**52 - 1) | 2**52
        digit, shift = exponent >> 5, exponent & 31
        sign = 1 if value > 0 else -1
        sums[row, digit] += sign * (mantissa << shift & _LOW_BITS)
        sums[row, digit + 1] += sign * (mantissa >> (32 - shift) & _LOW_BITS)
        sums[row, digit + 2] += sign * (mantissa >> (32 - shift) >> 32)


def carried(sums: Array) -> Array:
    """The same sums with every digit small again, so that they can be added to without end."""
    result: Array = sums & _LOW_BITS
    result[..., 1:] += sums[..., :-1] >> 32
    result[..., -1] += sums[..., -1] >> 32 << 32
    return result


def exact_value(digits: Array) -> Fraction:
    return Fraction(sum(digit << 32 * place for place, digit in enumerate(digits.tolist())), 2**1075)


@entry
def add_all(sums: Array, row: int, values: Array) -> None:
    for value in values:
        add_exactly(sums, row, value)
