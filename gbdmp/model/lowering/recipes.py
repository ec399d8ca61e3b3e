"""What decides the staged process of a standard component. Components with equal recipes share one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gbdmp.model.maintenance import CommonCause, Duration, Task, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import Process


class Needs(NamedTuple):
    """What some work waits for, without the names."""

    part: bool = False
    crew: bool = False
    delay: Duration | None = None
    can_be_preempted: bool = False


class Chore(NamedTuple):
    """A task or a test, without its dates and names."""

    needs: Needs
    at_age: float | None
    takes: Duration | None
    restores: float
    coverage: float
    has_unless: bool


class Recipe(NamedTuple):
    """The `own_` shares and chance are what common causes leave to the component itself."""

    process: Process
    modes: tuple[int, ...]
    repair: Needs
    repair_restores: float
    kijima: int
    hidden: tuple[float, float]  # by mode
    tasks: tuple[Chore, ...]
    tests: tuple[Chore, ...]
    stops: bool
    start_can_be_hidden: bool
    is_struck: bool
    own_detected: float
    own_hidden: float
    own_demand_failure: float

    @property
    def depths(self) -> list[float]:
        """Where each class of depths ends."""
        return sorted({*(chore.coverage for chore in (*self.tasks, *self.tests)), 1.0} - {0.0})


def demand_failure(process: Process) -> float:
    return dict(process.transfers["S", 1]).get("F2", 0.0)


def recipe_of(
    model: Model, component: Component, causes: Sequence[CommonCause], can_stand_by: bool
) -> Recipe:
    upkeep = component.upkeep or Upkeep()

    def needs(crew: str | None, part: str | None) -> Needs:
        if crew is None:
            return Needs(part is not None)
        return Needs(part is not None, True, model.crews[crew].delay, model.crews[crew].preemptive)

    def chore(task: Task) -> Chore:
        data = task.at_age, task.takes, task.restores, task.coverage, task.unless is not None
        return Chore(needs(task.crew, task.part), *data)

    is_repaired = any(component.process.exits[state] for state in component.process.failed)
    return Recipe(
        component.process,
        (0, 1) if can_stand_by else (1,),
        needs(upkeep.crew, upkeep.part) if is_repaired else Needs(),
        upkeep.repair_restores,
        upkeep.kijima,
        (upkeep.standby_hidden, upkeep.hidden),
        tuple(map(chore, upkeep.maintenance)),
        tuple(map(chore, upkeep.test)),
        stops=upkeep.stops_when is not None,
        start_can_be_hidden="probability" in component.data,
        is_struck=bool(causes),
        own_detected=max(0.0, 1 - sum(cause.share(detected=True) for cause in causes)),
        own_hidden=max(0.0, 1 - sum(cause.share() for cause in causes)),
        own_demand_failure=_own_demand_failure(component, causes),
    )


def _own_demand_failure(component: Component, causes: Sequence[CommonCause]) -> float:
    """With the coins that can fail it, its chance is still the one written."""
    chance, by_coins = demand_failure(component.process), 0.0
    for cause in causes if chance else ():
        for subset, share in cause.subsets():
            if component.name in subset:
                by_coins += (1 - by_coins) * share * chance
    return max(0.0, (chance - by_coins) / (1 - by_coins)) if by_coins < 1 else 0.0
