"""The results of `simulate` and `solve`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.base import Columns, Tabular, frame_of, plain_fields
from gbdmp.results.details import ComponentDetails, CrewDetails, StockDetails
from gbdmp.results.estimates import UNKNOWN, Curve, Estimate, complement
from gbdmp.results.production import OutputLevel, Year
from gbdmp.results.tables import Rows, rows_of, tables_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

CURVES = ("unavailability", "unreliability")
MEASURES = ("mean_unavailability", "failures", *CURVES)
# These need no mission. A simulation gives only the first.
LONG_RUN = ("mttf", "steady_unavailability", "mut", "mdt")
# These need a demand, and "cost" a price.
PRODUCTION = ("production_availability", "lost_production", "shortfall_time")
ECONOMY = (*PRODUCTION, "cost")
ALL_MEASURES = (*MEASURES, "mean_availability", *LONG_RUN, *ECONOMY)
# With no more times than this, the user chose them, and tables show each.
MOST_TIMES_SHOWN = 12


def checked_measure(measure: str | None, valid: Sequence[str] = ALL_MEASURES) -> str:
    if measure is not None and measure not in valid:
        raise ModelError(f"unknown measure {quoted(str(measure))}{suggestion(str(measure), valid)}")
    return measure or MEASURES[0]


def judged_by(measure: str) -> str:
    """What a precision applies to. 1% of an availability of 99.99% would say nothing of it."""
    losses = {"mean_availability": "mean_unavailability", "production_availability": "lost_production"}
    return losses.get(measure, measure)


def estimate_in(measures: Any, measure: str) -> Estimate:
    found: Curve | Estimate = getattr(measures, measure, None) or UNKNOWN
    return found[-1] if isinstance(found, Curve) else found


@dataclass(frozen=True)
class Pfd:
    """The probability of failure on demand. `average`, or PFDavg, is the mean unavailability.

    `sil` is the band of low-demand mode that its upper limit lies in, and `sil_at_best` that of its lower
    limit: 0 is no band, and None a limit that cannot be trusted. A solution's `peak` is the highest
    unavailability at any time, and a simulation's the highest at its `times`.
    """

    average: Estimate
    sil: int | None
    sil_at_best: int | None
    peak: Estimate | None = None
    peak_time: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class WithTables(Tabular):
    """A result that has curves, and may have tables of production, of cost and of the details."""

    @property
    def tables(self) -> list[str]:
        """The names of those that it has. "curves" is always among them."""
        sides = [tables_of(side) for side in self._sides()]
        return [name for name in sides[0] if all(name in side for side in sides)]

    def to_frame(self, table: str = "curves") -> DataFrame:
        """One of the `tables`, as `--csv` writes it, in a pandas frame indexed by its first column."""
        return frame_of(self._rows(table).columns())

    def plot(self, ax: Axes | None = None, measure: str = "unavailability", table: str = "curves") -> Axes:
        """Draw the curve of unavailability or of unreliability, or another of the `tables`."""
        if table == "curves":
            if measure not in CURVES and measure in self.tables:
                raise ModelError(f"{quoted(measure)} is a table, and not a curve: write table={measure!r}")
            return above.draw_curves(self._sides(), checked_measure(measure, CURVES), ax)
        if measure != CURVES[0]:
            raise ModelError("a measure chooses among the curves, and has no use with another table")
        return above.draw_table(self._sides(), table, ax)

    def _columns(self) -> Columns:
        return self._rows("curves").columns()

    def _rows(self, table: str) -> Rows:
        raise NotImplementedError

    def _sides(self) -> Sequence[Measures]:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, repr=False)
class Measures(WithTables):
    """The measures of one target over a mission. `notes` are cautions and advice for the reader.

    `components`, `groups`, `crews` and `stocks` are None unless `details` were asked for. `pfd` is None
    unless the model has hidden failures. The figures of production need a demand, and those of cost a price.
    Only a simulation has `production_quantiles`.
    """

    target: str
    method: str
    time_unit: str
    horizon: float
    times: tuple[float, ...]
    parameters: FrozenDict[str, float]
    unavailability: Curve
    unreliability: Curve
    mean_unavailability: Estimate
    failures: Estimate
    notes: tuple[str, ...] = ()
    components: FrozenDict[str, ComponentDetails] | None = None
    crews: FrozenDict[str, CrewDetails] | None = None
    stocks: FrozenDict[str, StockDetails] | None = None
    groups: FrozenDict[str, ComponentDetails] | None = None
    pfd: Pfd | None = None
    production_availability: Estimate | None = None
    lost_production: Estimate | None = None
    shortfall_time: Estimate | None = None
    production_quantiles: FrozenDict[str, float] | None = None
    peak_demand: float | None = None
    output_levels: tuple[OutputLevel, ...] | None = None
    cost: Estimate | None = None
    costs: FrozenDict[str, Estimate] | None = None
    discount_rate: float | None = None
    years: tuple[Year, ...] | None = None

    @property
    def mean_availability(self) -> Estimate:
        """1 - `mean_unavailability`."""
        return complement(self.mean_unavailability)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"mean_availability": plain_fields(self.mean_availability)}

    def estimate(self, measure: str) -> Estimate:
        """A measure by name; for a curve, its last point. One that this result lacks has the value NaN."""
        return estimate_in(self, checked_measure(measure))

    def _rows(self, table: str) -> Rows:
        return rows_of(table, self)

    def _sides(self) -> Sequence[Measures]:
        return [self]


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Measures):
    """Monte Carlo estimates from the histories 0 to `runs` - 1.

    `stopped_by` is "runs", "precision", "max_seconds", "budget", "impossible", "mttf_limit" or "interrupt".
    With `rare`, `runs_down` counts the histories with a branch that went down. `mttf` is None unless it
    was the `measure`.
    """

    runs: int
    events: int
    seed: int
    confidence: float
    stopped_by: str
    runs_down: int
    failed_runs: tuple[int, ...] | None
    replay_command: str | None
    downtime_quantiles: FrozenDict[str, float] | None
    causes: FrozenDict[str, float]
    effective_sample_size: float | None
    mttf: Estimate | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Measures):
    """The measures of a Markov chain. One that is undefined, or was not computed, is None.

    Unless `exact`, each `low` and `high` is a guaranteed bound, or None where there is none. A `value`
    that the partial chain does not support is NaN.
    """

    exact: bool
    precision_met: bool
    states: int
    transitions: int
    steady_unavailability: Estimate | None
    mttf: Estimate | None
    mut: Estimate | None
    mdt: Estimate | None
