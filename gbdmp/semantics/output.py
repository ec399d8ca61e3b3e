"""What a plant delivers: the lesser of its capacity and the demand, and more for as long as storage lasts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from gbdmp.model.lowering.accounts import outage_in
from gbdmp.model.lowering.core import Core
from gbdmp.model.model import Model
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import capacities_of, rule_of
from gbdmp.semantics.state import Status


class Spell(NamedTuple):
    """A time in which nothing changes but the storage. That moves evenly, to `stored` at the end."""

    start: float
    end: float
    demand: float
    delivered: float
    stored: float

    @property
    def deficit(self) -> float:
        return self.demand - self.delivered


class Output:
    """Follows one history of a model that has a demand."""

    def __init__(self, model: Model) -> None:
        assert model.demand
        self._demand = model.demand
        self._size, self.stored = (model.storage.size, model.storage.initial) if model.storage else (0.0, 0.0)

    def spells(self, start: float, end: float, capacity: float) -> Iterator[Spell]:
        """The top has this capacity from `start`, where the last call ended, to `end`."""
        every = self._demand.every
        step = math.floor(start / every) if every else 0
        while start < end:
            until = min(end, (step + 1) * every) if every else end
            if until > start:
                yield from self._serve(start, until, self._demand.at(step), capacity)
            start, step = max(start, until), step + 1

    def _serve(self, start: float, end: float, demand: float, capacity: float) -> Iterator[Spell]:
        is_short = is_below(capacity, demand)
        pace = capacity - demand if is_short else max(0.0, capacity - demand)
        limit = 0.0 if is_short else self._size
        lasts = (limit - self.stored) / pace if pace else math.inf  # until it is empty, or full
        if not is_below(lasts, end - start):
            self.stored = min(self._size, max(0.0, self.stored + pace * (end - start)))
            yield Spell(start, end, demand, demand, self.stored)
            return
        if self.stored != limit:
            yield Spell(start, start + lasts, demand, demand, limit)
        self.stored = limit
        yield Spell(start + lasts, end, demand, capacity if is_short else demand, limit)


def nodes_that_limit(core: Core, status: Status) -> dict[str, None]:
    """Those reached from the top through nodes below their full capacity: of a series, only the least."""
    model, now = core.written, status.capacities
    full = capacities_of(model).full
    pending = [top] if (top := model.top) and is_below(now[top], full[top]) else []
    reached = dict.fromkeys(pending)
    for node in pending:  # it grows meanwhile
        for child in children_that_limit(model, status, node):
            if child not in reached:
                reached[child] = None
                pending.append(child)
    return reached


def children_that_limit(model: Model, status: Status, node: str) -> list[str]:
    if not (gate := model.gates.get(node)):
        return []
    now, full = status.capacities, capacities_of(model).full
    reduced = (child for child in gate.children if is_below(now[child], full[child]))
    return [child for child in reduced if rule_of(gate) != "least" or not is_below(now[node], now[child])]


def to_blame_for_shortfall(core: Core, status: Status) -> list[str]:
    """The components among those that are down or degraded. One that only stands by is not at fault."""
    capacities = capacities_of(core.written)

    def is_at_fault(name: str) -> bool:
        process, state = core.components[name].process, status.components[name]
        own = capacities.in_state(name, core.as_written(name, state))
        is_degraded = process.mode_of[state] > 0 and is_below(own, capacities.full[name])
        return bool(outage_in(process, state)) or is_degraded

    return [n for n in nodes_that_limit(core, status) if n in core.written.components and is_at_fault(n)]
