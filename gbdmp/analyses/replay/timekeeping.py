"""The time of a replay, and what is due: the dates and the fixed times. Random times can be any."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from gbdmp.common.errors import quoted
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.core import NEVER, Core
from gbdmp.model.process import Transition
from gbdmp.semantics.clocks import Clocks
from gbdmp.semantics.state import Event
from gbdmp.semantics.wording import event_words
from gbdmp.views.dial import Dial

# A time in a scenario that is this near to a due one means that one.
_TYPED = 1e-9


class OutOfTurn(Exception):
    """An event does not fit the model's dates and fixed times."""


def fixed_time(transition: Transition) -> float | None:
    return transition.law.certain if transition.law and transition.law != NEVER else None


def shortest_fixed_time(core: Core) -> float | None:
    """Of those above 0."""
    processes = {id(c.process): c.process for c in core.components.values()}.values()
    return min(filter(None, (fixed_time(t) for each in processes for t in each.transitions)), default=None)


def time_left(component: str, transition: Transition, age: float) -> float:
    """For `Clocks`: a random time never ends by itself."""
    certain = fixed_time(transition)
    return math.inf if certain is None else max(0.0, certain - age)


@dataclass(frozen=True)
class Time:
    """`clocks` are never moved on. Unless it `is_given`, some step had no time and took the earliest."""

    now: float
    clocks: Clocks
    dial: Dial
    is_given: bool = True

    @cached_property
    def due(self) -> dict[Event, float]:
        return {event: due for event, due in self.clocks.due_times().items() if due < math.inf}

    @cached_property
    def upcoming(self) -> tuple[float, Event] | None:
        return self.clocks.next_event()

    def is_due_by(self, time: float) -> bool:
        return bool(self.upcoming and self.upcoming[0] <= time * (1 + SAME_INSTANT))

    def time_of(self, event: Event, is_fixed: bool, at: float | None) -> float:
        """When the event happens, if it is the next."""
        when = self.due.get(event, math.inf) if is_fixed else self.now if at is None else at
        words = quoted(event_words(self.dial.model, event))
        if when == math.inf:
            raise OutOfTurn(f"{words} does not fall due")
        if at is not None and not math.isclose(at, when, rel_tol=_TYPED):
            raise OutOfTurn(f"{words} is due at {self.dial.exact(when)}, and not at {self.dial.exact(at)}")
        if when < self.now * (1 - _TYPED):
            raise OutOfTurn(f"the time is {self.dial.instant(self.now)} already")
        if self.upcoming and self.upcoming[1] != event and self.is_due_by(when):
            first = quoted(event_words(self.dial.model, self.upcoming[1]))
            raise OutOfTurn(f"{first} comes first, at {self.dial.instant(self.upcoming[0])}")
        return self.upcoming[0] if is_fixed and self.upcoming else max(when, self.now)
