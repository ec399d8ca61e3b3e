"""The times at which a calendar makes a curve jump or turn, which an even grid would miss."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.maintenance import Calendar, Duration, Task
from gbdmp.model.model import Model
from gbdmp.model.parts import Component

T = TypeVar("T")

MOST_EXTRA_POINTS = 900
# "Just before" is this share earlier: well clear of what counts as the same instant.
_JUST = 1000 * SAME_INSTANT
_MOST_MARKS = 12
# Work of a random length is looked at after these multiples of its mean: in hand, and all but over.
_LOOKS = 1, 5


class _Mark(NamedTuple):
    """A time after each date of a calendar. A jump is looked at just before, too."""

    delay: float
    is_jump: bool


_Marks = tuple[_Mark, ...]


def with_saw_teeth(grid: tuple[float, ...], model: Model) -> tuple[float, ...]:
    """The grid ends at the horizon. A curve at a jump shows the state after it."""
    horizon, points = grid[-1], list(grid)
    for date, marks in _thinned(_marks(model), horizon):
        for delay, is_jump in marks:
            points += [date + delay, (date + delay) * (1 - _JUST)][: 1 + is_jump]
    kept = [0.0]
    for point in sorted(points):
        if kept[-1] * (1 + SAME_INSTANT) < point < horizon * (1 - SAME_INSTANT):
            kept.append(point)
    return (*kept, horizon) if len(points) > len(grid) else grid


def _marks(model: Model) -> dict[Calendar, _Marks]:
    due: dict[Calendar, list[tuple[Component, Task]]] = defaultdict(list)
    for component in sorted(model.components.values(), key=lambda c: -c.upkeep.priority if c.upkeep else 0):
        for task in component.upkeep.planned if component.upkeep else ():
            if task.calendar:
                due[task.calendar].append((component, task))
    marks = {}
    for calendar, work in due.items():
        found = {mark for mark in _marks_of(model, work) if 0 < mark.delay < calendar.every}
        jumps, turns = (sorted(m for m in found if m.is_jump == kind) for kind in (True, False))
        jumps = _evenly(jumps, _MOST_MARKS)
        marks[calendar] = _Mark(0.0, True), *jumps, *_evenly(turns, max(2, _MOST_MARKS // 2 - len(jumps)))
    return marks


def _marks_of(model: Model, work: Sequence[tuple[Component, Task]]) -> Iterator[_Mark]:
    """The work of one date, taken in turn by crews that have nothing else to do."""
    free: dict[str, list[_Mark]] = {}
    for component, task in work:
        start = _Mark(0.0, True)
        if task.crew:
            crew = model.crews[task.crew]
            fitters = free.setdefault(task.crew, [start] * min(crew.size, len(work)))
            start = _after(heapq.heappop(fitters), crew.delay)
        end = _after(start, task.takes)
        if task.crew:
            heapq.heappush(fitters, end)
        yield start
        yield from [end] if end.is_jump else (_Mark(end.delay * look, False) for look in _LOOKS)
        upkeep = component.upkeep
        if upkeep and (upkeep.hidden or upkeep.standby_hidden) and task.coverage:  # what it finds is repaired
            for repair in component.process.exits["F2"]:
                done = _after(end, Duration(repair.rate, repair.law)) if repair.rate or repair.law else end
                yield done if done.is_jump else _Mark(done.delay * _LOOKS[-1], False)


def _after(mark: _Mark, time: Duration | None) -> _Mark:
    if not time:
        return mark
    return _Mark(mark.delay + time.mean, mark.is_jump and bool(time.law and time.law.certain is not None))


def _thinned(marks: dict[Calendar, _Marks], horizon: float) -> Iterator[tuple[float, _Marks]]:
    """Calendars that differ only in their first date are one kind. Each kind has an equal share of the
    points, and what a rare one leaves goes to the others. So a yearly overhaul is not lost among daily tests.
    """
    kinds: dict[tuple[float, _Marks], list[Calendar]] = defaultdict(list)
    for calendar in sorted(marks, key=lambda each: each.first):
        if _count(calendar, horizon):
            kinds[calendar.every, marks[calendar]].append(calendar)
    ends = {kind: list(accumulate(_count(each, horizon) for each in kinds[kind])) for kind in kinds}
    spare = MOST_EXTRA_POINTS
    for place, kind in enumerate(sorted(kinds, key=lambda kind: ends[kind][-1])):
        cost = sum(1 + mark.is_jump for mark in kind[1])
        share = min(max(1, spare // (len(kinds) - place) // cost), spare // cost)
        for number in _evenly(range(ends[kind][-1]), share):
            member = bisect_right(ends[kind], number)
            spare -= cost
            yield kinds[kind][member].date(number - (ends[kind][member - 1] if member else 0)), kind[1]


def _count(calendar: Calendar, horizon: float) -> int:
    """Of its dates before the horizon, up to as many as floats can tell apart."""
    count = (horizon * (1 - SAME_INSTANT) - calendar.first) / calendar.every
    return math.ceil(min(max(0.0, count), 1 / SAME_INSTANT))


def _evenly(items: Sequence[T], most: int) -> list[T]:
    """The last is among them, and the first too unless there is room for only one."""
    if len(items) <= most:
        return list(items)
    return [items[len(items) - 1 - (len(items) - 1) * step // max(1, most - 1)] for step in range(most)][::-1]
