"""The processes of helper components."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Failed
from gbdmp.model.laws import Law
from gbdmp.model.lowering.core import FORCED, ORDER, PASSING, SPARES, STRIKES, Schedule, SignalledProcess
from gbdmp.model.maintenance import Calendar, Duration
from gbdmp.model.process import Outcomes, Process, Transition, first_states

# The guard of a timer, in place of the condition that it times.
TIMED = Failed("timed")


def _process(
    states: tuple[str, ...],
    *transitions: Transition,
    failed: tuple[str, ...] = (),
    signals: Mapping[str, Mapping[str, str]] = FrozenDict(),
) -> Process:
    modes = FrozenDict({1: states})
    moves = FrozenDict((signal, FrozenDict(pairs)) for signal, pairs in signals.items())
    return SignalledProcess(
        modes, frozenset(failed), transitions, FrozenDict(), first_states(modes), signals=moves
    )


@lru_cache(maxsize=1024)
def recurring(time: Duration) -> Process:
    """Its event changes nothing of its own."""
    return _process(("ready",), Transition("ready", "ready", time.rate, time.law))


def dates(calendar: Calendar) -> Process:
    """A date at the start is a time of 0, so that a Markov chain has none but later ones."""
    later = Schedule("dates", (calendar.first or calendar.every, calendar.every))
    if calendar.first:
        return recurring(Duration(law=later))
    at_start = Transition("new", "ready", 0.0, Law("fixed", (0.0,)))
    return _process(("new", "ready"), at_start, Transition("ready", "ready", 0.0, later))


def _timing(time: Duration, end: str) -> Transition:
    return Transition("running", end, time.rate, time.law, when=TIMED, restart=True)


@lru_cache(maxsize=1024)
def grace_timer(time: Duration) -> Process:
    """Failed once it has run out, until a forced event winds it up again."""
    return _process(
        ("running", "over"), _timing(time, "over"), failed=("over",), signals={FORCED: {"over": "running"}}
    )


@lru_cache(maxsize=1024)
def delay_timer(time: Duration) -> Process:
    """Failed for the one round after it runs out."""
    modes = FrozenDict[int, tuple[str, ...]]({1: ("running",), PASSING: ("over",)})
    back = FrozenDict[tuple[str, int], Outcomes]({("over", 1): (("running", 1.0),)})
    return Process(modes, frozenset({"over"}), (_timing(time, "over"),), back, first_states(modes))


@lru_cache(maxsize=1024)
def orders(lead_time: Duration, most: int) -> Process:
    """It has one clock, so `most` is 1 unless the time is exponential."""
    states = tuple(map(str, range(most + 1)))
    arrivals = (Transition(str(n), str(n - 1), n * lead_time.rate, lead_time.law) for n in range(1, most + 1))
    return _process(states, *arrivals, signals={ORDER: dict(pairwise(states))})


COIN = _process((SPARES, STRIKES))
