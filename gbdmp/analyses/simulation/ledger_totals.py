"""The totals of a ledger over consecutive histories, and the estimates that they give."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros, share_of_a_sum
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.containers.exact_sum import carried, exact_value
from gbdmp.kernel.ledger.layout import BITS_OF_TWO, PRODUCTS, SQUARES, SUMS_PER_ACCOUNT, TOTAL, Ledger
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Estimate

# Before there is evidence: a time varies as an exponential does, and events mostly come singly.
TIME_SPREAD, COUNT_SPREAD = 1.0, 0.25
FEW_HISTORIES = 50
PRODUCTION_QUANTILES = (10, 50, 90)


@dataclass(frozen=True)
class LedgerTotals:
    """`histories` counts, for each account, those that put something in it.

    `counts` and `extremes` are the bins of the losses, as in `kernel.ledger.layout.BIN`.
    """

    sums: Array
    histories: Array
    counts: Array
    extremes: Array

    @classmethod
    def of(cls, ledger: Ledger) -> LedgerTotals:
        bins = ledger.bins.view(np.int64).reshape(-1, 3)
        return cls(ledger.sums, ledger.accounts["histories"].copy(), bins[:, 0], bins[:, 1:])

    def __add__(self, later: LedgerTotals) -> LedgerTotals:
        return LedgerTotals(
            carried(self.sums + later.sums),
            self.histories + later.histories,
            self.counts + later.counts,
            np.maximum(self.extremes, later.extremes),
        )

    def sum(self, account: int, row: int) -> float:
        if not self.histories[account]:
            return 0.0
        return float(exact_value(self.sums[SUMS_PER_ACCOUNT * account + row]))

    def losses(self, bins: slice, runs: int) -> FrozenDict[str, float]:
        """Under "P10", the loss that 10% of the histories reach: that of the P10 of their production.

        The histories in a bin are taken as evenly spread from its least to its greatest.
        """
        counts, extremes = self.counts[bins][::-1], self.extremes[bins][::-1]
        reaching, losses = np.cumsum(counts), {}
        for percent in PRODUCTION_QUANTILES:
            rank, loss = -(-runs * percent // 100), 0.0
            if (place := int(np.searchsorted(reaching, rank))) < len(counts):
                least, most = np.array([BITS_OF_TWO - extremes[place, 0], extremes[place, 1]]).view(
                    np.float64
                )
                loss = least + (most - least) * (reaching[place] - rank) / max(1, counts[place] - 1)
            losses[f"P{percent}"] = float(loss)
        return FrozenDict(losses)


@dataclass(frozen=True)
class SampledBalances:
    """`risk` is 1 - confidence."""

    totals: LedgerTotals
    runs: int
    risk: float

    @property
    def unseen(self) -> float:
        return -math.expm1(math.log(self.risk / 2) / self.runs)

    def is_seldom_seen(self, account: int) -> bool:
        return bool(self.totals.histories[account] < FEW_HISTORIES)

    def count(self, account: int) -> Estimate:
        return self._mean(account, COUNT_SPREAD)

    def time(self, account: int, whole: float, members: int = 1) -> Estimate:
        """No history has more than the whole, which limits a time that was never seen."""
        mean = self._mean(account, TIME_SPREAD)
        high = members * self.unseen if mean.high is None else min(members, mean.high)
        return Estimate(min(members, mean.value) * whole, (mean.low or 0.0) * whole, high * whole)

    def share(self, account: int, whole: int) -> Estimate:
        part = tuple(self.totals.sum(account, row) for row in (TOTAL, SQUARES, PRODUCTS))
        return share_of_a_sum(part, tuple(self.totals.sum(whole, row) for row in (TOTAL, SQUARES)), self.risk)

    def _mean(self, account: int, spread: float) -> Estimate:
        total, squares = self.totals.sum(account, TOTAL), self.totals.sum(account, SQUARES)
        nonzero = int(self.totals.histories[account])
        if total >= math.sqrt(squares) / 2:  # as it is wherever no amount is negative
            return mean_of_mostly_zeros(total, squares, nonzero, self.runs, self.risk, spread)
        # Only the refunds of a year can be negative, and outweigh what else was paid in it.
        margin = -float(special.ndtri(self.risk / 2)) * math.sqrt(squares)
        return Estimate(total / self.runs, (total - margin) / self.runs, (total + margin) / self.runs)
