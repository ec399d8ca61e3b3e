"""Sums of floats without rounding (Kulisch's long accumulator).

Exact sums do not depend on the order of their terms, so however histories are split among batches
and workers, a result keeps every digit.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.tables.layout import Array

# Each digit stands for 32 bits, and has room for 2**31 terms before it could overflow.
DIGITS = 68
_LOW_BITS = 0xFFFFFFFF

# The middle digits alone, for sums that are many. They drop terms below 6e-39, and take none above 1e58.
FEW_DIGITS = 12
_LEFT_OUT = (DIGITS - FEW_DIGITS) // 2
LARGEST_TERM = 1e58


@inline
def _add_bits(sums: Array, row: Any, digit: Any, bits: Any, sign: int) -> None:
    mantissa, shift = bits & (2**52 - 1) | 2**52, bits >> 52 & 31
    digits, first = sums[np.uint64(row)], np.uint64(digit)
    digits[first] += sign * (mantissa << shift & _LOW_BITS)
    digits[first + np.uint64(1)] += sign * (mantissa >> (32 - shift) & _LOW_BITS)
    digits[first + np.uint64(2)] += sign * (mantissa >> (32 - shift) >> 32)


@inner
def add_exactly(sums: Array, row: int, value: float) -> None:
    bits = np.float64(abs(value)).view(np.int64)
    if bits >> 52:  # zero, and the subnormals below 1e-307, add nothing
        _add_bits(sums, row, bits >> 57, bits, 1 if value > 0 else -1)


@inline
def add_in_few_digits(sums: Array, row: Any, value: float) -> None:
    bits = np.float64(min(abs(value), LARGEST_TERM)).view(np.int64)
    if bits >> 57 >= _LEFT_OUT:
        _add_bits(sums, row, (bits >> 57) - _LEFT_OUT, bits, 1 if value > 0 else -1)


def carried(sums: Array) -> Array:
    """The same sums with every digit small again, so that they can be added to without end."""
    result: Array = sums & _LOW_BITS
    result[..., 1:] += sums[..., :-1] >> 32
    result[..., -1] += sums[..., -1] >> 32 << 32
    return result


def exact_value(digits: Array) -> Fraction:
    whole = sum(digit << 32 * place for place, digit in enumerate(digits.tolist()))
    return Fraction(whole, 2 ** (1075 - 32 * ((DIGITS - len(digits)) // 2)))


@entry
def add_all(sums: Array, row: int, values: Array) -> None:
    for value in values:
        add_exactly(sums, row, value)
