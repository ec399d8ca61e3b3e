"""The results of `compare` and `sweep`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gbdmp.common.door import above
from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.base import Columns, Tabular
from gbdmp.results.estimates import Estimate, estimate_columns
from gbdmp.results.measures import ALL_MEASURES, CURVES, ECONOMY, MEASURES, Measures, checked_measure
from gbdmp.results.tables import Figures, Rows, production_figures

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
        """Draw each design's curve of unavailability or of unreliability.

        For a measure of production, or for the cost, draw each design's difference from the first.
        """
        if _given(measure, self.results, (*CURVES, *ECONOMY)) in ECONOMY:
            return above.draw_differences(self, measure, ax)
        return above.draw_comparison(self, measure, ax)

    def _columns(self) -> Columns:
        columns: Columns = {"design": self.designs, **_measure_columns(self.results, self.measure)}
        columns |= self._difference_columns(self.measure, "") | _economy_columns(self.results)
        for measure in ECONOMY:
            if measure in (self.differences[-1] or ()):
                columns |= self._difference_columns(measure, f"{measure}_")
        return columns

    def _difference_columns(self, measure: str, prefix: str) -> Columns:
        differences = [None if each is None else each[measure] for each in self.differences]
        significant = [None if each is None else each.significant for each in differences]
        return estimate_columns(f"{prefix}difference", differences) | {f"{prefix}significant": significant}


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

    def plot(self, ax: Axes | None = None, measure: str | None = None) -> Axes:
        """Draw a measure against the first parameter varied, or the elasticities as a tornado."""
        is_other = measure not in (None, self.measure)
        if self.elasticities is None:
            return above.draw_sweep(
                self, _given(str(measure), self.results) if is_other else self.measure, ax
            )
        if is_other:
            raise ModelError(f"these elasticities are those of {self.measure}, and of no other measure")
        return above.draw_tornado(self, ax)

    def _columns(self) -> Columns:
        if self.elasticities is not None:
            elasticities = estimate_columns("elasticity", list(self.elasticities.values()))
            values = [(self.data or self.results[0].parameters)[name] for name in self.elasticities]
            return {"parameter": list(self.elasticities), "value": values, **elasticities}
        measures = _measure_columns(self.results, self.measure) | _economy_columns(self.results)
        grid = {name: [result.parameters[name] for result in self.results] for name in self.varied}
        return {
            f"parameter {name}" if name in measures else name: values for name, values in grid.items()
        } | measures


def _measure_columns(results: Sequence[Measures], chosen: str) -> Columns:
    columns: Columns = {"method": [result.method for result in results]}
    for measure in dict.fromkeys((*MEASURES, chosen)):
        columns |= estimate_columns(measure, [result.estimate(measure) for result in results])
    return columns


def _economy_columns(results: Sequence[Measures]) -> Columns:
    """Of production and cost, where some design has them."""

    def figures(result: Measures) -> Figures:
        parts = {f"cost_{kind}": part for kind, part in (result.costs or {}).items()}
        return {**production_figures(result), **({"cost": result.cost} if result.cost else {}), **parts}

    return Rows((), {(number,): figures(result) for number, result in enumerate(results)}).columns()


def _given(measure: str, results: Sequence[Measures], valid: Sequence[str] = ALL_MEASURES) -> str:
    checked_measure(measure, valid)
    if any(getattr(result, measure, None) is None for result in results):
        raise ModelError(f"not every result of this study has the measure {measure}")
    return measure
