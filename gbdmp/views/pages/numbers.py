"""Numbers with as many digits as mean something."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate

EXACT_DIGITS = 6
LEFT_OUT = "-"
# From here on, a number is written with an exponent. Money and goods are read more easily without.
LARGE, LARGE_AMOUNT = 1e7, 1e15


def number(
    value: float, digits: int = EXACT_DIGITS, rounding: str = ROUND_HALF_EVEN, large: float = LARGE
) -> str:
    if math.isnan(value):
        return LEFT_OUT
    if value == 0 or math.isinf(value):
        return "infinite" if value > 0 else "-infinite" if value else "0"
    rounded = Context(digits, rounding).create_decimal(Decimal(repr(float(value))))
    if not 0.01 <= abs(value) < large:
        return f"{rounded:.{digits - 1}e}"
    return f"{rounded:,.{max(0, digits - 1 - rounded.adjusted())}f}"


def plain(value: float) -> str:
    """An input, such as a time or a parameter, as a person would type it."""
    return f"{value:.10g}"


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}".strip() if text not in ("infinite", "-infinite", LEFT_OUT) else text


def digits_of(estimate: Estimate) -> int:
    """Enough to show two digits of the uncertainty."""
    if estimate.precision == 0:
        return EXACT_DIGITS
    return 2 if estimate.precision >= 1 else min(EXACT_DIGITS + 2, 2 + round(-math.log10(estimate.precision)))


def bare_digits(estimate: Estimate) -> int:
    """For a figure that stands without its interval."""
    return 3 if estimate.precision < 0.01 else 2 if estimate.precision < 0.3 else 1


def value_of(estimate: Estimate, large: float = LARGE) -> str:
    return number(estimate.value, digits_of(estimate), large=large)


def interval_of(estimate: Estimate, large: float = LARGE) -> str:
    """Rounded outwards, so that what is printed still holds the interval."""
    digits = digits_of(estimate) if estimate.high is not None else 4
    high = None if estimate.high is None else number(estimate.high, digits, ROUND_CEILING, large)
    if estimate.low is None:
        return "unknown" if high is None else f"{high} or less"
    low = number(estimate.low, digits, ROUND_FLOOR, large)
    return f"{low} or more" if high is None else f"{low} to {high}"


def precision_of(estimate: Estimate) -> str:
    """Bounds lie mostly on one side of their estimate, where a ± would understate them."""

    def percent(share: float) -> str:
        return f"{float(f'{100 * share:.2g}'):g}%"

    if estimate.low is None or estimate.high is None or not 0 < estimate.precision < 10:
        return ""
    below, above = (abs(limit / estimate.value - 1) for limit in (estimate.low, estimate.high))
    if max(below, above) <= 1.5 * min(below, above):
        return f"±{percent(estimate.precision)}"
    return f"+{percent(above)}" if below < above / 100 else f"-{percent(below)} +{percent(above)}"


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"
