"""The events and states of the core, in the user's words. No event has a comma, since lists have them."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.bdmp.leaves import Phase
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.model.lowering.situations import Situation, Stage
from gbdmp.model.lowering.stages import Planned
from gbdmp.model.maintenance import Task, Upkeep
from gbdmp.model.model import Model
from gbdmp.semantics.acts import (
    Act,
    acts_of,
    hiding,
    planned,
    situation_of,
    task_of,
    upkeep_of,
    work_name,
    works_due,
)
from gbdmp.semantics.state import Event, Status
from gbdmp.semantics.trimming import relevant_nodes

_OF_HELPERS = {
    "grace": "grace of {} runs out",
    "delay": "delay of {} ends",
    "delivery": "delivery to {}",
    "coin": "common cause {} strikes on demand",
    "stock": "parts of {} are allotted",
    "crew": "jobs of {} are allotted",
}
_REACHING = {
    Stage.DUE: "{work} falls due",
    Stage.POSTPONED: "{work} is postponed",
    Stage.PART: "{work} asks for {part}",
    Stage.CREW: "{work} asks for {crew}",
    Stage.WORK: "{work} begins",
}


def event_words(model: Model, event: Event, act: Act | None = None) -> str:
    """Any event of the model's core. `act` says how a life ended, where a draw decides that."""
    core, name = core_of(model), event.component
    if name in core.helpers:
        return _helper_event(core, event)
    before, after = (situation_of(core, name, state) for state in (event.source, event.target))
    if not before or not after or before.mode != after.mode or before.is_failing:
        return str(written_event(core, event))
    acts = acts_of(core, event)
    if not acts:
        return next(_progress_words(core, name, before, after), f"work on {name} goes on")
    if acts[0].verb == "fail":
        details = (act or acts[0]).details if act or len(acts) == 1 else ()
        return f"{written_event(core, event)}" + f" ({' '.join(details)})" * bool(details)
    if acts[0].verb == "repair":  # a task that it has held up may still be to do
        return str(written_event(core, event))
    if acts[0].verb == "arrive at":
        work = acts[0].details[0].removeprefix("for ")
        label, _, needs = works_of(core, name, before)[work]
        return f"{needs.crew} arrive for {label} of {name}"
    return next(_progress_words(core, name, before, after))


def written_event(model: Model, event: Event) -> Event:
    """That of a component of the user's, between its states as written."""
    core, name = core_of(model), event.component
    return Event(name, core.as_written(name, event.source), core.as_written(name, event.target))


def written_status(core: Core, status: Status, counting_latent: bool = True) -> Status:
    """As a target sees it or, not `counting_latent` failures, as gates and switches do."""
    if not core.plant_keys and not core.bdmp_keys:
        return status
    model = core.written
    states, failed = {}, {name: value for name, value in status.failed.items() if name in model.parents}
    for name in model.components:
        process, states[name] = core.components[name].process, status.components[name]
        if isinstance(process, StagedProcess):
            states[name] = process.as_written(states[name], counting_latent)
            failed[name] = states[name] in model.components[name].process.failed
    required = {name: value for name, value in status.required.items() if name in model.parents}
    modes = {name: mode for name, mode in status.modes.items() if name in model.parents}
    return Status(
        FrozenDict(states), core.own_switches(status.switches), failed, required, modes, status.capacities
    )


def bdmp_words(core: Core, status: Status) -> dict[str, str]:
    """What the states of a stable BDMP leave unsaid, for each component of which there is anything."""
    words: dict[str, list[str]] = {}
    for name in core.holds:
        if status.modes[name] != core.components[name].process.mode_of[status.components[name]]:
            words[name] = ["its demand is pending"]
    relevant = relevant_nodes(core, status.failed)
    for name, component in core.components.items() if core.bdmp.trims else ():
        process, state = component.process, status.components[name]
        has_more_to_lose = process.damage[state] < max(process.damage.values())
        if name not in relevant and has_more_to_lose and not isinstance(process, Phase):
            words.setdefault(name, []).append(f"it is trimmed, as not relevant to {core.top} now")
    return {name: ", and ".join(own) for name, own in words.items()}


def situation_words(model: Model, name: str, state: str) -> str:
    """What S, F1, W or F2 leave unsaid, if anything. circumstances.py adds who and when."""
    core = core_of(model)
    now = situation_of(core, name, state)
    if not now:
        return ""
    words = [" ".join(hiding(core, name, now.depth))] * bool(now.depth)
    return "; ".join(words + [stage_words(*work) for work in works_of(core, name, now).values()])


def stage_words(label: str, stage: Stage, needs: Upkeep | Task) -> str:
    if stage == Stage.WORK:
        return f"under {label}"
    words = {
        Stage.PART: f"waiting for {needs.part}",
        Stage.CREW: f"waiting for {needs.crew}",
        Stage.DELAY: f"waiting for {needs.crew}",
    }.get(stage)
    return f"{label} {words or stage}" if label != "repair" or not words else words


def works_of(core: Core, name: str, now: Situation) -> dict[str, tuple[str, Stage, Upkeep | Task]]:
    """For its "repair", "test" and "maintenance", as far as it has them: the name, the stage and the data."""
    works: dict[str, tuple[str, Stage, Upkeep | Task]] = {}
    if now.repair:
        works["repair"] = "repair", now.repair, upkeep_of(core, name)
    for work, (number, stage, _) in planned(now).items():
        works[work] = work_name(core, name, work, number), stage, task_of(core, name, work, number)
    return works


def ending_words(core: Core, name: str, before: Situation, after: Situation) -> Iterator[str]:
    """The tests and tasks on a component that ended, from one situation to the next."""
    old, new = works_of(core, name, before), works_of(core, name, after)
    is_found = bool(before.depth and after.repair and before.mode == after.mode)
    for work, (label, stage, _) in old.items():
        ends = stage == Stage.WORK and work not in new
        if work == "test" and ends:
            result = "finds a failure" if is_found else "misses a failure" if before.depth else "is passed"
            yield f"{label} of {name} {result}"
        elif work == "maintenance" and is_found and work in new and "test" not in old:
            yield f"{label} of {name} finds a failure"
        elif work != "repair" and work not in new:
            yield f"{label} of {name} {'is done' if ends else 'is dropped'}"


def _progress_words(core: Core, name: str, before: Situation, after: Situation) -> Iterator[str]:
    yield from ending_words(core, name, before, after)
    old, new = works_of(core, name, before), works_of(core, name, after)
    for work, (label, stage, needs) in new.items():
        was = old[work][1] if work in old and old[work][0] == label else None
        if stage != was and stage in _REACHING:
            yield _REACHING[stage].format(work=f"{label} of {name}", part=needs.part, crew=needs.crew)


def _helper_event(core: Core, event: Event) -> str:
    kind, name = core.helpers[event.component]
    if kind == "calendar":
        return date_words(core, list(works_due(core, event.component)))
    if kind == "shock":
        details = " ".join(acts_of(core, event)[0].details)
        return f"common cause {name} strikes" + f" ({details})" * bool(details)
    return _OF_HELPERS[kind].format(name)


def date_words(core: Core, works: list[tuple[str, Planned, int]]) -> str:
    """Its first task is on no other calendar, so these words are no other date's."""
    names: dict[str, list[str]] = {}
    for name, work, number in works:
        names.setdefault(work_name(core, name, work, number), []).append(name)
    parts = (
        f"{label} of {' and '.join(its) if len(its) < 3 else f'{its[0]} and {len(its) - 1:,} more'}"
        for label, its in names.items()
    )
    return " and ".join(parts) + (" falls due" if len(names) == 1 else " fall due")
