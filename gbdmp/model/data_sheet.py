"""A model's numbers as they were written, to be shown in the same words."""

from __future__ import annotations

from typing import NamedTuple

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.units import BARE, Dimension

# The keys that can time each transition of the standard component.
STANDARD_TRANSITIONS = (
    ("W", "F2", ("failure_rate", "mttf", "mtbf", "time_to_failure")),
    ("F2", "W", ("repair_rate", "mttr", "time_to_repair")),
    ("S", "F1", ("standby_failure_rate", "standby_time_to_failure")),
    ("F1", "S", ("standby_repair_rate", "standby_time_to_repair")),
)
MEAN_TIMES = ("mttf", "mtbf", "mttr")


class Datum(NamedTuple):
    """`value` is in the model's unit of time. A law has its name as `text`, and its mean as `value`."""

    text: str
    value: float
    dimension: Dimension = BARE
    parts: tuple[tuple[str, Datum], ...] = ()

    @property
    def has_a_unit(self) -> bool:
        return any(part.has_a_unit for _, part in self.parts) if self.parts else self.dimension is not None


DataSheet = FrozenDict[str, Datum]
