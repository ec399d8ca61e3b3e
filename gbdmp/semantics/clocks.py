"""The clocks of transitions: when each spontaneous event is due."""

from __future__ import annotations

import math
from collections.abc import Callable

from gbdmp.common.errors import Location, ModelError, listed
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.model import Model
from gbdmp.model.process import Transition
from gbdmp.semantics.state import Event, State


class Clocks:
    """`duration` draws the time that a component's transition takes, infinite if it is not to happen."""

    def __init__(self, model: Model, duration: Callable[[str, Transition], float]) -> None:
        self._model = model
        self._duration = duration
        self._states: dict[str, str] = {}
        self._due: dict[str, dict[Transition, float]] = {name: {} for name in model.components}
        self._paused: dict[str, dict[object, float]] = {name: {} for name in model.components}

    def follow(self, state: State, now: float, event: Event | None) -> None:
        """Take in the stable state that a spontaneous event, or the start, has led to."""
        if event:  # repaired is as good as new
            del self._states[event.component]
            self._due[event.component], self._paused[event.component] = {}, {}
        for name, current in state.components.items():
            if self._states.get(name) == current:
                continue
            self._states[name] = current
            paused = self._paused[name]
            paused |= {t.clock_key: max(0.0, due - now) for t, due in self._due[name].items()}
            self._due[name] = {
                t: now + (paused.pop(t.clock_key) if t.clock_key in paused else self._duration(name, t))
                for t in self._model.components[name].process.exits[current]
            }

    def postpone(self, event: Event, now: float) -> None:
        """The event was vetoed. Only exponential ones can be, so it is simply drawn again."""
        clocks = self._due[event.component]
        transition = next(t for t in clocks if t.target == event.target)
        clocks[transition] = now + self._duration(event.component, transition)

    def next_event(self) -> tuple[float, Event] | None:
        """Of the events due soonest, the first declared."""
        soonest = min((due for clocks in self._due.values() for due in clocks.values()), default=math.inf)
        for name, clocks in self._due.items():
            for transition, due in clocks.items():
                if due <= soonest * (1 + SAME_INSTANT) < math.inf:
                    return soonest, Event(name, transition.source, transition.target)
        return None


def zero_delay_error(time: float, latest: list[str], where: Location | None) -> ModelError:
    """`latest` are the last events of an instant that does not end."""
    loop = listed(dict.fromkeys(latest))
    return ModelError(f"time stands still at {time:g}, in a loop of zero delays: {loop}", where)
