"""The error of a settling that can come back to a state that it has left."""

from __future__ import annotations

from collections.abc import Sequence

from gbdmp.common.errors import Location, ModelError, listed
from gbdmp.model.lowering.core import Core
from gbdmp.semantics.state import Event, State, switch_state_name
from gbdmp.semantics.wording import event_words

MOST_SHOWN = 20


class Livelock(ModelError):
    switches: tuple[str, ...] = ()  # those that move in the loop
    _core: Core | None = None  # until `after` has put the events into words

    @classmethod
    def through(cls, core: Core, path: Sequence[State], repeated: State) -> Livelock:
        """`path` holds the states at the start of each round, and the next would be `repeated`."""
        loop = [*path[path.index(repeated) :], repeated]
        components = (name for name in repeated.components if name not in core.helpers)
        switches = core.own_switches(repeated.switches)
        courses = {
            **{f"switch {n}": [switch_state_name(s.switches[n]) for s in loop] for n in switches},
            **{f"component {n}": [core.as_written(n, s.components[n]) for s in loop] for n in components},
        }
        moving = (f"{part} ({_course(states)})" for part, states in courses.items() if len(set(states)) > 1)
        livelock = cls(f"settling can go round a loop: {listed(moving, MOST_SHOWN)}")
        livelock.switches = tuple(n for n in switches if len({s.switches[n] for s in loop}) > 1)
        livelock._core = core
        return livelock

    def after(self, events: Sequence[Event], where: Location | None, count: int = 0) -> Livelock:
        """The same error, with the events that led to it: the last of `count`, if that is more."""
        shown = ", ".join(event_words(self._core, e) if self._core else str(e) for e in events[-MOST_SHOWN:])
        if (count := max(count, len(events))) > MOST_SHOWN:
            shown = f"{count - MOST_SHOWN:,} earlier events and then {shown}"
        when = f"after {shown}" if events else "at the start"
        livelock = Livelock(f"livelock {when}; {self.problems[0].message}", where)
        livelock.switches = self.switches
        return livelock


def _course(states: list[str]) -> str:
    changes = [state for i, state in enumerate(states) if i == 0 or state != states[i - 1]]
    return " -> ".join(changes[:MOST_SHOWN]) + (" ..." if len(changes) > MOST_SHOWN else "")
