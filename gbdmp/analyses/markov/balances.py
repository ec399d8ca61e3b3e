"""What a whole chain is expected to put in each account over a mission."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gbdmp.analyses.details import details_of, notes_on_details
from gbdmp.analyses.economy import Economy
from gbdmp.analyses.markov.calendars.course import Course, course_of
from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.analyses.markov.production.accounts import production_of
from gbdmp.analyses.markov.transient import TooSlow, Transient
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress
from gbdmp.kernel.ledger.plan import LedgerPlan
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.state_space.earnings import add_earnings
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import Solution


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
    deficits: Array | None = None


def with_accounts(
    solution: Solution,
    folded: FoldedChain,
    course: Course | None,
    accounts: Accounts,
    transient: Transient,
    needs_economy: bool,
) -> Solution:
    """Adds production, cost and the details. The first two give way to the limit on time, unless needed."""
    fields: dict[str, Any] = {}
    deficits, notes = None, list(solution.notes)
    if accounts.periods:
        try:
            totals, deficits = production_of(folded, accounts, transient)
        except TooSlow as slow:
            reason = f"would take {slow.duration}. Allow that with --max-seconds, or use `gbdmp simulate`"
            if needs_economy:
                raise ModelError(
                    f"solving for production and cost {reason}", accounts.core.written.where
                ) from None
            notes.append(f"Production and cost are left out: they {reason}.")
        else:
            economy = Economy(accounts)
            fields |= economy.fields(ExactBalances(totals, accounts.horizon))
            notes += economy.notes()
    if accounts.details:
        course = course or course_of(folded, transient)
        totals = _totals_of_details(folded, course, accounts, deficits, transient.progress)
        balances = ExactBalances(totals, accounts.horizon)
        fields |= details_of(accounts, balances)
        notes += notes_on_details(balances)
    return replace(solution, notes=tuple(notes), **fields)


def _totals_of_details(
    folded: FoldedChain, course: Course, accounts: Accounts, deficits: Array | None, progress: Progress
) -> Array:
    """`deficits` are the mean losses per time in each tangible state, if the loss is to be shared out."""
    explorer = folded.explorer
    tables = build_tables(explorer.model, accounts.target, with_output=True)
    ledger = LedgerPlan(replace(accounts, horizon=1.0), tables).new_ledger()
    ledger.heading["has_periods"] = False
    work, plant = new_work(tables, sampling=False), new_plant(explorer.model, tables)
    kernel, totals = (tables, work, plant, ledger, explorer.space.keys), np.zeros(accounts.count)
    for states, weights, calendars, at_start, own in _batches(folded, course, deficits):
        held, due = np.flatnonzero(weights), np.array(calendars, np.int64)
        for first in range(0, len(held), explorer.chunk):
            progress("Adding up the details", None)
            rows = held[first : first + explorer.chunk]
            lost = np.zeros(len(rows)) if own is None else own[rows]
            add_earnings(*kernel, states[rows], due, at_start, weights[rows], lost, totals)
    # Parts that are given back are taken off, which rounding could take below 0.
    return np.maximum(totals, 0)


def _batches(folded: FoldedChain, course: Course, deficits: Array | None) -> Iterator[_Batch]:
    folding = folded.folding
    yield _Batch(np.array([NONE], np.int64), np.ones(1), at_start=True)
    yield _Batch(folding.vanishing, np.ones(1) @ folded.start.entered @ folding.visits, at_start=True)
    yield _Batch(folding.tangible, course.stays, deficits=deficits)
    entries = course.stays @ folded.exits.entered
    for met, jump, calendars in zip(course.met, folded.jumps, folded.dates.kinds, strict=True):
        yield _Batch(folding.tangible, met, calendars)
        entries += met @ jump.entered
    yield _Batch(folding.vanishing, entries @ folding.visits)
