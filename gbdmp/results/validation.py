"""The result of `validate`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from gbdmp.results.measures import Measures, Simulation, Solution, WithTables
from gbdmp.results.tables import Rows, side_by_side


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(WithTables):
    """`agrees` is None when too few failures were seen to tell. `disagreements` names measures.

    Its tables and plots hold both sides.
    """

    agrees: bool | None
    disagreements: tuple[str, ...]
    simulation: Simulation
    solution: Solution

    def _rows(self, table: str) -> Rows:
        return side_by_side({"simulated": self.simulation._rows(table), "solved": self.solution._rows(table)})

    def _sides(self) -> Sequence[Measures]:
        return [self.simulation, self.solution]
