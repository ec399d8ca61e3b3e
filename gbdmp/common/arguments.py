"""Checks of the numbers, lists and mappings that callers pass to an analysis."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from gbdmp.common.errors import ModelError


def plain_number(value: Any) -> Any:
    """Python's own number for one of NumPy's, or for a decimal. Anything else stays as it is."""
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    return value.item() if getattr(value, "ndim", None) == 0 else value


def list_of(what: str, items: Any, expected: str = "a list") -> list[Any]:
    """From any sequence, array or Series, or from a table of one column."""
    shape: tuple[int, ...] = getattr(items, "shape", (1,))
    if len(shape) == 2 and shape[1] == 1:  # to go through a data frame would give its headings
        return list((items.to_numpy() if hasattr(items, "to_numpy") else items).ravel())
    if len(shape) != 1 or isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"{what} must be {expected}")
    return list(items)


def mapping_of(what: str, entries: Any) -> dict[str, Any]:
    """From any mapping, or a Series."""
    if entries is None:
        return {}
    if not hasattr(entries, "items") or getattr(entries, "ndim", 1) != 1:
        raise ModelError(f"{what} must be a mapping from names to values, not {type(entries).__name__}")
    mapping = {name: plain_number(value) for name, value in entries.items()}
    if len(mapping) < len(entries):
        raise ModelError(f"a name is given twice in {what}")
    return mapping


def real_number(
    what: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
) -> float:
    value = plain_number(value)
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
    value = plain_number(value)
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
