"""The events of a plant: `Stepper.fire` and `Stepper.automatic`, visiting only what has changed."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import take_last, take_lowest
from gbdmp.kernel.plant.layout import NOTHING, Plant
from gbdmp.kernel.plant.queues import change_claim, deliver, is_due
from gbdmp.kernel.plant.stages import is_open, signal, stage_of, wake
from gbdmp.kernel.stepping.firing import settle_fully
from gbdmp.kernel.stepping.settling import NO_STEP, settle
from gbdmp.kernel.stepping.variables import (
    note_changed,
    queue_downwards,
    queue_upwards,
    run_tests,
    set_component_state,
    state_row,
    take_changed,
)
from gbdmp.kernel.tables.layout import DONE, INDEX, NONE, Record, Tables, Work


@inline
def forget_changes(tables: Tables, work: Work, plant: Plant) -> None:
    """After a jump to another state, in which delayed switches have yet to see whether they want to move."""
    if len(plant.delayed):
        for switch in plant.delayed:
            queue_upwards(work, switch)
        settle(tables, work, np.int64(NO_STEP))
    while work.changed[0]:
        take_changed(work)
    while plant.woken[0]:
        plant.owners[take_last(plant.woken)].is_woken = False


@inline
def note_all_changed(tables: Tables, work: Work) -> None:
    """They will come out as declared."""
    for component in range(tables.components - 1, -1, -1):
        note_changed(work, INDEX(component))


@inline
def notice(tables: Tables, work: Work, plant: Plant, component: Any) -> Record:
    """Takes in a component's new state or guards, but for its clocks. Gives its stage."""
    owner, stage = plant.owners[component], stage_of(tables, work, plant, component)
    for job in range(owner.first_job, owner.end_job):
        claim = plant.claims[INDEX(stage.first_claim + job - owner.first_job)]
        if claim != plant.jobs[job].claim:
            change_claim(plant, INDEX(job), claim)
    if stage.first_automatic < stage.end_timer:
        wake(plant, component)
    return stage


@inner
def _send(tables: Tables, work: Work, plant: Plant, owner: Record) -> None:
    for number in range(owner.first_send, owner.end_send):
        plant.sends[number].is_stopped = run_tests(plant.tests, work, plant.sends[number].unless)
    for number in range(owner.first_send, owner.end_send):
        send = plant.sends[number]
        if not send.is_stopped:
            signal(tables, work, plant, send.component, send.signal)


@inline
def take_transition(tables: Tables, work: Work, plant: Plant, component: Any, state: Any) -> None:
    owner = plant.owners[component]
    if owner.first_send < owner.end_send:
        _send(tables, work, plant, owner)
    if owner.supplies != NONE:
        deliver(plant, plant.queues[owner.supplies])
    set_component_state(tables, work, component, state)
    if state_row(tables, work, component).mode != work.now[component].mode:
        queue_downwards(tables, work, component)


@inline
def settle_plant(tables: Tables, work: Work, plant: Plant) -> int:
    status = DONE
    if work.upwards[0] or work.downwards[0] or work.stale[0] or len(tables.forcings):
        status = settle_fully(tables, work)
    for component in plant.restless:
        note_changed(work, component)
    return status


@inline
def sole_newcomer(tables: Tables, work: Work, plant: Plant, component: Any) -> Any:
    """The job that the next event is sure to serve, or NONE. No other component may have a clock due.

    If this component alone has changed, has no timers and changes no other claim, and nothing was woken, then
    the only automatic event is the allotting of that job's queue. With something free, nobody else waits.
    """
    stage, owner = stage_of(tables, work, plant, component), plant.owners[component]
    if stage.only_waits == NONE or work.changed[0] != 1 or work.changed[1] != component or plant.woken[0]:
        return np.int64(NONE)
    newcomer = np.int64(owner.first_job + stage.only_waits)
    for job in range(owner.first_job, owner.end_job):
        claim = plant.claims[INDEX(stage.first_claim + job - owner.first_job)]
        if plant.jobs[job].claim != (NOTHING if np.int64(job) == newcomer else claim):
            return np.int64(NONE)
    return newcomer if plant.queues[plant.jobs[INDEX(newcomer)].queue].free else np.int64(NONE)


@inline
def take_automatic(tables: Tables, work: Work, plant: Plant) -> tuple[Any, Any]:
    """The component and the timer of the first automatic event; NONE for both if there is none."""
    while plant.woken[0]:
        component = take_lowest(plant.woken)
        owner, stage = plant.owners[component], stage_of(tables, work, plant, component)
        owner.is_woken = False
        if owner.allots == NONE or is_due(plant, plant.queues[owner.allots]):
            for timer in range(stage.first_automatic, stage.end_timer):
                if is_open(work, plant, owner, plant.timers[timer]):
                    return np.int64(component), np.int64(timer)
    return np.int64(NONE), np.int64(NONE)
