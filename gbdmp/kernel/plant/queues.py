"""Crews and stocks: the twin of semantics/queues.py."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.plant.layout import HOLDS, NOTHING, SPENT, WAITS, Plant
from gbdmp.kernel.plant.stages import signal, stage_of, wake
from gbdmp.kernel.tables.layout import INDEX, Record, Tables, Work


@inline
def reset_queues(plant: Plant) -> None:
    for number in range(len(plant.jobs)):
        job = plant.jobs[number]
        job.claim, job.joined, job.before, job.after, job.first_waiting = NOTHING, -1, number, number, number
    for number in range(len(plant.queues)):
        queue = plant.queues[number]
        queue.free, queue.on_order, queue.waiting, queue.newcomers, queue.allotments = queue.size, 0, 0, 0, 0
        queue.taken = queue.kept_waiting = 0
        wake(plant, queue.helper)


@inline
def link_after(plant: Plant, number: Any, before: Any) -> None:
    job, after = plant.jobs[number], plant.jobs[before].after
    job.before, job.after = before, after
    plant.jobs[before].after = plant.jobs[after].before = number


@inline
def _unlink(plant: Plant, job: Record) -> None:
    plant.jobs[job.before].after, plant.jobs[job.after].before = job.after, job.before


@inline
def _join(plant: Plant, queue: Record, number: Any, is_newcomer: Any) -> None:
    """Behind all others, but for the newcomers: those declared after it, if it is one itself."""
    job = plant.jobs[number]
    head = plant.jobs[job.head]
    before = head.before
    while plant.jobs[before].joined == queue.allotments and (before > number or not is_newcomer):
        before = plant.jobs[before].before
    link_after(plant, number, before)
    if head.first_waiting == job.after:
        head.first_waiting = number
    job.joined = queue.allotments if is_newcomer else -1
    queue.waiting += 1
    queue.newcomers += is_newcomer


@inline
def _leave(plant: Plant, queue: Record, number: Any) -> None:
    job = plant.jobs[number]
    if plant.jobs[job.head].first_waiting == number:
        plant.jobs[job.head].first_waiting = job.after
    queue.waiting -= 1
    queue.newcomers -= job.joined == queue.allotments
    job.joined = -1


@inline
def claim_of(tables: Tables, work: Work, plant: Plant, number: Any) -> Any:
    component = plant.jobs[number].component
    first = stage_of(tables, work, plant, component).first_claim
    return plant.claims[INDEX(first + number - plant.owners[component].first_job)]


@inline
def change_claim(plant: Plant, number: Any, claim: Any) -> None:
    """Its component has moved by itself."""
    job = plant.jobs[number]
    queue = plant.queues[job.queue]
    if job.claim == WAITS:
        _leave(plant, queue, number)
        _unlink(plant, job)
    elif job.claim == HOLDS:
        queue.free += claim != SPENT
        queue.taken -= claim != SPENT
        if job.stays:
            _unlink(plant, job)
    if claim == WAITS:
        _join(plant, queue, number, np.bool_(True))
    job.claim = claim
    if queue.waiting:
        wake(plant, queue.helper)


@inline
def deliver(plant: Plant, queue: Record) -> None:
    queue.free += queue.order_size
    queue.on_order -= queue.order_size
    wake(plant, queue.helper)


@inline
def _must_order(queue: Record) -> bool:
    return bool(queue.order_size and queue.free + queue.on_order - queue.waiting <= queue.reorder_at)


@inner
def _can_preempt(plant: Plant, queue: Record) -> bool:
    a_higher_one_waits = False
    for number in range(queue.first_head, queue.end_head):
        head = plant.jobs[number]
        if a_higher_one_waits and head.after != head.first_waiting:
            return True
        a_higher_one_waits |= head.first_waiting != number
    return False


@inline
def is_due(plant: Plant, queue: Record) -> bool:
    if queue.newcomers or _must_order(queue):
        return True
    return bool(queue.waiting and (queue.free or (queue.preemptive and _can_preempt(plant, queue))))


@inner
def _take_turns_at_once(tables: Tables, work: Work, plant: Plant, component: Any) -> None:
    owner = plant.owners[component]
    for number in range(owner.first_job, owner.end_job):
        job = plant.jobs[number]
        if job.claim == NOTHING and claim_of(tables, work, plant, INDEX(number)) == WAITS:
            job.claim = WAITS
            _join(plant, plant.queues[job.queue], INDEX(number), np.bool_(False))
            wake(plant, plant.queues[job.queue].helper)


@inner
def _preempt(tables: Tables, work: Work, plant: Plant, queue: Record, higher: Any) -> None:
    """Frees the fitter of the last job in hand whose priority is below that of this head, if any."""
    for number in range(queue.end_head - 1, higher, -1):
        head = plant.jobs[number]
        if head.after != head.first_waiting:
            head.first_waiting = plant.jobs[head.first_waiting].before
            job = plant.jobs[head.first_waiting]
            signal(tables, work, plant, job.component, job.preemption)
            job.claim, queue.free = WAITS, 1
            queue.waiting += 1
            return


@inner
def _order(tables: Tables, work: Work, plant: Plant, queue: Record) -> None:
    """A helper's state is its number of orders, and an order is its only signal."""
    helper = queue.first_order
    while _must_order(queue):
        while work.now[helper].state and helper + 1 < queue.end_order:
            helper = INDEX(helper + 1)
        signal(tables, work, plant, helper, 0)
        queue.on_order += queue.order_size


@inline
def _grant(tables: Tables, work: Work, plant: Plant, queue: Record, number: Any) -> None:
    job = plant.jobs[number]
    signal(tables, work, plant, job.component, job.grant)
    job.claim = claim_of(tables, work, plant, number)
    queue.free -= 1
    queue.taken += 1


@inline
def serve_at_once(tables: Tables, work: Work, plant: Plant, number: Any) -> None:
    """What joining and `allot` would come to, for a job that finds nobody waiting and something free."""
    job = plant.jobs[number]
    queue = plant.queues[job.queue]
    if job.stays:
        link_after(plant, number, plant.jobs[job.head].before)
    _grant(tables, work, plant, queue, number)
    if _must_order(queue):
        _order(tables, work, plant, queue)


@inline
def allot(tables: Tables, work: Work, plant: Plant, queue: Record) -> None:
    head, frees_several = queue.first_head, min(queue.free, queue.waiting - queue.newcomers) > 1
    while queue.waiting:
        number = plant.jobs[head].first_waiting
        if number == head:
            head = INDEX(head + 1)
            continue
        if not queue.free and queue.preemptive:
            _preempt(tables, work, plant, queue, head)
        if not queue.free:
            break
        job = plant.jobs[number]
        _leave(plant, queue, number)
        if not job.stays:
            _unlink(plant, job)
        _grant(tables, work, plant, queue, number)
        if frees_several:
            _take_turns_at_once(tables, work, plant, job.component)
    queue.allotments += 1
    queue.kept_waiting += queue.newcomers
    queue.newcomers = 0
    if _must_order(queue):
        _order(tables, work, plant, queue)
