"""Production and cost as time passes, year by year."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.accounts import add_to_sums, credit
from gbdmp.kernel.ledger.discount import discount_to_now
from gbdmp.kernel.ledger.layout import (
    COST,
    DOWNTIME_COST,
    KINDS,
    LOST,
    PER_PERIOD,
    REPAIRS,
    SHORT,
    SHORTFALL_COST,
    Ledger,
)
from gbdmp.kernel.ledger.output import serve
from gbdmp.kernel.tables.layout import INDEX, NONE, Record
from gbdmp.model.instants import SAME_INSTANT


@inline
def pay_for_queue(ledger: Ledger, own: Record) -> None:
    """Up to now."""
    discount_to_now(ledger.heading[0])
    paid_time = ledger.heading[0].paid_time
    ledger.spent[INDEX(own.kind)] += own.rate * (paid_time - own.paid_time)
    own.paid_time = paid_time


@inline
def _level_of(ledger: Ledger, capacity: float) -> Any:
    level, half = np.int64(0), len(ledger.floors) >> 1
    while half:
        level += half * (capacity >= ledger.floors[INDEX(level + half)])
        half >>= 1
    return level


@inline
def _begin_calm(heading: Record) -> None:
    heading.calm_since = heading.now
    heading.calm_from = heading.enough if heading.stored >= heading.size else math.nan


@inline
def _pass_within_period(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    heading, lost = ledger.heading[0], 0.0
    discount_to_now(heading)
    start, paid_before, heading.now = heading.now, heading.paid_time, until
    discount_to_now(heading)
    span, paid_span = until - start, heading.paid_time - paid_before
    heading.paid_downtime += paid_span * down
    heading.time_at_peak += start - heading.calm_since
    if capacity >= heading.enough:
        heading.time_at_peak += span
        if heading.stored < heading.size:
            serve(ledger, start, until, capacity)
    else:
        credit(ledger, heading.first_of_levels + _level_of(ledger, capacity), span * heading.per_horizon)
        if heading.is_steady:
            lost = (heading.peak - capacity) * span
            heading.short += span
            heading.paid_loss += (heading.peak - capacity) * paid_span
        else:
            lost = serve(ledger, start, until, capacity)
        heading.lost += lost
    _begin_calm(heading)
    return lost


@inline
def _open_period(ledger: Ledger, number: Any) -> None:
    heading, period = ledger.heading[0], ledger.periods[number]
    heading.period = number
    heading.start = heading.discounted_to = heading.now  # which may be an instant early
    heading.turns_at = period.end * (1 - SAME_INSTANT) if number + 1 < len(ledger.periods) else math.inf
    heading.worth = heading.worth_at_start = period.worth
    heading.paid_time = heading.paid_downtime = heading.paid_loss = 0.0
    heading.lost = heading.short = heading.time_at_peak = 0.0


@inline
def open_first_period(ledger: Ledger) -> None:
    _open_period(ledger, min(1, len(ledger.periods) - 1))
    ledger.heading[0].stored = ledger.heading[0].initial
    _begin_calm(ledger.heading[0])
    for kind in range(KINDS):
        ledger.spent[kind] = 0.0


@inline
def _book(ledger: Ledger, figure: Any, of_mission: float, of_year: float) -> None:
    heading = ledger.heading[0]
    credit(ledger, heading.first_of_periods + figure, of_mission)
    if heading.period:
        add_to_sums(ledger, heading.first_of_periods + PER_PERIOD * heading.period + figure, of_year)


@inner
def close_period(ledger: Ledger) -> None:
    heading, spent = ledger.heading[0], ledger.spent
    for number in range(len(ledger.queues)):
        pay_for_queue(ledger, ledger.queues[number])
        ledger.queues[number].paid_time = 0.0
    if heading.lost:
        length, lost = ledger.periods[heading.period].end - heading.start, heading.lost / heading.peak
        _book(ledger, LOST, lost * heading.per_horizon, lost / length)
        _book(ledger, SHORT, heading.short * heading.per_horizon, heading.short / length)
    heading.time_at_peak, heading.calm_since = (
        heading.time_at_peak + (heading.now - heading.calm_since),
        heading.now,
    )
    if heading.top_level != NONE:
        credit(
            ledger, heading.first_of_levels + heading.top_level, heading.time_at_peak * heading.per_horizon
        )
    spent[DOWNTIME_COST] = heading.downtime_price * heading.paid_downtime
    spent[SHORTFALL_COST] = heading.shortfall_price * heading.paid_loss
    cost = 0.0
    for kind in range(REPAIRS, KINDS):
        if spent[kind]:
            _book(ledger, COST + kind, spent[kind], spent[kind])
            cost, spent[kind] = cost + spent[kind], 0.0
    _book(ledger, COST, cost, cost)


@inner
def _pass_years(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    heading, lost = ledger.heading[0], 0.0
    while until >= heading.turns_at:
        lost += _pass_within_period(ledger, min(until, ledger.periods[heading.period].end), down, capacity)
        close_period(ledger)
        _open_period(ledger, heading.period + 1)
    return lost


@inline
def pass_periods(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    """The top has this capacity until then. Gives the amount that is lost."""
    heading = ledger.heading[0]
    lost = _pass_years(ledger, until, bool(down), capacity) if until >= heading.turns_at else 0.0
    if capacity >= heading.calm_from and not down:
        return lost
    return lost + _pass_within_period(ledger, until, bool(down), capacity)
