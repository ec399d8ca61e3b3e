"""Keeps capacities up to date: the twin of `Capacities.given`, visiting only what has changed."""

from __future__ import annotations

from typing import Any

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import take_lowest
from gbdmp.kernel.stepping.flows import flow_through
from gbdmp.kernel.stepping.variables import is_lost, queue_meter
from gbdmp.kernel.tables.layout import BY_STATE, INDEX, LEAST, NONE, SUM, Record, Tables, Work


@inline
def _reading(tables: Tables, work: Work, meter: Record) -> Any:
    if meter.element != NONE and is_lost(work, meter.element):
        return 0.0
    if meter.rule == BY_STATE:
        return tables.amounts[INDEX(meter.first_amount + work.now[meter.gauge].state)]
    amount = meter.limit
    if meter.rule == LEAST:
        for feed in range(meter.first_feed, meter.end_feed):
            amount = min(amount, work.gauges[tables.feeds[feed].gauge].capacity)
    elif meter.rule == SUM:
        amount = 0.0
        for feed in range(meter.first_feed, meter.end_feed):
            amount += work.gauges[tables.feeds[feed].gauge].capacity
    else:
        amount = flow_through(tables, work, meter)
    return min(amount, meter.limit)


@inner
def _read_stale_meters(tables: Tables, work: Work) -> None:
    while work.stale[0]:
        number = take_lowest(work.stale)
        work.is_stale[number] = False
        meter = tables.meters[number]
        gauge, capacity = work.gauges[meter.gauge], _reading(tables, work, meter)
        if capacity != gauge.capacity:
            gauge.capacity = capacity
            for outlet in range(meter.first_outlet, meter.end_outlet):
                queue_meter(work, tables.outlets[outlet])


@inline
def update_capacities(tables: Tables, work: Work) -> None:
    """Nothing reads a capacity during a settling, so this can wait for its end."""
    if work.stale[0]:
        _read_stale_meters(tables, work)
