"""What an event of the core is to the user: a verb, a name of theirs, and details."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from gbdmp.model.conditions import spelled
from gbdmp.model.lowering.core import AUTOMATIC, Core, StagedProcess
from gbdmp.model.lowering.situations import Progress, Situation, Stage
from gbdmp.model.lowering.stages import Planned, due_signal, shock_signal
from gbdmp.model.maintenance import NO_UPKEEP, Task, Upkeep
from gbdmp.semantics.state import Event

FINISHING = {"repair": "repair", "test": "finish testing", "maintenance": "finish maintaining"}
_VERBS = {"grace": "expire", "delay": "switch", "delivery": "deliver"}


class Act(NamedTuple):
    """`details` tell it from the others with that verb and name, as "hidden" does."""

    verb: str
    name: str
    details: tuple[str, ...] = ()


def plainly(name: str) -> str:
    """After a verb, the dots of a member's name need no quotes."""
    return name if re.fullmatch(r"[\w.]+", name) else spelled(name)


def acts_of(core: Core, event: Event) -> list[Act]:
    """None for an automatic event. A date has one for each task, and a life one for each way of ending."""
    name = event.component
    if helper := core.helpers.get(name):
        if helper.kind == "calendar":
            return [_due(core, *each) for each in works_due(core, name)]
        if helper.kind == "shock":
            return [_shock(core, name)]
        return [Act(_VERBS[helper.kind], helper.name)] if helper.kind in _VERBS else []
    process = core.components[name].process
    if not isinstance(process, StagedProcess):
        was, now = event.source in process.failed, event.target in process.failed
        return [Act("fail" if now else "repair", name)] * (was != now)
    if any(t.target == event.target and t.law == AUTOMATIC for t in process.exits[event.source]):
        return []
    before, after = process.situations[event.source], process.situations[event.target]
    if after.is_failing:
        depths = sorted(process.situations[s].depth for s, _ in process.transfers[event.target, after.mode])
        return [Act("fail", name, hiding(core, name, depth)) for depth in depths]
    return list(_own_acts(core, name, before, after)) if before.mode == after.mode else []


def situation_of(core: Core, name: str, state: str) -> Situation | None:
    process = core.components[name].process
    return process.situations[state] if isinstance(process, StagedProcess) else None


def upkeep_of(core: Core, name: str) -> Upkeep:
    return core.written.components[name].upkeep or NO_UPKEEP


def task_of(core: Core, name: str, work: Planned, number: int) -> Task:
    return _tasks(core, name, work)[number]


def work_name(core: Core, name: str, work: Planned, number: int) -> str:
    """With its place in the list, if there are several."""
    return work + f" {number + 1}" * (len(_tasks(core, name, work)) > 1)


def planned(now: Situation) -> dict[Planned, Progress]:
    works: dict[Planned, Progress | None] = {"test": now.test, "maintenance": now.task}
    return {work: progress for work, progress in works.items() if progress}


def works_due(core: Core, calendar: str) -> Iterator[tuple[str, Planned, int]]:
    """The component, the kind and the number of each task or test on a calendar."""
    works: tuple[Planned, ...] = "test", "maintenance"
    for name, signal, _ in core.sends[calendar]:
        numbered = ((work, n) for work in works for n in range(len(_tasks(core, name, work))))
        yield next((name, work, n) for work, n in numbered if due_signal(work, n) == signal)


def hiding(core: Core, name: str, depth: int) -> tuple[str, ...]:
    """A failure that is "beyond 60%" is missed by the tests of that coverage or less."""
    return _hidden(_missed_by(core, name)[depth - 1]) if depth else ()


def _hidden(beyond: float) -> tuple[str, ...]:
    return ("hidden", f"beyond {100 * beyond:.12g}%") if beyond else ("hidden",)


def _missed_by(core: Core, name: str) -> list[float]:
    return sorted({0.0, *(task.coverage for task in upkeep_of(core, name).planned)} - {1.0})


def _tasks(core: Core, name: str, work: Planned) -> tuple[Task, ...]:
    upkeep = upkeep_of(core, name)
    return upkeep.test if work == "test" else upkeep.maintenance


def _due(core: Core, name: str, work: Planned, number: int) -> Act:
    return Act(
        "test" if work == "test" else "maintain", name, (*work_name(core, name, work, number).split()[1:],)
    )


def _shock(core: Core, shock: str) -> Act:
    cause, beyond = core.written.common_causes[core.written_name(shock)], list[float]()
    for name, signal, _ in core.sends[shock]:
        missed_by = _missed_by(core, name)
        kinds = ((mode, depth) for mode in (0, 1) for depth in range(len(missed_by) + 1))
        mode, depth = next(kind for kind in kinds if shock_signal(*kind) == signal)
        beyond += [missed_by[depth - 1]] * bool(depth)
    struck = [plainly(send.component) for send in core.sends[shock]]
    details = [f"on {' and '.join(struck)}"] * (len(struck) < len(cause.members)) + ["in standby"] * (
        not mode
    )
    return Act("strike", cause.name, (*details, *(_hidden(max(beyond)) if beyond else ())))


def _own_acts(core: Core, name: str, before: Situation, after: Situation) -> Iterator[Act]:
    if before.is_in_service and (after.depth > before.depth or (after.repair and not after.task)):
        yield Act("fail", name, hiding(core, name, after.depth))
    elif before.repair == Stage.WORK and not after.repair:
        yield Act("repair", name)
    elif (before.repair, after.repair) == (Stage.DELAY, Stage.WORK):
        yield Act("arrive at", name, ("for repair",))
    elif after.task and after.task.stage == Stage.DUE and after.task != before.task:
        yield _due(core, name, "maintenance", after.task.number)
    else:
        for work, progress in planned(before).items():
            later = planned(after).get(work)
            if progress.stage == Stage.DELAY and later and later.stage == Stage.READY:
                yield Act("arrive at", name, (f"for {work}",))
            elif progress.stage == Stage.WORK and not later:
                yield Act(FINISHING[work], name)
