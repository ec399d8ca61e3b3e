"""What a whole chain is expected to put in each account over a mission."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.calendars.course import Course
from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.common.progress import Progress
from gbdmp.kernel.ledger.plan import LedgerPlan
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.state_space.earnings import add_earnings
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.results.estimates import Estimate


@dataclass(frozen=True)
class ExactBalances:
    """`totals` has times in the model's unit, where a history's ledger has shares of the `horizon`."""

    totals: Array
    horizon: float
    unseen = 0.0

    def is_seldom_seen(self, account: int) -> bool:
        return False

    def count(self, account: int) -> Estimate:
        return Estimate.exactly(self.totals[account])

    def time(self, account: int, whole: float, members: int = 1) -> Estimate:
        return Estimate.exactly(min(members, self.totals[account] / self.horizon) * whole)

    def share(self, account: int, whole: int) -> Estimate:
        if not self.totals[whole]:
            return Estimate(math.nan, 0.0, 1.0)
        return Estimate.exactly(min(1.0, self.totals[account] / self.totals[whole]))


class _Batch(NamedTuple):
    """As `add_earnings` takes them."""

    states: Array
    weights: Array
    calendars: Sequence[int] = ()
    at_start: bool = False


def exact_balances(
    folded: FoldedChain, course: Course, accounts: Accounts, horizon: float, progress: Progress
) -> ExactBalances:
    explorer, tables = folded.explorer, folded.explorer.tables
    work, plant = new_work(tables, sampling=False), new_plant(explorer.model, tables)
    kernel = (
        tables,
        work,
        plant,
        LedgerPlan(replace(accounts, horizon=1.0), tables).new_ledger(),
        explorer.space.keys,
    )
    totals = np.zeros((accounts.count, 1))
    for states, weights, calendars, at_start in _batches(folded, course):
        held, due = np.flatnonzero(weights), np.array(calendars, np.int64)
        for first in range(0, len(held), explorer.chunk):
            progress("Adding up the details", None)
            rows = held[first : first + explorer.chunk]
            add_earnings(*kernel, states[rows], due, at_start, weights[rows].reshape(-1, 1), totals)
    # Parts that are given back are taken off, which rounding could take below 0.
    return ExactBalances(np.maximum(totals[:, 0], 0), horizon)


def _batches(folded: FoldedChain, course: Course) -> Iterator[_Batch]:
    folding = folded.folding
    yield _Batch(np.array([NONE], np.int64), np.ones(1), at_start=True)
    yield _Batch(folding.vanishing, np.ones(1) @ folded.start.entered @ folding.visits, at_start=True)
    yield _Batch(folding.tangible, course.stays)
    entries = course.stays @ folded.exits.entered
    for met, jump, calendars in zip(course.met, folded.jumps, folded.dates.kinds, strict=True):
        yield _Batch(folding.tangible, met, calendars)
        entries += met @ jump.entered
    yield _Batch(folding.vanishing, entries @ folding.visits)
