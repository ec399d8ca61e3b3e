"""Capacities, demands and amounts of one history, in the terms in which the demand is written."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from gbdmp.model.model import Model
from gbdmp.model.units import PLAIN, RATE, Dimension, unit_symbol


@dataclass(frozen=True)
class Gauge:
    model: Model
    digits: int = 6

    @property
    def is_in_shares(self) -> bool:
        return self._dimension == PLAIN

    @property
    def flow_unit(self) -> str:
        is_rate = self._dimension == RATE and self.model.time_unit
        return "%" if self.is_in_shares else f"/{unit_symbol(self.model.time_unit)}" if is_rate else ""

    @property
    def amount_unit(self) -> str:
        """A share for some time is a time."""
        return f"{unit_symbol(self.model.time_unit)} at 100%".lstrip() if self.is_in_shares else ""

    def flow(self, value: float) -> str:
        if math.isinf(value):
            return "unlimited"
        return self._number(value * (100 if self.is_in_shares else 1)) + self.flow_unit

    def flow_of(self, value: float, full: float) -> str:
        """As "50 of 150"."""
        return self.flow(value) if math.isinf(full) else f"{self.flow(value)} of {self.flow(full)}"

    def amount(self, value: float) -> str:
        """What a flow comes to over a time."""
        return f"{self._number(value)} {self.amount_unit}".rstrip()

    def amount_of(self, value: float, whole: float) -> str:
        return f"{self._number(value)} of {self.amount(whole)}"

    @cached_property
    def _dimension(self) -> Dimension:
        datum = self.model.demand.data.get("demand") if self.model.demand else None
        return datum.dimension if datum else None

    def _number(self, value: float) -> str:
        if value and not 1e-4 <= value < 1e15:
            return f"{value:.{self.digits}g}"
        places = self.digits - 1 - math.floor(math.log10(value)) if value else 0
        return f"{value:,.{places}f}".rstrip("0").rstrip(".") if places > 0 else f"{value:,.0f}"
