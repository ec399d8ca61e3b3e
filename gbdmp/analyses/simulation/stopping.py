"""When a simulation has done enough."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

from gbdmp.analyses.simulation.totals import Summable
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError
from gbdmp.model.expressions.arguments import checked_share, checked_time_limit
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import LONG_RUN, checked_measure, judged_by

DEFAULT_PRECISION = 0.01
MAX_RUNS = 10**18
MTTF_LIMIT = "mttf_limit"

# Precision is not tested on fewer histories, whose spread could be small by chance.
_FEWEST_RUNS = 1000
# With no limit given, the precision is trusted only after this share of the default budget.
_FAIR_EFFORT = 0.2
# With only a precision to reach and the measure still zero, give up after so many default budgets.
_PATIENCE = 5


@dataclass(frozen=True)
class Limits:
    """The first limit reached wins. With none, the default precision and a budget of work apply.

    `measure` is the one that the precision is judged by. Unless it `is_chosen`, so are production and cost.
    """

    runs: int | None = None
    precision: float | None = None
    max_seconds: float | None = None
    measure: str = "mean_unavailability"
    is_chosen: bool = False

    @classmethod
    def checked(
        cls,
        runs: int | None,
        precision: float | str | None,
        max_seconds: float | str | None,
        measure: str | None,
    ) -> Limits:
        if measure in LONG_RUN and measure != "mttf":
            raise ModelError(f"a simulation does not give {measure}; `gbdmp solve` does")
        if measure not in (None, "mttf") and precision is None and (runs, max_seconds) != (None, None):
            raise ModelError("--measure says what --precision applies to, and has no use without it")
        return cls(
            None if runs is None else whole_number("the number of runs", runs, 1, MAX_RUNS),
            None if precision is None else checked_share("the precision", precision),
            None if max_seconds is None else checked_time_limit(max_seconds),
            judged_by(checked_measure(measure)),
            measure is not None,
        )

    @property
    def are_default(self) -> bool:
        return self.runs is None and self.precision is None and self.max_seconds is None


@dataclass
class StoppingRule:
    """Decides at fixed counts of histories, so that the clock and the workers have no say.

    `judged` gives the estimate that the precision applies to, and `effort` the work done, as a share of the
    default budget. `impossible` says whether the measure is proven to be zero, and `in_doubt` whether the
    totals may lack a rare and large outage.
    """

    limits: Limits
    judged: Callable[[Any], Estimate]
    effort: Callable[[Any], float]
    impossible: Callable[[], bool]
    in_doubt: Callable[[Any], bool]

    def __post_init__(self) -> None:
        self._precision = DEFAULT_PRECISION if self.limits.are_default else self.limits.precision
        self._share_of_precision = 0.0

    def counts(self) -> Iterator[int]:
        last = self.limits.runs or MAX_RUNS
        if self._precision is not None or self.limits.runs is None or self.limits.measure == "mttf":
            steps = (
                step * 10**power for power in count() for step in (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
            )
            yield from takewhile(lambda runs: runs < last, steps)
        yield last

    def reason_to_stop(self, totals: Any) -> str | None:
        """To be asked at each of the `counts`."""
        limits = self.limits
        if limits.measure == "mttf" and totals.mttf_is_given_up:
            return "runs" if totals.runs == limits.runs else MTTF_LIMIT
        current = self.judged(totals)
        if self._precision is not None and totals.runs >= _FEWEST_RUNS:
            if current.precision > self._precision:
                self._share_of_precision = (self._precision / current.precision) ** 2
            elif self._is_trusted(totals):
                return "precision"
        if totals.runs == limits.runs:
            return "runs"
        if limits.are_default and self.effort(totals) >= 1:
            return "budget"
        if current.value == 0 and limits.runs is None:
            if self.effort(totals) >= 0.01 and self.impossible():
                return "impossible"
            if limits.max_seconds is None and self.effort(totals) >= _PATIENCE:
                return "budget"
        return None

    def _is_trusted(self, totals: Summable) -> bool:
        """A doubt is worth one default budget. One that outlasts it becomes a warning."""
        effort = self.effort(totals)
        if self.limits.are_default and effort < _FAIR_EFFORT:
            return False
        return effort >= 1 or not self.in_doubt(totals)

    def share_done(self, totals: Summable, seconds: float) -> float:
        limits = self.limits
        return max(
            self._share_of_precision,
            totals.runs / (limits.runs or math.inf),
            seconds / (limits.max_seconds or math.inf),
            self.effort(totals) if limits.are_default else 0.0,
        )
