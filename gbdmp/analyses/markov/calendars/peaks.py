"""The highest point of a curve of unavailability, wherever it lies.

Between dates the curve is smooth. The time that n exponential stays take has a relative spread of at least
1 / sqrt(n), so no hump at time t is narrower than that share of t. A grid whose times grow by 4.4% therefore
sees every hump that fewer than some hundreds of stays make. The best humps are then searched more finely.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gbdmp.kernel.tables.layout import Array

_POINTS_PER_DOUBLING = 16
_MOST_HUMPS = 8
# These cut the spacing by 1,000, and so what the top can be missed by to a millionth of what it was.
_ZOOMS, _ZOOM_POINTS = 2, 65
_NEGLIGIBLE = 1e-10


class Peak(NamedTuple):
    """If it is reached only just before a date, `time` is that date."""

    value: float
    time: float


def search_grid(pace: float, longest: float) -> Array:
    """From 0, and then from a time in which little can happen."""
    first = min(1 / pace, longest) / 64
    count = math.ceil(_POINTS_PER_DOUBLING * math.log2(longest / first))
    return np.append(0.0, first * 2 ** (np.arange(count) / _POINTS_PER_DOUBLING))


def points_within(grid: Array, span: float) -> int:
    """Leaves out one that would lie too close to the end."""
    return max(1, int(np.searchsorted(grid, 0.98 * span)))


@dataclass(order=True)
class _Hump:
    promise: float
    start: float = field(compare=False)
    times: Array = field(compare=False)
    values: Array = field(compare=False)
    curve: Callable[[Array], Array] = field(compare=False)


class PeakSearch:
    def __init__(self) -> None:
        self._humps: list[_Hump] = []

    def add(self, start: float, times: Array, values: Array, curve: Callable[[Array], Array]) -> None:
        """Samples of one interval, both its ends included. Times count from its `start`."""
        rises = np.concatenate([[True], values[1:] > values[:-1], [False]])
        tops = np.flatnonzero(rises[:-1] & ~rises[1:])
        for top in tops[np.argsort(-values[tops])[:_MOST_HUMPS]].tolist():
            around = slice(max(0, top - 1), top + 2)
            promise = _vertex(times[around], values[around])
            keep = heapq.heappush if len(self._humps) < _MOST_HUMPS else heapq.heappushpop
            keep(self._humps, _Hump(promise, start, times[around], values[around], curve))

    def peak(self) -> Peak:
        best = Peak(-1.0, 0.0)
        for hump in sorted(self._humps, reverse=True):
            times, values = hump.times, hump.values
            for _ in range(_ZOOMS):
                # A top lies less far above its highest sample than a neighbour lies below it.
                if values.max() + np.ptp(values) <= max(best.value, values.max()) * (1 + _NEGLIGIBLE):
                    break
                times = np.linspace(times[0], times[-1], _ZOOM_POINTS)
                values = hump.curve(times)
                around = slice(max(0, int(values.argmax()) - 1), int(values.argmax()) + 2)
                times, values = times[around], values[around]
            if values.max() > best.value:
                best = Peak(float(values.max()), hump.start + float(times[values.argmax()]))
        return Peak(min(1.0, best.value), best.time)


def _vertex(times: Array, values: Array) -> float:
    """Of the parabola through a top and its two neighbours; at an end, the top itself."""
    if len(times) < 3:
        return float(values.max())
    (left, middle, right), (before, top, after) = times.tolist(), values.tolist()
    rise, fall = (top - before) / (middle - left), (top - after) / (right - middle)
    slope = (rise * (right - middle) - fall * (middle - left)) / (right - left)
    return float(top + slope**2 * (right - left) / (4 * (rise + fall) or 1.0))
