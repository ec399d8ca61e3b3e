"""Histories of models with guards, delays or maintenance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, stepping_entry
from gbdmp.kernel.containers.due_tree import first_due
from gbdmp.kernel.ledger.keeping import close_history, note_state, open_history, pass_time
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.queues import close_queues, note_queues_of, open_queues
from gbdmp.kernel.ledger.works import forget_works, note_event
from gbdmp.kernel.plant.clocks import end_timer, next_timer, pause, reset_clocks, retime
from gbdmp.kernel.plant.events import (
    forget_changes,
    note_all_changed,
    notice,
    settle_plant,
    sole_newcomer,
    take_automatic,
    take_transition,
)
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.plant.queues import allot, reset_queues, serve_at_once
from gbdmp.kernel.plant.stages import stage_of
from gbdmp.kernel.sampling.streams import open_stream
from gbdmp.kernel.stepping.firing import start
from gbdmp.kernel.stepping.settling import forget_draws
from gbdmp.kernel.stepping.variables import is_down, take_changed
from gbdmp.kernel.tables.layout import DONE, INDEX, NONE, STOPPED, ZERO_DELAYS, Array, Tables, Work
from gbdmp.kernel.walks.journal import Journal, write_step
from gbdmp.kernel.walks.observer import begin_path, end_history, end_path, is_followed_further, observe
from gbdmp.kernel.walks.tally import Tally
from gbdmp.model.instants import SAME_INSTANT


@inline
def _start(tables: Tables, work: Work, plant: Plant) -> int:
    status = start(tables, work)
    forget_changes(tables, work, plant)
    reset_clocks(plant)
    reset_queues(plant)
    note_all_changed(tables, work)
    return status


@stepping_entry
def walk_plant(
    tables: Tables,
    work: Work,
    plant: Plant,
    tally: Tally,
    journal: Journal,
    ledger: Ledger | None,
    seed: Any,
    first: int,
    end: int,
    stop: Array,
) -> int:
    """Add the histories `first` to `end` - 1 to the tally.

    A step is an event that was due, with the automatic ones after it. Only its last state is observed.
    """
    path, history = tally.path[0], tally.progress[0]
    horizon = history.horizon
    component: Any
    state: Any
    for run in range(first, end):
        open_stream(work.registers[0], seed, run)
        component, state, cause, time, events, at_once = NONE, NONE, NONE, 0.0, 0, 0
        is_alone = False
        begin_path(path)
        status, down = _start(tables, work, plant), False
        if ledger is not None:
            open_history(ledger)
            open_queues(ledger, plant)
            forget_works(ledger)
        while True:
            if len(journal.lines):
                write_step(journal, tables, work, time, component, state)
                forget_draws(work)
            if status != DONE or stop[0]:
                return status if status != DONE else STOPPED
            job = sole_newcomer(tables, work, plant, INDEX(component)) if is_alone else np.int64(NONE)
            if job != NONE:
                # No condition can tell waiting from the next stage, so this settling changes nothing.
                kept = stage_of(tables, work, plant, INDEX(component)).kept
                pause(plant, plant.owners[INDEX(component)], kept, time)
                serve_at_once(tables, work, plant, INDEX(job))
                if len(journal.lines):
                    helper = np.int64(plant.queues[plant.jobs[INDEX(job)].queue].helper)
                    write_step(journal, tables, work, time, helper, np.int64(0))
                settle_plant(tables, work, plant)
            while work.changed[0]:
                changed = take_changed(work)
                retime(work, plant, changed, notice(tables, work, plant, changed), time, horizon)
                if ledger is not None:
                    note_state(ledger, tables, changed, work.now[changed].state)
                    note_queues_of(ledger, plant, changed)
            was_down, down = down, is_down(tables, work)
            if down and not was_down and events:
                cause = plant.owners[component].cause
            due, instant = plant.soonest[1], time * (1 + SAME_INSTANT)
            component, automatic = take_automatic(tables, work, plant) if due > instant else (NONE, NONE)
            if component != NONE:
                timer, is_alone = plant.timers[INDEX(automatic)], False
            else:
                observe(tally, path, time, down, cause, 1.0)
                if ledger is not None:
                    pass_time(ledger, tables, work, due if due > instant else time, down)
                if not is_followed_further(history, time, events) or due > horizon * (1 + SAME_INSTANT):
                    break
                time, at_once = (time, at_once + 1) if due <= instant else (min(due, horizon), 0)
                first_one, is_alone = first_due(plant.soonest, due * (1 + SAME_INSTANT))
                component = np.int64(first_one)
                timer = next_timer(tables, work, plant, INDEX(component))
                events += 1
            owner, state = plant.owners[INDEX(component)], np.int64(timer.state)
            if owner.allots != NONE:
                allot(tables, work, plant, plant.queues[INDEX(owner.allots)])
            else:
                end_timer(plant, owner, timer, time)
                if ledger is not None:
                    note_event(ledger, tables, INDEX(component), timer.state)
                take_transition(tables, work, plant, INDEX(component), timer.state)
            status = settle_plant(tables, work, plant)
            if at_once > plant.most_at_once:
                status = ZERO_DELAYS
        end_path(tally, path, math.inf)
        end_history(tally, run, events)
        if ledger is not None:
            close_queues(ledger, plant)
            close_history(ledger)
    return DONE
