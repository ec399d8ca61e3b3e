"""Scenarios made from a list of events, or from a history that an engine found."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from gbdmp.analyses.replay.outcomes import ends_in_a_draw, surprises, with_its_draw
from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.common.tokens import QUOTED_NAME, normalised, unquoted
from gbdmp.model.conditions import spelled
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, ScenarioStep, Written
from gbdmp.semantics.events import named_events, shortest_text, written_events
from gbdmp.semantics.history import Occurrence, play
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.stepper import Draw
from gbdmp.semantics.verbs import Deed, vocabulary_of

_ITEM = re.compile(rf"(?:(?<!\w)(?:{QUOTED_NAME})|[^,])+")
_OUTCOME = re.compile(rf"((?:{QUOTED_NAME})?+.*?)\s*=>\s*(.+)")


def scenario_of(model: Model, steps: Iterable[ScenarioStep], target: str | None = None) -> Scenario:
    written = None if target is None else Written(target)
    return Scenario(
        model.origin.absolute_path,
        tuple(steps),
        model.origin.overrides,
        model.origin.initial,
        written,
        dialect=model.origin.dialect,
    )


def steps_of_events(model: Model, events: str | Iterable[str]) -> list[ScenarioStep]:
    """Events with commas between them. `B => F2` or `B: S -> F2` is an outcome of the event before."""
    texts = _ITEM.findall(events) if isinstance(events, str) else list(map(str, events))
    steps = [ScenarioStep()]
    problems = Problems()
    for number, text in enumerate(filter(None, map(normalised, texts)), 1):
        where = Location(f"event {number}")
        with problems.caught(where):
            if outcome := _as_outcome(model, text):
                component, state = outcome
                wish = Written(component, where), Written(state, where)
                steps[-1] = replace(steps[-1], outcomes=(*steps[-1].outcomes, wish))
            else:
                steps.append(ScenarioStep(Written(text, where)))
    problems.raise_errors()
    return steps


def _as_outcome(model: Model, text: str) -> tuple[str, str] | None:
    try:
        named_events(model, text)
    except ModelError:
        if match := _OUTCOME.fullmatch(text):
            return unquoted(match[1]), unquoted(match[2])
        raise
    try:
        events = written_events(model, text)
    except ModelError:  # it has a verb of maintenance
        return None
    for event in events:
        mode_of = model.components[event.component].process.mode_of
        if mode_of[event.source] != mode_of[event.target]:
            return event.component, event.target
    return None


def events_of_steps(steps: Iterable[ScenarioStep]) -> list[str]:
    """The inverse of `steps_of_events`."""
    texts = []
    for step in steps:
        texts += [step.event.text] if step.event else []
        texts += [f"{spelled(component.text)} => {spelled(state.text)}" for component, state in step.outcomes]
    return texts


def steps_of_history(model: Model, history: Iterable[Occurrence]) -> list[ScenarioStep]:
    """Automatic events fold into the step before, and a common cause that changed nothing is left out."""
    core, state = core_of(model), None
    steps: list[tuple[Deed | None, float | None, list[Draw]]] = []
    for played in play(model, history):
        event, draws, before = played.event, list(played.draws), state
        state = None if isinstance(played.rounds, Livelock) else played.rounds[-1].after
        if event is None or not core.plant_keys:
            steps.append((Deed(event), played.time, draws) if event else (None, None, draws))
        elif not (deeds := vocabulary_of(core).deeds(event.component).get(event)):
            steps[-1][2].extend(draws)
        elif state != before or not (deeds[0].act and deeds[0].act.verb == "strike"):
            deed = deeds[0]
            if ends_in_a_draw(core, deed):
                own = next(place for place, draw in enumerate(draws) if draw.component == event.component)
                deed = with_its_draw(core, deed, draws.pop(own).state)
            steps.append((deed, played.time, draws))
    return [
        ScenarioStep(deed and Written(shortest_text(model, *deed)), time, surprises(core, draws))
        for deed, time, draws in steps
    ]
