"""Production and cost as time passes, year by year."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.accounts import credit
from gbdmp.kernel.ledger.discount import discounted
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
from gbdmp.kernel.stepping.variables import is_below
from gbdmp.kernel.tables.layout import INDEX, Record
from gbdmp.model.instants import SAME_INSTANT


@inline
def pay_for_queue(ledger: Ledger, own: Record) -> None:
    """Up to now."""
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
def _pass_within_period(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    heading, lost = ledger.heading[0], 0.0
    span = paid_span = until - heading.now
    paid_time = until - heading.start
    if heading.decay:
        paid_time, heading.worth = discounted(heading, until)
        paid_span = paid_time - heading.paid_time
    heading.paid_downtime += paid_span * down
    if len(ledger.floors):
        credit(ledger, heading.first_of_levels + _level_of(ledger, capacity), span / heading.horizon)
        is_short = is_below(capacity, heading.peak)
        if heading.is_steady:
            deficit = (heading.peak - min(capacity, heading.peak)) * is_short
            lost = deficit * span
            heading.short += span * is_short
            heading.paid_loss += deficit * paid_span
        elif is_short or heading.stored < heading.size:
            lost = serve(ledger, heading.now, until, capacity)
        heading.lost += lost
    heading.now, heading.paid_time = until, paid_time
    return lost


@inline
def _open_period(ledger: Ledger, number: Any) -> None:
    heading, period = ledger.heading[0], ledger.periods[number]
    heading.period, heading.start = number, period.start
    heading.turns_at = period.end * (1 - SAME_INSTANT) if number + 1 < len(ledger.periods) else math.inf
    heading.worth = heading.worth_at_start = period.worth
    heading.paid_time = heading.paid_downtime = heading.paid_loss = heading.lost = heading.short = 0.0


@inline
def open_first_period(ledger: Ledger) -> None:
    _open_period(ledger, min(1, len(ledger.periods) - 1))
    ledger.heading[0].stored = ledger.heading[0].initial
    for kind in range(KINDS):
        ledger.spent[kind] = 0.0


@inline
def _credit_period(ledger: Ledger, number: Any, cost: float) -> None:
    heading, length = ledger.heading[0], ledger.periods[number].end - ledger.periods[number].start
    first = heading.first_of_periods + PER_PERIOD * number
    if heading.lost:
        credit(ledger, first + LOST, heading.lost / (heading.peak * length))
        credit(ledger, first + SHORT, heading.short / length)
    credit(ledger, first + COST, cost)
    for kind in range(REPAIRS, KINDS):
        credit(ledger, first + COST + kind, ledger.spent[kind])


@inner
def close_period(ledger: Ledger) -> None:
    heading, cost = ledger.heading[0], 0.0
    for number in range(len(ledger.queues)):
        pay_for_queue(ledger, ledger.queues[number])
        ledger.queues[number].paid_time = 0.0
    ledger.spent[DOWNTIME_COST] = heading.downtime_price * heading.paid_downtime
    ledger.spent[SHORTFALL_COST] = heading.shortfall_price * heading.paid_loss
    for kind in range(REPAIRS, KINDS):
        cost += ledger.spent[kind]
    _credit_period(ledger, np.int64(0), cost)
    if heading.period:
        _credit_period(ledger, heading.period, cost)
    for kind in range(KINDS):
        ledger.spent[kind] = 0.0


@inner
def _pass_years(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    heading, lost = ledger.heading[0], 0.0
    while until >= heading.turns_at:
        lost += _pass_within_period(ledger, min(until, ledger.periods[heading.period].end), down, capacity)
        close_period(ledger)
        _open_period(ledger, heading.period + 1)
        heading.start = heading.now  # which may be an instant early
    return lost


@inline
def pass_periods(ledger: Ledger, until: float, down: Any, capacity: float) -> float:
    """The top has this capacity until then. Gives the amount that is lost."""
    lost = _pass_years(ledger, until, bool(down), capacity) if until >= ledger.heading[0].turns_at else 0.0
    return lost + _pass_within_period(ledger, until, bool(down), capacity)
