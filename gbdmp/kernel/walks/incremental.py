"""Histories of models whose states rarely repeat. An event costs what it changes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.containers.rate_tree import pick, set_rate
from gbdmp.kernel.ledger.keeping import close_history, note_all, note_changes, open_history, pass_time
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.works import note_event, pay_for_the_start
from gbdmp.kernel.sampling.streams import exponential, open_stream, uniform
from gbdmp.kernel.stepping.fail_safe import outcome_is_certain
from gbdmp.kernel.stepping.firing import fire, is_vetoed, start
from gbdmp.kernel.stepping.variables import is_down, state_row, take_changed
from gbdmp.kernel.tables.layout import DONE, INDEX, NONE, STOPPED, Array, Record, Tables, Work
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


@inline
def pick_event(tables: Tables, work: Work, rates: Array) -> tuple[Any, Any]:
    """A component and its next state, in proportion to the rates."""
    component, point = pick(rates, uniform(work.registers[0]) * rates[1])
    branch = state_row(tables, work, component).first_exit
    while point >= tables.branches[branch].bound:
        branch = INDEX(branch + 1)
    return component, tables.branches[branch].state


@inline
def _next_event(
    tables: Tables, work: Work, rates: Array, time: float, history: Record
) -> tuple[float, Any, Any]:
    """An event that is vetoed only lets time pass."""
    while True:
        time += exponential(work.registers[0]) / rates[1]
        if time > history.horizon:
            return time, np.int64(NONE), np.int64(NONE)
        component, state = pick_event(tables, work, rates)
        if not is_vetoed(tables, work, component, state):
            return time, np.int64(component), np.int64(state)
        if not is_followed_past_a_veto(history, time):
            return math.inf, np.int64(NONE), np.int64(NONE)


@entry
def walk_incrementally(
    tables: Tables,
    work: Work,
    rates: Array,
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
    stream, horizon = work.registers[0], history.horizon
    if ledger is not None:
        note_all(ledger, tables, work)
    for run in range(first, end):
        open_stream(stream, seed, run)
        component, state, time, events = NONE, NONE, 0.0, 0
        begin_path(path)
        status = start(tables, work)
        if ledger is not None:
            open_history(ledger)
            note_changes(ledger, tables, work)
            pay_for_the_start(ledger, tables, work)
        while True:
            if len(journal.lines):
                write_step(journal, tables, work, time, component, np.int64(state))
            if status != DONE or stop[0]:
                return status if status != DONE else STOPPED
            observe(tally, path, time, is_down(tables, work), component, 1.0)
            if ledger is not None:
                note_changes(ledger, tables, work)
            while work.changed[0]:
                changed = take_changed(work)
                set_rate(rates, changed, state_row(tables, work, changed).rate)
            if not is_followed_further(history, time, events):
                break
            time, component, state = _next_event(tables, work, rates, time, history)
            if ledger is not None:
                pass_time(ledger, tables, work, time, path.down)
            if time > horizon or outcome_is_certain(tables, work, False):
                break
            if ledger is not None:
                note_event(ledger, tables, INDEX(component), state)
            status = fire(tables, work, INDEX(component), np.int32(state))
            events += 1
        end_path(tally, path, math.inf)
        end_history(tally, run, events)
        if ledger is not None:
            close_history(ledger)
    return DONE
