"""The values of `--vary`."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gbdmp.common.arguments import real_number, whole_number
from gbdmp.common.errors import ModelError, quoted
from gbdmp.model.expressions.arguments import parameters_of
from gbdmp.model.expressions.parser import evaluate, names_in, split_list
from gbdmp.model.model import Model
from gbdmp.model.units import Dimension, Quantity, dimension_name, with_dimension

MAX_POINTS = 10_000


def values_of(name: str, given: str | Iterable[object], model: Model) -> list[float | str]:
    """From a list, or from "a,b,c", "low:high:count" or "low:high:count:log". Each may be an expression.

    Values that had a unit keep one, so that they mean what they would after `--set`.
    """
    if isinstance(given, str) and ":" in given:
        values, dimension = _range(name, given, model)
        return [_with_unit(value, dimension, model) for value in values]
    items = list(split_list(given) if isinstance(given, str) else given)
    values, dimension = _read(name, items, model)
    return [
        _as_typed(item, model) or _with_unit(v, dimension, model)
        for item, v in zip(items, values, strict=True)
    ]


def _with_unit(value: float, dimension: Dimension, model: Model) -> float | str:
    return (
        value
        if dimension is None
        else with_dimension(repr(value).removesuffix(".0"), dimension, model.time_unit)
    )


def _as_typed(item: object, model: Model) -> str:
    """A value with a unit stays as it was typed, unless it names a parameter, which may be varied too."""
    if not isinstance(item, str) or model.parameters.keys() & names_in(item):
        return ""
    return "" if evaluate(item.strip(), {}, model.time_unit).dimension is None else item.strip()


def _read(name: str, items: Iterable[object], model: Model) -> tuple[list[float], Dimension]:
    parameters = parameters_of(model)
    quantities = [
        evaluate(item.strip(), parameters, model.time_unit)
        if isinstance(item, str)
        else Quantity(real_number(f"a value of {name}", item))
        for item in items
    ]
    dimensions = sorted({each.dimension for each in quantities if each.dimension is not None})
    if len(dimensions) > 1:
        raise ModelError(f"the values of {name} mix {' and '.join(map(dimension_name, dimensions))}")
    return [each.value for each in quantities], next(iter(dimensions), None)


def _range(name: str, text: str, model: Model) -> tuple[list[float], Dimension]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (3, 4) or parts[3:] not in ([], ["log"]):
        raise ModelError(f"write a range as low:high:count or low:high:count:log, not {quoted(text)}")
    (low, high), dimension = _read(name, parts[:2], model)
    (count,), unit = _read(name, parts[2:3], model)
    points = whole_number("the count of a range", count if unit is None else parts[2], 2, MAX_POINTS)
    if parts[3:] and min(low, high) <= 0:
        raise ModelError(f"a logarithmic range needs ends above 0, unlike {quoted(text)}")
    values = np.geomspace(low, high, points) if parts[3:] else np.linspace(low, high, points)
    return [float(f"{value:.14g}") for value in values], dimension  # 0.3, and not 0.30000000000000004
