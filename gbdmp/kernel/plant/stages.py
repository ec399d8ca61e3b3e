"""What follows from a component's present state alone: its guards, and where signals lead."""

from __future__ import annotations

from typing import Any

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.containers.queues import push
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.stepping.settling import note_if_failure
from gbdmp.kernel.stepping.variables import run_tests, set_component_state
from gbdmp.kernel.tables.layout import INDEX, NONE, Record, Tables, Work


@inline
def stage_of(tables: Tables, work: Work, plant: Plant, component: Any) -> Record:
    return plant.stages[INDEX(tables.elements[component].first_state + work.now[component].state)]


@inline
def is_open(work: Work, plant: Plant, owner: Record, timer: Record) -> bool:
    """Whether its guard holds."""
    return bool(
        timer.guard == NONE or run_tests(plant.tests, work, plant.guards[owner.first_guard + timer.guard])
    )


@inline
def signal(tables: Tables, work: Work, plant: Plant, component: Any, number: Any) -> None:
    state = plant.signals[INDEX(stage_of(tables, work, plant, component).first_signal + number)]
    if state != work.now[component].state:
        note_if_failure(tables, work, component, state)
        set_component_state(tables, work, component, state)


@inline
def wake(plant: Plant, component: Any) -> None:
    if not plant.owners[component].is_woken:
        plant.owners[component].is_woken = True
        push(plant.woken, component)
