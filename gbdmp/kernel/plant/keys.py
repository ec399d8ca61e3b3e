"""The lines of the queues as a part of the key. Only a state space needs them there."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.plant.events import forget_changes, notice
from gbdmp.kernel.plant.layout import WAITS, Plant
from gbdmp.kernel.plant.queues import claim_of, link_after, reset_queues
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.tables.layout import INDEX, Array, Record, Tables, Work


@inline
def _read(tables: Tables, work: Work, variable: Any) -> Any:
    field = tables.variables[variable]
    return np.int64(work.key[field.word] >> np.uint64(field.shift) & field.mask)


@inline
def _write(tables: Tables, work: Work, variable: Any, value: Any) -> None:
    field = tables.variables[variable]
    work.key[field.word] ^= np.uint64(_read(tables, work, variable) ^ value) << np.uint64(field.shift)


@inline
def _job_count(plant: Plant) -> Any:
    return plant.owners[len(plant.owners) - 1].end_job


@inner
def save_lines(tables: Tables, work: Work, plant: Plant) -> None:
    for number in range(_job_count(plant)):
        _write(tables, work, plant.jobs[number].variable, 0)
    for queue in plant.queues:
        _write(tables, work, queue.variable, queue.free)
        turn = 0
        for head in range(queue.first_head, queue.end_head):
            number = plant.jobs[head].after
            while number != head and plant.jobs[number].joined != queue.allotments:
                turn += 1
                _write(tables, work, plant.jobs[number].variable, turn)
                number = plant.jobs[number].after


@inline
def _load_line(tables: Tables, work: Work, plant: Plant, place: int, queue: Record) -> None:
    """Leaves out the newcomers."""
    queue.free, turns = _read(tables, work, queue.variable), 0
    for helper in range(queue.first_order, queue.end_order):
        queue.on_order += work.now[helper].state * queue.order_size
    for number in range(_job_count(plant)):
        if plant.jobs[number].queue == place:
            turn = _read(tables, work, plant.jobs[number].variable)
            claim = claim_of(tables, work, plant, INDEX(number))
            plant.turns[turn], turns = number, max(turns, turn)
            if turn or claim != WAITS:
                plant.jobs[number].claim = claim
    for turn in range(1, turns + 1):
        next_in_turn = INDEX(plant.turns[turn])
        job = plant.jobs[next_in_turn]
        head = plant.jobs[job.head]
        link_after(plant, next_in_turn, head.before)
        if job.claim == WAITS:
            queue.waiting += 1
            if head.first_waiting == job.head:
                head.first_waiting = next_in_turn


@inner
def load_state(tables: Tables, work: Work, plant: Plant, key: Array) -> None:
    """All of it but the clocks."""
    move_to(tables, work, key)
    forget_changes(tables, work, plant)
    reset_queues(plant)
    for place in range(len(plant.queues)):
        _load_line(tables, work, plant, place, plant.queues[place])
    for component in range(tables.components):
        notice(tables, work, plant, INDEX(component))
