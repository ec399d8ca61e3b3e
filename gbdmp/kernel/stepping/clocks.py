"""The clocks of transitions that have a law: the twin of semantics/clocks.py.

They stand apart from `Tables` and `Work`, so that exponential models pay nothing for them.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.containers.due_tree import first_due, new_due_tree, set_due
from gbdmp.kernel.containers.rate_tree import new_rate_tree
from gbdmp.kernel.sampling.durations import LAW_NAMES, draw_duration
from gbdmp.kernel.tables.layout import INDEX, LAW, NONE, Array, Record, Tables, private, record
from gbdmp.model.instants import most_events_at_once
from gbdmp.model.model import Model

# A transition with a law, and the law's parameters in order. `clock` counts from its component's first.
TIMER = record(
    first=np.float64, second=np.float64, third=np.float64, law=np.int32, clock=INDEX, state=np.int32
)
# A component's slice of `readings`, and the row of `Tables.states` whose clocks are running.
OWNER = record(first=INDEX, end=INDEX, running=np.int32)

UNDRAWN = -1.0


@by_reference
class Clocks(NamedTuple):
    spans: Array  # of `timers`, for each row of `Tables.states`
    timers: Array
    owners: Array
    readings: Array  # when a running clock is due; what a paused one has left; or UNDRAWN
    soonest: Array  # a due tree
    rates: Array  # the rate tree of the exponential transitions
    most_at_once: int


def new_clocks(model: Model, tables: Tables) -> Clocks:
    spans = np.zeros(len(tables.states), LAW)
    timers: list[tuple[float, float, float, int, int, int]] = []
    counts: dict[int, int] = {}
    first_rows = tables.elements["first_state"][: tables.components].tolist()
    for first_row, component in zip(first_rows, model.components.values(), strict=True):
        if first_row in counts:
            continue
        numbers: dict[object, int] = {}
        places = {state: place for place, state in enumerate(component.process.states)}
        for row, exits in enumerate(component.process.exits.values(), first_row):
            first = len(timers)
            for transition in exits:
                if law := transition.law:
                    clock = numbers.setdefault(transition.clock_key, len(numbers))
                    kind = LAW_NAMES.index(law.name)
                    a, b, c, *_ = (*law.parameters, 0.0, 0.0)
                    timers.append((a, b, c, kind, clock, places[transition.target]))
            spans[row] = first, len(timers)
        counts[first_row] = len(numbers)
    owners = private(tables.components, OWNER)
    owners["end"] = np.cumsum([counts[row] for row in first_rows])
    owners["first"][1:] = owners["end"][:-1]
    soonest = new_due_tree(tables.components)
    readings, rates = private(int(owners["end"][-1]), np.float64), new_rate_tree(tables.components)
    return Clocks(
        spans, np.array(timers, TIMER), owners, readings, soonest, rates, most_events_at_once(len(owners))
    )


@inline
def discard(clocks: Clocks, component: Any) -> None:
    owner = clocks.owners[component]
    owner.running = NONE
    for clock in range(owner.first, owner.end):
        clocks.readings[clock] = UNDRAWN


@inner
def follow(clocks: Clocks, stream: Record, component: Any, row: Any, now: float) -> None:
    """Pause the clocks of the state that a component has left, and run those of its new one."""
    owner, readings = clocks.owners[component], clocks.readings
    if owner.running == row:
        return
    if owner.running != NONE:
        for number in range(clocks.spans[owner.running].first, clocks.spans[owner.running].end):
            clock = owner.first + clocks.timers[number].clock
            readings[clock] = max(0.0, readings[clock] - now)
    owner.running = row
    due = math.inf
    for number in range(clocks.spans[row].first, clocks.spans[row].end):
        clock = owner.first + clocks.timers[number].clock
        if readings[clock] == UNDRAWN:
            readings[clock] = draw_duration(stream, clocks.timers[number])
        readings[clock] += now
        due = min(due, readings[clock])
    set_due(clocks.soonest, component, due)


@inline
def first_due_by(clocks: Clocks, limit: float) -> tuple[Any, Any]:
    """The first declared of the events that are due by this time: its component and next state."""
    component, _ = first_due(clocks.soonest, limit)
    owner = clocks.owners[component]
    number = clocks.spans[owner.running].first
    while clocks.readings[owner.first + clocks.timers[number].clock] > limit:
        number = INDEX(number + 1)
    return component, clocks.timers[number].state
