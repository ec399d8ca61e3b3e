"""Plays a scenario in the stepper."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from gbdmp.analyses.replay import narration
from gbdmp.analyses.replay.causes import causes_of, facts_behind, limits_of
from gbdmp.analyses.replay.chronicle import Chronicle
from gbdmp.analyses.replay.narration import Leg
from gbdmp.analyses.replay.outcomes import Granter, check_wishes
from gbdmp.analyses.replay.production import depends_on_time, without_time
from gbdmp.analyses.replay.rounds import changes_in
from gbdmp.analyses.replay.timekeeping import OutOfTurn, Time, fixed_time, shortest_fixed_time, time_left
from gbdmp.common.errors import Location, ModelError, Problem, Problems
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition
from gbdmp.model.instants import most_events_at_once
from gbdmp.model.lowering.core import is_immediate
from gbdmp.model.mission import Target, find_target, trimming_warnings
from gbdmp.model.model import Model
from gbdmp.model.process import Transition
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import capacities_of
from gbdmp.model.scenario import Scenario, ScenarioStep, Written
from gbdmp.results.replays import Expectation, Step
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.clocks import Clocks, zero_delay_error
from gbdmp.semantics.events import find_deed, named_events
from gbdmp.semantics.livelock import MOST_SHOWN, Livelock
from gbdmp.semantics.output import to_blame_for_shortfall
from gbdmp.semantics.state import Event, State, Status, switch_state_name
from gbdmp.semantics.stepper import Draw, Round, Stepper
from gbdmp.semantics.verbs import Deed
from gbdmp.semantics.wording import event_words, written_status
from gbdmp.views.dial import Dial

# Every step holds the whole state, so this many states of parts take about a gigabyte.
MAX_CELLS = 30_000_000


@dataclass(frozen=True, slots=True)
class Moment:
    """A step with all that went into it, in the core's terms. `latest_events` end with its own.

    `shown` are the rounds of `step.rounds`. `time` is None once it is not kept, and `objection` says
    why, at the step that lost it.
    """

    number: int
    latest_events: tuple[Event, ...]
    first_leg: Leg
    stable: Round
    shown: list[Round]
    draws: tuple[Draw, ...]
    chronicle: Chronicle
    time: Time | None
    objection: str
    step: Step


class Player:
    """Checks all that can be checked before playing; `problems` may hold errors of the reader already.

    Times are labels. But for as long as they fit a model with maintenance, it knows what is due and tells.
    One that `keeps_time` does so for any model, and gives a step without a time the earliest that fits.
    """

    def __init__(
        self, model: Model, scenario: Scenario, problems: Problems, keeps_time: bool = False
    ) -> None:
        self._model = model
        self._scenario = scenario
        self._problems = problems
        self._keeps_time = keeps_time
        self._conditions: dict[str, Condition] = {}
        self.stepper = Stepper(model)
        self._core = self.stepper.core
        self.dial = Dial(model, shortest_fixed_time(self._core) if keeps_time or model.plant_keys else None)
        self.has_a_clock = bool(self.dial.shortest) or (keeps_time and depends_on_time(model))
        self.target: Target
        with problems.caught(scenario.target.where if scenario.target else None):
            self.target = find_target(model, scenario.target.text if scenario.target else None)
            for warning in trimming_warnings(model, self.target):
                problems.warn(warning, scenario.target.where if scenario.target else None)
        for step in scenario.steps:
            self.check(step, problems)
        problems.raise_errors()

    def play(self) -> Iterator[Step]:
        moment = None
        for step in self._scenario.steps:
            was_given = bool(moment and moment.time and moment.time.is_given)
            moment = self.advance(moment, step)
            if moment.objection and was_given and step.event and step.at is not None:
                message = f"from step {moment.number} on the times are only labels, since {moment.objection}"
                self._problems.warn(message, step.event.where)
            yield moment.step

    def advance(self, previous: Moment | None, step: ScenarioStep, chance: Random | None = None) -> Moment:
        """Play one step, which has passed `check`. Without a `previous` one it is the start."""
        deed, time, objection = None, None, ""
        if previous is None or step.event is None:
            number, events, chronicle = 0, list[Event](), Chronicle(self._core)
            if self.has_a_clock:
                clocks = Clocks(self.stepper, time_left, self._scenario.horizon or math.inf)
                time = Time(0.0, clocks, self.dial)
        else:
            deed = self.deed(previous, step.event)
            number, events, chronicle = previous.number + 1, [*previous.latest_events], previous.chronicle
            try:
                time = previous.time and self._moved_on(previous.time, deed.event, step.at)
            except OutOfTurn as error:
                objection = str(error)
        granter = Granter(self._core, step.outcomes, deed, chance)
        events += [deed.event] if deed else []
        try:
            legs = [self._first_leg(previous, deed, granter)]
            if not self._go_on(legs, granter, time, step.at is not None) and time:
                time, objection = None, "events that are due together were played apart"
        except Livelock as livelock:
            where = (step.event and step.event.where) or self._model.where
            raise livelock.after(events, where, number) from None
        rounds = [each for leg in legs for each in leg.rounds]
        reached = [(event.component, event.target) for each in rounds for event in each.provoked]
        granter.check_granted(reached if deed else [*rounds[0].before.components.items(), *reached])
        known = time if time and (time.is_given or self._keeps_time) else None
        at = known.now if known else step.at
        chronicle = chronicle.after(number, None if at is None else self.dial.instant(at), legs)
        changes = changes_in(self._core, legs[0].before, rounds)
        played = self._step(step, deed, legs, granter.draws, chronicle, known)
        played = replace(played, rounds=tuple(change for _, change in changes))
        shown, draws = [each for each, _ in changes], (*granter.draws,)
        return Moment(
            number,
            (*events[-MOST_SHOWN:],),
            legs[0],
            rounds[-1],
            shown,
            draws,
            chronicle,
            time,
            objection,
            played,
        )

    def deed(self, previous: Moment, event: Written) -> Deed:
        with _located(event.where):
            due = previous.time.due if previous.time else {}
            return find_deed(self.stepper, previous.stable.after, event.text, due)

    def transition(self, event: Event) -> Transition:
        exits = self._core.components[event.component].process.exits[event.source]
        return next(each for each in exits if each.target == event.target)

    def check(self, step: ScenarioStep, problems: Problems) -> None:
        if step.event:
            with problems.caught(step.event.where):
                named_events(self._model, step.event.text)
        check_wishes(self._core, step.outcomes, problems)
        for check in step.expect:
            with problems.caught(check.where):
                self._conditions[check.text] = find_target(self._model, check.text).condition

    def _moved_on(self, time: Time, event: Event, at: float | None) -> Time:
        now = time.time_of(event, fixed_time(self.transition(event)) is not None, at)
        return Time(now, time.clocks.copy(), time.dial, time.is_given and at is not None)

    def _first_leg(self, previous: Moment | None, deed: Deed | None, granter: Granter) -> Leg:
        if previous and deed:
            return self._leg(previous.stable, deed.event, granter)
        state = self.stepper.start(granter.choose)
        return Leg(None, self.stepper.status(state), self.stepper.settle(state, granter.choose))

    def _leg(self, stable: Round, event: Event, granter: Granter) -> Leg:
        unsettled = self.stepper.fire(stable.after, event)
        return Leg(event, stable.status, self.stepper.settle(unsettled, granter.choose))

    def _go_on(self, legs: list[Leg], granter: Granter, time: Time | None, is_timed: bool) -> bool:
        """Adds the automatic events. False if that was not as the clocks have it.

        They wait for all that is due at this instant. Of a step without a time, that is only what takes
        none: so it is in a search for sequences, too.
        """
        while len(legs) <= most_events_at_once(len(self._core.components)):
            stable = legs[-1].rounds[-1]
            if time:
                time.clocks.follow(stable.after, time.now, legs[-1].event)
            by_clocks = time.clocks.next_is_automatic() if time else None
            automatic = by_clocks if time and is_timed else self._automatic(stable.after)
            time = time if automatic == by_clocks else None
            if not automatic:
                return time is not None
            legs.append(self._leg(stable, automatic, granter))
        raise zero_delay_error(self._model, time.now if time else 0.0, (leg.event for leg in legs))

    def _automatic(self, state: State) -> Event | None:
        automatic = self.stepper.automatic(state)
        enabled = self.stepper.enabled(state) if automatic and self._has_immediate else ()
        return None if any(is_immediate(transition) for _, transition in enabled) else automatic

    @cached_property
    def _has_immediate(self) -> bool:
        return any(
            is_immediate(t) for each in self._core.components.values() for t in each.process.transitions
        )

    def _step(
        self,
        step: ScenarioStep,
        deed: Deed | None,
        legs: list[Leg],
        draws: list[Draw],
        chronicle: Chronicle,
        time: Time | None,
    ) -> Step:
        core, last = self._core, legs[-1].rounds[-1]
        due = narration.due_acts(core, time.due) if time and core.plant_keys else {}
        dates = {act: self.dial.instant(when) for act, when in due.items()}
        now = Circumstances(core, last.after, last.status, chronicle.hidden, dates)
        status = written_status(core, last.status)
        down = status.holds(self.target.condition)
        played = Step(
            event=event_words(core, *deed) if deed else None,
            time=step.at if deed else 0.0,
            states=FrozenDict(status.components) if core.plant_keys else last.after.components,
            switches=FrozenDict(
                (name, switch_state_name(u)) for name, u in core.own_switches(last.after.switches).items()
            ),
            failed=tuple(node for node in self._model.parents if status.failed[node]),
            down=down,
            rounds=(),
            causes=causes_of(self.target.condition, now, chronicle) if down else (),
            expectations=tuple(self._expectation(check, status) for check in step.expect),
        )
        played = self._with_capacities(played, now, chronicle)
        if not core.plant_keys:
            return played
        return replace(
            played,
            then=tuple(words for words in narration.sequel(core, legs, draws) if words != played.event),
            situations=now.parts,
            crews=now.crews,
            stocks=now.stocks,
            _spells=narration.spells(now),
            _worked_on=narration.worked_on(core, legs),
        )

    def _with_capacities(self, step: Step, now: Circumstances, chronicle: Chronicle) -> Step:
        model, capacities = self._model, now.status.capacities
        if not model.demand or not model.top:
            return step
        step = replace(step, capacities=FrozenDict((node, capacities[node]) for node in self._limited))
        if is_below(capacities[model.top], model.demand.peak):
            to_blame = tuple(to_blame_for_shortfall(self._core, now.status))
            step = replace(step, limits=limits_of(model.top, now, chronicle), to_blame=to_blame)
        return without_time(model, step)

    @cached_property
    def _limited(self) -> list[str]:
        limited = capacities_of(self._model).limited
        return [node for node in self._model.parents if node in limited or node == self._model.top]

    def _expectation(self, check: Written, status: Status) -> Expectation:
        condition = self._conditions[check.text]
        holds = status.holds(condition)
        found = (
            None if holds else "; ".join(facts_behind(self._model, condition, status)) or "it is never true"
        )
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
