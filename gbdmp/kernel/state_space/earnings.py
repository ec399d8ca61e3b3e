"""What the states of a chain add to the details: by the time spent in them, and by the steps out of them.

The states must have been expanded before, so that no step meets a fault.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.containers.queues import take_last
from gbdmp.kernel.ledger.accounts import empty
from gbdmp.kernel.ledger.blame import blame
from gbdmp.kernel.ledger.keeping import advance, note_all
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.outages import end_outages, end_step, sum_groups
from gbdmp.kernel.ledger.queues import close_queues, open_queues
from gbdmp.kernel.plant.keys import load_state
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.plant.stages import stage_of
from gbdmp.kernel.state_space.plant_expansion import first_immediate, is_racing, take_step
from gbdmp.kernel.stepping.settling import next_script
from gbdmp.kernel.stepping.variables import is_down
from gbdmp.kernel.tables.layout import NONE, Array, Tables, Work


@inner
def _empty_into(ledger: Ledger, totals: Array, factor: float) -> None:
    if len(ledger.memberships):
        sum_groups(ledger)
    while ledger.touched[0]:
        account = take_last(ledger.touched)
        totals[account] += ledger.accounts[account].amount * factor
        empty(ledger.accounts[account])


@inner
def _take_in(ledger: Ledger, tables: Tables, work: Work, plant: Plant) -> None:
    """The present state, and the counts of the queues since it was loaded. No time passes."""
    note_all(ledger, tables, work)
    end_step(ledger)
    open_queues(ledger, plant)
    close_queues(ledger, plant)


@inline
def _set_time(ledger: Ledger, time: float) -> None:
    """Outages begin again, so that none of them has lasted."""
    end_outages(ledger)
    ledger.heading[0].now = time
    end_step(ledger)


@inner
def _add_outcomes(
    tables: Tables,
    work: Work,
    plant: Plant,
    ledger: Ledger,
    key: Array,
    calendars: Array,
    event: tuple[Any, Any, Any, float],
    weight: float,
    totals: Array,
) -> None:
    source, component, state, rate = event
    work.registers[0].scripted = 0
    while True:
        _take_in(ledger, tables, work, plant)
        _empty_into(ledger, totals, 0.0)  # coming back to the source is no step
        take_step(tables, work, plant, None, source, calendars, component, state)
        _take_in(ledger, tables, work, plant)
        _empty_into(ledger, totals, weight * rate * work.registers[0].chance)
        load_state(tables, work, plant, key)
        if not next_script(work):
            return


@entry
def add_earnings(
    tables: Tables,
    work: Work,
    plant: Plant,
    ledger: Ledger,
    keys: Array,
    states: Array,
    calendars: Array,
    at_start: bool,
    weights: Array,
    deficits: Array,
    totals: Array,
) -> None:
    """Adds to `totals[account]` what each state earns, times its weight.

    A weight is the time spent in a state, or the visits to a vanishing one. With `calendars` it is the
    chance of being there on their date. The state NONE is the start. `deficits` are the mean amounts lost
    per time in each state. The ledger must have the horizon 1, and no periods.
    """
    nothing = np.int64(NONE)
    for row in range(len(states)):
        source, component, state = np.int64(states[row]), nothing, nothing
        key, own = keys[0 if source == NONE else source], weights[row]
        load_state(tables, work, plant, key)
        if source != NONE and len(calendars) == 0:
            component, state = first_immediate(tables, work, plant)
        note_all(ledger, tables, work)
        if source == NONE or len(calendars) or component != NONE:
            _set_time(ledger, 0.0 if at_start else 1.0)  # nothing counts as a failure at time 0
            event = source, component, state, 1.0
            _add_outcomes(tables, work, plant, ledger, key, calendars, event, own, totals)
            continue
        _set_time(ledger, 0.0)
        _empty_into(ledger, totals, 0.0)
        open_queues(ledger, plant)
        downtime, _ = advance(ledger, 1.0, is_down(tables, work), 0.0)
        blame(ledger, tables, work, downtime, deficits[row])
        end_outages(ledger)
        close_queues(ledger, plant)
        _empty_into(ledger, totals, own)
        for owner in range(tables.components):
            stage = stage_of(tables, work, plant, owner)
            for number in range(stage.first_timer, stage.first_automatic):
                timer = plant.timers[number]
                if is_racing(tables, work, plant, owner, timer):
                    event = source, np.int64(owner), np.int64(timer.state), timer.first
                    _add_outcomes(tables, work, plant, ledger, key, calendars, event, own, totals)
