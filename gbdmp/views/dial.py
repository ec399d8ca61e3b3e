"""The instants of a history, all in the model's unit, so that they can be compared: "1,008 h"."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gbdmp.model.model import Model
from gbdmp.model.units import fitting_time, unit_symbol

_DIGITS = 4


@dataclass(frozen=True)
class Dial:
    """It has decimals enough to show the model's `shortest` fixed time, even after years."""

    model: Model
    shortest: float | None = None

    def instant(self, time: float) -> str:
        of_shortest = 1 - math.floor(math.log10(self.shortest)) if self.shortest else 0
        places = max(2, of_shortest, _DIGITS - 1 - math.floor(math.log10(time)) if time else 0)
        return self._with_unit(f"{time:,.{places}f}".rstrip("0").rstrip("."))

    def exact(self, time: float) -> str:
        return self._with_unit(f"{time:,.12g}")

    def span(self, length: float) -> str:
        unit = self.model.time_unit
        return fitting_time(length, unit, _DIGITS) if unit else f"{length:,.6g}"

    def _with_unit(self, number: str) -> str:
        return f"{number} {unit_symbol(self.model.time_unit)}" if self.model.time_unit else number
