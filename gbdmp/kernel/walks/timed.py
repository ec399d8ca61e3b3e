"""Histories of models with laws other than the exponential: incremental stepping, with clocks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.containers.rate_tree import set_rate
from gbdmp.kernel.ledger.keeping import close_history, note_all, note_changes, open_history, pass_time
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.works import note_event, pay_for_the_start
from gbdmp.kernel.sampling.streams import exponential, open_stream
from gbdmp.kernel.stepping.clocks import Clocks, discard, first_due_by, follow
from gbdmp.kernel.stepping.fail_safe import outcome_is_certain
from gbdmp.kernel.stepping.firing import fire, is_vetoed, start
from gbdmp.kernel.stepping.variables import is_down, take_changed
from gbdmp.kernel.tables.layout import DONE, INDEX, NONE, STOPPED, ZERO_DELAYS, Array, Record, Tables, Work
from gbdmp.kernel.walks.incremental import pick_event
from gbdmp.kernel.walks.journal import Journal, write_step
from gbdmp.kernel.walks.observer import (
    begin_path,
    end_history,
    end_path,
    is_followed_further,
    is_followed_past_a_veto,
    observe,
)
from gbdmp.kernel.walks.tally import Tally
from gbdmp.model.instants import SAME_INSTANT


@inline
def _retime(tables: Tables, work: Work, clocks: Clocks, component: Any, now: float) -> None:
    row = INDEX(tables.elements[component].first_state + work.now[component].state)
    set_rate(clocks.rates, component, tables.states[row].rate)
    follow(clocks, work.registers[0], component, row, now)


@inline
def start_clocks(tables: Tables, work: Work, clocks: Clocks) -> None:
    """In order of declaration: `work.changed` still tells of the history before."""
    while work.changed[0]:
        take_changed(work)
    for component in range(tables.components):
        discard(clocks, INDEX(component))
        _retime(tables, work, clocks, INDEX(component), 0.0)


@inline
def next_event(
    tables: Tables, work: Work, clocks: Clocks, now: float, history: Record
) -> tuple[float, Any, Any]:
    """The time, component and next state of the next event. Its component is NONE past the horizon."""
    while work.changed[0]:
        _retime(tables, work, clocks, take_changed(work), now)
    horizon = history.horizon
    due, limit = clocks.soonest[1], horizon * (1 + SAME_INSTANT)
    sooner = now
    while clocks.rates[1] > 0:
        # Exponential transitions have no memory, so their race is drawn afresh each time.
        sooner += exponential(work.registers[0]) / clocks.rates[1]
        if sooner >= due or sooner > horizon:
            break
        component, state = pick_event(tables, work, clocks.rates)
        if not is_vetoed(tables, work, component, state):
            return sooner, np.int64(component), np.int64(state)
        if not is_followed_past_a_veto(history, sooner):
            return horizon, np.int64(NONE), np.int64(NONE)
    if due > limit:
        return horizon, np.int64(NONE), np.int64(NONE)
    component, state = first_due_by(clocks, due * (1 + SAME_INSTANT))
    return now if due <= now * (1 + SAME_INSTANT) else min(due, horizon), np.int64(component), np.int64(state)


@entry
def walk_with_clocks(
    tables: Tables,
    work: Work,
    clocks: Clocks,
    tally: Tally,
    journal: Journal,
    ledger: Ledger | None,
    seed: Any,
    first: int,
    end: int,
    stop: Array,
) -> int:
    """Add the histories `first` to `end` - 1 to the tally."""
    path, history = tally.path[0], tally.progress[0]
    for run in range(first, end):
        open_stream(work.registers[0], seed, run)
        component, state, time, events, at_once = NONE, NONE, 0.0, 0, 0
        begin_path(path)
        status = start(tables, work)
        start_clocks(tables, work, clocks)
        if ledger is not None:
            open_history(ledger)
            note_all(ledger, tables, work)
            pay_for_the_start(ledger, tables, work)
        while True:
            if len(journal.lines):
                write_step(journal, tables, work, time, component, state)
            if status != DONE or stop[0]:
                return status if status != DONE else STOPPED
            observe(tally, path, time, is_down(tables, work), component, 1.0)
            if not is_followed_further(history, time, events):
                break
            if ledger is not None:
                note_changes(ledger, tables, work)
            before = time
            time, component, state = next_event(tables, work, clocks, time, history)
            if ledger is not None:
                pass_time(ledger, tables, work, time, path.down)
            if component == NONE or outcome_is_certain(tables, work, False):
                break
            at_once = at_once + 1 if time == before else 0
            discard(clocks, INDEX(component))
            if ledger is not None:
                note_event(ledger, tables, INDEX(component), state)
            status = fire(tables, work, INDEX(component), np.int32(state))
            if at_once > clocks.most_at_once:
                status = ZERO_DELAYS
            events += 1
        end_path(tally, path, math.inf)
        end_history(tally, run, events)
        if ledger is not None:
            close_history(ledger)
    return DONE
