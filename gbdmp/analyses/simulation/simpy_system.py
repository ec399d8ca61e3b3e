"""A model that lives in a SimPy simulation."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable
from random import Random

import simpy

from gbdmp.common.arguments import plain_number
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.model.conditions import Condition
from gbdmp.model.instants import SAME_INSTANT, most_events_at_once
from gbdmp.model.mission import find_target
from gbdmp.model.process import Outcomes, Transition, drawn_from
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.semantics.clocks import Clocks, zero_delay_error
from gbdmp.semantics.events import find_event, named_events
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Event, State, switch_state_name
from gbdmp.semantics.stepper import Round, Stepper

_REMEMBERED_EVENTS = 100


class SimPySystem:
    """The stepper, driven by a `simpy.Environment`. It starts at once, and shows only stable states.

    The events that `manual` names, such as "repair P1", never happen by themselves: your processes
    `fire` them. A condition is text, as for `--target`: a condition, a node or a named target.
    A task or a test that falls due at the `horizon`, or later, does not begin.
    """

    def __init__(
        self,
        env: simpy.Environment,
        model: ModelSource,
        *,
        seed: int | str = 0,
        target: str | None = None,
        manual: Iterable[str] = (),
        horizon: float = math.inf,
    ) -> None:
        self.env = env
        self.model = model = model_of(model)
        self._target = target
        self._conditions: dict[str | None, Condition] = {}
        self._random = Random(plain_number(seed))
        self._stepper = Stepper(model)
        self._manual = {
            e for text in ([manual] if isinstance(manual, str) else manual) for e in self._named(text)
        }
        self._clocks = Clocks(self._stepper, self._automatic_duration, horizon)
        self._waiting: list[tuple[Callable[[], bool], simpy.Event]] = []
        self._latest: deque[Event] = deque(maxlen=_REMEMBERED_EVENTS)
        self._events = self._at_once = 0
        self._origin, self._instant = env.now, 0.0
        self._alarm: simpy.Event | None = None
        self._step(self._stepper.start(self._choose), None)

    @property
    def down(self) -> bool:
        """Whether the target holds."""
        return self._status.holds(self._condition(self._target))

    def holds(self, condition: str) -> bool:
        return self._status.holds(self._condition(condition))

    def state(self, name: str) -> str:
        """The state of a component or of a switch."""
        if name in self.model.switches:
            return switch_state_name(self._state.switches[name])
        if name not in self.model.components:
            hint = suggestion(name, [*self.model.components, *self.model.switches])
            raise ModelError(f"unknown component or switch {quoted(name)}{hint}")
        return self._stepper.core.as_written(name, self._state.components[name])

    def until(self, condition: str) -> simpy.Event:
        """An event that succeeds as soon as the condition holds, which may be now."""
        if self.holds(condition):
            return self.env.event().succeed()
        return self._when(lambda: self.holds(condition))

    def changed(self, *names: str) -> simpy.Event:
        """An event that succeeds when any of these changes; with no names, at the next event.

        A component or a switch changes with its state, and a gate when it fails or recovers. The
        value is the spontaneous event that did it, with `component`, `source` and `target`.
        """

        def look() -> list[object]:
            return [self._status.failed[n] if n in self.model.gates else self.state(n) for n in names]

        before = look()
        return self._when(lambda: not names or look() != before)

    def fire(self, event: str) -> None:
        """Make an event happen now, such as "repair P1" or "valve -> stuck", and settle."""
        self._happen(find_event(self._stepper, self._state, event))

    def duration(self, event: str) -> float:
        """Draw the time that an event, which is possible now, would take by the model's own law."""
        found = find_event(self._stepper, self._state, event)
        return next(t for e, t in self._stepper.enabled(self._state) if e == found).draw(self._random)

    def _named(self, text: str) -> list[Event]:
        events = named_events(self.model, text)
        transitions = self.model.components[events[0].component].process.transitions if events else ()
        if not any((t.source, t.target) == (events[0].source, events[0].target) for t in transitions):
            raise ModelError(f"the model has no such transition as {quoted(text)}; give it a rate or a law")
        return events

    def _condition(self, text: str | None) -> Condition:
        if text not in self._conditions:
            self._conditions[text] = self._stepper.core.lowered_target(
                find_target(self.model, text).condition
            )
        return self._conditions[text]

    def _when(self, test: Callable[[], bool]) -> simpy.Event:
        self._waiting.append((test, self.env.event()))
        return self._waiting[-1][1]

    def _choose(self, component: str, outcomes: Outcomes) -> str:
        return drawn_from(outcomes, self._random)

    def _automatic_duration(self, component: str, transition: Transition, age: float) -> float:
        manual = Event(component, transition.source, transition.target) in self._manual
        return math.inf if manual else transition.draw(self._random, age)

    def _happen(self, event: Event) -> None:
        self._latest.append(event)
        self._events += 1
        self._at_once += 1
        if self.env.now - self._origin > self._instant * (1 + SAME_INSTANT):
            self._instant, self._at_once = self.env.now - self._origin, 0
        if self._at_once > most_events_at_once(len(self._state.components)):
            raise zero_delay_error(self.model, self.env.now, self._latest)
        self._step(self._stepper.fire(self._state, event), event)

    def _step(self, unstable: State, event: Event | None) -> None:
        """With the automatic events that follow. If one takes the system down, waiters hear of that one."""
        self._arrive(unstable, event)
        while automatic := self._clocks.next_is_automatic():
            was_down = self._is_down_if_known()
            self._arrive(self._stepper.fire(self._state, automatic), automatic)
            event = automatic if event and self._is_down_if_known() > was_down else event
        waiting, self._waiting = self._waiting, []
        for test, waiter in waiting:
            if test():
                waiter.succeed(event and self._as_written(event))
            else:
                self._waiting.append((test, waiter))
        self._set_alarm()

    def _is_down_if_known(self) -> bool:
        """A model with several roots needs no target until `down` is asked for."""
        return bool(self._target or self.model.top) and self.down

    def _as_written(self, event: Event) -> Event:
        core, name = self._stepper.core, event.component
        return Event(
            core.written_name(name), *(core.as_written(name, x) for x in (event.source, event.target))
        )

    def _arrive(self, unstable: State, event: Event | None) -> None:
        try:
            last = self._stepper.settle(unstable, self._choose)[-1]
        except Livelock as livelock:
            raise livelock.after(list(self._latest), self.model.where, self._events) from None
        self._state, self._status = last.after, last.status
        self._clocks.follow(self._state, self._instant, event)
        self._settled(self._instant, event, last)

    def _settled(self, time: float, event: Event | None, stable: Round) -> None:
        """For a subclass that follows every event of the core, automatic ones included."""

    def _set_alarm(self) -> None:
        """SimPy cannot cancel a timeout, so one that is out of date rings to no effect."""
        self._alarm = None
        if upcoming := self._clocks.next_event():
            due, event = upcoming
            at_once = due <= self._instant * (1 + SAME_INSTANT)
            self._alarm = self.env.timeout(
                0 if at_once else max(0.0, self._origin + due - self.env.now), event
            )
            self._alarm.callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm is not self._alarm or not isinstance(alarm.value, Event):
            return
        if self._stepper.is_vetoed(self._state, alarm.value):
            self._clocks.postpone(alarm.value, self.env.now - self._origin)
            self._set_alarm()
        else:
            self._happen(alarm.value)
