"""The accounts of crews and stocks."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.accounts import credit
from gbdmp.kernel.ledger.layout import BUSY, FIRST_OF_QUEUES, PER_QUEUE, STOCK_OUTS, USED, Ledger
from gbdmp.kernel.plant.layout import Plant


@inline
def _note_queue(ledger: Ledger, plant: Plant, number: Any) -> None:
    heading, queue, own = ledger.heading[0], plant.queues[number], ledger.queues[number]
    if own.free < queue.size and heading.now > own.since:
        busy = (queue.size - own.free) * (heading.now - own.since) / (queue.size * heading.horizon)
        credit(ledger, FIRST_OF_QUEUES + PER_QUEUE * np.int64(number) + BUSY, busy)
    own.free, own.since = queue.free, heading.now


@inline
def note_queues_of(ledger: Ledger, plant: Plant, component: Any) -> None:
    """A crew has more or fewer fitters free only as the component of one of its jobs changes."""
    owner = plant.owners[component]
    for job in range(owner.first_job, owner.end_job):
        number = plant.jobs[job].queue
        if plant.queues[number].free != ledger.queues[number].free:
            _note_queue(ledger, plant, number)


@inner
def open_queues(ledger: Ledger, plant: Plant) -> None:
    for number in range(len(plant.queues)):
        ledger.queues[number].free, ledger.queues[number].since = plant.queues[number].free, 0.0


@inner
def close_queues(ledger: Ledger, plant: Plant) -> None:
    for number in range(len(plant.queues)):
        _note_queue(ledger, plant, number)
        first = FIRST_OF_QUEUES + PER_QUEUE * number
        credit(ledger, first + USED, float(plant.queues[number].taken))
        credit(ledger, first + STOCK_OUTS, float(plant.queues[number].kept_waiting))
