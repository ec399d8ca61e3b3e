"""Histories that another engine found, played again in the stepper."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NoReturn

from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Choices, Draw, Ending, Round, Stepper


@dataclass(frozen=True, slots=True)
class Occurrence:
    """A spontaneous event or, without a component, the start.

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
    return [_step(stepper, *step) for step in zip_longest([None, *goals[:-1]], goals, listed)]


def listed_events(model: Model, event: Event | None, rounds: Iterable[Round]) -> list[str]:
    """What a cut sequence shows of one step."""
    provoked = [(e, model.components[e.component].process.failed) for each in rounds for e in each.provoked]
    failures = [e for e, failed in provoked if e.target in failed and e.source not in failed]
    return list(map(str, [event, *failures] if event else failures))


def _step(
    stepper: Stepper, origin: State | None, goal: State | None, listed: Sequence[str] | None
) -> Occurrence:
    """The likeliest way from a stable state (or the start) to the next (or a livelock)."""
    model = stepper.model
    openings: Iterable[tuple[Event | None, State, float, Choices]]
    if origin is None:
        openings = ((None, *start) for start in stepper.starts())
    else:
        openings = ((e, stepper.fire(origin, e), t.rate or 1.0, ()) for e, t in stepper.enabled(origin))

    def draws(choices: Choices) -> tuple[int, ...]:
        return tuple(model.components[name].process.states.index(state) for name, state in choices)

    def fits(event: Event | None, state: State, ending: Ending) -> bool:
        if goal is None or ending.result != goal:
            return goal is None and isinstance(ending.result, Livelock)
        rounds = stepper.settle(state, _Script(model, draws(ending.choices)).choose)
        return listed is None or listed_events(model, event, rounds) == list(listed)

    ways = (
        (weight * ending.probability, event, choices + ending.choices)
        for event, state, weight, choices in openings
        for ending in stepper.endings(state)
        if fits(event, state, ending)
    )
    _, event, choices = max(ways, key=lambda way: way[0]) if goal else next(ways)
    return Occurrence(
        None, event.component if event else None, event.target if event else None, draws(choices)
    )


class _Script:
    def __init__(self, model: Model, draws: Iterable[int]) -> None:
        self._model = model
        self._draws = iter(draws)
        self.made: list[Draw] = []

    def choose(self, component: str, outcomes: Outcomes) -> str:
        state = self._model.components[component].process.states[next(self._draws)]
        self.made.append(Draw(component, outcomes, state))
        return state
