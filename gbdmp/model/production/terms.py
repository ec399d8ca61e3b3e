"""What a model says of its demand, its storage and its prices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from gbdmp.model.maintenance import AsWritten


@dataclass(frozen=True)
class Demand(AsWritten):
    """Each of `values` lasts for `every`, and then they repeat. A constant demand has one, and no `every`."""

    values: tuple[float, ...]
    every: float | None = None

    @cached_property
    def peak(self) -> float:
        return max(self.values)

    def at(self, step: int) -> float:
        return self.values[step % len(self.values)]


@dataclass(frozen=True)
class Storage(AsWritten):
    """In capacity times the unit of time."""

    size: float
    initial: float


@dataclass(frozen=True)
class Prices(AsWritten):
    """Those of the model itself. Components, tasks, crews and stocks hold their own."""

    downtime_cost: float = 0.0
    shortfall_cost: float = 0.0
    discount_rate: float = 0.0


NO_PRICES = Prices()
