"""The totals of a ledger over consecutive histories, and the estimates that they give."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros, share_of_a_sum
from gbdmp.kernel.containers.exact_sum import carried, exact_value
from gbdmp.kernel.ledger.layout import PRODUCTS, SQUARES, SUMS_PER_ACCOUNT, TOTAL, Ledger
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Estimate

# Before there is evidence: a time varies as an exponential does, and events mostly come singly.
TIME_SPREAD, COUNT_SPREAD = 1.0, 0.25


@dataclass(frozen=True)
class LedgerTotals:
    """`histories` counts, for each account, those that put something in it."""

    sums: Array
    histories: Array

    @classmethod
    def of(cls, ledger: Ledger) -> LedgerTotals:
        return cls(ledger.sums, ledger.accounts["histories"].copy())

    def __add__(self, later: LedgerTotals) -> LedgerTotals:
        return LedgerTotals(carried(self.sums + later.sums), self.histories + later.histories)

    def sum(self, account: int, row: int) -> float:
        if not self.histories[account]:
            return 0.0
        return float(exact_value(self.sums[SUMS_PER_ACCOUNT * account + row]))


@dataclass(frozen=True)
class SampledBalances:
    """`risk` is 1 - confidence."""

    totals: LedgerTotals
    runs: int
    risk: float

    def count(self, account: int) -> Estimate:
        return self._mean(account, COUNT_SPREAD)

    def time(self, account: int, horizon: float) -> Estimate:
        """No history has more than the whole horizon, which limits a time that was never seen."""
        mean = self._mean(account, TIME_SPREAD)
        high = -math.expm1(math.log(self.risk / 2) / self.runs) if mean.high is None else min(1.0, mean.high)
        return Estimate(min(1.0, mean.value) * horizon, (mean.low or 0.0) * horizon, high * horizon)

    def share(self, account: int, whole: int) -> Estimate:
        part = tuple(self.totals.sum(account, row) for row in (TOTAL, SQUARES, PRODUCTS))
        return share_of_a_sum(part, tuple(self.totals.sum(whole, row) for row in (TOTAL, SQUARES)), self.risk)

    def _mean(self, account: int, spread: float) -> Estimate:
        total, squares = self.totals.sum(account, TOTAL), self.totals.sum(account, SQUARES)
        nonzero = int(self.totals.histories[account])
        return mean_of_mostly_zeros(total, squares, nonzero, self.runs, self.risk, spread)
