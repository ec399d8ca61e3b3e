"""The accounts of crews and stocks, and what they cost."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.accounts import credit
from gbdmp.kernel.ledger.layout import BUSY, FIRST_OF_QUEUES, PER_QUEUE, STOCK_OUTS, STOCKS, USED, Ledger
from gbdmp.kernel.ledger.periods import pay_for_queue
from gbdmp.kernel.plant.layout import Plant
from gbdmp.kernel.tables.layout import INDEX, NONE, Record


@inline
def _parts_ordered(queue: Record) -> Any:
    """Each is on order, on the shelf or taken, as are those of the start."""
    return queue.on_order + queue.free + queue.taken - queue.size


@inline
def _take_in(ledger: Ledger, own: Record, queue: Record) -> None:
    own.free, own.taken, own.ordered = queue.free, queue.taken, _parts_ordered(queue)
    own.rate = own.per_fitter * (queue.size - queue.free) + own.per_part_kept * queue.free
    own.since = ledger.heading[0].now


@inline
def _note_queue(ledger: Ledger, plant: Plant, number: Any) -> None:
    """A part that is given back is refunded."""
    heading, queue, own = ledger.heading[0], plant.queues[number], ledger.queues[number]
    if heading.has_details and own.free < queue.size and heading.now > own.since:
        busy = (queue.size - own.free) * (heading.now - own.since) / (queue.size * heading.horizon)
        credit(ledger, FIRST_OF_QUEUES + PER_QUEUE * np.int64(number) + BUSY, busy)
    if heading.has_periods:
        pay_for_queue(ledger, own)
        taken, ordered = queue.taken - own.taken, _parts_ordered(queue) - own.ordered
        ledger.spent[STOCKS] += heading.worth * (own.per_part_taken * taken + own.per_part_ordered * ordered)
    _take_in(ledger, own, queue)


@inline
def note_queues_of(ledger: Ledger, plant: Plant, component: Any) -> None:
    """A queue changes only as the component of one of its jobs does, or one that holds its orders."""
    if not len(ledger.queues):
        return
    owner = plant.owners[component]
    for job in range(owner.first_job, owner.end_job):
        number = plant.jobs[job].queue
        if plant.queues[number].free != ledger.queues[number].free:
            _note_queue(ledger, plant, number)
    if owner.supplies != NONE:
        _note_queue(ledger, plant, INDEX(owner.supplies))


@inner
def open_queues(ledger: Ledger, plant: Plant) -> None:
    for number in range(len(ledger.queues)):
        _take_in(ledger, ledger.queues[number], plant.queues[number])


@inner
def close_queues(ledger: Ledger, plant: Plant) -> None:
    for number in range(len(ledger.queues)):
        _note_queue(ledger, plant, number)
        if ledger.heading[0].has_details:
            first = FIRST_OF_QUEUES + PER_QUEUE * number
            credit(ledger, first + USED, float(plant.queues[number].taken))
            credit(ledger, first + STOCK_OUTS, float(plant.queues[number].kept_waiting))
