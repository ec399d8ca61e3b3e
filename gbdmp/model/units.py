"""Units of time, rates and shares, and numbers that know their dimension."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

# A dimension is a power of time. A bare number has none, and fits wherever it is put.
Dimension = float | None
BARE: Dimension = None
TIME, RATE, PLAIN = 1.0, -1.0, 0.0

# Sums and products of rates and times within this range cannot overflow or vanish.
SMALLEST, LARGEST = 1e-100, 1e100


class Quantity(NamedTuple):
    """A number in the model's unit of time."""

    value: float
    dimension: Dimension = BARE


class Unit(NamedTuple):
    """`size` is in hours, to the power of the dimension."""

    size: Fraction
    dimension: float


_HOURS = {
    "ms msec millisecond milliseconds": Fraction(1, 3_600_000),
    "s sec secs second seconds": Fraction(1, 3600),
    "min mins minute minutes": Fraction(1, 60),
    "h hr hrs hour hours": Fraction(1),
    "d day days": Fraction(24),
    "wk w wks week weeks": Fraction(168),
    "mo mos mon mth mths month months": Fraction(730),
    "yr y a yrs year years annum": Fraction(8760),
}
UNITS = {
    **{name: Unit(hours, TIME) for names, hours in _HOURS.items() for name in names.split()},
    **dict.fromkeys(("fit", "fits"), Unit(Fraction(1, 10**9), RATE)),
    "fpmh": Unit(Fraction(1, 10**6), RATE),
    **dict.fromkeys(("%", "percent"), Unit(Fraction(1, 100), PLAIN)),
}
# Each serves from that many hours on.
_FITTING = ((8760, "years"), (48, "days"), (1, "h"), (1 / 60, "min"), (0, "s"))


def unit_named(name: str) -> Unit | None:
    return UNITS.get(name.lower())


def exact_hours_in(time_unit: str) -> Fraction | None:
    unit = unit_named(time_unit.strip().removesuffix(".").removesuffix("(s)") or "h")
    return unit.size if unit and unit.dimension == TIME else None


def hours_in(time_unit: str) -> float | None:
    """The length of a model's unit of time: 1 if it has none, and None for `cycles` and the like."""
    hours = exact_hours_in(time_unit)
    return None if hours is None else float(hours)


def fitting_unit(value: float, time_unit: str) -> tuple[float, str]:
    """The unit that suits a time of the model, after the factor that converts to it."""
    hours = hours_in(time_unit)
    if hours is None or not value or not math.isfinite(value * hours):
        return 1.0, time_unit or "h"
    name = next(name for least, name in _FITTING if abs(value) * hours >= least * (1 - 1e-12))
    return hours / UNITS[name].size, name


def fitting_time(value: float, time_unit: str, digits: int = 3) -> str:
    """A time of the model in the unit that suits its size: "10 s", "15 min", "3 days"."""
    factor, name = fitting_unit(value, time_unit)
    number = _rounded(value * factor, digits)
    return f"{number} {'year' if (number, name) == ('1', 'years') else name}"


def _rounded(value: float, digits: int) -> str:
    text = f"{value:.{digits}g}"
    if 1 <= abs(float(text)) < 1e6:
        return f"{float(text):,.15g}"
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else text


def unit_symbol(time_unit: str) -> str:
    """The short name of a model's unit of time."""
    hours = exact_hours_in(time_unit)
    return next((names.split()[0] for names, size in _HOURS.items() if size == hours), time_unit)


def with_dimension(expression: str, dimension: Dimension, time_unit: str) -> str:
    """A bare expression with the model's own unit, which changes none of its digits."""
    if dimension is None:
        return expression
    if dimension == PLAIN:
        return f"0% + {expression}"
    unit = unit_symbol(time_unit)
    operand = expression if re.fullmatch(r"[0-9.]+(e[-+]?[0-9]+)?", expression) else f"({expression})"
    spellings = {TIME: f"{operand} {unit}", RATE: f"{operand} per {unit}"}
    return spellings.get(dimension, f"{operand} * (1 {unit})**{dimension!r}")


def dimension_name(dimension: float) -> str:
    names = {TIME: "a time", RATE: "a rate", PLAIN: "a share or a ratio"}
    return names.get(dimension, f"a time to the power {dimension:g}")
