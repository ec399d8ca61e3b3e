"""The random transitions of a plant, raced by their hazards; and the place that a branch is in.

The `Plant` itself is left only the times that are certain. Its exponential rates are 0, and each other
random law is a fixed time beyond the horizon, so that it pauses, keeps and discards that clock as usual
but never fires it. So a branch holds ages and no drawn time, and each of its copies has its own future.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.analyses.simulation.rare.atlas import SETTLED, Atlas, boost_of, open_place
from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.store import find_or_add
from gbdmp.kernel.plant.layout import AT_AGE, EXPONENTIAL, Plant
from gbdmp.kernel.plant.stages import is_open, stage_of
from gbdmp.kernel.sampling.hazards import cumulative_hazard, time_to_gain
from gbdmp.kernel.sampling.streams import exponential, mix, uniform
from gbdmp.kernel.stepping.variables import is_down
from gbdmp.kernel.tables.layout import INDEX, NONE, Array, Record, Tables, Work, record
from gbdmp.model.instants import SAME_INSTANT

# For each of `Plant.timers`. Its `marks` are times left before its `length` is up, in falling order.
WATCH = record(length=np.float64, first_mark=INDEX, end_mark=INDEX, is_random=np.bool_)
RUNNER = record(age=np.float64, boost=np.float64, component=np.int64, timer=np.int64)

# An age is a difference of two long times, and so has this share of them as its rounding error.
_ROUNDING = 1e-15
_MOST_HAZARD = 40.0


class Race(NamedTuple):
    """The fields from `runners` on are scratch space."""

    laws: Array  # `Plant.timers`, as they were built
    watches: Array
    marks: Array
    marked: Array  # the components whose timers have marks
    stocks: Array  # in `Plant.queues`
    period_ends: Array
    runners: Array
    key: Array
    word: Array


@inline
def _age(plant: Plant, owner: Record, timer: Record, now: float) -> float:
    """Of a clock that is running."""
    age: float = timer.first - (plant.clocks[INDEX(owner.first_clock + timer.clock)].reading - now)
    return age if age > _ROUNDING * (timer.first + now) else 0.0


@inner
def list_runners(tables: Tables, work: Work, plant: Plant, race: Race, now: float) -> Any:
    """The number of random transitions that can fire."""
    count = 0
    for component in range(tables.components):
        owner, stage = plant.owners[component], stage_of(tables, work, plant, component)
        for number in range(stage.first_timer, stage.first_automatic):
            timer = plant.timers[number]
            if race.watches[number].is_random and is_open(work, plant, owner, timer):
                runner = race.runners[count]
                runner.component, runner.timer, runner.boost = component, number, 1.0
                runner.age = 0.0 if timer.law == EXPONENTIAL else _age(plant, owner, timer, now)
                count += 1
    return np.int64(count)


@inline
def boost_runners(race: Race, count: Any, atlas: Atlas, branch: Record) -> None:
    place = atlas.places[branch.place]
    for number in range(min(count, place.end - place.first - 1)):
        way_out = place.first + 1 + number
        race.runners[number].boost = boost_of(atlas, atlas.survey[0], way_out, branch.period, branch.mass)


@inner
def run_race(race: Race, count: Any, stream: Record, limit: float) -> tuple[Any, float]:
    """The runner that is first within the limit, or NONE; and the time that passes."""
    winner, total = np.int64(NONE), 0.0
    for number in range(count):
        if race.laws[race.runners[number].timer].law == EXPONENTIAL:
            total += race.laws[race.runners[number].timer].first * race.runners[number].boost
    delay = exponential(stream) / total
    point = uniform(stream) * total if delay < limit else -1.0
    delay, has_winner = min(delay, limit), False
    for number in range(count):
        runner = race.runners[number]
        law = race.laws[runner.timer]
        if law.law != EXPONENTIAL:
            left = time_to_gain(law, runner.age, exponential(stream) / runner.boost, delay)
            if left < delay:
                winner, delay, has_winner = np.int64(number), left, True
        elif point >= 0 and not has_winner:
            winner, point = np.int64(number), point - law.first * runner.boost
    return winner, delay


@inner
def note_stay(race: Race, count: Any, atlas: Atlas, branch: Record, delay: float) -> None:
    place = atlas.places[branch.place]
    place.time += delay
    for number in range(min(count, place.end - place.first - 1)):
        law, age = race.laws[race.runners[number].timer], race.runners[number].age
        hazard = law.first * delay
        if law.law != EXPONENTIAL:
            hazard = cumulative_hazard(law, age + delay) - cumulative_hazard(law, age)
            hazard = max(0.0, hazard) if hazard < _MOST_HAZARD else _MOST_HAZARD
        way_out = atlas.ways_out[place.first + 1 + number]
        way_out.hazard += hazard
        way_out.flux += hazard * branch.mass


@inline
def _marks_passed(tables: Tables, work: Work, plant: Plant, race: Race, branch: Record) -> Any:
    """As a hash. The branch is to be reviewed at the next one."""
    hashed, now = np.uint64(0), branch.time
    for component in race.marked:
        owner, stage = plant.owners[component], stage_of(tables, work, plant, component)
        for number in range(stage.first_timer, stage.first_automatic):
            timer, watch = plant.timers[number], race.watches[number]
            if watch.first_mark == watch.end_mark or not is_open(work, plant, owner, timer):
                continue
            if timer.law < AT_AGE:
                end = now + watch.length - _age(plant, owner, timer, now)
            else:
                end = plant.soonest[(len(plant.soonest) >> 1) + np.int64(component)]
            for mark in range(watch.first_mark, watch.end_mark):
                if end - race.marks[mark] > now + 100 * SAME_INSTANT * abs(end if end < math.inf else now):
                    branch.review = min(branch.review, end - race.marks[mark])
                    break
                hashed += mix(np.uint64(component + 1) << np.uint64(32) | np.uint64(mark))
    return hashed


@inner
def locate(tables: Tables, work: Work, plant: Plant, race: Race, atlas: Atlas, branch: Record) -> None:
    """Sets its period, its review and its place. Places whose hashes agree only share their weights."""
    while race.period_ends[branch.period] <= branch.time:
        branch.period += 1
    branch.review = race.period_ends[branch.period]
    hashed = _marks_passed(tables, work, plant, race, branch)
    for stock in race.stocks:
        hashed = mix(hashed + np.uint64(plant.queues[stock].free))
    for word in range(len(work.key)):
        race.key[word] = work.key[word]
    race.key[len(work.key)] = hashed
    place = find_or_add(atlas.keys, race.key)
    if place != NONE and not atlas.places[place].end:
        count = list_runners(tables, work, plant, race, branch.time)
        if atlas.survey[0].stage == SETTLED or not open_place(atlas, place, count, is_down(tables, work)):
            place = NONE
    branch.place = place
