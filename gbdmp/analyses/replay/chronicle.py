"""When and how each component and switch last changed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from gbdmp.analyses.replay.narration import Leg
from gbdmp.model.lowering.core import Core
from gbdmp.semantics.acts import situation_of
from gbdmp.semantics.state import Event, Status
from gbdmp.semantics.wording import written_event


@dataclass
class Chronicle:
    """In words, by the user's names. `hidden` has the start of each component's last hidden failure."""

    core: Core
    failure: dict[str, str] = field(default_factory=dict)
    state: dict[str, str] = field(default_factory=dict)
    hidden: dict[str, str] = field(default_factory=dict)

    def after(self, step: int, time: str | None, legs: Iterable[Leg]) -> Chronicle:
        later = Chronicle(self.core, dict(self.failure), dict(self.state), dict(self.hidden))
        since = f"since step {step}" if step else "from the start"
        for leg in legs:
            later._note(leg, since, f"since {time}" if step and time else since)
        return later

    def _note(self, leg: Leg, since: str, since_time: str) -> None:
        core, before = self.core, leg.before
        helper = core.helpers.get(leg.event.component) if leg.event else None
        for event in leg.moved():
            how = f", by common cause {helper.name}" if helper and helper.kind == "shock" else ""
            self._note_move(event, since, since_time, how)
        for each in leg.rounds:
            for name, state in each.status.switches.items():
                if state != before.switches[name]:
                    self.state[name] = since
            for event in each.provoked:
                self._note_move(event, since, since_time, f", {self._origin(event, each.status)}")
            before = each.status

    def _note_move(self, event: Event, since: str, since_time: str, how: str) -> None:
        core, name = self.core, event.component
        if name in core.helpers:
            return
        before, after = (situation_of(core, name, state) for state in (event.source, event.target))
        if before and after and after.depth and not before.depth:
            self.hidden[name] = since_time
        written, failed = written_event(core, event), core.written.components[name].process.failed
        if written.source != written.target:
            self.state[name] = f"{since} ({written.source} -> {written.target}{how})"
        if (written.source in failed) != (written.target in failed):
            self.failure[name] = self.state[name]

    def _origin(self, event: Event, status: Status) -> str:
        name, core = event.component, self.core
        if status.modes[name] != core.components[name].process.mode_of[event.source]:
            return "provoked"
        forcing = (d for d in core.dependencies.values() if name in d.dependents and status.holds(d.trigger))
        return next((f"forced by {dependency.name}" for dependency in forcing), "provoked")
