"""How a walk keeps a ledger.

It tells of each component that has changed, calls `pass_time` once it knows when the next event is due
and before that fires, and calls `close_history` at the end.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.ledger.accounts import credit, first_account_of, sum_up
from gbdmp.kernel.ledger.blame import share_downtime
from gbdmp.kernel.ledger.layout import (
    DOWNTIME,
    FAILURES,
    PLANNED,
    PLANNED_TIME,
    WAITING,
    WAITING_TIME,
    Ledger,
)
from gbdmp.kernel.tables.layout import INDEX, STATE, Array, Tables, Work


@inline
def _set_pending(ledger: Ledger, component: Any) -> None:
    if not ledger.components[component].is_pending:
        ledger.components[component].is_pending = True
        append(ledger.pending, component)


@inline
def note_state(ledger: Ledger, tables: Tables, component: Any, state: Any) -> None:
    if component < len(ledger.components):
        own = ledger.components[component]
        own.latest = ledger.outages[INDEX(tables.elements[component].first_state + state)]
        if own.latest != own.outage:
            _set_pending(ledger, component)


@inline
def note_changes(ledger: Ledger, tables: Tables, work: Work) -> None:
    for place in range(work.changed[0]):
        component = work.changed[INDEX(place + 1)]
        note_state(ledger, tables, component, work.now[component].state)


@inner
def note_all(ledger: Ledger, tables: Tables, work: Work) -> None:
    for component in range(len(ledger.components)):
        note_state(ledger, tables, INDEX(component), work.now[component].state)
    for word in range(len(work.key)):
        ledger.key[word] = work.key[word]


@inline
def note_key(ledger: Ledger, tables: Tables, key: Array) -> None:
    """For a walk that knows a state only by its key."""
    for word in range(len(key)):
        differences, ledger.key[word] = key[word] ^ ledger.key[word], key[word]
        while differences:
            field = tables.variables[tables.owners[word, trailing_zeros(differences)]]
            differences &= ~(field.mask << np.uint64(field.shift))
            if field.holds == STATE:
                state = np.int32(key[word] >> np.uint64(field.shift) & field.mask)
                note_state(ledger, tables, field.element, state)


@inline
def _change_outage(ledger: Ledger, component: Any, outage: Any) -> None:
    heading, own, first = ledger.heading[0], ledger.components[component], first_account_of(ledger, component)
    if own.outage:
        share = (heading.now - own.since) / heading.horizon
        credit(ledger, first + DOWNTIME, share)
        if own.outage & (PLANNED | WAITING):
            credit(ledger, first + (PLANNED_TIME if own.outage & PLANNED else WAITING_TIME), share)
        if not outage:
            last = take_last(ledger.down)
            ledger.down[own.place], ledger.components[last].place = last, own.place
    else:
        credit(ledger, first + FAILURES, 1.0 if heading.now else 0.0)
        append(ledger.down, component)
        own.place = ledger.down[0]
    own.outage, own.since = outage, heading.now


@inline
def end_step(ledger: Ledger) -> None:
    while ledger.pending[0]:
        component = take_last(ledger.pending)
        own = ledger.components[component]
        own.is_pending = False
        if own.latest != own.outage:
            _change_outage(ledger, component, own.latest)


@inline
def pass_time(ledger: Ledger, tables: Tables, work: Work, until: float, down: Any) -> None:
    """`work` need be in the present state only while the system is down."""
    end_step(ledger)
    heading = ledger.heading[0]
    until = min(until, heading.horizon)
    if down and until > heading.now:
        share_downtime(ledger, tables, work, (until - heading.now) / heading.horizon)
    heading.now = until


@inline
def end_outages(ledger: Ledger) -> None:
    """Those that go on will begin again, at no cost in failures if the time is set back to 0."""
    while ledger.down[0]:
        component = ledger.down[ledger.down[0]]
        _change_outage(ledger, component, np.int8(0))
        _set_pending(ledger, component)


@inner
def close_history(ledger: Ledger) -> None:
    end_outages(ledger)
    sum_up(ledger)
    ledger.heading[0].now = 0.0
