"""Scenarios made from a list of events, or from a history that an engine found."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.common.tokens import QUOTED_NAME, normalised, unquoted
from gbdmp.model.conditions import spelled
from gbdmp.model.model import Model
from gbdmp.model.process import likeliest
from gbdmp.model.scenario import Scenario, ScenarioStep, Wishes, Written
from gbdmp.semantics.events import named_events, shortest_text
from gbdmp.semantics.history import Occurrence, play
from gbdmp.semantics.stepper import Draw

_ITEM = re.compile(rf"(?:(?<!\w)(?:{QUOTED_NAME})|[^,])+")
_OUTCOME = re.compile(rf"((?:{QUOTED_NAME})?+.*?)\s*=>\s*(.+)")


def scenario_of(model: Model, steps: Iterable[ScenarioStep], target: str | None = None) -> Scenario:
    written = None if target is None else Written(target)
    return Scenario(
        model.origin.absolute_path, tuple(steps), model.origin.overrides, model.origin.initial, written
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
        events = named_events(model, text)
    except ModelError:
        if match := _OUTCOME.fullmatch(text):
            return unquoted(match[1]), unquoted(match[2])
        raise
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
    return [
        ScenarioStep(
            Written(shortest_text(model, played.event)) if played.event else None,
            played.time if played.event else None,
            surprises(played.draws),
        )
        for played in play(model, history)
    ]


def surprises(draws: Sequence[Draw]) -> Wishes:
    """All the choices of each component that did not always take its likeliest outcome."""
    surprising = {draw.component for draw in draws if draw.state != likeliest(draw.law)}
    return tuple((Written(d.component), Written(d.state)) for d in draws if d.component in surprising)
