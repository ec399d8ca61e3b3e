"""Measures in an engineer's terms: times in a fitting unit, and availability as a percentage."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import TYPE_CHECKING, NamedTuple

from gbdmp.model.units import fitting_time, fitting_unit, hours_in
from gbdmp.views.pages.numbers import (
    EXACT_DIGITS,
    LARGE_AMOUNT,
    LEFT_OUT,
    interval_of,
    number,
    plain,
    precision_of,
    value_of,
    with_unit,
)

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate

_HOURS_A_YEAR = 8760
_UNBOUNDED_DIGITS = 4
# Digits of a percentage after its nines, where no interval says how many hold.
_EXACT_AFTER_NINES, _UNBOUNDED_AFTER_NINES = 4, 2
# Nobody counts more nines than this, and a float near 1 has few more.
_MOST_PLACES = 12


class Shown(NamedTuple):
    """An estimate as three cells of a table."""

    value: str
    interval: str
    precision: str


def as_number(estimate: Estimate) -> Shown:
    value = number(estimate.value, _UNBOUNDED_DIGITS) if estimate.high is None else value_of(estimate)
    return Shown(value, interval_of(estimate), precision_of(estimate))


def as_amount(estimate: Estimate) -> Shown:
    """Of money or of goods. One that is certain, such as a sum of prices, ends with its last digit."""
    if estimate.high is None:
        return as_number(estimate)
    if estimate.low == estimate.high:
        is_round = float(plain(estimate.value)) == estimate.value
        value = number(estimate.value, 10 if is_round else EXACT_DIGITS, large=LARGE_AMOUNT)
        value = re.sub(r"\.?0*(?=$|e)", "", value, count=1) if is_round and "." in value else value
        return Shown(value, value, "")
    return Shown(
        value_of(estimate, LARGE_AMOUNT), interval_of(estimate, LARGE_AMOUNT), precision_of(estimate)
    )


def as_share(estimate: Estimate) -> Shown:
    value, interval, precision = as_number(scaled(estimate, 100))
    return Shown(value + "%" * (value != LEFT_OUT), interval + "%" * interval[-1].isdigit(), precision)


def time_text(value: float, time_unit: str, digits: int = EXACT_DIGITS) -> str:
    """A model that names no unit may mean any, so its times stay bare numbers."""
    if not time_unit or not math.isfinite(value):
        return number(value, digits)
    return fitting_time(value, time_unit, digits)


def given_time(value: float, time_unit: str) -> str:
    """A time that the user may have typed stays as it is, but for the likes of "2 years" and "15 min"."""
    factor, unit = fitting_unit(value, time_unit)
    is_whole = time_unit and float(plain(value * factor)).is_integer() and (value < 1 or unit == "years")
    if float(plain(value)) == value and not is_whole:
        return with_unit(plain(value), time_unit)
    return fitting_time(value, time_unit, EXACT_DIGITS) if time_unit else f"{value:.{EXACT_DIGITS}g}"


def as_time(estimate: Estimate, time_unit: str, exact_digits: int = EXACT_DIGITS) -> Shown:
    if estimate.low is not None and estimate.low == estimate.high:
        text = time_text(estimate.value, time_unit, exact_digits)
        return Shown(text, text, "")
    size = next((x for x in (estimate.value, estimate.low, estimate.high) if x and math.isfinite(x)), 0.0)
    factor, unit = fitting_unit(size, time_unit) if time_unit else (1.0, "")
    value, interval, precision = as_number(scaled(estimate, factor))
    limits, word, side = interval.partition(" or ")
    interval = interval if interval == "unknown" else with_unit(limits, unit) + word + side
    return Shown(with_unit(value, unit), interval, precision)


def has_years(time_unit: str) -> bool:
    """A share of the time is the same in any unit, but `cycles` and the like make no year."""
    return hours_in(time_unit) is not None


def years_in(time: float, time_unit: str) -> float:
    """0 where the model names no unit of time."""
    return time * (hours_in(time_unit) or 0.0) / _HOURS_A_YEAR if time_unit else 0.0


def as_yearly_downtime(unavailability: Estimate) -> Shown:
    return as_time(scaled(unavailability, _HOURS_A_YEAR), "h", exact_digits=3)


def as_availability(unavailability: Estimate) -> Shown:
    """From the unavailability, which has the digits that a float near 1 lacks."""
    value, low, high = unavailability.value, unavailability.low, unavailability.high
    if low is None or high is None:
        places = _places(value, _UNBOUNDED_AFTER_NINES)
    elif low == high:
        places = _places(value, _EXACT_AFTER_NINES)
    else:  # down to the first digit that is uncertain, but never so few as to round to 100%
        places = max(_places(value, 1), min(_place_of((high - low) / 2), _places(high, EXACT_DIGITS)))
    text = _percentage(value, places, ROUND_HALF_EVEN)
    if low is None or high is None:
        return Shown(text, "unknown", "")
    interval = f"{_percentage(high, places, ROUND_FLOOR)} to {_percentage(low, places, ROUND_CEILING)}"
    return Shown(text, text if low == high else interval, "")


def as_production_availability(share: Estimate) -> Shown:
    return as_availability(_rest_of(share))


def as_share_of_time(share: Estimate) -> Shown:
    """Without an exponent, unless it is so small that its complement would lose its digits."""
    if share.low == share.high and share.value > 1 - 1e-14:  # a sum of shares, rounded
        return Shown("100%", "100%", "")
    return as_availability(_rest_of(share)) if share.value > 1e-8 else as_share(share)


def quantile_texts(quantiles: Mapping[str, float], runs: int, most_digits: int) -> dict[str, str]:
    """Of production availability. They have no interval, so their spread says how many digits hold.

    Under a normal law, P10 is within 1.3 (P90 - P10) / sqrt(runs) of the truth 95% of the time.
    `most_digits` are those of the loss that the bins of the histogram resolve.
    """
    losses = {name: float(f"{1 - share:.12g}") for name, share in quantiles.items()}
    error = 1.3 * (max(losses.values()) - min(losses.values())) / math.sqrt(runs)
    places = _places(max(losses.values()), min(most_digits, max(1, round(math.log10(runs)))))
    places = min(places, _place_of(error)) if error else places
    return {
        name: _percentage(loss, max(places, _places(loss, 1)), ROUND_HALF_EVEN)
        for name, loss in losses.items()
    }


def exact_availability(unavailability: float) -> str:
    return _percentage(unavailability, _places(unavailability, _EXACT_AFTER_NINES), ROUND_HALF_EVEN)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    low, high = (None if limit is None else limit * factor for limit in (estimate.low, estimate.high))
    return replace(estimate, value=estimate.value * factor, low=low, high=high)


def _rest_of(share: Estimate) -> Estimate:
    low, high = (None if limit is None else 1 - limit for limit in (share.high, share.low))
    return replace(share, value=1 - share.value, low=low, high=high)


def _place_of(share: float) -> int:
    """That of its first digit, among the decimals of a percentage."""
    return -Decimal(repr(share)).adjusted() - 2


def _places(share: float, digits: int) -> int:
    """The decimals of a percentage that show so many digits of a share or its complement, the smaller."""
    return max(0, _place_of(min(share, 1 - share)) + digits - 1) if 0 < share < 1 else 0


def _percentage(unavailability: float, places: int, rounding: str) -> str:
    if math.isnan(unavailability):
        return LEFT_OUT
    if not 0 < unavailability < 1:
        return "0%" if unavailability > 0 else "100%"
    step = Decimal(10) ** -min(places, _MOST_PLACES)
    lost = 100 * Decimal(repr(unavailability))
    if rounding == ROUND_HALF_EVEN and min(lost, 100 - lost) < step:
        return f"over {100 - step:f}%" if lost < step else f"under {step:f}%"
    opposite = {ROUND_FLOOR: ROUND_CEILING, ROUND_CEILING: ROUND_FLOOR}.get(rounding, rounding)
    return f"{100 - lost.quantize(step, opposite):f}%"
