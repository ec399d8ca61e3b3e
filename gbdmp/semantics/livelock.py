"""The error of a settling that can come back to a state that it has left."""

from __future__ import annotations

from collections.abc import Sequence

from gbdmp.common.errors import Location, ModelError, listed
from gbdmp.semantics.state import Event, State, switch_state_name

MOST_SHOWN = 20


class Livelock(ModelError):
    switches: tuple[str, ...] = ()  # those that move in the loop

    @classmethod
    def through(cls, path: Sequence[State], repeated: State) -> Livelock:
        """`path` holds the states at the start of each round, and the next would be `repeated`."""
        loop = [*path[path.index(repeated) :], repeated]
        courses = {
            **{f"switch {n}": [switch_state_name(s.switches[n]) for s in loop] for n in repeated.switches},
            **{f"component {n}": [s.components[n] for s in loop] for n in repeated.components},
        }
        moving = (f"{part} ({_course(states)})" for part, states in courses.items() if len(set(states)) > 1)
        livelock = cls(f"settling can go round a loop: {listed(moving, MOST_SHOWN)}")
        livelock.switches = tuple(n for n in repeated.switches if len({s.switches[n] for s in loop}) > 1)
        return livelock

    def after(self, events: Sequence[Event], where: Location | None, count: int = 0) -> Livelock:
        """The same error, with the events that led to it: the last of `count`, if that is more."""
        shown = ", ".join(map(str, events[-MOST_SHOWN:]))
        if (count := max(count, len(events))) > MOST_SHOWN:
            shown = f"{count - MOST_SHOWN:,} earlier events and then {shown}"
        when = f"after {shown}" if events else "at the start"
        livelock = Livelock(f"livelock {when}; {self.problems[0].message}", where)
        livelock.switches = self.switches
        return livelock


def _course(states: list[str]) -> str:
    changes = [state for i, state in enumerate(states) if i == 0 or state != states[i - 1]]
    return " -> ".join(changes[:MOST_SHOWN]) + (" ..." if len(changes) > MOST_SHOWN else "")
