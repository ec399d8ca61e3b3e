"""The exits of a plant's stable states, with the automatic events folded into their rates too.

Three kinds of row come of it. Most have the exponential events. A state in which a time of 0 is running is
*vanishing*: its row has the chances of that one event, and the rate `math.inf`. A *jump* has the chances
of where some calendars lead, on a date that they share. Other laws are for the caller to refuse.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.containers.store import Store
from gbdmp.kernel.ledger.keeping import note_state
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.works import note_event
from gbdmp.kernel.plant.events import (
    forget_changes,
    note_all_changed,
    notice,
    settle_plant,
    take_automatic,
    take_transition,
)
from gbdmp.kernel.plant.keys import load_state, save_lines
from gbdmp.kernel.plant.layout import EXPONENTIAL, Plant
from gbdmp.kernel.plant.queues import allot, reset_queues
from gbdmp.kernel.plant.stages import is_open, stage_of
from gbdmp.kernel.sampling.durations import FIXED
from gbdmp.kernel.state_space.expansion import MAX_OUTCOMES, Edges, add_outcome, end_row
from gbdmp.kernel.stepping.firing import is_vetoed, start
from gbdmp.kernel.stepping.settling import forget_draws, label_of, next_script, note_if_failure
from gbdmp.kernel.stepping.variables import take_changed
from gbdmp.kernel.tables.layout import (
    DONE,
    INDEX,
    LIVELOCK,
    NONE,
    TOO_MANY_OUTCOMES,
    Array,
    Record,
    Tables,
    Work,
)


@inner
def first_immediate(tables: Tables, work: Work, plant: Plant) -> tuple[Any, Any]:
    """The component and the next state of the first event that takes a time of 0; or NONE."""
    for component in range(tables.components):
        stage = stage_of(tables, work, plant, component)
        for number in range(stage.first_timer, stage.first_automatic):
            timer = plant.timers[number]
            if (
                timer.law == FIXED
                and not timer.first
                and is_open(work, plant, plant.owners[component], timer)
            ):
                return np.int64(component), np.int64(timer.state)
    return np.int64(NONE), np.int64(NONE)


@inner
def _finish_step(tables: Tables, work: Work, plant: Plant, ledger: Ledger | None) -> int:
    """Settles, and goes on through the automatic events."""
    while True:
        status = settle_plant(tables, work, plant)
        if status != DONE:
            break
        while work.changed[0]:
            changed = take_changed(work)
            notice(tables, work, plant, changed)
            if ledger is not None:
                note_state(ledger, tables, changed, work.now[changed].state)
        if not plant.woken[0] or first_immediate(tables, work, plant)[0] != NONE:
            break
        component, timer = take_automatic(tables, work, plant)
        if component == NONE:
            break
        if plant.owners[component].allots != NONE:
            allot(tables, work, plant, plant.queues[plant.owners[component].allots])
        else:
            note_if_failure(tables, work, INDEX(component), plant.timers[timer].state)
            if ledger is not None:
                note_event(ledger, tables, INDEX(component), plant.timers[timer].state)
            take_transition(tables, work, plant, INDEX(component), plant.timers[timer].state)
    save_lines(tables, work, plant)
    return status


@inline
def _start(tables: Tables, work: Work, plant: Plant, ledger: Ledger | None) -> int:
    status = start(tables, work)
    forget_changes(tables, work, plant)
    reset_queues(plant)
    note_all_changed(tables, work)
    return _finish_step(tables, work, plant, ledger) if status == DONE else status


@inner
def take_step(
    tables: Tables,
    work: Work,
    plant: Plant,
    ledger: Ledger | None,
    source: Any,
    calendars: Array,
    component: Any,
    state: Any,
) -> int:
    """From the state that is loaded: an event, or the date of some calendars. From NONE, the start.

    A ledger is told of every event on the way, since work can begin and end within one step.
    """
    if source == NONE:
        return _start(tables, work, plant, ledger)
    forget_draws(work)
    for calendar in calendars:  # a date only marks work as due, so nothing settles between them
        take_transition(tables, work, plant, INDEX(calendar), work.now[calendar].state)
    if component != NONE:
        if ledger is not None:
            note_event(ledger, tables, INDEX(component), np.int32(state))
        take_transition(tables, work, plant, INDEX(component), np.int32(state))
    return _finish_step(tables, work, plant, ledger)


@inline
def is_racing(tables: Tables, work: Work, plant: Plant, component: Any, timer: Record) -> bool:
    """Whether it is exponential, and can fire now."""
    if timer.law != EXPONENTIAL or not is_open(work, plant, plant.owners[component], timer):
        return False
    return not is_vetoed(tables, work, component, timer.state)


@inner
def _add_outcomes(
    tables: Tables,
    work: Work,
    plant: Plant,
    store: Store,
    down: Array,
    edges: Edges,
    source: Any,
    calendars: Array,
    event: tuple[Any, Any, float],
) -> int:
    """An edge for each way in which a step can go. Only a row of rates can do without its loops."""
    component, state, rate = event
    is_of_rates = len(calendars) == 0 and edges.row_rates[edges.header[0].rows] < math.inf
    work.registers[0].scripted = 0
    for _ in range(MAX_OUTCOMES):
        label = NONE if component == NONE else label_of(work, component, state)
        settled = take_step(tables, work, plant, None, source, calendars, component, state)
        looping = source if is_of_rates else NONE
        status = add_outcome(tables, work, store, down, edges, looping, settled, rate, label)
        if source != NONE:
            load_state(tables, work, plant, store.keys[source])
        if status != DONE or settled == LIVELOCK or not next_script(work):
            return status
    return TOO_MANY_OUTCOMES


@inline
def _expand_state(
    tables: Tables,
    work: Work,
    plant: Plant,
    store: Store,
    down: Array,
    edges: Edges,
    source: Any,
    calendars: Array,
) -> int:
    row, component, state = edges.header[0].rows, np.int64(NONE), np.int64(NONE)
    if source != NONE:
        load_state(tables, work, plant, store.keys[source])
        if len(calendars) == 0:
            component, state = first_immediate(tables, work, plant)
    if source == NONE or len(calendars) or component != NONE:
        edges.row_rates[row] = 1.0 if component == NONE else math.inf
        return _add_outcomes(
            tables, work, plant, store, down, edges, source, calendars, (component, state, 1.0)
        )
    edges.row_rates[row] = 0.0
    for owner in range(tables.components):
        stage = stage_of(tables, work, plant, owner)
        for number in range(stage.first_timer, stage.first_automatic):
            timer = plant.timers[number]
            if is_racing(tables, work, plant, owner, timer):
                edges.row_rates[row] += timer.first
                event = np.int64(owner), np.int64(timer.state), timer.first
                status = _add_outcomes(tables, work, plant, store, down, edges, source, calendars, event)
                if status != DONE:
                    return status
    return DONE


@entry
def expand_plant(
    tables: Tables,
    work: Work,
    plant: Plant,
    store: Store,
    down: Array,
    edges: Edges,
    states: Array,
    calendars: Array,
) -> int:
    """Add a row for each state: with `calendars`, that of their jump. Stops between rows at a fault."""
    for source in states:
        status = _expand_state(tables, work, plant, store, down, edges, np.int64(source), calendars)
        end_row(edges, status)
        if status != DONE:
            return status
    return DONE
