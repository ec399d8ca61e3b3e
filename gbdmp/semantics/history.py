"""Histories that another engine found, played again in the stepper."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, NoReturn

from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import is_immediate
from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Choices, Draw, Ending, Round, Stepper


@dataclass(frozen=True, slots=True)
class Occurrence:
    """A spontaneous or automatic event of the core or, without a component, the start.

    `draws` holds the outcome of each real choice that followed, as a place in `Process.states`.
    """

    time: float | None
    component: str | None
    target: str | None
    draws: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Played:
    """An occurrence in the model's own names."""

    time: float | None
    event: Event | None
    draws: tuple[Draw, ...]
    rounds: list[Round] | Livelock


def play(model: Model, history: Iterable[Occurrence]) -> Iterator[Played]:
    """A livelock ends the play, and stands in place of the last rounds."""
    stepper = Stepper(model)
    events: list[Event] = []
    for occurrence in history:
        script = _Script(model, occurrence.draws)
        if occurrence.component is None or occurrence.target is None:
            state = stepper.start(script.choose)
        else:
            events.append(
                Event(occurrence.component, state.components[occurrence.component], occurrence.target)
            )
            state = stepper.fire(state, events[-1])
        rounds: list[Round] | Livelock
        try:
            rounds = stepper.settle(state, script.choose)
            state = rounds[-1].after
        except Livelock as livelock:
            rounds = livelock.after(events, model.where)
        yield Played(occurrence.time, events[-1] if events else None, (*script.made,), rounds)
        if isinstance(rounds, Livelock):
            return


def raise_livelock(model: Model, history: Iterable[Occurrence]) -> NoReturn:
    """Play a history that is known to end in a livelock, for the error that explains it."""
    for played in play(model, history):
        if isinstance(played.rounds, Livelock):
            raise played.rounds
    raise AssertionError("the kernel met a livelock that the stepper does not")


def history_along(
    model: Model, path: Sequence[State], into_livelock: bool = False, listed: Sequence[Sequence[str]] = ()
) -> list[Occurrence]:
    """A history through these stable states and then, if asked, on into a livelock.

    `listed` may fix, for each state, the spontaneous event and the provoked failures that lead into it.
    """
    stepper = Stepper(model)
    goals = [*path, None] if into_livelock else path
    steps = zip_longest([None, *goals[:-1]], goals, listed)
    return [occurrence for step in steps for occurrence in _step(stepper, *step)]


class Leg(NamedTuple):
    """An event or the start, the state just after it, and one way in which that settles."""

    event: Event | None
    unsettled: State
    ending: Ending


def courses(stepper: Stepper, event: Event | None, unsettled: State) -> Iterator[tuple[Leg, ...]]:
    """Every way in which a step can go on through its automatic events, if no random times are equal."""
    for ending in stepper.endings(unsettled):
        leg, state = Leg(event, unsettled, ending), ending.result
        automatic = stepper.automatic(state) if isinstance(state, State) else None
        if (
            isinstance(state, Livelock)
            or not automatic
            or any(is_immediate(t) for _, t in stepper.enabled(state))
        ):
            yield (leg,)
        else:
            yield from ((leg, *rest) for rest in courses(stepper, automatic, stepper.fire(state, automatic)))


def listed_events(model: Model, event: Event | None, rounds: Iterable[Round]) -> list[str]:
    """What a cut sequence shows of one step."""
    failures = _failures_among(model, (e for each in rounds for e in each.provoked))
    return list(map(str, [event, *failures] if event else failures))


def _failures_among(model: Model, events: Iterable[Event]) -> list[Event]:
    components = core_of(model).components
    with_failed = ((e, components[e.component].process.failed) for e in events)
    return [e for e, failed in with_failed if e.target in failed and e.source not in failed]


def _listed_along(stepper: Stepper, origin: State | None, course: Sequence[Leg]) -> list[str]:
    model, first = stepper.model, course[0].event
    listed = [str(first)] if first else []
    for event, unsettled, ending in course:
        before = (origin or unsettled).components
        moved = (Event(name, before[name], x) for name, x in unsettled.components.items())
        listed += (str(each) for each in _failures_among(model, moved) if event is not first or each != first)
        rounds = stepper.settle(unsettled, _Script(model, _draws(model, ending.choices)).choose)
        listed += listed_events(model, None, rounds)
        origin = rounds[-1].after
    return listed


def _draws(model: Model, choices: Choices) -> tuple[int, ...]:
    components = core_of(model).components
    return tuple(components[name].process.states.index(state) for name, state in choices)


def _step(
    stepper: Stepper, origin: State | None, goal: State | None, listed: Sequence[str] | None
) -> Iterator[Occurrence]:
    """The likeliest way from a stable state (or the start) to the next (or a livelock)."""
    openings: Iterable[tuple[Event | None, State, float, Choices]]
    if origin is None:
        openings = ((None, *start) for start in stepper.starts())
    else:
        openings = ((e, stepper.fire(origin, e), t.rate or 1.0, ()) for e, t in stepper.enabled(origin))

    def fits(course: Sequence[Leg]) -> bool:
        if goal is None or course[-1].ending.result != goal:
            return goal is None and isinstance(course[-1].ending.result, Livelock)
        return listed is None or _listed_along(stepper, origin, course) == list(listed)

    ways = (
        (weight * math.prod(leg.ending.probability for leg in course), course, choices)
        for event, state, weight, choices in openings
        for course in courses(stepper, event, state)
        if fits(course)
    )
    _, course, choices = max(ways, key=lambda way: way[0]) if goal else next(ways)
    for event, _, ending in course:
        draws = _draws(stepper.model, (() if event else choices) + ending.choices)
        component, target = (event.component, event.target) if event else (None, None)
        yield Occurrence(None, component, target, draws)


class _Script:
    def __init__(self, model: Model, draws: Iterable[int]) -> None:
        self._model = core_of(model)
        self._draws = iter(draws)
        self.made: list[Draw] = []

    def choose(self, component: str, outcomes: Outcomes) -> str:
        state = self._model.components[component].process.states[next(self._draws)]
        self.made.append(Draw(component, outcomes, state))
        return state
