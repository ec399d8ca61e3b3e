"""The clocks of transitions: when each spontaneous event is due."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from copy import copy
from dataclasses import dataclass, field

from gbdmp.common.errors import ModelError, listed
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.core import (
    AGED_CLOCKS,
    AUTOMATIC,
    LIFE,
    NEVER,
    Restoration,
    Schedule,
    StagedProcess,
)
from gbdmp.model.model import Model
from gbdmp.model.process import Process, Transition
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Stepper
from gbdmp.semantics.wording import event_words

# The time that a component's transition still takes at a given age; infinite if it is not to happen.
Durations = Callable[[str, Transition, float], float]


@dataclass
class _Own:
    """One component's clocks, as they were at the time `since`."""

    since: float = 0.0
    state: str | None = None
    due: dict[Transition, float] = field(default_factory=dict)
    paused: dict[object, float] = field(default_factory=dict)
    ages: dict[object, float] = field(default_factory=dict)
    ages_after_work: dict[object, float] = field(default_factory=lambda: dict.fromkeys(AGED_CLOCKS, 0.0))
    dates_past: int = 0

    def pause(self, now: float, going_on: list[Transition]) -> None:
        for transition, due in self.due.items():
            key = transition.clock_key
            if key in self.ages:
                self.ages[key] += now - self.since
            if not transition.restart or any(other.clock_key == key for other in going_on):
                self.paused[key] = max(0.0, due - now)
        self.since, self.due = now, {}

    def restore(self, restoration: Restoration) -> None:
        for key, age in self.ages.items():
            if taken := restoration.share * (age - restoration.since_work * self.ages_after_work[key]):
                self.ages[key] = age - taken
                self.paused.pop(key, None)
            self.ages_after_work[key] = self.ages[key]


class Clocks:
    """Work that is due at the `horizon` does not begin. The events in `manual` are never due."""

    def __init__(
        self, stepper: Stepper, duration: Durations, horizon: float = math.inf, manual: Container[Event] = ()
    ) -> None:
        self._stepper = stepper
        self._duration = duration
        self._horizon = horizon
        self._manual = manual
        self._own = {name: _Own() for name in stepper.core.components}
        for name, own in self._own.items():  # any other process may call a clock "life" too
            own.ages = dict.fromkeys(
                AGED_CLOCKS if isinstance(self._process(name), StagedProcess) else (), 0.0
            )
        self._now = 0.0
        self._automatic: Event | None = None

    def follow(self, state: State, now: float, event: Event | None) -> None:
        """Take in the stable state that a spontaneous or automatic event, or the start, has led to."""
        self._now, self._automatic = now, self._stepper.automatic(state)
        exits: dict[str, list[Transition]] = defaultdict(list)
        for name, transition in self._stepper.open_exits(state):
            exits[name] += [transition] * (transition.law != AUTOMATIC)
        if event:
            self._end(event)
        for name, own in self._own.items():
            current, process = state.components[name], self._process(name)
            if own.state == current and list(own.due) == exits[name]:
                continue
            own.pause(now, exits[name])
            if isinstance(process, StagedProcess):
                own.paused = {key: left for key, left in own.paused.items() if key in process.kept[current]}
            own.state, own.due = current, {t: self._due(name, t, exits[name]) for t in exits[name]}

    def postpone(self, event: Event, now: float) -> None:
        """The event was vetoed. Only exponential ones can be, so it is simply drawn again."""
        clocks = self._own[event.component].due
        transition = next(t for t in clocks if t.target == event.target)
        clocks[transition] = now + self._duration(event.component, transition, 0.0)

    def due_times(self) -> dict[Event, float]:
        """In order of declaration."""
        running = ((name, t, due) for name, own in self._own.items() for t, due in own.due.items())
        return {Event(name, t.source, t.target): due for name, t, due in running}

    def next_event(self) -> tuple[float, Event] | None:
        """Of the events due soonest, the first declared. An automatic one comes when none is due now."""
        times = self.due_times()
        soonest = min(times.values(), default=math.inf)
        if self._automatic and soonest > self._now * (1 + SAME_INSTANT):
            return self._now, self._automatic
        limit = soonest * (1 + SAME_INSTANT)
        return next(((soonest, event) for event, due in times.items() if due <= limit < math.inf), None)

    def next_is_automatic(self) -> Event | None:
        """That event, if so. It is part of the same step, and the state before it is never observed."""
        upcoming = self.next_event() if self._automatic else None
        return self._automatic if upcoming and upcoming[1] is self._automatic else None

    def age(self, component: str, transition: Transition, now: float) -> float:
        """How long a running clock has run: in all if it has an age, and else since the last change."""
        own = self._own[component]
        return own.ages.get(transition.clock_key, 0.0) + max(0.0, now - own.since)

    def copy(self) -> Clocks:
        """It goes on from here without moving this one."""
        twin = copy(self)
        twin._own = {
            name: _Own(**{k: copy(v) for k, v in vars(own).items()}) for name, own in self._own.items()
        }
        return twin

    def _process(self, name: str) -> Process:
        return self._stepper.core.components[name].process

    def _end(self, event: Event) -> None:
        own, process = self._own[event.component], self._process(event.component)
        fired = next(t for t in process.exits[event.source] if t.target == event.target)
        own.pause(self._now, [])
        own.state = None
        own.dates_past += bool(fired.law and fired.law.name == "dates")
        if not isinstance(process, StagedProcess):  # repaired is as good as new
            own.paused = {}
            return
        own.paused.pop(fired.clock_key, None)
        if restoration := process.restorations.get((event.source, event.target)):
            own.restore(restoration)

    def _due(self, name: str, transition: Transition, running: list[Transition]) -> float:
        own, now, law, key = self._own[name], self._now, transition.law, transition.clock_key
        if self._manual and Event(name, transition.source, transition.target) in self._manual:
            return math.inf
        if not isinstance(law, Schedule):
            left = own.paused.pop(key, None)
            return now + (self._duration(name, transition, own.ages.get(key, 0.0)) if left is None else left)
        if law == NEVER:
            return math.inf
        if law.name == "dates":
            first, every = law.parameters
            due = first + own.dates_past * every
        elif (left := law.certain - own.ages[LIFE]) <= now * SAME_INSTANT:
            due = now
        else:
            due = now + left if any(t.clock == LIFE for t in running) else math.inf
        return due if due < self._horizon * (1 - SAME_INSTANT) else math.inf


def zero_delay_error(model: Model, time: float, latest: Iterable[Event | None]) -> ModelError:
    """`latest` are the last events of an instant that does not end."""
    loop = listed(dict.fromkeys(event_words(model, event) for event in latest if event))
    return ModelError(f"time stands still at {time:g}, in a loop of zero delays: {loop}", model.where)
