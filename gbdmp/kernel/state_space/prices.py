"""The capacity of each state of a chain, and what the time in it and the steps out of it cost.

The states must have been expanded before, so that no step meets a fault.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inner
from gbdmp.kernel.ledger.keeping import capacity_of_top, note_all, open_history
from gbdmp.kernel.ledger.layout import KINDS, Ledger
from gbdmp.kernel.ledger.queues import close_queues, open_queues
from gbdmp.kernel.ledger.works import forget_works
from gbdmp.kernel.plant.keys import load_state
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.plant.queues import reset_queues
from gbdmp.kernel.plant.stages import stage_of
from gbdmp.kernel.state_space.plant_expansion import first_immediate, is_racing, take_step
from gbdmp.kernel.stepping.settling import next_script
from gbdmp.kernel.tables.layout import NONE, Array, Tables, Work


@inner
def _add_outcomes(
    tables: Tables,
    work: Work,
    plant: Plant,
    ledger: Ledger,
    key: Array,
    calendars: Array,
    event: tuple[Any, Any, Any, float],
    prices: Array,
) -> None:
    source, component, state, rate = event
    work.registers[0].scripted = 0
    while True:
        note_all(ledger, tables, work)
        if source == NONE:
            forget_works(ledger)
            reset_queues(plant)
        open_queues(ledger, plant)
        open_history(ledger)  # what the source has in hand is paid for
        take_step(tables, work, plant, ledger, source, calendars, component, state)
        close_queues(ledger, plant)
        for kind in range(KINDS):
            prices[kind] += ledger.spent[kind] * rate * work.registers[0].chance
        load_state(tables, work, plant, key)
        if not next_script(work):
            return


@entry
def list_prices(
    tables: Tables,
    work: Work,
    plant: Plant,
    ledger: Ledger,
    keys: Array,
    states: Array,
    calendars: Array,
    steps_cost: bool,
    prices: Array,
    capacities: Array,
) -> None:
    """Fills a row for each state, with a price for each kind of cost but downtime and shortfall.

    It is per time in the state, or per visit to a vanishing one. With `calendars` it is that of their date.
    The state NONE is the start. Steps are taken only if `steps_cost`.
    """
    nothing = np.int64(NONE)
    for row in range(len(states)):
        source, component, state = np.int64(states[row]), nothing, nothing
        key, own = keys[0 if source == NONE else source], prices[row]
        load_state(tables, work, plant, key)
        capacities[row] = capacity_of_top(ledger, work)
        if source != NONE and len(calendars) == 0:
            component, state = first_immediate(tables, work, plant)
        if source == NONE or len(calendars) or component != NONE:
            _add_outcomes(tables, work, plant, ledger, key, calendars, (source, component, state, 1.0), own)
            continue
        open_queues(ledger, plant)
        for queue in ledger.queues:
            own[queue.kind] += queue.rate
        for owner in range(tables.components if steps_cost else 0):
            stage = stage_of(tables, work, plant, owner)
            for number in range(stage.first_timer, stage.first_automatic):
                timer = plant.timers[number]
                if is_racing(tables, work, plant, owner, timer):
                    event = source, np.int64(owner), np.int64(timer.state), timer.first
                    _add_outcomes(tables, work, plant, ledger, key, calendars, event, own)
