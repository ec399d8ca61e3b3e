"""The mean time to failure, from histories that are followed until they first go down.

Each history is walked twice on the same random numbers: over the mission, and then to its first failure.
So the measures of the mission are those of a plain run, digit for digit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros
from gbdmp.kernel.containers.exact_sum import carried, exact_value
from gbdmp.kernel.tables.layout import Array
from gbdmp.kernel.walks.tally import TIME_UP, TIME_UP_SQUARED, Tally
from gbdmp.results.estimates import Estimate

# Each of these has cost the limit of events, and more of them would still give only a lower bound.
MOST_CUT_OFF = 10

# Before there is evidence, the time varies as an exponential does.
_PRIOR_SPREAD = 1.0


@dataclass(frozen=True)
class FirstFailures:
    """Totals over the histories 0 to `runs` - 1. `were_up` counts those that did not begin down."""

    runs: int
    events: int
    were_up: int
    never_down: int
    cut_off: int
    sums: Array

    @classmethod
    def of(cls, tally: Tally) -> FirstFailures:
        counts = tally.progress[["runs", "events", "with_failures", "never_down", "cut_off"]].item()
        runs, events, were_up, never_down, cut_off = counts
        return cls(runs, events, were_up, never_down, cut_off, tally.sums[[TIME_UP, TIME_UP_SQUARED]])

    def __add__(self, later: FirstFailures) -> FirstFailures:
        return FirstFailures(
            self.runs + later.runs,
            self.events + later.events,
            self.were_up + later.were_up,
            self.never_down + later.never_down,
            self.cut_off + later.cut_off,
            carried(self.sums + later.sums),
        )

    @property
    def all_failed(self) -> bool:
        return not (self.never_down or self.cut_off)

    @property
    def are_given_up(self) -> bool:
        """Whether more histories would add nothing that is worth their cost."""
        return self.never_down > 0 or self.cut_off >= MOST_CUT_OFF

    def mean_time_followed(self, risk: float) -> Estimate:
        total, squares = (float(exact_value(digits)) for digits in self.sums)
        return mean_of_mostly_zeros(total, squares, self.were_up, self.runs, risk, _PRIOR_SPREAD)

    def mttf(self, risk: float) -> Estimate:
        """One history that can never fail shows that this has a chance above 0, so the mean is infinite.

        One that was cut off fails later than it was followed, so the mean of those times is a lower bound.
        """
        if self.never_down:
            return Estimate.exactly(math.inf)
        followed = self.mean_time_followed(risk)
        return Estimate(math.nan, followed.low, None) if self.cut_off else followed
