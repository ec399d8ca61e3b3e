"""Whether the simulated production, cost and details could have come from a solution."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from gbdmp.analyses.details import details_of
from gbdmp.analyses.economy import Economy
from gbdmp.analyses.markov.calendars.dates import calendars_of
from gbdmp.analyses.simulation.ledger_totals import SampledBalances
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.analyses.studies.verdict import RISK_OF_ACCOUNTS, misses, most_events
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.production.prices import CostKind
from gbdmp.model.production.shares import flow_text
from gbdmp.results.estimates import Estimate, complement
from gbdmp.results.measures import Measures, Solution
from gbdmp.results.production import Year

# A history can spend this share of a period on the wrong side of a date, by rounding alone.
_ROUNDING = 1e-9


class _Figure(NamedTuple):
    """With about the most by which one history could raise its sum over the histories, and lower it."""

    name: str
    estimate: Estimate
    most: float
    least: float = 0.0


def disagreements_on_accounts(totals: Totals, solution: Solution, accounts: Accounts) -> tuple[str, ...]:
    """Such as "cost of repairs in year 2" or "downtime of P.1". All these comparisons share one risk."""
    figures = _Figures(accounts, solution)
    if not totals.ledger or not (solved := list(figures.of(solution))):
        return ()
    risk = RISK_OF_ACCOUNTS / len(solved)
    balances, sample = SampledBalances(totals.ledger, totals.runs, risk), solution
    if solution.components:
        sample = replace(sample, **details_of(accounts, balances))
    if solution.cost or solution.lost_production:
        sample = replace(sample, **Economy(accounts).fields(balances))
    # As for the means, histories this rare may all have been missed.
    unseen = -math.log(risk) / totals.runs
    return tuple(
        theirs.name
        for ours, theirs in zip(figures.of(sample), solved, strict=True)
        if misses(
            ours.estimate, theirs.estimate, unseen * ours.most, unseen * ours.least + _ROUNDING * ours.most
        )
    )


class _Figures:
    """Lists those that the solution has, in one order for any result."""

    def __init__(self, accounts: Accounts, solution: Solution) -> None:
        self._accounts, self._core, self._solution = accounts, accounts.core, solution
        self._economy = Economy(accounts)
        self._jobs = max((len(queue.jobs) for queue in self._core.queues.values()), default=0)

    def of(self, result: Measures) -> Iterator[_Figure]:
        periods: list[Measures | Year] = [result, *(result.years or ())]
        for number, period in enumerate(periods):
            for figure in (*self._production(period, number), *self._costs(period, number)):
                yield figure._replace(name=figure.name + f" in year {number}" * bool(number))
        yield from self._levels(result)
        yield from self._details(result)

    def _production(self, period: Measures | Year, number: int) -> Iterator[_Figure]:
        if not (period.production_availability and period.lost_production and period.shortfall_time):
            return
        if demanded := self._economy.demanded[number]:
            yield _Figure("production_availability", complement(period.production_availability), 1.0)
        yield _Figure("lost_production", period.lost_production, demanded)
        yield _Figure("shortfall_time", period.shortfall_time, self._accounts.periods[number].length)

    def _costs(self, period: Measures | Year, number: int) -> Iterator[_Figure]:
        if not (period.cost and period.costs):
            return
        length, components = self._accounts.periods[number].length, len(self._core.written.components)
        dates = sum(length / calendar.every + 1 for calendar in calendars_of(self._core).values())
        events, planned = most_events(self._core, length), (1 + dates) * components
        counts = {CostKind.REPAIRS: events + planned, CostKind.STOCKS: events * self._jobs}
        counts |= {CostKind.MAINTENANCE: planned, CostKind.TESTS: planned}
        most: dict[CostKind, float] = {
            kind: self._economy.dearest(kind, number) * counts.get(kind, 1)
            for kind in CostKind
            if kind != CostKind.CAPITAL
        }
        # Parts that were taken in an earlier year may be given back.
        refunds = self._economy.dearest(CostKind.STOCKS, number) * self._jobs
        yield _Figure("cost", period.cost, sum(most.values()), refunds)
        for kind in CostKind:
            name, least = kind.name.lower(), refunds * (kind == CostKind.STOCKS)
            yield _Figure(f"cost of {name}", period.costs[name], most.get(kind, 0.0), least)

    def _levels(self, result: Measures) -> Iterator[_Figure]:
        """One that is not listed does not occur. What a rare history adds to one, it takes from another."""
        shares = {(level.low, level.high): level.share for level in result.output_levels or ()}
        for low, high in reversed(self._accounts.levels) if shares else ():
            ends = dict.fromkeys(flow_text(end, self._core.written) for end in (low, high))
            share = shares.get((low, high), Estimate.exactly(0))
            yield _Figure(f"output level {' to '.join(ends)}", share, 1.0, 1.0)

    def _details(self, result: Measures) -> Iterator[_Figure]:
        solution, horizon = self._solution, self._accounts.horizon
        events, lost = most_events(self._core, horizon), solution.lost_production
        parts = events * self._jobs
        most = {"failures": events, "used": parts, "stock_outs": parts, "utilisation": 1.0}
        # A rare history could take a share from the others, as well as add to its own.
        moved = {"downtime_share": _ratio(1.0, solution.mean_unavailability.value)}
        moved |= {"shortfall_share": _ratio(self._economy.demanded[0], lost.value)} if lost else {}
        for section in ("components", "groups", "crews", "stocks"):
            for name, part in (getattr(result, section) or {}).items():
                members = len(self._accounts.groups[name]) if section == "groups" else 1
                for figure, estimate in vars(part).items():
                    if figure in moved:
                        yield _Figure(f"{figure} of {name}", estimate, moved[figure], moved[figure])
                    elif figure != "shortfall_share":
                        yield _Figure(f"{figure} of {name}", estimate, most.get(figure, horizon) * members)


def _ratio(greatest: float, mean: float) -> float:
    return greatest / mean if mean else math.inf
