"""Outages that a sample has seldom or never met, and that could move a mean by more than its interval.

An interval rests on the spread that was seen. A kind of outage that is due in only a few of the
histories may be missing from it, and then the interval is both too low and too narrow. The curves
need no such check: their intervals are exact whatever was seen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from gbdmp.analyses.simulation.approximation.outages import Kind, kinds_of_outage
from gbdmp.analyses.simulation.ledger_totals import SampledBalances
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.kernel.ledger.layout import SQUARES
from gbdmp.kernel.walks import tally as rows
from gbdmp.model.conditions import Capacity, Failed
from gbdmp.model.lowering.accounts import Accounts, OfPeriod
from gbdmp.model.mission import Mission, Target
from gbdmp.model.model import Model
from gbdmp.model.production.capacities import capacities_of
from gbdmp.results.estimates import Estimate

# Outages that are due in more histories than this show in the spread.
_SELDOM = 20
# For each mean: the field of an outage that it sums, and the row of its squares.
_MEANS = {
    "mean_unavailability": ("share", rows.DOWNTIME_SQUARED),
    "failures": ("number", rows.FAILURES_SQUARED),
}


@dataclass(frozen=True)
class Doubt:
    """`chance` is that of a history with such an outage, and `missing` what the measure may lack."""

    measure: str
    components: tuple[str, ...]
    chance: float
    missing: float


def doubts(kinds: Sequence[Kind], totals: Totals, risk: float) -> Iterator[Doubt]:
    for measure, (field, row) in _MEANS.items():
        candidates = _candidates(measure, field, kinds, totals.runs, totals.sum(row))
        yield from _worst(candidates, totals.estimate(measure, risk))


def kinds_of_loss(model: Model, mission: Mission) -> list[list[Kind]]:
    """The top's outages, and its shortfalls, each with the share that it loses of the peak demand.

    Storage may ride out any of them, so a model that has some is not checked.
    """
    if not model.demand or not model.top or model.storage:
        return []
    capacities, top, demands = capacities_of(model), model.top, np.array(model.demand.values)

    def losing(kind: Kind, capacity: float) -> Kind:
        lost = float(np.maximum(demands - capacity, 0).mean() / demands.max())
        return kind._replace(outage=kind.outage._replace(share=kind.outage.share * lost))

    outages, shortfalls = (
        kinds_of_outage(model, replace(mission, target=Target(top, condition)))
        for condition in (Failed(top), Capacity(top, "<", model.demand.peak))
    )
    left = (capacities.given(kind.components.__contains__, capacities.best_state)[top] for kind in shortfalls)
    return [[losing(kind, 0.0) for kind in outages], list(map(losing, shortfalls, left))]


def doubts_on_production(
    kinds: Sequence[Sequence[Kind]], accounts: Accounts, balances: SampledBalances
) -> Iterator[Doubt]:
    assert accounts.core.demand
    account, whole = accounts.of_period(0, OfPeriod.LOST), accounts.core.demand.peak * accounts.horizon
    squares = balances.totals.sum(account, SQUARES)
    candidates = chain(
        *(_candidates("lost_production", "share", own, balances.runs, squares) for own in kinds)
    )
    for doubt in _worst(candidates, balances.time(account, 1.0)):
        yield replace(doubt, missing=doubt.missing * whole)


def _worst(candidates: Iterator[Doubt], estimate: Estimate) -> Iterator[Doubt]:
    if estimate.value and estimate.high is not None:
        doubt = max(candidates, key=_missing, default=None)
        if doubt and doubt.missing > estimate.high - estimate.value:
            yield doubt


def _candidates(
    measure: str, field: str, kinds: Sequence[Kind], runs: int, squares: float
) -> Iterator[Doubt]:
    """The worst kind, then the two worst, and so on while they are seldom due."""

    def mean(kind: Kind) -> float:
        return float(getattr(kind.outage, field))

    chance = total = 0.0
    largest = None
    for kind in sorted(filter(mean, kinds), key=lambda kind: -mean(kind) / kind.outage.chance):
        chance, total = chance + kind.outage.chance, total + mean(kind)
        if runs * chance > _SELDOM:
            return
        largest = max(largest or kind, kind, key=mean)
        # Histories of this size or more cannot sum to more than the squares over the size.
        seen = squares / (mean(kind) / kind.outage.chance) / runs
        yield Doubt(measure, largest.components, largest.outage.chance, total - seen)


def _missing(doubt: Doubt) -> float:
    return doubt.missing
