"""The totals over consecutive histories. All are whole numbers, so adding them loses nothing."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from gbdmp.analyses.simulation.first_failures import FirstFailures
from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros, proportions
from gbdmp.analyses.simulation.ledger_totals import COUNT_SPREAD, TIME_SPREAD, LedgerTotals
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.containers.exact_sum import carried, exact_value
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.tables.layout import Array
from gbdmp.kernel.walks import tally as rows
from gbdmp.kernel.walks.tally import LISTED_RUNS, Tally
from gbdmp.results.estimates import Curve, Estimate

QUANTILES = (50, 90, 99)


class Summable(Protocol):
    """What batches and stopping rules need of any engine's totals."""

    @property
    def runs(self) -> int: ...

    def __add__(self, later: Self) -> Self: ...


@dataclass(frozen=True)
class Totals:
    """The fields are those of `kernel.tally`. `first_failures` may cover only the first of the histories."""

    runs: int
    events: int
    went_down: int
    with_failures: int
    down_changes: Array
    first_downs: Array
    causes: Array
    histogram: Array
    sums: Array
    failed_runs: tuple[int, ...]
    first_failures: FirstFailures | None = None
    ledger: LedgerTotals | None = None

    @classmethod
    def restored(
        cls, first_failures: dict[str, Any] | None = None, ledger: dict[str, Any] | None = None, **fields: Any
    ) -> Totals:
        return cls(
            **fields,
            first_failures=FirstFailures(**first_failures) if first_failures else None,
            ledger=LedgerTotals(**ledger) if ledger else None,
        )

    @classmethod
    def of(cls, tally: Tally, until_down: Tally | None = None, *, ledger: Ledger | None = None) -> Totals:
        runs, events, went_down, with_failures = tally.progress[
            ["runs", "events", "went_down", "with_failures"]
        ].item()
        return cls(
            runs,
            events,
            went_down,
            with_failures,
            tally.down_changes[:-1].astype(np.int64),
            tally.first_downs[:-1].astype(np.int64),
            tally.causes.astype(np.int64),
            tally.histogram,
            tally.sums,
            tuple(tally.failed_runs[:went_down].tolist()),
            FirstFailures.of(until_down) if until_down else None,
            LedgerTotals.of(ledger) if ledger else None,
        )

    def __add__(self, later: Totals) -> Totals:
        ours, theirs = self.first_failures, later.first_failures
        return Totals(
            self.runs + later.runs,
            self.events + later.events,
            self.went_down + later.went_down,
            self.with_failures + later.with_failures,
            self.down_changes + later.down_changes,
            self.first_downs + later.first_downs,
            self.causes + later.causes,
            self.histogram + later.histogram,
            carried(self.sums + later.sums),
            (self.failed_runs + later.failed_runs)[:LISTED_RUNS],
            ours + theirs if ours and theirs else ours,
            self.ledger + later.ledger if self.ledger and later.ledger else None,
        )

    @property
    def mttf_is_given_up(self) -> bool:
        return self.first_failures is not None and self.first_failures.are_given_up

    def sum(self, row: int) -> float:
        return float(exact_value(self.sums[row]))

    def estimate(self, measure: str, risk: float) -> Estimate:
        """For a curve, its last point. `risk` is 1 - confidence."""
        if measure == "mttf":  # what a precision is judged by, even where it is only a lower bound
            assert self.first_failures
            return self.first_failures.mean_time_followed(risk)
        if measure == "failures":
            sums = self.sum(rows.FAILURES), self.sum(rows.FAILURES_SQUARED)
            return mean_of_mostly_zeros(*sums, self.with_failures, self.runs, risk, COUNT_SPREAD)
        if measure != "mean_unavailability":
            return proportions(self._changes(measure).sum(keepdims=True), self.runs, risk)[0]
        sums = self.sum(rows.DOWNTIME), self.sum(rows.DOWNTIME_SQUARED)
        mean = mean_of_mostly_zeros(*sums, self.went_down, self.runs, risk, TIME_SPREAD)
        # No history can be down for more than the whole horizon.
        ceiling = float(proportions(np.array([self.went_down]), self.runs, risk).high[0])
        return Estimate(mean.value, mean.low, min(mean.high or 1.0, ceiling))

    def curve(self, measure: str, risk: float) -> Curve:
        return proportions(np.cumsum(self._changes(measure)), self.runs, risk)

    def cause_weights(self) -> list[float]:
        return list(map(float, self.causes))

    def downtime_quantiles(self, horizon: float) -> FrozenDict[str, float]:
        """Each is the middle of a bin, so within 0.5%, but exact at zero and at the whole horizon."""
        longer = np.cumsum(self.histogram)
        quantiles = {}
        for percent in QUANTILES:
            place = int(np.searchsorted(longer, self.runs * (100 - percent) // 100, side="right"))
            share = math.exp(-max(0.0, place - 0.5) * rows.BIN_WIDTH) if place < len(longer) else 0.0
            quantiles[f"P{percent}"] = share * horizon
        return FrozenDict(quantiles)

    def _changes(self, measure: str) -> Array:
        return self.down_changes if measure == "unavailability" else self.first_downs
