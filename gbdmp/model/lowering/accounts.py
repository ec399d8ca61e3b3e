"""The amounts that a history earns beyond the system's own downtime, each in a numbered account.

Every engine fills the same accounts, and one function turns them into a result.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from functools import cached_property

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.model.lowering.situations import Stage
from gbdmp.model.process import Process
from gbdmp.model.production.levels import Level, levels_of
from gbdmp.model.production.periods import Period, periods_of
from gbdmp.model.production.prices import CostKind, priced_kinds


class Outage(IntFlag):
    """What a component's state adds to. `PLANNED` and `WAITING` are parts of `DOWN`, and do not overlap."""

    NONE = 0
    DOWN = 1
    PLANNED = 2
    WAITING = 4


class OfComponent(IntEnum):
    """Times are shares of the horizon. `BLAME` and `LOSS` are its parts of the system's downtime and loss."""

    FAILURES = 0
    DOWNTIME = 1
    PLANNED = 2
    WAITING = 3
    BLAME = 4
    LOSS = 5


class OfQueue(IntEnum):
    """`BUSY` is a share of all the time that a crew has."""

    BUSY = 0
    USED = 1
    STOCK_OUTS = 2


class OfSystem(IntEnum):
    """The wholes of the components' shares, and their parts for which no component is reached."""

    DOWNTIME = 0
    UNBLAMED = 1
    LOSS = 2
    UNBLAMED_LOSS = 3


class OfPeriod(IntEnum):
    """`LOST` is a share of what the peak demand would come to in it, and `SHORT` a share of its length.

    `COST` leaves out what no history can change. Its part of each kind is at `COST` + that `CostKind`.
    """

    LOST = 0
    SHORT = 1
    COST = 2


PER_PERIOD = OfPeriod.COST + len(CostKind)


def outage_in(process: Process, state: str) -> Outage:
    """A component is down whenever a target that names it would be."""
    if not isinstance(process, StagedProcess):
        return Outage.DOWN if state in process.failed else Outage.NONE
    now = process.situations[state]
    if state not in process.failed and not now.is_broken:
        return Outage.NONE
    stages = now.repair, now.task and now.task.stage, now.test and now.test.stage
    if now.repair in (Stage.PART, Stage.CREW) or Stage.INTERRUPTED in stages:
        return Outage.DOWN | Outage.WAITING
    return Outage.DOWN | Outage.PLANNED if now.is_worked_on else Outage.DOWN


@dataclass(frozen=True)
class Accounts:
    """In order: those of the system, the queues, the components, the groups, the periods and the levels.

    The first four are kept only with `details`. A level's account holds a share of the horizon.
    """

    core: Core
    target: Condition
    horizon: float
    details: bool = True

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(self.core.written.components) if self.details else ()

    @cached_property
    def groups(self) -> FrozenDict[str, tuple[int, ...]]:
        """The numbers of the components in each group, and in each instance of a subsystem."""
        model, numbers = self.core.written, {name: number for number, name in enumerate(self.components)}

        def within(members: tuple[str, ...]) -> tuple[int, ...]:
            parts = (
                part for each in members if each in model.instances for part in model.instances[each].parts
            )
            return tuple(sorted({numbers[name] for name in (*members, *parts) if name in numbers}))

        groups = {**model.groups, **{name: (name,) for name in model.instances}} if self.details else {}
        return FrozenDict((name, found) for name, members in groups.items() if (found := within(members)))

    @cached_property
    def priced(self) -> frozenset[CostKind]:
        return priced_kinds(self.core.written)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        """There are none unless the model has a demand or a price."""
        return periods_of(self.core.written, self.horizon) if self.core.demand or self.priced else ()

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        return levels_of(self.core.written) if self.core.demand else ()

    @cached_property
    def cost_unit(self) -> float:
        """Costs are counted in this power of 2, so that their squares stay in range in any currency."""
        model, peak = self.core.written, self.core.demand.peak if self.core.demand else 0.0
        upkeeps = {id(c.upkeep): c.upkeep for c in model.components.values() if c.upkeep}.values()
        rates = [model.prices.downtime_cost, model.prices.shortfall_cost * peak]
        rates += [*(c.cost for c in model.crews.values()), *(s.holding_cost for s in model.stocks.values())]
        prices = [max(rates) * self.horizon, *(each.repair_cost for each in model.components.values())]
        prices += [task.cost for upkeep in upkeeps for task in upkeep.planned]
        prices += [max(stock.cost, stock.order_cost) for stock in model.stocks.values()]
        return 2.0 ** (math.frexp(max(prices))[1] - 1)

    @property
    def first_of_components(self) -> int:
        return len(OfSystem) + len(OfQueue) * len(self.core.queues)

    @cached_property
    def first_of_periods(self) -> int:
        return self.of_component(len(self.components) + len(self.groups), OfComponent.FAILURES)

    @property
    def first_of_levels(self) -> int:
        return self.of_period(len(self.periods), OfPeriod.LOST)

    @property
    def count(self) -> int:
        return self.first_of_levels + len(self.levels)

    def of_queue(self, number: int, figure: OfQueue) -> int:
        return len(OfSystem) + len(OfQueue) * number + figure

    def of_component(self, number: int, figure: OfComponent) -> int:
        """The groups are numbered after the components, and hold the sums of theirs."""
        return self.first_of_components + len(OfComponent) * number + figure

    def of_period(self, number: int, figure: OfPeriod) -> int:
        return self.first_of_periods + PER_PERIOD * number + figure

    def of_cost(self, period: int, kind: CostKind) -> int:
        """Of any kind but capital."""
        return self.of_period(period, OfPeriod.COST) + kind

    @cached_property
    def roots(self) -> tuple[str, ...]:
        """The nodes that the target names: downtime is put down to what is reached from these."""
        return tuple(dict.fromkeys(a.name for a in atoms(self.target) if a.name in self.core.parents))

    @cached_property
    def wholes(self) -> dict[int, int]:
        """For each account that is shown as a share of another, that other."""
        wholes = {int(OfSystem.UNBLAMED): int(OfSystem.DOWNTIME), OfSystem.UNBLAMED_LOSS: OfSystem.LOSS}
        for number in range(len(self.components) + len(self.groups)):
            wholes[self.of_component(number, OfComponent.BLAME)] = OfSystem.DOWNTIME
            wholes[self.of_component(number, OfComponent.LOSS)] = OfSystem.LOSS
        return wholes
