"""Checks of the numbers that callers pass to an analysis."""

from __future__ import annotations

import math
from numbers import Integral, Real

from gbdmp.common.errors import ModelError


def real_number(
    what: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < 1e300:  # type: ignore[operator]
        raise ModelError(f"{what} must be a finite number, not {value!r}")
    number = float(value)
    if number <= above:
        raise ModelError(f"{what} must be more than {above:g}, not {number:g}")
    if number < at_least:
        raise ModelError(f"{what} must be at least {at_least:g}, not {number:g}")
    if number >= below:
        raise ModelError(f"{what} must be less than {below:g}, not {number:g}")
    return number


def checked_max_states(max_states: object) -> int:
    return whole_number("--max-states", max_states, 1, 10**9)


def whole_number(what: str, value: object, lowest: int, highest: int = 2**62) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ModelError(f"{what} must be a whole number, not {value!r}")
    number = int(value)
    if number < lowest:
        raise ModelError(f"{what} must be at least {lowest:,}, not {number:,}")
    if number > highest:
        raise ModelError(f"{what} must be at most {highest:,}")
    return number
