"""Follows a chain's law through a mission, and sums what its states and its dates add to each year."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.analyses.markov.production.carriers import (
    MOST_CELLS,
    AtRest,
    BySquaring,
    ByUniformisation,
    Carrier,
    Meter,
    Problem,
    Usage,
)
from gbdmp.analyses.markov.production.prices import StatePrices
from gbdmp.analyses.markov.production.timeline import Run, runs_of
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.analyses.markov.transient import Transient
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.production.amounts import ALIKE
from gbdmp.model.production.prices import CostKind, decay_of

_PLAIN, _PAID = 0, -1
_TIME, _SHORT, _LOST = range(3)


class Earned(NamedTuple):
    """The first three have a row for each year, or one for a mission without. The others are by state."""

    lost: Array
    short: Array
    costs: Array  # by kind, in `Accounts.cost_unit`
    stays: Array
    losses: Array


def earned_along(
    folded: FoldedChain, accounts: Accounts, prices: StatePrices, transient: Transient
) -> Earned:
    """By uniformisation alone if the law soon comes to rest, or else by what is cheaper for each span."""
    course = _Course(folded, accounts, prices, transient.progress)
    plain = {span: ByUniformisation(course.problem, usage) for span, usage in course.usages.items()}
    dense = {span: BySquaring(course.problem, usage) for span, usage in course.usages.items()}
    mixed: dict[float, ByUniformisation | BySquaring] = {**plain}
    kept = 0
    for span in sorted(dense, key=lambda span: dense[span].seconds - plain[span].seconds):
        if dense[span].seconds < plain[span].seconds and (kept < MOST_CELLS or course.usages[span].runs == 1):
            mixed[span] = dense[span]
            kept += dense[span].cells * (course.usages[span].runs > 1)
    return transient.by_the_cheaper(
        course.problem.chain,
        sum(each.seconds for each in plain.values()),
        partial(course.follow, dict.fromkeys(plain, ByUniformisation)),
        sum(each.seconds for each in mixed.values()),
        partial(course.follow, {span: type(each) for span, each in mixed.items()}, lambda seconds: None),
    )


class _Course:
    """States of one capacity form a class. Under a constant demand, all the states are one."""

    def __init__(
        self, folded: FoldedChain, accounts: Accounts, prices: StatePrices, progress: Progress
    ) -> None:
        model, chain, horizon = accounts.core.written, folded.chain, accounts.horizon
        self._folded, self._prices, self._progress = folded, prices, progress
        self._demands = np.array(model.demand.values if model.demand else [0.0])
        self._decay = decay_of(model)
        self._shortfall_price = model.prices.shortfall_cost / accounts.cost_unit
        self._year_starts = np.array([each.start for each in accounts.periods[1:] or accounts.periods])
        every = model.demand.every if model.demand and np.ptp(self._demands) else None
        self._runs = runs_of(folded.dates, self._year_starts, every, horizon)
        self._own_capacities = np.minimum(prices.capacities, self._demands.max())
        self._capacities, classes = np.unique(self._own_capacities * bool(every), return_inverse=True)
        self._is_steady = not every
        unrewarded = RewardChain(chain.rates, chain.initial, np.zeros((0, len(chain.initial))))
        self.problem = Problem(unrewarded, horizon, (0.0, self._decay) if self._decay else (0.0,), classes)
        self.usages = _usages(self._runs)

    def follow(self, methods: Mapping[float, Callable[[Problem, Usage], Carrier]], give_up: Meter) -> Earned:
        """`give_up` is told the work done so far, in rough seconds."""
        law, years, work = self._folded.chain.initial, len(self._year_starts), 0.0
        shapes = years, years, (years, len(CostKind)), len(law), len(law)
        earned = Earned._make(np.zeros(shape) for shape in shapes)
        earned.costs[0] = self._prices.at_start
        forwards = [sparse.csr_array(jump.reached.T) for jump in self._folded.jumps]
        runs_left = {span: usage.runs for span, usage in self.usages.items()}
        carriers: dict[float, Carrier] = {}

        def spend(seconds: float) -> None:
            nonlocal work
            give_up(work := work + seconds)
            self._progress("Solving for production and cost", run.start / self.problem.horizon)

        is_at_rest = False
        for year, runs in groupby((Run(*row.item()) for row in self._runs), lambda run: run.year):
            sums = np.zeros((len(self.problem.decays), 1 if self._is_steady else 3, len(law)))
            for run in runs:
                if run.pieces:
                    if run.span not in carriers:
                        carriers[run.span] = methods[run.span](self.problem, self.usages[run.span])
                    runs_left[run.span] -= 1
                    carrier = carriers[run.span] if runs_left[run.span] else carriers.pop(run.span)
                    law, is_at_rest = self._cross(run, carrier, law, is_at_rest, sums, spend)
                if run.date != NONE:
                    self._pay_for_date(run.date, law, earned)
                    law, is_at_rest = forwards[self._folded.dates.kind_of[run.date]] @ law, False
            self._close_year(year, sums, earned)
        return earned

    def _cross(
        self, run: Run, carrier: Carrier, law: Array, is_at_rest: bool, sums: Array, spend: Meter
    ) -> tuple[Array, bool]:
        """Adds to `sums`."""
        done, parts, span = 0, carrier.parts, run.span / carrier.parts
        while done < run.pieces * parts:
            if is_at_rest:
                carrier = AtRest(self.problem, span)
            pieces = np.arange(done, min(done + carrier.most, run.pieces * parts))
            law, own, is_at_rest = carrier.cross(law, self._weights(run.step + pieces // parts), spend)
            sums += own * np.exp(-np.array(self.problem.decays) * (run.start + done * span))[:, None, None]
            done += len(pieces)
        return law, is_at_rest

    def _weights(self, steps: Array) -> Array:
        if self._is_steady:
            return np.ones((1, len(steps), 1))
        return _per_time(self._demands[steps % len(self._demands), None], self._capacities)

    def _pay_for_date(self, number: int, law: Array, earned: Earned) -> None:
        """One that falls at the end of a year belongs to the next."""
        time, kind = self._folded.dates.times[number], self._folded.dates.kind_of[number]
        year = np.searchsorted(self._year_starts * (1 - SAME_INSTANT), time, "right") - 1
        earned.costs[year] += np.exp(-self._decay * time) * (self._prices.on_dates[kind].T @ law)

    def _close_year(self, year: int, sums: Array, earned: Earned) -> None:
        if self._is_steady:
            sums = sums * _per_time(self._demands[0], self._own_capacities)
        earned.lost[year], earned.short[year] = sums[_PLAIN, _LOST].sum(), sums[_PLAIN, _SHORT].sum()
        earned.costs[year] += sums[_PAID, _TIME] @ self._prices.per_time
        earned.costs[year, CostKind.SHORTFALL] = self._shortfall_price * sums[_PAID, _LOST].sum()
        earned.stays[:] += sums[_PLAIN, _TIME]
        earned.losses[:] += sums[_PLAIN, _LOST]


def _per_time(demands: Array, capacities: Array) -> Array:
    """What a unit of time adds to the time, to the time with a shortfall, and to the loss."""
    is_short = capacities < demands * (1 - ALIKE)
    return np.array([np.ones_like(is_short), is_short, (demands - capacities) * is_short])


def _usages(runs: Array) -> dict[float, Usage]:
    runs = runs[runs["pieces"] > 0]
    spans, places = np.unique(runs["span"], return_inverse=True)
    pieces, counts = np.bincount(places, runs["pieces"]).astype(np.int64), np.bincount(places)
    rows = zip(spans.tolist(), pieces.tolist(), counts.tolist(), strict=True)
    return {row[0]: Usage(*row) for row in rows}
