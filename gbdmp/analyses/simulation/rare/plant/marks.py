"""The instants before a fixed time at which a branch changes its place, so that its weight can change.

A timer that may be called off is cut into slices, since it may be rare for it to run out: a grace of a
day, and repairs of an hour. A date that starts an outage gets windows, for the failures just before it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gbdmp.analyses.simulation.rare.plant_race import WATCH
from gbdmp.kernel.plant.layout import AT_AGE, DATES, EXPONENTIAL, NEVER, TIMER_LAWS, Plant
from gbdmp.kernel.sampling.durations import FIXED
from gbdmp.kernel.tables.layout import INDEX, NONE, Record, Tables
from gbdmp.model.laws import LAWS, Law
from gbdmp.model.lowering.core import Core, Schedule
from gbdmp.model.process import Transition

_HAZARD_PER_SLICE, _MOST_SLICES = 0.75, 32
_STAYS_PER_WINDOW, _WINDOW_RATIO, _MOST_WINDOWS = 8, 6, 4
# A law is much like a fixed time if it seldom ends before this share of its mean.
_NARROW = 0.1


def stays_of(core: Core, random_only: bool = False) -> list[float]:
    """The mean times for which something is failed or on its way, shortest first."""
    timed = "delivery", "delay", "grace"
    waits = {id(core.components[name].process) for name, each in core.helpers.items() if each.kind in timed}
    processes = {id(each.process): each.process for each in core.components.values()}
    stays = {
        _mean(transition)
        for key, process in processes.items()
        for transition in process.transitions
        if (key in waits or transition.source in process.failed) and not isinstance(transition.law, Schedule)
        if not (random_only and transition.law and transition.law.certain is not None)
    }
    return sorted(stay for stay in stays if 0 < stay < np.inf)


def _mean(transition: Transition) -> float:
    return transition.law.mean if transition.law else 1 / transition.rate if transition.rate else np.inf


class Marks:
    """`watches`, `times` and `components` are the `watches`, `marks` and `marked` of a `Race`."""

    def __init__(self, core: Core, tables: Tables, plant: Plant, horizon: float) -> None:
        self._horizon, self._stays = horizon, stays_of(core)
        self._pace = 1 / min(stays_of(core, random_only=True), default=np.inf)
        upkeeps = (each.upkeep for each in core.written.components.values() if each.upkeep)
        outages = [task for upkeep in upkeeps for task in upkeep.planned if task.takes]
        self._intervals = {task.calendar.every if task.calendar else task.at_age for task in outages}
        self.watches = np.zeros(len(plant.timers), WATCH)
        laws = plant.timers["law"]
        self.watches["is_random"] = (laws == EXPONENTIAL) | ((laws < NEVER) & (laws != FIXED))
        self._times: list[float] = []
        first_rows = tables.elements["first_state"][: tables.components].tolist()
        sizes = dict(zip(first_rows, (len(c.process.states) for c in core.components.values()), strict=True))
        marked = {row for row, size in sizes.items() if self._mark(tables, plant, row, size)}
        self.times = np.array(self._times, np.float64)
        self.components = np.array([n for n, row in enumerate(first_rows) if row in marked], INDEX)

    def _mark(self, tables: Tables, plant: Plant, first_row: int, size: int) -> bool:
        """The timers of one process. False if none has a mark."""
        before, failed = len(self._times), tables.states["failed"][first_row:]
        for state, stage in enumerate(plant.stages[first_row : first_row + size]):
            numbers = range(stage["first_timer"], stage["first_automatic"])
            for number in numbers:
                timer, watch = plant.timers[number], self.watches[number]
                watch["first_mark"] = len(self._times)
                if timer["law"] in (DATES, AT_AGE):
                    interval = float(timer["second" if timer["law"] == DATES else "first"])
                    self._times += self._windows(interval) if interval in self._intervals else ()
                elif timer["law"] < NEVER and (law := _law_of(timer)).mean < 2 * self._horizon:
                    watch["length"] = law.mean
                    if stage["kept"] == -1 and law.quantile(0.01) > _NARROW * law.mean:
                        rivals = sum(_rate_of(plant.timers[other]) for other in numbers if other != number)
                        self._times += _slices(law, rivals + self._pace * (timer["guard"] != NONE))
                    fails = law.certain and failed[timer["state"]] and not failed[state]
                    if fails and watch["first_mark"] == len(self._times) and timer["guard"] == NONE:
                        self._times += self._windows(law.mean)
                watch["end_mark"] = len(self._times)
        return len(self._times) > before

    def _windows(self, interval: float) -> list[float]:
        windows, longest = [], interval / 2
        for window in (_STAYS_PER_WINDOW * stay for stay in reversed(self._stays)):
            if window < longest:
                windows.append(window)
                longest = window / _WINDOW_RATIO
        return windows[:_MOST_WINDOWS]


def _law_of(timer: Record) -> Law:
    name = TIMER_LAWS[timer["law"]]
    parameters = tuple(float(timer[field]) for field in ("first", "second", "third"))
    return Law(name, parameters[: len(LAWS[name])])


def _rate_of(timer: Record) -> float:
    """Of a random one."""
    if timer["law"] == EXPONENTIAL:
        return float(timer["first"])
    return 1 / _law_of(timer).mean if timer["law"] < NEVER and timer["law"] != FIXED else 0.0


def _slices(law: Law, pace: float) -> Iterator[float]:
    """`pace` is the rate of what may call it off."""
    count = int(min(_MOST_SLICES, law.mean * pace / _HAZARD_PER_SLICE))
    return (law.mean * part / count for part in range(count - 1, 0, -1))
