"""How a walk keeps a ledger.

It calls `open_history`, tells of each event and then of each component that has changed, calls `pass_time`
once it knows when the next event is due and before that fires, and calls `close_history` at the end.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.accounts import sum_up
from gbdmp.kernel.ledger.blame import blame
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.outages import end_outages, end_step, note_outage, sum_groups
from gbdmp.kernel.ledger.periods import close_period, open_first_period, pass_periods
from gbdmp.kernel.ledger.works import note_works, row_of
from gbdmp.kernel.tables.layout import INDEX, STATE, Array, Tables, Work


@inline
def open_history(ledger: Ledger) -> None:
    ledger.heading[0].now = 0.0
    if ledger.heading[0].has_periods:
        open_first_period(ledger)


@inline
def note_state(ledger: Ledger, tables: Tables, component: Any, state: Any) -> None:
    if component < len(ledger.payers):
        note_works(ledger, component, row_of(ledger, tables, component, state))
    if component < len(ledger.components):
        note_outage(ledger, component, row_of(ledger, tables, component, state).outage)


@inline
def note_changes(ledger: Ledger, tables: Tables, work: Work) -> None:
    for place in range(work.changed[0]):
        component = work.changed[INDEX(place + 1)]
        note_state(ledger, tables, component, work.now[component].state)


@inner
def note_all(ledger: Ledger, tables: Tables, work: Work) -> None:
    for component in range(max(len(ledger.components), len(ledger.payers))):
        note_state(ledger, tables, INDEX(component), work.now[component].state)
    for word in range(len(work.key)):
        ledger.key[word] = work.key[word]


@inline
def note_key(ledger: Ledger, tables: Tables, key: Array) -> None:
    """The outages alone, for a walk that knows a state only by its key."""
    for word in range(len(key)):
        differences, ledger.key[word] = key[word] ^ ledger.key[word], key[word]
        while differences:
            field = tables.variables[tables.owners[word, trailing_zeros(differences)]]
            differences &= ~(field.mask << np.uint64(field.shift))
            if field.holds == STATE and field.element < len(ledger.components):
                state = np.int32(key[word] >> np.uint64(field.shift) & field.mask)
                note_outage(ledger, field.element, row_of(ledger, tables, field.element, state).outage)


@inline
def capacity_of_top(ledger: Ledger, work: Work) -> Any:
    return work.gauges[ledger.heading[0].top].capacity if len(ledger.floors) else 0.0


@inline
def advance(ledger: Ledger, until: float, down: Any, capacity: float) -> tuple[float, float]:
    """All of `pass_time` but the blame. Gives the downtime and the loss for which that is due."""
    heading = ledger.heading[0]
    until, since, lost = min(until, heading.horizon), heading.now, 0.0
    end_step(ledger)
    if heading.has_periods:
        lost = pass_periods(ledger, until, down, capacity)
    heading.now = until
    return (until - since if down else 0.0, lost) if heading.has_details else (0.0, 0.0)


@inline
def pass_time(ledger: Ledger, tables: Tables, work: Work, until: float, down: Any) -> None:
    downtime, lost = advance(ledger, until, down, capacity_of_top(ledger, work))
    blame(ledger, tables, work, downtime, lost)


@inner
def close_history(ledger: Ledger) -> None:
    end_outages(ledger)
    if len(ledger.memberships):
        sum_groups(ledger)
    if ledger.heading[0].has_periods:
        close_period(ledger)
    sum_up(ledger)
