"""The result of `validate`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.results.base import Tabular
from gbdmp.results.measures import CURVES, Simulation, Solution, checked_measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Tabular):
    """`agrees` is None when too few failures were seen to tell. `disagreements` names measures."""

    agrees: bool | None
    disagreements: tuple[str, ...]
    simulation: Simulation
    solution: Solution

    def plot(self, ax: Axes | None = None, measure: str = "unavailability") -> Axes:
        """Draw the simulated curve with its band, and the solved one on top."""
        return above.draw_curves([self.simulation, self.solution], checked_measure(measure, CURVES), ax)

    def _columns(self) -> dict[str, Sequence[Any]]:
        columns: dict[str, Sequence[Any]] = {"time": self.solution.times}
        for side, result in (("simulated", self.simulation), ("solved", self.solution)):
            columns |= {
                f"{side}_{name}": cells for name, cells in result._columns().items() if name != "time"
            }
        return columns
