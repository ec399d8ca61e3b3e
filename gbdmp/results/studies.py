"""The results of `compare` and `sweep`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.base import Tabular
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import CURVES, MEASURES, Measures, checked_measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Difference(Estimate):
    """A design's measure less the first design's. It is significant if its interval leaves out 0."""

    significant: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Tabular):
    """`designs` are labels. `differences` has None for the first design, and then each measure's."""

    measure: str
    designs: tuple[str, ...]
    results: tuple[Measures, ...]
    differences: tuple[FrozenDict[str, Difference] | None, ...]

    def plot(self, ax: Axes | None = None, measure: str = "unavailability") -> Axes:
        """Draw each design's curve of unavailability or of unreliability."""
        return above.draw_comparison(self, checked_measure(measure, CURVES), ax)

    def _columns(self) -> dict[str, Sequence[Any]]:
        differences = [
            None if by_measure is None else by_measure[self.measure] for by_measure in self.differences
        ]
        return {
            "design": self.designs,
            **_measure_columns(self.results, self.measure),
            **_estimate_columns("difference", differences),
            "significant": [
                None if difference is None else difference.significant for difference in differences
            ],
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Tabular):
    """A result for each point of the grid, the last of `varied` changing fastest; or `elasticities`.

    Where those are to the components' own data and not to parameters, `data` has their values.
    """

    measure: str
    varied: tuple[str, ...]
    results: tuple[Measures, ...]
    elasticities: FrozenDict[str, Estimate | None] | None
    data: FrozenDict[str, float] | None = None
    _written: FrozenDict[str, str] | None = None
    _labels: tuple[tuple[str, ...], ...] = ()  # for each result, the values of `varied` as they were written

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the measure against the first parameter varied, or the elasticities as a tornado."""
        return above.draw_sweep(self, ax) if self.elasticities is None else above.draw_tornado(self, ax)

    def _columns(self) -> dict[str, Sequence[Any]]:
        if self.elasticities is not None:
            elasticities = _estimate_columns("elasticity", list(self.elasticities.values()))
            values = [(self.data or self.results[0].parameters)[name] for name in self.elasticities]
            return {"parameter": list(self.elasticities), "value": values, **elasticities}
        measures = _measure_columns(self.results, self.measure)
        grid = {name: [result.parameters[name] for result in self.results] for name in self.varied}
        return {
            f"parameter {name}" if name in measures else name: values for name, values in grid.items()
        } | measures


def _measure_columns(results: Sequence[Measures], chosen: str) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]] = {"method": [result.method for result in results]}
    for measure in dict.fromkeys((*MEASURES, chosen)):
        columns |= _estimate_columns(measure, [result.estimate(measure) for result in results])
    return columns


def _estimate_columns(name: str, estimates: Sequence[Estimate | None]) -> dict[str, Sequence[Any]]:
    return {
        name + suffix: [None if estimate is None else getattr(estimate, part) for estimate in estimates]
        for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high"))
    }
