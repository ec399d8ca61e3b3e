"""Plays a scenario in the stepper."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from gbdmp.analyses.replay.causes import Chronicle, causes_of, facts_behind
from gbdmp.analyses.replay.rounds import changes_in
from gbdmp.common.errors import Location, ModelError, Problem, Problems, listed, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition
from gbdmp.model.mission import Target, find_target
from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes, likeliest
from gbdmp.model.scenario import Scenario, ScenarioStep, Wishes, Written
from gbdmp.results.replays import Expectation, Step
from gbdmp.semantics.events import find_event, named_events
from gbdmp.semantics.livelock import MOST_SHOWN, Livelock
from gbdmp.semantics.state import Event, Status, switch_state_name
from gbdmp.semantics.stepper import Draw, Round, Stepper

# Every step holds the whole state, so this many states of parts take about a gigabyte.
MAX_CELLS = 30_000_000


@dataclass(frozen=True, slots=True)
class Moment:
    """A step with all that went into it. `latest_events` end with its own, and `before` precedes that."""

    number: int
    latest_events: tuple[Event, ...]
    before: Status
    rounds: list[Round]
    draws: tuple[Draw, ...]
    chronicle: Chronicle
    step: Step


class Player:
    """Checks all that can be checked before playing; `problems` may hold errors of the reader already."""

    def __init__(self, model: Model, scenario: Scenario, problems: Problems) -> None:
        self._model = model
        self._scenario = scenario
        self._conditions: dict[str, Condition] = {}
        model.refuse_plant_keys("a replay", "`gbdmp simulate` can")  # not adapted yet
        self.stepper = Stepper(model)
        self.target: Target
        with problems.caught(scenario.target.where if scenario.target else None):
            self.target = find_target(model, scenario.target.text if scenario.target else None)
        for step in scenario.steps:
            self.check(step, problems)
        problems.raise_errors()

    def play(self) -> Iterator[Step]:
        moment = None
        for step in self._scenario.steps:
            moment = self.advance(moment, step)
            yield moment.step

    def advance(self, previous: Moment | None, step: ScenarioStep) -> Moment:
        """Play one step, which has passed `check`. Without a `previous` one it is the start."""
        wishes = _Wishes(step.outcomes)
        if previous is None or step.event is None:
            number, events, chronicle = 0, list[Event](), Chronicle(self._model)
            state = self.stepper.start(wishes.choose)
            before = self.stepper.status(state)
        else:
            number, chronicle, stable = previous.number + 1, previous.chronicle, previous.rounds[-1]
            with _located(step.event.where):
                events = [*previous.latest_events, find_event(self.stepper, stable.after, step.event.text)]
            state, before = self.stepper.fire(stable.after, events[-1]), stable.status
        try:
            rounds = self.stepper.settle(state, wishes.choose)
        except Livelock as livelock:
            where = (step.event and step.event.where) or self._model.where
            raise livelock.after(events, where, number) from None
        wishes.check_granted(rounds, at_start=not events)
        last = rounds[-1]
        chronicle = chronicle.after(number, events[-1] if events else None, before, rounds)
        down = last.status.holds(self.target.condition)
        played = Step(
            event=str(events[-1]) if events else None,
            time=step.at if events else 0.0,
            states=last.after.components,
            switches=FrozenDict((name, switch_state_name(u)) for name, u in last.after.switches.items()),
            failed=tuple(node for node in self._model.parents if last.status.failed[node]),
            down=down,
            rounds=changes_in(self._model, before, rounds),
            causes=causes_of(self._model, self.target.condition, last.status, chronicle) if down else (),
            expectations=tuple(self._expectation(check, last.status) for check in step.expect),
        )
        return Moment(number, (*events[-MOST_SHOWN:],), before, rounds, (*wishes.draws,), chronicle, played)

    def check(self, step: ScenarioStep, problems: Problems) -> None:
        if step.event:
            with problems.caught(step.event.where):
                named_events(self._model, step.event.text)
        for name, state in step.outcomes:
            if (component := self._model.components.get(name.text)) is None:
                hint = suggestion(name.text, self._model.components)
                problems.error(f"unknown component {quoted(name.text)}{hint}", name.where)
            elif state.text not in component.process.mode_of:
                hint = suggestion(state.text, component.process.states)
                problems.error(f"{quoted(name.text)} has no state {quoted(state.text)}{hint}", state.where)
        for check in step.expect:
            with problems.caught(check.where):
                self._conditions[check.text] = find_target(self._model, check.text).condition

    def _expectation(self, check: Written, status: Status) -> Expectation:
        condition = self._conditions[check.text]
        holds = status.holds(condition)
        found = None if holds else "; ".join(facts_behind(condition, status)) or "it is never true"
        return Expectation(check.text, holds, found, str(check.where) if check.where else None)


def most_steps(model: Model, cells: int) -> int:
    return cells // (len(model.order) + 50)


def check_length(model: Model, steps: int) -> None:
    if steps > (most := most_steps(model, MAX_CELLS)):
        raise ModelError(
            f"{steps:,} steps are past the limit of {most:,} for this model; shorten the horizon"
        )


@contextmanager
def _located(where: Location | None) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(Problem(p.message, p.where or where) for p in error.problems) from None


class _Wishes:
    """Gives each component the outcomes wished for it, in turn, and otherwise its likeliest."""

    def __init__(self, wishes: Wishes) -> None:
        self.draws: list[Draw] = []
        self._waiting: dict[str, deque[Written]] = {}
        self._offered: dict[str, list[str]] = {}
        for component, state in wishes:
            self._waiting.setdefault(component.text, deque()).append(state)

    def choose(self, component: str, outcomes: Outcomes) -> str:
        self.draws.append(Draw(component, outcomes, self._granted(component, outcomes)))
        return self.draws[-1].state

    def _granted(self, component: str, outcomes: Outcomes) -> str:
        states = [state for state, _ in outcomes]
        waiting = self._waiting.get(component)
        if waiting and waiting[0].text in states:
            return waiting.popleft().text
        self._offered.setdefault(component, []).extend(states)
        return likeliest(outcomes)

    def check_granted(self, rounds: list[Round], at_start: bool) -> None:
        """A wish that no choice took up must have come true anyway."""
        for component, waiting in self._waiting.items():
            taken = [rounds[0].before.components[component]] * at_start
            taken += [
                event.target for each in rounds for event in each.provoked if event.component == component
            ]
            for wish in waiting:
                if wish.text not in taken:
                    possible = listed(dict.fromkeys(self._offered.get(component, []) + taken))
                    reason = (
                        f"its possible outcomes are: {possible}" if possible else "it has no provoked event"
                    )
                    raise ModelError(
                        f"{quoted(component)} cannot go to {wish.text} here; {reason}", wish.where
                    )
