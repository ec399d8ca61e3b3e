"""A model that lives in a SimPy simulation."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from random import Random

import simpy

from gbdmp.analyses.simulation.simpy_events import Commands, as_heard, is_a_date, wanted_state, with_work_due
from gbdmp.common.arguments import plain_number
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.model.conditions import Condition
from gbdmp.model.instants import SAME_INSTANT, most_events_at_once
from gbdmp.model.lowering.core import AGED_CLOCKS, Helper
from gbdmp.model.mission import find_target
from gbdmp.model.process import Outcomes, Transition, drawn_from
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.semantics.acts import Act, situation_of
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.clocks import Clocks, zero_delay_error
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
        self._core = self._stepper.core
        self._commands = Commands(self._stepper, [manual] if isinstance(manual, str) else manual)
        self._clocks = Clocks(self._stepper, self._draw, horizon, self._commands.manual)
        self._waiting: list[tuple[Callable[[], bool], simpy.Event]] = []
        self._latest: deque[Event] = deque(maxlen=_REMEMBERED_EVENTS)
        self._events = self._at_once = 0
        self._origin, self._instant = env.now, 0.0
        self._alarm: simpy.Event | None = None
        self._wanted: tuple[str, str | None] = "", None  # where the text of a failure says it leads
        self._step(self._stepper.start(self._choose), None, None)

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
        return self._core.as_written(name, self._state.components[name])

    def situation(self, name: str) -> str:
        """In words, what a state leaves unsaid: "waiting for fitters", say. It takes crews and stocks too."""
        now = Circumstances(self._core, self._state, self._status)
        if name in self.model.parents or name in self.model.switches:
            return now.parts.get(name, "")
        self.available(name)  # for its error
        return (now.crews if name in self.model.crews else now.stocks)[name]

    def available(self, name: str) -> int:
        """The members of a crew that are free, or the parts on a stock's shelf."""
        crews, stocks = self.model.crews, self.model.stocks
        if name not in crews and name not in stocks:
            raise ModelError(f"unknown crew or stock {quoted(name)}{suggestion(name, [*crews, *stocks])}")
        helper = Helper("crew" if name in crews else "stock", name)
        lines = (line for queue, line in self._state.queues.items() if self._core.helpers[queue] == helper)
        return next((line.free for line in lines), crews[name].size if name in crews else stocks[name].count)

    def until(self, condition: str) -> simpy.Event:
        """An event that succeeds as soon as the condition holds, which may be now."""
        if self.holds(condition):
            return self.env.event().succeed()
        return self._when(lambda: self.holds(condition))

    def until_possible(self, event: str) -> simpy.Event:
        """The same for an event that can be fired: a repair, say, once it has its part and its crew."""
        deeds = self._commands.known(event)
        if self._commands.possible(self._state, deeds):
            return self.env.event().succeed()
        return self._when(lambda: bool(self._commands.possible(self._state, deeds)))

    def changed(self, *names: str) -> simpy.Event:
        """An event that succeeds when any of these changes; with no names, at the next event.

        A component or a switch changes with its state, a gate when it fails or recovers, and a crew or a
        stock with what is `available`. The value is the spontaneous event that did it, with `component`,
        `source` and `target`.
        """
        before = list(map(self._look, names))
        return self._when(lambda: not names or list(map(self._look, names)) != before)

    def fire(self, event: str) -> None:
        """Make an event happen now, such as "repair P1" or "valve -> stuck", and settle.

        A manual failure is hidden or not by chance. A task or a test falls due, and its dates stay.
        """
        deeds = self._commands.meant(self._state, event, self._clocks.due_times())
        first = deeds[0].event
        if is_a_date(self._core, first):
            return self._happen(first, [act for _, act in deeds if act], by_its_clock=False)
        if len(events := list(dict.fromkeys(deed.event for deed in deeds))) > 1:
            [first] = self._random.choices(events, [self._stepper.transition(each).rate for each in events])
        self._wanted = (first.component, wanted_state(self._core, deeds[0]) if len(deeds) == 1 else None)
        return self._happen(first)

    def duration(self, event: str) -> float:
        """Draw the time that an event, which is possible now, would take by the model's own law.

        For a life that is what remains at its age. For a task or a test it is `every` or `at_age`.
        """
        deeds = self._commands.meant(self._state, event, self._clocks.due_times())
        events = list(dict.fromkeys(deed.event for deed in deeds))
        name, transition = events[0].component, self._stepper.transition(events[0])
        if is_a_date(self._core, events[0]):
            return self._core.components[name].process.transitions[-1].draw(self._random)
        if len(events) > 1:
            return self._random.expovariate(sum(self._stepper.transition(each).rate for each in events))
        has_an_age = situation_of(self._core, name, transition.source) and transition.clock in AGED_CLOCKS
        age = self._clocks.age(name, transition, self.env.now - self._origin) if has_an_age else 0.0
        return transition.draw(self._random, age)

    def _look(self, name: str) -> object:
        model = self.model
        if name in model.gates:
            return self._status.failed[name]
        is_a_resource = name in model.crews or name in model.stocks
        has_a_state = name in model.components or name in model.switches
        return self.available(name) if is_a_resource and not has_a_state else self.state(name)

    def _condition(self, text: str | None) -> Condition:
        if text not in self._conditions:
            self._conditions[text] = self._core.lowered_target(find_target(self.model, text).condition)
        return self._conditions[text]

    def _when(self, test: Callable[[], bool]) -> simpy.Event:
        self._waiting.append((test, self.env.event()))
        return self._waiting[-1][1]

    def _choose(self, component: str, outcomes: Outcomes) -> str:
        name, wanted = self._wanted
        if wanted and name == component:
            self._wanted = name, None
            return wanted if wanted in dict(outcomes) else drawn_from(outcomes, self._random)
        return drawn_from(outcomes, self._random)

    def _draw(self, component: str, transition: Transition, age: float) -> float:
        return transition.draw(self._random, age)

    def _happen(self, event: Event, works: Sequence[Act] = (), by_its_clock: bool = True) -> None:
        """A date brings only these `works`."""
        self._latest.append(event)
        self._events += 1
        self._at_once += 1
        if self.env.now - self._origin > self._instant * (1 + SAME_INSTANT):
            self._instant, self._at_once = self.env.now - self._origin, 0
        if self._at_once > most_events_at_once(len(self._state.components)):
            raise zero_delay_error(self.model, self.env.now, self._latest)
        if works:
            unstable = with_work_due(self._core, self._state, event, works)
            unstable = unstable.with_components({event.component: event.target} if by_its_clock else {})
        else:
            unstable = self._stepper.fire(self._state, event)
        self._step(unstable, event if by_its_clock else None, partial(as_heard, self._core, event, works))

    def _step(self, unstable: State, event: Event | None, news: Callable[[], Event] | None) -> None:
        """With the automatic events that follow. If one takes the system down, waiters hear of that one."""
        self._arrive(unstable, event)
        while automatic := self._clocks.next_is_automatic():
            was_down = self._is_down_if_known()
            self._arrive(self._stepper.fire(self._state, automatic), automatic)
            if self._is_down_if_known() > was_down:
                news = partial(as_heard, self._core, automatic)
        waiting, self._waiting = self._waiting, []
        for test, waiter in waiting:
            if test():
                waiter.succeed(news and news())
            else:
                self._waiting.append((test, waiter))
        self._set_alarm()

    def _is_down_if_known(self) -> bool:
        """A model with several roots needs no target until `down` is asked for."""
        return bool(self._target or self.model.top) and self.down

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
            is_due = is_a_date(self._core, alarm.value)
            self._happen(alarm.value, self._commands.works_on(alarm.value) if is_due else ())
