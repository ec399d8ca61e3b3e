"""Proofs that fixed or bounded times rule out an order of events.

The times of the events obey difference constraints: an event comes no sooner than its law allows, and no
later than any clock that is running must end. Each constraint is true of every history with these
events, so an order is impossible if they have no solution. The converse does not hold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from gbdmp.common.graph_searches import closure
from gbdmp.model.laws import Law
from gbdmp.model.lowering.core import AGED_CLOCKS, AUTOMATIC, Schedule, StagedProcess
from gbdmp.model.lowering.dates import can_lie_apart
from gbdmp.model.maintenance import Calendar
from gbdmp.model.model import Model
from gbdmp.model.process import Process, Transition
from gbdmp.model.rules.reachable_states import possible_modes
from gbdmp.semantics.acts import upkeep_of
from gbdmp.semantics.history import courses
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Stepper
from gbdmp.semantics.wording import event_words

# An exponential time is more than 0. This is lost in any sum with another time, and only beats a time of 0.
_A_MOMENT = 1e-300
# Times that are equal but for rounding prove nothing.
_GENEROUS = 1 + 1e-9

Clock = tuple[str, object]


class Step(NamedTuple):
    """A spontaneous event of the core, between stable states given by their numbers."""

    source: int
    event: Event
    target: int


class _Past(NamedTuple):
    """The start is number 0, and the events follow. `gaps[i][j]` is the least of time j less time i."""

    gaps: list[list[float]]
    running_since: dict[Clock, int]  # without a break; a later event is safe
    new_since: dict[Clock, int]  # its time has counted from no earlier; an earlier event is safe
    dates: tuple[tuple[int, Event, Calendar], ...]


def bounds_of(law: Law | None) -> tuple[float, float]:
    """The least and the most time that it can take."""
    if law is None or isinstance(law, Schedule):
        return 0.0, math.inf
    if (certain := law.certain) is not None:
        return certain, certain
    named = law.named_parameters
    return named.get("low", named.get("location", 0.0)), named.get("high", math.inf)


class Timing:
    def __init__(self, model: Model, state_of: Callable[[int], State]) -> None:
        self._stepper = Stepper(model)
        self._core = core = self._stepper.core
        self._processes = {name: component.process for name, component in core.components.items()}
        laws = {t.law for p in {id(p): p for p in self._processes.values()}.values() for t in p.transitions}
        self._has_zeros = any(bounds_of(law)[1] == 0 for law in laws)
        self._has_planned_work = any(upkeep_of(core, name).planned for name in model.components)
        # Without a clock that must end, there is always time to wait.
        self.can_object = any(bounds_of(law)[1] < math.inf for law in laws)
        self._state = lru_cache(maxsize=2**14)(state_of)
        self._clocks = lru_cache(maxsize=2**14)(lambda number: self._clocks_in(self._state(number)))
        self._ending = lru_cache(maxsize=2**14)(self._ending_in)
        self._past = lru_cache(maxsize=2**12)(self._past_of)
        self._going_on = lru_cache(maxsize=2**14)(self._going_on_through)
        self._transition = cache(self._stepper.transition)
        self._most = cache(self._most_of)

    def objection(self, steps: Sequence[Step]) -> str | None:
        """Why no history begins with just these steps; None if that is not proven."""
        laws = (self._transition(step.event).law for step in steps)
        if not steps or not (self._has_zeros or any(bounds_of(w)[0] or _calendar_of(w) for w in laws)):
            return None
        past = self._past(steps[0].source, tuple(steps[:-1]))
        past = past if isinstance(past, str) else self._with_time_of(past, steps[-1], is_last=True)
        return past if isinstance(past, str) else None

    def _past_of(self, start: int, steps: tuple[Step, ...]) -> _Past | str:
        if not steps:
            clocks = self._clocks(start)
            running = {clock: int(self._can_begin_again(clock[0], t)) for clock, t in clocks.items()}
            return _Past([[0.0]], running, dict.fromkeys(clocks, 0), ())
        past = self._past(start, steps[:-1])
        past = past if isinstance(past, str) else self._with_time_of(past, steps[-1])
        return past if isinstance(past, str) else self._with_clocks_after(past, steps[-1])

    def _with_time_of(self, past: _Past, step: Step, is_last: bool = False) -> _Past | str:
        """A contradiction passes through the new time once, so each running clock can be judged alone."""
        event, now = step.event, len(past.gaps)
        fired = self._transition(event)
        origin, calendar = past.new_since.get((event.component, fired.clock_key), 0), _calendar_of(fired.law)
        least = (calendar.every if origin else calendar.first) if calendar else bounds_of(fired.law)[0]
        moment = _A_MOMENT * (fired.law is None)
        gaps = [[*row, max(row[-1] + moment, row[origin] + least)] for row in past.gaps]
        gaps.append([-math.inf] * now + [0.0])
        needs_all_gaps = not is_last or past.dates
        for clock, (transition, most) in self._ending(step.source).items():
            since = past.running_since[clock]
            if gaps[since][now] > most:
                return self._comes_first(clock[0], transition, event)
            if needs_all_gaps and gaps[now][since] < -most:
                onwards = [gap - most for gap in gaps[since]]
                gaps = [[max(g, row[now] + on) for g, on in zip(row, onwards, strict=True)] for row in gaps]
        dates = (*past.dates, (now, event, calendar)) if calendar else past.dates
        for place, (j, later, its) in enumerate(dates):
            for i, earlier, other in dates[:place]:
                if not can_lie_apart(other, its, gaps[i][j], -gaps[j][i]):
                    first, second = (event_words(self._core, each) for each in (earlier, later))
                    return f"'{second}' has no date so soon after '{first}'"
        return past._replace(gaps=gaps, dates=dates)

    def _with_clocks_after(self, past: _Past, step: Step) -> _Past:
        now, clocks, going_on = len(past.gaps) - 1, self._clocks(step.target), self._going_on(step)
        running = {clock: past.running_since[clock] if clock in going_on else now for clock in clocks}
        kept = {clock: i for clock, i in past.new_since.items() if not self._is_discarded(clock, step)}
        return past._replace(running_since=running, new_since=dict.fromkeys(clocks, now) | kept)

    def _going_on_through(self, step: Step) -> set[Clock]:
        """The clocks that run without a break. Work that begins by itself may break one for no time."""
        clocks = self._clocks(step.source).keys() & self._clocks(step.target).keys()
        clocks = {clock for clock in clocks if not self._is_ended(clock, step.event)}
        if self._has_planned_work and not clocks.isdisjoint(self._ending(step.source)):
            unsettled = self._stepper.fire(self._state(step.source), step.event)
            for *legs, last in courses(self._stepper, step.event, unsettled):
                for leg in legs if last.ending.result == self._state(step.target) else ():
                    assert isinstance(leg.ending.result, State)
                    clocks &= self._clocks_in(leg.ending.result).keys()
        return clocks

    def _is_ended(self, clock: Clock, event: Event) -> bool:
        is_staged = isinstance(self._processes[clock[0]], StagedProcess)
        return clock[0] == event.component and (
            not is_staged or clock[1] == self._transition(event).clock_key
        )

    def _is_discarded(self, clock: Clock, step: Step) -> bool:
        """True only if it is sure: see semantics/clocks.py."""
        (name, key), event = clock, step.event
        process = self._processes[name]
        if not isinstance(process, StagedProcess):
            was = self._clocks(step.source).get(clock)
            return name == event.component or bool(
                was and was.restart and clock not in self._clocks(step.target)
            )
        if key in AGED_CLOCKS:
            restoration = name == event.component and process.restorations.get((event.source, event.target))
            return bool(restoration and restoration.share == 1 and not restoration.since_work)
        return (
            self._is_ended(clock, event) or key not in process.kept[self._state(step.target).components[name]]
        )

    def _clocks_in(self, state: State) -> dict[Clock, Transition]:
        exits = self._stepper.open_exits(state)
        return {(name, t.clock_key): t for name, t in exits if t.law and t.law != AUTOMATIC}

    def _ending_in(self, state: int) -> dict[Clock, tuple[Transition, float]]:
        """The clocks that cannot run for ever, each with its most time."""
        timed = ((clock, t, self._most(clock[0], t)) for clock, t in self._clocks(state).items())
        return {clock: (transition, most) for clock, transition, most in timed if most < math.inf}

    def _most_of(self, name: str, transition: Transition) -> float:
        """An event that changes no state is in no sequence, yet it may wind a clock: so may an overhaul."""
        process = self._processes[name]
        if isinstance(process, StagedProcess):
            can_be_wound = transition.clock in AGED_CLOCKS and bool(upkeep_of(self._core, name).maintenance)
        else:
            can_be_wound = any(t.source == t.target for t in process.exits[transition.source])
        return math.inf if can_be_wound else bounds_of(transition.law)[1] * _GENEROUS

    def _can_begin_again(self, name: str, transition: Transition) -> bool:
        """Whether the model can come back to its start with this clock at another age.

        Such a clock counts only from the first event. Else a life that is merely longer than another
        would be said never to end first.
        """
        can_pause = bool(transition.when) or self._has_several_modes(name)
        return _comes_back(self._processes[name]) or (can_pause and self._anything_comes_back)

    def _has_several_modes(self, name: str) -> bool:
        return len(self._modes.get(name, ())) > 1

    @cached_property
    def _modes(self) -> dict[str, frozenset[int]]:
        return possible_modes(self._core.written)

    @cached_property
    def _anything_comes_back(self) -> bool:
        return any(map(_comes_back, {id(p): p for p in self._processes.values()}.values()))

    def _comes_first(self, name: str, transition: Transition, event: Event) -> str:
        words = event_words(self._core, Event(name, transition.source, transition.target))
        fired, owner = self._transition(event), event.component
        can_pause = bool(fired.when) or self._has_several_modes(owner)
        adds_up = fired.law and can_pause and not fired.restart and self._anything_comes_back
        is_a_life = event.source not in self._processes[owner].failed and owner not in self._core.helpers
        return f"'{words}' comes first" + f", until the uses of {owner} add up" * bool(adds_up and is_a_life)


def _calendar_of(law: Law | None) -> Calendar | None:
    return Calendar(*law.parameters) if law and law.name == "dates" else None


def _comes_back(process: Process) -> bool:
    """Whether it can recover, or go round in any other way."""
    steps = {state: [t.target for t in exits] for state, exits in process.exits.items()}
    return not process.fails_for_good or any(x in closure(onwards, steps) for x, onwards in steps.items())
