"""The totals over weighted histories, and the estimates that follow."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros
from gbdmp.analyses.simulation.rare.tally import WeightedSums
from gbdmp.kernel.containers.exact_sum import carried, exact_value
from gbdmp.kernel.tables.layout import Array
from gbdmp.kernel.walks.tally import Tally
from gbdmp.results.estimates import Curve, Estimate

DOWNTIME, FAILURES, FIRST_CURVE = range(3)

_PRIOR_SPREAD = 1.0
# The effective sample size below which a point of a curve gives no upper limit of its own.
_FEWEST_AT_A_POINT = 10


@dataclass(frozen=True)
class WeightedTotals:
    """As `WeightedSums`, with the cells of the two means before those of the curves."""

    runs: int
    events: int
    went_down: int
    sums: Array
    nonzero: Array
    causes: Array

    @classmethod
    def of(cls, tally: Tally, weighted: WeightedSums) -> WeightedTotals:
        runs, events, went_down = tally.progress[["runs", "events", "went_down"]].item()
        nonzero = np.concatenate([[tally.histogram.sum()], tally.progress["with_failures"], weighted.nonzero])
        return cls(runs, events, went_down, np.vstack([tally.sums, weighted.sums]), nonzero, weighted.causes)

    def __add__(self, later: WeightedTotals) -> WeightedTotals:
        return WeightedTotals(
            self.runs + later.runs,
            self.events + later.events,
            self.went_down + later.went_down,
            carried(self.sums + later.sums),
            self.nonzero + later.nonzero,
            carried(self.causes + later.causes),
        )

    def estimate(self, measure: str, risk: float) -> Estimate:
        mean = mean_of_mostly_zeros(*self._moments(measure), self.runs, risk, _PRIOR_SPREAD)
        if measure == "failures":
            return mean
        return Estimate(mean.value, mean.low, max(mean.value, min(1.0, mean.high or 1.0)))

    def curve(self, measure: str, risk: float) -> Curve:
        """Where little was seen, the upper limit is that of unreliability, then or later."""
        cells = self._cells(measure)
        totals, squares = (
            np.array([float(value) for value in accumulate(map(exact_value, self.sums[2 * cells + power]))])
            for power in (0, 1)
        )
        points = [
            mean_of_mostly_zeros(*moments, self.runs, risk, _PRIOR_SPREAD)
            for moments in zip(totals, squares, np.cumsum(self.nonzero[cells]).tolist(), strict=True)
        ]
        value, low = np.array([(point.value, point.low) for point in points]).T
        high = np.maximum(value, [min(1.0, point.high or 1.0) for point in points])
        is_known = (totals * totals >= _FEWEST_AT_A_POINT * squares) & (value > 0)
        if measure == "unreliability":
            is_known[-1] = True
            ceiling = np.minimum.accumulate(np.where(is_known, high, 1.0)[::-1])[::-1]
        else:
            ceiling = self.curve("unreliability", risk).high
        return Curve(value, low, np.where(is_known, high, np.maximum(high * (value > 0), ceiling)))

    def unseen_outage(self, risk: float) -> float:
        """What outages that are too brief to have covered a given time in any history could add to it."""
        total, squares, _ = self._moments("unreliability")
        return -math.log(risk / 2) * squares / total / self.runs if total else 0.0

    def cause_weights(self) -> list[float]:
        return [float(exact_value(digits)) if digits.any() else 0.0 for digits in self.causes]

    def effective_size(self, measure: str) -> float:
        """How many equal contributions would be as informative (Kish)."""
        total, squares, _ = self._moments(measure)
        return total / squares * total if squares else 0.0

    def _cells(self, measure: str) -> Array:
        if measure in ("mean_unavailability", "failures"):
            return np.array([FAILURES if measure == "failures" else DOWNTIME])
        length = (len(self.nonzero) - FIRST_CURVE) // 2
        return FIRST_CURVE + (measure == "unreliability") * length + np.arange(length - 1)

    def _moments(self, measure: str) -> tuple[float, float, int]:
        cells = self._cells(measure)
        total, squares = (float(exact_value(carried(self.sums[2 * cells + p]).sum(axis=0))) for p in (0, 1))
        return total, squares, int(self.nonzero[cells].sum())
