"""The result of `static`. What was not asked for, or is undefined, is None."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.errors import ModelError, listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.base import Tabular, frame_of, stacked

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True)
class SetFamily:
    """`count` and `by_order` stop at the greatest order asked for, and `total` does not.

    A set has no probability if one of its events has none.
    """

    count: int
    total: int
    by_order: FrozenDict[int, int]
    sets: tuple[tuple[str, ...], ...]
    probabilities: tuple[float | None, ...]


@dataclass(frozen=True)
class Approximations:
    """By inclusion and exclusion, the probability lies between `second_order` and `rare_event`."""

    rare_event: float
    min_cut_upper_bound: float | None
    second_order: float | None


@dataclass(frozen=True)
class Importance:
    probability: float
    birnbaum: float
    criticality: float | None
    diagnostic: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True)
class Frequency:
    system: float
    cut_sets: tuple[float, ...]
    mut: float | None
    mdt: float | None
    mtbf: float | None


@dataclass(frozen=True)
class Truncation:
    max_order: int
    kept: float
    neglected: float
    hughes: float | None
    improved: float | None
    decomposed: float | None


@dataclass(frozen=True)
class MatrixAnalysis:
    """`rows` are those left after absorption: block -> 1 (must work) or 0 (must be failed)."""

    rows: FrozenDict[str, FrozenDict[str, int]]
    absorbed: tuple[str, ...]
    sensitivities: FrozenDict[str, float]
    single_failures: tuple[str, ...]
    double_failures: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class StaticAnalysis(Tabular):
    """`probability` is the target's at the horizon, and `probabilities` are at the `times`.

    Where an event has no probability, there are only the sets: `probability` is None, and there are no times.

    1 - `probability` is the `reliability` if no failure is ever undone, and otherwise the `availability`.
    The other is None. So are both where nothing depends on time, or where switches or modes were ignored.

    A model with any key of maintenance has a `mean_probability` over the mission. It is not `exact` if a
    common cause has members whose repair takes time.
    """

    target: str
    time_unit: str
    horizon: float
    coherent: bool
    events: int
    probability: float | None = None
    times: tuple[float, ...] = ()
    probabilities: tuple[float, ...] = ()
    cut_sets: SetFamily | None
    path_sets: SetFamily | None
    approximations: Approximations | None = None
    importance: FrozenDict[str, Importance] | None = None
    frequency: Frequency | None = None
    truncation: Truncation | None = None
    matrix: MatrixAnalysis | None = None
    notes: tuple[str, ...]
    availability: float | None = None
    reliability: float | None = None
    mean_probability: float | None = None
    exact: bool = True

    @property
    def tables(self) -> list[str]:
        """Those asked for among "importance", "cut_sets" and "path_sets"; or else "probabilities"."""
        return [n for n in ("importance", "cut_sets", "path_sets") if getattr(self, n) is not None] or [
            "probabilities"
        ]

    def to_frame(self, table: str | None = None) -> DataFrame:
        """One of the `tables`; by default all of them, as `--csv` writes them."""
        return frame_of(self._columns() if table is None else self._table(table))

    def plot(self, ax: Axes | None = None, table: str | None = None) -> Axes:
        """Draw one of the `tables`, by default the first."""
        return above.draw_static(self, table or self.tables[0], self._table(table or self.tables[0]), ax)

    def _columns(self) -> dict[str, Sequence[Any]]:
        return stacked({name: self._table(name) for name in self.tables})

    def _table(self, name: str) -> dict[str, Sequence[Any]]:
        if name == "probabilities":
            return {"time": self.times, "probability": self.probabilities}
        if name not in self.tables:
            raise ModelError(f"this result has no table {name!r}, but only {listed(self.tables)}")
        if name == "importance" and self.importance is not None:
            rows = self.importance.values()
            return {"name": list(self.importance)} | {
                f.name: [getattr(row, f.name) for row in rows] for f in fields(Importance)
            }
        family: SetFamily = getattr(self, name)
        columns: dict[str, Sequence[Any]] = {"name": [", ".join(names) for names in family.sets]}
        columns |= {"order": list(map(len, family.sets)), "probability": family.probabilities}
        return columns | (
            {"frequency": self.frequency.cut_sets} if self.frequency and name == "cut_sets" else {}
        )
