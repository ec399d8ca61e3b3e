"""The steps played so far, and the place in them that is on show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random

from gbdmp.analyses.replay.outcomes import outcome_name, surprises
from gbdmp.analyses.replay.player import Moment, Player, most_steps
from gbdmp.analyses.replay.replay import pinned
from gbdmp.analyses.replay.sources import scenario_of
from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.explorer.race import race
from gbdmp.model.model import Model
from gbdmp.model.process import Transition
from gbdmp.model.scenario import Scenario, ScenarioStep, Written
from gbdmp.semantics.events import possible_deeds, shortest_text
from gbdmp.semantics.verbs import Deed

# Every step holds all its rounds, so this many states of parts take about 400 MB.
MAX_CELLS = 2_000_000
MOST_STEPS_AT_ONCE = 1000


class Timeline:
    """`step` and `round` are the place on show. Round 0 is just after the event, and the last is stable.

    Time may have gone on since the step: that wait is no step, and the next event ends it.
    A method that raises has changed nothing.
    """

    def __init__(self, model: Model, target: str | None) -> None:
        self.model = model
        self._player = Player(model, scenario_of(model, (), target), Problems(), keeps_time=True)
        self.target, self.dial, self.core = self._player.target, self._player.dial, self._player.stepper.core
        self.keeps_time = self._player.has_a_clock
        self.script: list[ScenarioStep] = []
        self.moments: list[Moment] = []
        self.step = self.round = 0
        self._waited_until = 0.0

    @property
    def moment(self) -> Moment:
        return self.moments[self.step]

    @property
    def is_stable(self) -> bool:
        return self.round == len(self.moment.step.rounds)

    @property
    def now(self) -> float:
        """It means nothing where no time is kept."""
        return max(self._waited_until, self.moment.time.now) if self.moment.time else 0.0

    @property
    def loss_of_time(self) -> Moment | None:
        """The step, up to that on show, from which no time is kept."""
        return next((moment for moment in self.moments[: self.step + 1] if moment.objection), None)

    def possible(self) -> list[tuple[Deed, Transition]]:
        """The events that can follow the step on show, once it has settled, whatever the time."""
        deeds = possible_deeds(self._player.stepper, self.moment.stable.after)
        return [(deed, self._player.transition(deed.event)) for deed in deeds]

    def scenario(self) -> Scenario:
        """Up to the step on show."""
        played = scenario_of(self.model, self.script[: self.step + 1], self.target.asked)
        return pinned(played, [moment.step for moment in self.moments[: self.step + 1]], self.target)

    def go(self, step: int, round_number: int | None = None) -> None:
        """To the nearest place that there is; without a round, to the stable state."""
        was, self.step = self.step, min(max(step, 0), len(self.moments) - 1)
        last = len(self.moment.step.rounds)
        if self.step != was:
            self._waited_until = 0.0
        self.round = last if round_number is None else min(max(round_number, 0), last)

    def undo(self) -> None:
        """The wait, if there was one, and else the step."""
        if self.moment.time and self.now > self.moment.time.now:
            self._waited_until = 0.0
        else:
            self.go(self.step - 1)

    def fire(self, text: str) -> None:
        """The event takes the place of all that was undone. It happens now or, if it has a time, then.

        In a model without maintenance it may come out of turn, as it always could. That ends the time.
        """
        step = ScenarioStep(Written(text))
        timed = self._in_turn(step)
        moment = self._played(self.step + 1, timed)
        if moment.objection and self.model.plant_keys:
            raise ModelError(f"{quoted(text)} is out of turn: {moment.objection}")
        if moment.objection:
            timed, moment = step, self._played(self.step + 1, step)
        self._keep(timed, moment)

    def fire_at_random(self, random: Random) -> None:
        """The event that wins a race, with its outcomes drawn by their probabilities."""
        deed, at = race(self._player, self.moment, self.now, random)
        step = ScenarioStep(Written(shortest_text(self.model, *deed)), at)
        moment = self._played(self.step + 1, step, random)
        self._keep(replace(step, outcomes=surprises(self.core, moment.draws)), moment)

    def advance(self, length: float | None = None) -> None:
        """By so long, or else to the next instant at which something is due. All that is due fires."""
        if not (time := self.moment.time):
            raise ModelError("no time is kept here")
        if length is None and not time.upcoming:
            raise ModelError("nothing is due; give a time to advance by")
        end = self.now + length if length is not None else time.upcoming[0] if time.upcoming else self.now
        script: list[ScenarioStep] = []
        moments = [self.moment]
        while (time := moments[-1].time) and time.upcoming and time.is_due_by(end):
            due, event = time.upcoming
            if len(script) == MOST_STEPS_AT_ONCE:
                raise ModelError(
                    f"more than the limit of {len(script):,} events are due by then; "
                    f"the last of those is at {self.dial.instant(due)}"
                )
            self._check_room(self.step + len(moments))
            script.append(ScenarioStep(Written(shortest_text(self.model, event)), due))
            moments.append(self._player.advance(moments[-1], script[-1]))
        for step, moment in zip(script, moments[1:], strict=True):
            self._keep(step, moment)
        self.go(self.step)
        self._waited_until = end

    def choose(self, number: int, state: str) -> list[str]:
        """Give a draw of the step on show another outcome. Returns what that did to the later steps."""
        draws, step = list(self.moment.draws), self.script[self.step]
        place = self.step, None if self.is_stable else self.round
        law = draws[number].law if 0 <= number < len(draws) else ()
        states = {outcome_name(self.core, draws[number].component, each): each for each, _ in law}
        if state not in states:
            raise ModelError(f"{quoted(state)} is not an outcome here")
        draws[number] = replace(draws[number], state=states[state])
        # What was expected was expected of the other outcome.
        later = [replace(each, expect=()) for each in self.script[self.step + 1 :]]
        try:
            self._put(self.step, replace(step, outcomes=surprises(self.core, draws), expect=()))
        except ModelError:  # the later draws may be others now
            self._put(self.step, replace(step, outcomes=surprises(self.core, draws[: number + 1]), expect=()))
        losses = self.keep_what_applies(later)
        self.go(*place)
        return losses

    def play(self, script: Iterable[ScenarioStep]) -> None:
        """Add the steps, of which the first of all is the start. Those before an error stay."""
        for step in script:
            self._put(len(self.moments), step)

    def keep_what_applies(self, script: Sequence[ScenarioStep]) -> list[str]:
        """Add as much of each step as can still be played. Returns what was left out, and why."""
        return [loss for step in script for loss in self._salvage(step)]

    def _salvage(self, step: ScenarioStep) -> Iterator[str]:
        name, reason = quoted(step.event.text) if step.event else "the start", ""
        for lost, rest in (
            ("", step),
            ("what was expected after ", replace(step, expect=())),
            ("the outcomes chosen for ", replace(step, outcomes=())),
            ("the outcomes and expectations of ", replace(step, outcomes=(), expect=())),
        ):
            try:
                self._put(len(self.moments), self._retimed(rest))
            except ModelError as error:
                if rest == ScenarioStep(at=step.at):
                    raise
                reason = error.problems[0].message.partition(". The possible events")[0]
            else:
                yield from [f"Left out {lost}{name}: {reason}"] * bool(lost)
                return
        yield f"Left out {name}: {reason}"

    def _retimed(self, step: ScenarioStep) -> ScenarioStep:
        """After an edit, what has a fixed time takes its new one, and the rest keep their order."""
        if not self.moments or not step.event or step.at is None:
            return step
        last = self.moments[-1]
        due = last.time.due.get(self._player.deed(last, step.event).event) if last.time else None
        latest = last.time.now if last.time else self.script[-1].at or 0.0
        return replace(step, at=max(step.at, latest) if due is None else due)

    def _in_turn(self, step: ScenarioStep) -> ScenarioStep:
        if not (time := self.moment.time) or not step.event:
            return step
        return replace(step, at=time.due.get(self._player.deed(self.moment, step.event).event, self.now))

    def _put(self, number: int, step: ScenarioStep) -> None:
        self._keep(step, self._played(number, step))

    def _played(self, number: int, step: ScenarioStep, chance: Random | None = None) -> Moment:
        self._check_room(number)
        problems = Problems()
        self._player.check(step, problems)
        problems.raise_errors()
        return self._player.advance(self.moments[number - 1] if number else None, step, chance)

    def _check_room(self, number: int) -> None:
        if number > (most := most_steps(self.core, MAX_CELLS)):
            raise ModelError(f"the timeline is at its limit of {most:,} steps for this model")

    def _keep(self, step: ScenarioStep, moment: Moment) -> None:
        """Make this the last step, and show it."""
        self.script[moment.number :], self.moments[moment.number :] = [step], [moment]
        self.go(moment.number)
        self._waited_until = 0.0
