"""Keeps capacities up to date: the twin of `Capacities.given`, visiting only what has changed.

A change goes upwards at once for as long as it has one way to go. Where ways part, and where a flow must be
found, the meters are only marked as stale, so that each is read once however many changes reach it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.stepping.flows import flow_through, known_flow
from gbdmp.kernel.tables.layout import FLOW, INDEX, LEAST, NONE, RUNNING_SUM, Record, Tables, Work


@inline
def is_lost(work: Work, node: Any) -> Any:
    now = work.now[INDEX(node)]
    return now.failed | (not now.required)


@inline
def _mark_stale(work: Work, meter: Any) -> None:
    word = INDEX(meter >> 6)
    work.stale[INDEX(word + 1)] |= np.uint64(1) << np.uint64(meter & 63)
    work.stale[0] |= np.uint64(1) << np.uint64(word >> work.registers[0].stale_shift)


@inline
def _of_component(tables: Tables, work: Work, meter: Record) -> Any:
    """Its amounts are 0 in its failed states."""
    now = work.now[meter.gauge]
    return tables.amounts[INDEX(meter.first_amount + now.state)] if now.required else 0.0


@inline
def _of_gate(tables: Tables, work: Work, meter: Record) -> Any:
    """Negative for a network whose flow has yet to be found."""
    if meter.rule == RUNNING_SUM:
        amount = work.gauges[meter.gauge].total
    elif meter.rule == FLOW:
        amount = known_flow(tables, work, meter)
    elif meter.rule == LEAST:
        amount = meter.limit
        for feed in range(meter.first_feed, meter.end_feed):
            amount = min(amount, work.gauges[tables.feeds[feed].gauge].capacity)
    else:
        amount = 0.0
        for feed in range(meter.first_feed, meter.end_feed):
            amount += work.gauges[tables.feeds[feed].gauge].capacity
    return 0.0 if meter.element != NONE and is_lost(work, meter.element) else min(amount, meter.limit)


@inline
def _pass_on(tables: Tables, work: Work, meter: Record, change: float) -> None:
    for place in range(meter.first_outlet, meter.end_outlet):
        work.gauges[tables.meters[tables.outlets[place]].gauge].total += change
        _mark_stale(work, tables.outlets[place])


@inner
def follow_capacity(tables: Tables, work: Work, node: Any) -> None:
    """Of one that has a meter, after a change to its state, or to whether it is lost."""
    number = INDEX(tables.elements[node].meter)
    meter, gauge = tables.meters[number], work.gauges[node]
    capacity = (
        _of_component(tables, work, meter) if node < tables.components else _of_gate(tables, work, meter)
    )
    while capacity != gauge.capacity:
        if capacity < 0:
            _mark_stale(work, number)
            return
        change, gauge.capacity = capacity - gauge.capacity, capacity
        if meter.sole_outlet == NONE:
            _pass_on(tables, work, meter, change)
            return
        number = INDEX(meter.sole_outlet)
        meter = tables.meters[number]
        gauge = work.gauges[meter.gauge]
        gauge.total += change
        capacity = _of_gate(tables, work, meter)


@inline
def _read(tables: Tables, work: Work, meter: Record) -> None:
    if meter.gauge < tables.components:
        capacity = _of_component(tables, work, meter)
    elif meter.rule != FLOW:
        capacity = _of_gate(tables, work, meter)
    else:
        capacity = (
            0.0 if is_lost(work, meter.element) else min(meter.limit, flow_through(tables, work, meter))
        )
    gauge = work.gauges[meter.gauge]
    if capacity != gauge.capacity:
        change, gauge.capacity = capacity - gauge.capacity, capacity
        _pass_on(tables, work, meter, change)


@inner
def _read_stale_meters(tables: Tables, work: Work) -> None:
    """The lowest first, since a meter makes only later ones stale."""
    stale, shift, one = work.stale, np.int64(work.registers[0].stale_shift), np.uint64(1)
    while stale[0]:
        block: Any = np.int64(trailing_zeros(stale[0]))
        for word in range(block << shift, min((block + 1) << shift, len(stale) - 1)):
            while stale[INDEX(word + 1)]:
                bits = stale[INDEX(word + 1)]
                stale[INDEX(word + 1)] = bits & (bits - one)
                _read(tables, work, tables.meters[INDEX(64 * word + np.int64(trailing_zeros(bits)))])
        stale[0] &= stale[0] - one


@inline
def update_capacities(tables: Tables, work: Work) -> None:
    """Nothing reads a capacity during a settling, so this can wait for its end."""
    if work.stale[0]:
        _read_stale_meters(tables, work)
