"""The exact unavailability of one event with constant rates, hidden failures and work on a calendar.

Between dates it is a small Markov chain, and a date is a jump.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.static.events import Behaviour
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.maintenance import Task

# With at most half a step expected, further terms weigh under 1e-20.
_TERMS = 18


@dataclass(frozen=True)
class TestedEvent:
    """`repair_rate` is infinite for a repair that takes no time. `at_start` is known, and then hidden.

    Work has a calendar and waits for nothing. If any takes time, that is fixed or exponential and there are
    not both tasks and tests; if a task does, no failure is hidden.
    """

    __test__ = False

    noticed_rate: float
    hidden_rate: float
    repair_rate: float
    at_start: tuple[float, float] = (0.0, 0.0)
    tasks: tuple[Task, ...] = ()
    tests: tuple[Task, ...] = ()

    @property
    def works(self) -> tuple[Task, ...]:
        return *self.tasks, *self.tests

    def count_of_dates(self, horizon: float) -> float:
        calendars = (work.calendar for work in self.works if work.calendar)
        return sum(max(0.0, (horizon - each.first) / each.every) for each in calendars)


class _State(NamedTuple):
    """`depth` is the class of a hidden failure, from 1 up. `work` is the number of that which is in hand."""

    depth: int = 0
    work: int | None = None


_SOUND, _IN_REPAIR = _State(), _State(-1)


class _Instant(NamedTuple):
    """By their numbers, the works that end and those that fall due."""

    ending: frozenset[int]
    due: frozenset[int]


class TestedChain:
    __test__ = False

    def __init__(self, event: TestedEvent, horizon: float) -> None:
        self._event, self._horizon, self._works = event, horizon, event.works
        self._depths = sorted({*(work.coverage for work in self._works), 1.0} - {0.0})
        self._shares = [end - start for start, end in pairwise([0.0, *self._depths])]
        in_hand = [None, *(number for number, work in enumerate(self._works) if work.takes)]
        states = [_State(depth, work) for work in in_hand for depth in range(len(self._depths) + 1)]
        self._places = {state: place for place, state in enumerate([*states, _IN_REPAIR])}
        self._found = _SOUND if event.repair_rate == math.inf else _IN_REPAIR
        self._rates = np.zeros((len(self._places),) * 2)
        for source, target, rate in self._transitions():
            self._rates[self._places[source], self._places[target]] += rate * (source != target)
        self.pace = float(self._rates.sum(axis=1).max())
        self._instants = self._agenda()
        self.dates = np.array(list(self._instants))

    def behaviour(self, times: Array) -> Behaviour:
        """The state at a date is the one just after it."""
        latest = np.searchsorted(self.dates, times * (1 + SAME_INSTANT), side="right") - 1
        laws = self._later(self._after_each_date[latest], np.maximum(0, times - self.dates[latest]))
        down, up = laws[:, 1:].sum(axis=1), laws[:, 0]
        if self._works:
            return Behaviour(down, up, None, None)
        recovering = laws[-1, -1] * self._rates[-1, 0]
        return Behaviour(down, up, float(self._rates[0].sum()), float(recovering / (down[-1] or 1)))

    def _transitions(self) -> Iterator[tuple[_State, _State, float]]:
        event = self._event
        yield _SOUND, self._found, event.noticed_rate
        if self._found == _IN_REPAIR:
            yield _IN_REPAIR, _SOUND, event.repair_rate
        for depth, share in enumerate(self._shares, 1):
            yield from ((_State(less), _State(depth), event.hidden_rate * share) for less in range(depth))
        for state in self._places:
            if state.work is not None and (takes := self._works[state.work].takes):
                yield state, self._after(state.work, state), takes.rate

    def _after(self, work: int, state: _State) -> _State:
        finds = state.depth and self._depths[state.depth - 1] <= self._works[work].coverage
        return self._found if finds else _State(state.depth)

    def _agenda(self) -> dict[float, _Instant]:
        """From time 0 on. Nothing falls due at the horizon, but work may end there."""
        marks: list[tuple[float, bool, int]] = []
        for number, work in enumerate(self._works):
            assert work.calendar
            count = math.ceil(
                (self._horizon * (1 - SAME_INSTANT) - work.calendar.first) / work.calendar.every
            )
            for date in map(work.calendar.date, range(count)):
                marks.append((date, True, number))
                if work.takes and work.takes.law:
                    marks.append((date + work.takes.mean, False, number))
        instants, now = {0.0: _Instant(frozenset(), frozenset())}, 0.0
        for time, is_due, number in sorted(marks):
            now = time if time > now * (1 + SAME_INSTANT) else now
            ending, due = instants.get(now, (frozenset[int](), frozenset[int]()))
            instants[now] = _Instant(ending, due | {number}) if is_due else _Instant(ending | {number}, due)
        return instants

    def _jumped(self, state: _State, instant: _Instant) -> _State:
        """Work ends first. Then come the test that covers most, and the task that restores most."""
        if state.work in instant.ending:
            state = self._after(state.work, state)
        works, first_test = self._works, len(self._event.tasks)
        tests = sorted((n for n in instant.due if n >= first_test), key=lambda n: (-works[n].coverage, n))
        tasks = sorted((n for n in instant.due if n < first_test), key=lambda n: (-works[n].restores, n))
        for number in (*tests[:1], *tasks[:1]):
            if state != _IN_REPAIR and state.work is None:
                state = _State(state.depth, number) if works[number].takes else self._after(number, state)
        return state

    @cached_property
    def _after_each_date(self) -> Array:
        size, places = len(self._places), self._places
        spans, span_before = np.unique(np.diff(self.dates, prepend=0.0), return_inverse=True)
        steps = self._later(np.tile(np.eye(size), (len(spans), 1)), np.repeat(spans, size))
        jumps = {
            instant: np.eye(size)[[places[self._jumped(state, instant)] for state in places]]
            for instant in set(self._instants.values())
        }
        known, hidden = self._event.at_start
        law, laws = np.zeros(size), np.empty((len(self.dates), size))
        law[: len(self._depths) + 1] = 1 - known - hidden, *(hidden * share for share in self._shares)
        law[places[self._found]] += known
        for row, (span, instant) in enumerate(zip(span_before, self._instants.values(), strict=True)):
            laws[row] = law = law @ steps[span * size : (span + 1) * size] @ jumps[instant]
        return laws

    def _later(self, laws: Array, spans: Array) -> Array:
        """Each span is a remainder plus intervals that double. Nothing is subtracted, so no digit is lost."""
        if not self.pace:
            return laws
        interval = 2.0 ** math.floor(math.log2(0.5 / self.pace))
        laws = self._a_little_later(laws, np.fmod(spans, interval))
        matrix = self._a_little_later(np.eye(len(self._rates)), np.full(len(self._rates), interval))
        while interval <= spans.max():
            chosen = np.floor(spans / interval) % 2 == 1
            laws[chosen] = laws[chosen] @ matrix
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=1, keepdims=True)  # or rounding would double at every level
            interval *= 2
        return laws

    def _a_little_later(self, laws: Array, spans: Array) -> Array:
        step = self._rates + np.diag(self.pace - self._rates.sum(axis=1))
        total = laws
        for term in range(_TERMS, 0, -1):
            total = laws + total @ step * (spans[:, None] / term)
        return np.asarray(total * np.exp(-self.pace * spans)[:, None])
