"""The values of `--vary`."""

from __future__ import annotations

import numpy as np

from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError, quoted
from gbdmp.readers.expressions import evaluate, split_list
from gbdmp.readers.native.numbers import Scope

MAX_POINTS = 10_000


def values_of(text: str, scope: Scope) -> list[float]:
    """From "a,b,c", "low:high:count" or "low:high:count:log". Each number may be an expression."""
    if ":" not in text:
        return [evaluate(item, scope.values, scope.time_unit).value for item in split_list(text)]
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (3, 4) or parts[3:] not in ([], ["log"]):
        raise ModelError(f"write a range as low:high:count or low:high:count:log, not {quoted(text)}")
    low, high, count = (evaluate(part, scope.values, scope.time_unit).value for part in parts[:3])
    points = whole_number("the count of a range", count, 2, MAX_POINTS)
    if parts[3:] and min(low, high) <= 0:
        raise ModelError(f"a logarithmic range needs ends above 0, unlike {quoted(text)}")
    values = np.geomspace(low, high, points) if parts[3:] else np.linspace(low, high, points)
    return [float(f"{value:.14g}") for value in values]  # 0.3, and not 0.30000000000000004
