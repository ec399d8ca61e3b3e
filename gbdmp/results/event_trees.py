"""The result of `static` for event trees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.errors import ModelError, listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.base import Columns, Tabular, frame_of, stacked
from gbdmp.results.static import SetFamily

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class EventTreeAnalysis(Tabular):
    """Each mapping goes by the initiating event, and then by the sequence. What is left out is None.

    `event_trees` has the probabilities at the horizon, given the initiating event, and `probabilities` those
    at the `times`. For an initiating event that has one of the `initiating_frequencies`, `frequencies` has
    its products with the first. `paths` counts the paths that end in each sequence.
    """

    time_unit: str
    horizon: float
    event_trees: FrozenDict[str, FrozenDict[str, float | None]]
    initiating_frequencies: FrozenDict[str, float]
    frequency_units: FrozenDict[str, str]
    frequencies: FrozenDict[str, FrozenDict[str, float | None]]
    paths: FrozenDict[str, FrozenDict[str, int]]
    times: tuple[float, ...]
    probabilities: FrozenDict[str, FrozenDict[str, tuple[float, ...] | None]] | None
    cut_sets: FrozenDict[str, FrozenDict[str, SetFamily | None]] | None
    notes: tuple[str, ...]

    @property
    def tables(self) -> list[str]:
        """ "sequences", and those asked for among "cut_sets" and "probabilities"."""
        return ["sequences", *(n for n in ("cut_sets", "probabilities") if getattr(self, n) is not None)]

    def to_frame(self, table: str | None = None) -> DataFrame:
        """One of the `tables`; by default all of them, as `--csv` writes them."""
        return frame_of(self._columns() if table is None else self._table(table))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the likeliest sequences."""
        return above.draw_event_trees(self, ax)

    def _columns(self) -> Columns:
        return stacked({name: self._table(name) for name in self.tables})

    def _table(self, name: str) -> Columns:
        if name not in self.tables:
            raise ModelError(f"this result has no table {name!r}, but only {listed(self.tables)}")
        rows: list[tuple[Any, ...]] = []
        for start, sequences in self.event_trees.items():
            for sequence, probability in sequences.items():
                if name == "sequences":
                    frequency = [self.frequencies.get(start, FrozenDict()).get(sequence)] * bool(
                        self.frequencies
                    )
                    rows.append((start, sequence, probability, *frequency))
                elif name == "cut_sets" and self.cut_sets and (family := self.cut_sets[start][sequence]):
                    sets = zip(family.sets, family.probabilities, strict=True)
                    rows += [(start, sequence, ", ".join(names), len(names), p) for names, p in sets]
                elif name == "probabilities" and self.probabilities:
                    curve = zip(self.times, self.probabilities[start][sequence] or (), strict=False)
                    rows += [(start, sequence, *point) for point in curve]
        headings = {
            "sequences": ["probability", *["frequency"] * bool(self.frequencies)],
            "cut_sets": ["name", "order", "probability"],
            "probabilities": ["time", "probability"],
        }[name]
        return {
            h: [row[place] for row in rows]
            for place, h in enumerate(("initiating_event", "sequence", *headings))
        }
