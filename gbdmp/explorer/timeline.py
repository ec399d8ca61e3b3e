"""The steps played so far, and the place in them that is on show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from gbdmp.analyses.replay.player import Moment, Player, most_steps
from gbdmp.analyses.replay.replay import pinned
from gbdmp.analyses.replay.sources import scenario_of, surprises
from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes, Transition, drawn_from
from gbdmp.model.scenario import Scenario, ScenarioStep, Written
from gbdmp.semantics.events import shortest_text
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Event
from gbdmp.semantics.stepper import Draw

# Every step holds all its rounds, so this many states of parts take about 400 MB.
MAX_CELLS = 2_000_000


class Timeline:
    """`step` and `round` are the place on show. Round 0 is just after the event, and the last is stable.

    A method that raises has changed nothing.
    """

    def __init__(self, model: Model, target: str | None) -> None:
        self.model = model
        self._player = Player(model, scenario_of(model, (), target), Problems())
        self.target = self._player.target
        self.script: list[ScenarioStep] = []
        self.moments: list[Moment] = []
        self.step = self.round = 0

    @property
    def moment(self) -> Moment:
        return self.moments[self.step]

    @property
    def is_stable(self) -> bool:
        return self.round == len(self.moment.step.rounds)

    def possible(self) -> list[tuple[Event, Transition]]:
        """The events that can follow the step on show, once it has settled."""
        return list(self._player.stepper.enabled(self.moment.rounds[-1].after))

    def scenario(self) -> Scenario:
        """Up to the step on show."""
        played = scenario_of(self.model, self.script[: self.step + 1], self.target.asked)
        return pinned(played, [moment.step for moment in self.moments[: self.step + 1]], self.target)

    def go(self, step: int, round_number: int | None = None) -> None:
        """To the nearest place that there is; without a round, to the stable state."""
        self.step = min(max(step, 0), len(self.moments) - 1)
        last = len(self.moment.step.rounds)
        self.round = last if round_number is None else min(max(round_number, 0), last)

    def fire(self, text: str) -> None:
        """The event takes the place of all that was undone."""
        self._put(self.step + 1, ScenarioStep(Written(text)))

    def fire_at_random(self, random: Random) -> None:
        """The event that wins a race of fresh clocks, with its outcomes drawn by their probabilities."""
        race = {event: transition.draw(random) for event, transition in self.possible()}
        if not race:
            raise ModelError("no event is possible here")
        event, draws = min(race, key=race.__getitem__), list[Draw]()

        def choose(component: str, law: Outcomes) -> str:
            draws.append(Draw(component, law, drawn_from(law, random)))
            return draws[-1].state

        stepper = self._player.stepper
        with suppress(Livelock):  # playing the step meets it again, and tells what led there
            stepper.settle(stepper.fire(self.moment.rounds[-1].after, event), choose)
        self._put(
            self.step + 1, ScenarioStep(Written(shortest_text(self.model, event)), None, surprises(draws))
        )

    def choose(self, number: int, state: str) -> list[str]:
        """Give a draw of the step on show another outcome. Returns what that did to the later steps."""
        draws, step = list(self.moment.draws), self.script[self.step]
        place = self.step, None if self.is_stable else self.round
        if not 0 <= number < len(draws) or state not in dict(draws[number].law):
            raise ModelError(f"{quoted(state)} is not an outcome here")
        draws[number] = replace(draws[number], state=state)
        # What was expected was expected of the other outcome.
        later = [replace(each, expect=()) for each in self.script[self.step + 1 :]]
        try:
            self._put(self.step, replace(step, outcomes=surprises(draws), expect=()))
        except ModelError:  # the later draws may be others now
            self._put(self.step, replace(step, outcomes=surprises(draws[: number + 1]), expect=()))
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
                self._put(len(self.moments), rest)
            except ModelError as error:
                if rest == ScenarioStep(at=step.at):
                    raise
                reason = error.problems[0].message.partition(". The possible events")[0]
            else:
                yield from [f"Left out {lost}{name}: {reason}"] * bool(lost)
                return
        yield f"Left out {name}: {reason}"

    def _put(self, number: int, step: ScenarioStep) -> None:
        """Make this the last step, and show it."""
        if number > (most := most_steps(self.model, MAX_CELLS)):
            raise ModelError(f"the timeline is at its limit of {most:,} steps for this model")
        problems = Problems()
        self._player.check(step, problems)
        problems.raise_errors()
        moment = self._player.advance(self.moments[number - 1] if number else None, step)
        self.script[number:], self.moments[number:] = [step], [moment]
        self.go(number)
