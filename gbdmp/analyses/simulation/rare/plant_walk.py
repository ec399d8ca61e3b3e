"""Histories of a plant that branch towards failure. The docstring of plant/ gives the method."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.analyses.simulation.rare.atlas import EXPLORING, SETTLED, START, Atlas, note_move, weight_at
from gbdmp.analyses.simulation.rare.plant_branches import (
    BEFORE_THE_STEP,
    BOTTOM,
    UNSTARTED,
    Branches,
    RareOutcomes,
    chance_of_outcome,
    next_rare_script,
    pop,
    push,
    restore,
    save,
)
from gbdmp.analyses.simulation.rare.plant_race import (
    Race,
    boost_runners,
    list_runners,
    locate,
    note_stay,
    run_race,
)
from gbdmp.analyses.simulation.rare.tally import STACK_FULL, WeightedSums, end_weighted_history
from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.containers.due_tree import first_due
from gbdmp.kernel.plant.clocks import end_timer, reset_clocks, retime
from gbdmp.kernel.plant.events import (
    forget_changes,
    note_all_changed,
    notice,
    settle_plant,
    take_automatic,
    take_transition,
)
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.plant.queues import allot, reset_queues
from gbdmp.kernel.sampling.streams import open_stream, uniform
from gbdmp.kernel.stepping.firing import start
from gbdmp.kernel.stepping.settling import forget_draws
from gbdmp.kernel.stepping.variables import is_down, take_changed
from gbdmp.kernel.tables.layout import (
    DONE,
    INDEX,
    NONE,
    STOPPED,
    TOO_MANY_OUTCOMES,
    ZERO_DELAYS,
    Array,
    Record,
    Tables,
    Work,
)
from gbdmp.kernel.walks.observer import begin_path, end_path, observe
from gbdmp.kernel.walks.tally import Tally
from gbdmp.model.instants import SAME_INSTANT

# In place of the component of an event.
_STARTING, _REVIEWING = -2, -3


@inner
def _step(
    tables: Tables, work: Work, plant: Plant, branch: Record, horizon: float, component: Any, timer: Any
) -> tuple[int, Any]:
    """An event with the automatic ones after it, as in `walk_plant`. Gives the status and the cause."""
    status, cause, down, time = DONE, np.int64(NONE), branch.down, branch.time
    forget_draws(work)
    if component == _STARTING:
        status = start(tables, work)
        forget_changes(tables, work, plant)
        reset_clocks(plant)
        reset_queues(plant)
        note_all_changed(tables, work)
    while component != NONE and component != _REVIEWING:
        if component != _STARTING:
            owner = plant.owners[INDEX(component)]
            if owner.allots != NONE:
                allot(tables, work, plant, plant.queues[INDEX(owner.allots)])
            else:
                end_timer(plant, owner, plant.timers[timer], time)
                take_transition(tables, work, plant, INDEX(component), plant.timers[timer].state)
            status = settle_plant(tables, work, plant)
        if status != DONE:
            break
        while work.changed[0]:
            changed = take_changed(work)
            retime(work, plant, changed, notice(tables, work, plant, changed), time, horizon)
        was_down, down = down, is_down(tables, work)
        if down and not was_down and component != _STARTING:
            cause = np.int64(plant.owners[component].cause)
        if plant.soonest[1] <= time * (1 + SAME_INSTANT):
            break
        component, timer = take_automatic(tables, work, plant)
    return status, cause


@inner
def _branch_out(
    tables: Tables,
    work: Work,
    plant: Plant,
    race: Race,
    rare: RareOutcomes,
    atlas: Atlas,
    branches: Branches,
    tally: Tally,
    event: tuple[Any, Any, Any],
    may_split: Any,
) -> int:
    """The live branch gives way to the expected number of copies of each outcome of an event.

    One uniform number rounds them all, so that outcomes of one weight leave exactly one branch.
    """
    component, timer, way_out = event
    branch, registers, stage = branches.branch[0], work.registers[0], atlas.survey[0].stage
    source, weight, carried, scripted = branch.place, branch.mass, uniform(registers), np.int64(0)
    branch.weight = 0.0  # its past has been counted
    if rare.exist:
        save(branches, BEFORE_THE_STEP)
    if stage != SETTLED and way_out != NONE:
        atlas.ways_out[way_out].tries += 1
    while True:
        registers.scripted = scripted
        status, cause = _step(tables, work, plant, branch, tally.progress[0].horizon, component, timer)
        if status != DONE or (rare.exist and registers.draws > len(work.draws)):
            return status if status != DONE else TOO_MANY_OUTCOMES
        branches.counters[0].events += component != _STARTING or scripted > 0
        chance = chance_of_outcome(work, rare, scripted)
        locate(tables, work, plant, race, atlas, branch)
        if stage != SETTLED and branch.place != source:
            note_move(atlas, way_out, branch.place, chance, chance * weight, race.word)
        if stage != EXPLORING or branch.place != source:
            wanted = weight_at(atlas, branch.place, branch.period, weight, chance)
            branch.mass = wanted if may_split else max(wanted, weight)
        carried += chance * weight / branch.mass
        copies = np.int64(carried)
        if copies:
            carried -= copies
            observe(tally, branch, branch.time, is_down(tables, work), cause, copies * branch.mass)
            branch.weight = branch.mass  # each copy goes on as a path of its own
            if stage != SETTLED and branch.place != NONE:
                atlas.places[branch.place].visits += copies
            if not push(branches, copies):
                return STACK_FULL
        scripted = next_rare_script(work, rare, scripted) if rare.exist else np.int64(0)
        if not scripted:
            return DONE
        restore(branches, work, BEFORE_THE_STEP)


@inline
def _next_event(
    tables: Tables,
    work: Work,
    plant: Plant,
    race: Race,
    atlas: Atlas,
    branch: Record,
    horizon: float,
    may_split: Any,
) -> tuple[tuple[Any, Any, Any], float]:
    """Lets the time pass. Gives the component, NONE at the horizon, its timer and way out; and its boost."""
    due, is_placed = plant.soonest[1], branch.place != NONE
    way_out = atlas.places[branch.place].first if is_placed else np.int64(NONE)
    if due > branch.time * (1 + SAME_INSTANT):
        until = min(due, branch.review, horizon)
        count = list_runners(tables, work, plant, race, branch.time)
        if is_placed and may_split:
            boost_runners(race, count, atlas, branch)
        winner, delay = run_race(race, count, work.registers[0], until - branch.time)
        if is_placed and atlas.survey[0].stage != SETTLED:
            note_stay(race, count, atlas, branch, delay)
        if winner != NONE:
            runner, branch.time = race.runners[winner], min(until, branch.time + delay)
            is_listed = is_placed and way_out + 1 + winner < atlas.places[branch.place].end
            way_out = way_out + 1 + winner if is_listed else np.int64(NONE)
            return (runner.component, runner.timer, way_out), runner.boost
        branch.time = until
        if due > until * (1 + SAME_INSTANT):
            return (np.int64(_REVIEWING if until < horizon else NONE), np.int64(NONE), way_out), 1.0
    component = np.int64(first_due(plant.soonest, due * (1 + SAME_INSTANT))[0])
    return (component, np.int64(plant.owners[component].next_timer), way_out), 1.0


@entry
def walk_plant_branching(
    tables: Tables,
    work: Work,
    plant: Plant,
    race: Race,
    rare: RareOutcomes,
    atlas: Atlas,
    branches: Branches,
    tally: Tally,
    weighted: WeightedSums,
    seed: Any,
    first: int,
    end: int,
    most_events: int,
    most_branching: int,
    stop: Array,
) -> int:
    """Add the histories `first` to `end` - 1, or stop after so many events.

    A history stops splitting after `most_branching` events, so that a poor guide cannot keep it for ever.
    """
    branch, counters, history = branches.branch[0], branches.counters[0], tally.progress[0]
    for run in range(first, end):
        restore(branches, work, UNSTARTED)
        open_stream(work.registers[0], seed, run)
        begin_path(branch)
        branch.mass, branch.place, counters.height, counters.events = 1.0, START, BOTTOM, 0
        if atlas.survey[0].stage != SETTLED:
            atlas.survey[0].histories += 1
        event, status = (np.int64(_STARTING), np.int64(NONE), np.int64(START)), DONE
        while status == DONE:
            may_split = counters.events < most_branching
            if event[0] != NONE:
                status = _branch_out(
                    tables, work, plant, race, rare, atlas, branches, tally, event, may_split
                )
            if status != DONE or counters.height == BOTTOM:
                break
            pop(branches, work)
            instant = branch.time * (1 + SAME_INSTANT)
            event, boost = _next_event(tables, work, plant, race, atlas, branch, history.horizon, may_split)
            if boost == 1 or uniform(work.registers[0]) * boost < 1:
                end_path(tally, branch, math.inf if event[0] == NONE else branch.time)
            elif not push(branches, np.int64(1)):  # an extra occurrence: the branch also stays as it is
                status = STACK_FULL
            branch.mass /= boost
            branch.at_once = branch.at_once + 1 if branch.time <= instant else 0
            if branch.at_once > plant.most_at_once:
                status = ZERO_DELAYS
            elif stop[0] or history.events + counters.events > most_events:
                status = STOPPED
        end_weighted_history(tally, weighted, run, counters.events, status == DONE)
        if status != DONE:
            return status
    return DONE
