"""Clocks with guards, ages and dates: the twin of semantics/clocks.py."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.due_tree import set_due
from gbdmp.kernel.plant.layout import AT_AGE, DATES, EXPONENTIAL, NEVER, RACE, UNDRAWN, Plant
from gbdmp.kernel.plant.stages import is_open, stage_of
from gbdmp.kernel.sampling.lives import draw_time_left, forget_times_ahead
from gbdmp.kernel.sampling.streams import exponential, uniform
from gbdmp.kernel.tables.layout import INDEX, NONE, Record, Tables, Work
from gbdmp.model.instants import SAME_INSTANT


@inline
def reset_clocks(plant: Plant) -> None:
    forget_times_ahead(plant.ahead)
    for number in range(len(plant.clocks)):
        clock = plant.clocks[number]
        clock.reading, clock.age, clock.age_after_work, clock.is_running = UNDRAWN, 0.0, 0.0, False
    for number in range(len(plant.owners)):
        plant.owners[number].dates_past = plant.owners[number].drawn_clocks = 0


@inline
def end_timer(plant: Plant, owner: Record, timer: Record, now: float) -> None:
    """Its transition fires. No life runs during work, so the ages that it restores are up to date."""
    if not owner.is_staged:  # repaired is as good as new
        owner.dates_past += timer.law == DATES
        owner.drawn_clocks = 0
        for number in range(owner.first_clock, owner.end_clock):
            plant.clocks[number].reading, plant.clocks[number].is_running = UNDRAWN, False
        return
    if timer.law < AT_AGE:
        own = INDEX(owner.first_clock + timer.clock)
        clock = plant.clocks[own]
        if own < owner.end_aged:
            clock.age += now - owner.since
        clock.reading, clock.is_running = UNDRAWN, False
        owner.drawn_clocks -= 1
    if timer.restores >= 0:
        for number in range(owner.first_clock, owner.end_aged):
            clock = plant.clocks[number]
            taken = timer.restores * (clock.age - timer.since_work * clock.age_after_work)
            if taken:
                clock.age, clock.reading = clock.age - taken, UNDRAWN
            clock.age_after_work = clock.age


@inline
def pause(plant: Plant, owner: Record, kept: Any, now: float) -> None:
    """A clock that restarts is discarded one turn late, once it is known not to have gone on."""
    if owner.drawn_clocks:
        owner.drawn_clocks = 0
        for number in range(owner.first_clock, owner.end_clock):
            clock = plant.clocks[number]
            if clock.is_running:
                clock.age += (now - owner.since) * (number < owner.end_aged)
                clock.reading, clock.is_running = max(0.0, clock.reading - now), False
            elif clock.restart:
                clock.reading = UNDRAWN
            if not kept & 1:
                clock.reading = UNDRAWN
            kept >>= 1
            owner.drawn_clocks += clock.reading != UNDRAWN
    owner.since = now


@inline
def _run(work: Work, plant: Plant, owner: Record, clock: Record, timer: Record, now: float) -> float:
    left = clock.reading
    if left == UNDRAWN:
        stream = work.registers[0]
        left = math.inf if timer.law == NEVER else draw_time_left(stream, timer, plant.ahead, clock.age)
        owner.drawn_clocks += 1
    clock.reading, clock.is_running, clock.restart = now + left, True, timer.restart
    return float(now + left)


@inner
def _scheduled(plant: Plant, owner: Record, timer: Record, now: float, horizon: float) -> float:
    """The life's timer comes before any `at_age`, so its clock is already running."""
    if timer.law == DATES:
        due = timer.first + owner.dates_past * timer.second
    elif owner.first_clock == owner.end_aged:
        due = math.inf
    else:
        life = plant.clocks[owner.first_clock]
        left = timer.first - life.age
        due = now if left <= now * SAME_INSTANT else now + left if life.is_running else math.inf
    return float(due) if due < horizon * (1 - SAME_INSTANT) else math.inf


@inline
def retime(work: Work, plant: Plant, component: Any, stage: Record, now: float, horizon: float) -> None:
    """Exponential transitions have no memory, so their race is drawn afresh each time."""
    owner = plant.owners[component]
    pause(plant, owner, stage.kept, now)
    soonest, winner, rate = math.inf, np.int64(NONE), 0.0
    for number in range(stage.first_timer, stage.first_automatic):
        timer = plant.timers[number]
        if not is_open(work, plant, owner, timer):
            continue
        if timer.law == EXPONENTIAL:
            rate += timer.first
            continue
        if timer.law < AT_AGE:
            due = _run(work, plant, owner, plant.clocks[INDEX(owner.first_clock + timer.clock)], timer, now)
        else:
            due = _scheduled(plant, owner, timer, now, horizon)
        if due * (1 + SAME_INSTANT) < soonest:
            winner = np.int64(number)
        soonest = min(soonest, due)
    if rate:
        due = now + exponential(work.registers[0]) / rate
        if due < soonest:
            soonest, winner = due, np.int64(RACE)
    owner.next_timer = winner
    set_due(plant.soonest, component, soonest)


@inline
def next_timer(tables: Tables, work: Work, plant: Plant, component: Any) -> Record:
    """Of a component that is due."""
    owner = plant.owners[component]
    winner = np.int64(owner.next_timer)
    if winner == RACE:
        stage, total = stage_of(tables, work, plant, component), 0.0
        for number in range(stage.first_timer, stage.first_automatic):
            timer = plant.timers[number]
            if timer.law == EXPONENTIAL and is_open(work, plant, owner, timer):
                total += timer.first
                # Each takes the place of those before it by its share of the rate so far.
                if winner == RACE or uniform(work.registers[0]) * total < timer.first:
                    winner = np.int64(number)
    return plant.timers[INDEX(winner)]
