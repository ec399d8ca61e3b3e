"""Numbers with their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Estimate:
    """A value within a confidence interval or guaranteed bounds. A limit that is unknown is None.

    The value is NaN where only the bounds are known.
    """

    value: float
    low: float | None
    high: float | None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Estimate)
            and type(other) is type(self)
            and (self.low, self.high) == (other.low, other.high)
            and (self.value == other.value or (math.isnan(self.value) and math.isnan(other.value)))
        )

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, specification: str) -> str:
        """With a specification, such as `.3g`, its value alone."""
        return format(self.value, specification) if specification else str(self)

    @classmethod
    def exactly(cls, value: float) -> Estimate:
        return cls(float(value), float(value), float(value))

    @property
    def precision(self) -> float:
        """The interval's half-width over the value."""
        if self.low is None or self.high is None or math.isnan(self.value):
            return math.inf
        if self.low == self.high:
            return 0.0
        return (self.high - self.low) / 2 / abs(self.value) if self.value else math.inf


UNKNOWN = Estimate(math.nan, None, None)


def complement(share: Estimate) -> Estimate:
    """One less a share. Limits are rounded outwards, since floats near 1 are coarse."""
    if share.low is not None and share.low == share.high:
        return Estimate.exactly(1 - share.value)
    low = high = None
    if share.high is not None:
        low = max(0.0, 1 - share.high)
        low = math.nextafter(low, 0) if 1 - low < share.high else low
    if share.low is not None:
        high = 1 - share.low
        high = math.nextafter(high, 1) if 1 - high > share.low else high
    return Estimate(1 - share.value, low, high)


def estimate_columns(name: str, estimates: Sequence[Estimate | None]) -> dict[str, Sequence[Any]]:
    return {
        name + suffix: [None if estimate is None else getattr(estimate, part) for estimate in estimates]
        for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high"))
    }


@dataclass(frozen=True, eq=False)
class Curve:
    """An estimate at each time, as three read-only arrays. `curve[i]` is the estimate at time i."""

    value: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            array = np.array(getattr(self, name), np.float64)
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: int) -> Estimate:
        return Estimate(float(self.value[index]), float(self.low[index]), float(self.high[index]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and all(
            np.array_equal(getattr(self, name), getattr(other, name), equal_nan=True)
            for name in ("value", "low", "high")
        )

    def __hash__(self) -> int:
        return hash(self.low.tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve, (self.value.tolist(), self.low.tolist(), self.high.tolist())
