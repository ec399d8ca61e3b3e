"""The amounts that a history earns beyond the system's own downtime, each in a numbered account.

Every engine fills the same accounts, and one function turns them into a result.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum, IntFlag
from functools import cached_property

from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.model.lowering.situations import Stage
from gbdmp.model.process import Process


class Outage(IntFlag):
    """What a component's state adds to. `PLANNED` and `WAITING` are parts of `DOWN`, and do not overlap."""

    NONE = 0
    DOWN = 1
    PLANNED = 2
    WAITING = 4


class OfComponent(IntEnum):
    """Times are shares of the horizon. `BLAME` is its part of the system's downtime."""

    FAILURES = 0
    DOWNTIME = 1
    PLANNED = 2
    WAITING = 3
    BLAME = 4


class OfQueue(IntEnum):
    """`BUSY` is a share of all the time that a crew has."""

    BUSY = 0
    USED = 1
    STOCK_OUTS = 2


class OfSystem(IntEnum):
    """`UNBLAMED` is the part of `DOWNTIME` in which no failed component is reached."""

    DOWNTIME = 0
    UNBLAMED = 1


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
    """Those of the system come first, then those of each queue, then those of each written component."""

    core: Core
    target: Condition

    @property
    def first_of_components(self) -> int:
        return len(OfSystem) + len(OfQueue) * len(self.core.queues)

    @property
    def count(self) -> int:
        return self.first_of_components + len(OfComponent) * len(self.core.written.components)

    def of_queue(self, number: int, figure: OfQueue) -> int:
        return len(OfSystem) + len(OfQueue) * number + figure

    def of_component(self, number: int, figure: OfComponent) -> int:
        return self.first_of_components + len(OfComponent) * number + figure

    @cached_property
    def roots(self) -> tuple[str, ...]:
        """The nodes that the target names: downtime is put down to what is reached from these."""
        return tuple(dict.fromkeys(a.name for a in atoms(self.target) if a.name in self.core.parents))

    @cached_property
    def wholes(self) -> dict[int, int]:
        """For each account that is shown as a share of another, that other."""
        blames = (self.of_component(n, OfComponent.BLAME) for n in range(len(self.core.written.components)))
        return dict.fromkeys((OfSystem.UNBLAMED, *blames), OfSystem.DOWNTIME)
