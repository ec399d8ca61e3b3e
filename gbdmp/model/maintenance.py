"""Who repairs, with which parts, how soon a failure is noticed, and what fails together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.laws import Law


@dataclass(frozen=True)
class AsWritten:
    """Where something stands in its file, and its numbers as they were written, by their keys."""

    where: Location | None = field(default=None, compare=False, repr=False, kw_only=True)
    data: DataSheet = field(default=FrozenDict(), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Duration:
    """An exponential time of this `rate`, or one of another `law`. A time of 0 is written as no duration."""

    rate: float = 0.0
    law: Law | None = None

    @property
    def mean(self) -> float:
        return self.law.mean if self.law else 1 / self.rate


@dataclass(frozen=True, slots=True)
class Calendar:
    first: float
    every: float

    def date(self, number: int) -> float:
        return self.first + number * self.every


@dataclass(frozen=True)
class Crew(AsWritten):
    name: str
    size: int = 1
    delay: Duration | None = None
    preemptive: bool = False
    cost: float = 0.0


@dataclass(frozen=True)
class Stock(AsWritten):
    """Without a `lead_time` nothing is ordered, so here a time of 0 is a fixed law."""

    name: str
    count: int
    reorder_at: int
    order_size: int = 1
    lead_time: Duration | None = None
    cost: float = 0.0
    holding_cost: float = 0.0
    order_cost: float = 0.0


@dataclass(frozen=True)
class Task(AsWritten):
    """Preventive maintenance, due by a `calendar` or `at_age`. A test is a task that restores nothing."""

    calendar: Calendar | None = None
    at_age: float | None = None
    takes: Duration | None = None
    restores: float = 0.0
    coverage: float = 1.0
    crew: str | None = None
    part: str | None = None
    unless: Condition | None = None
    cost: float = 0.0
    is_staggered: bool = field(default=False, compare=False, kw_only=True)  # its calendar shows that already

    @property
    def interval(self) -> float:
        """The mean time from one that falls due to the next, if nothing fails, rests or waits."""
        if self.calendar:
            return self.calendar.every
        return (self.at_age or 0.0) * self.restores + (self.takes.mean if self.takes else 0.0)


@dataclass(frozen=True)
class Upkeep:
    """What a standard component has beyond its four states. Conditions are on the model's full names."""

    crew: str | None = None
    part: str | None = None
    priority: float = 0.0
    stops_when: Condition | None = None
    repair_restores: float = 1.0
    kijima: int = 2
    hidden: float = 0.0
    standby_hidden: float = 0.0
    maintenance: tuple[Task, ...] = ()
    test: tuple[Task, ...] = ()

    @property
    def keys(self) -> list[str]:
        """Those that differ from their defaults."""
        return [key for key, default in vars(NO_UPKEEP).items() if getattr(self, key) != default]

    @property
    def planned(self) -> tuple[Task, ...]:
        return *self.maintenance, *self.test

    @property
    def crews(self) -> set[str]:
        return {name for name in (self.crew, *(task.crew for task in self.planned)) if name}

    @property
    def stocks(self) -> set[str]:
        return {name for name in (self.part, *(task.part for task in self.planned)) if name}

    @property
    def has_outages(self) -> bool:
        """Whether it can count as failed without a failure."""
        return any(task.takes for task in self.planned)


NO_UPKEEP = Upkeep()


@dataclass(frozen=True)
class CommonCause(AsWritten):
    """It has one of `beta`, `mgl`, `alpha` and `rate`."""

    name: str
    members: tuple[str, ...]
    beta: float | None = None
    beta_detected: float | None = None
    mgl: tuple[float, ...] = ()
    alpha: tuple[float, ...] = ()
    staggered: bool = False
    rate: float | None = None

    def subsets(self, detected: bool = False) -> Iterator[tuple[tuple[str, ...], float]]:
        """Each set of members that fails together, with its share of one member's rate or chance."""
        if self.beta is not None:
            beta = self.beta_detected if detected and self.beta_detected is not None else self.beta
            yield self.members, beta
        for size, share in list(enumerate(self._shares_by_size(), 1))[1:]:
            ways = math.comb(len(self.members) - 1, size - 1)
            yield from ((subset, share / ways) for subset in combinations(self.members, size))

    def share(self, detected: bool = False) -> float:
        """Of each member's rate, in all the subsets that hold it."""
        return math.fsum(share for subset, share in self.subsets(detected) if self.members[0] in subset)

    def _shares_by_size(self) -> list[float]:
        """Of a member's failures, those in which 1, 2, ... members fail (NUREG/CR-5485)."""
        if self.mgl:
            return [math.prod(self.mgl[:k]) * (1 - further) for k, further in enumerate((*self.mgl, 0.0))]
        weights = [alpha * (1 if self.staggered else size) for size, alpha in enumerate(self.alpha, 1)]
        return [weight / math.fsum(weights) for weight in weights]
