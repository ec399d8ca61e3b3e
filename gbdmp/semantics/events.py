"""Events as people write them: `fail A`, `repair A`, `A -> state` and `A: source -> state`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.common.tokens import QUOTED_NAME, normalised, split_arrow, unquoted
from gbdmp.model.conditions import spelled
from gbdmp.model.model import Model
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Stepper

_VERB = re.compile(r"(fail|repair)\s+(.+)", re.IGNORECASE)
_SOURCE = re.compile(rf"((?:{QUOTED_NAME})?+.*?)\s*:\s*(.+)")
_MOST_LISTED = 60


def named_events(model: Model, text: str) -> list[Event]:
    """The events that the text can stand for, whatever the state. `A: a -> b` may be a provoked one."""
    text = normalised(text)
    ends = split_arrow(text)
    if ends and (ends[0] in model.components or not (with_source := _SOURCE.fullmatch(text))):
        name = _component(model, ends[0])
        target = _state(model, name, ends[1])
        return [event for event in _spontaneous(model, name) if event.target == target]
    if ends and with_source and (states := split_arrow(with_source[2])):
        name = _component(model, unquoted(with_source[1]))
        return [Event(name, _state(model, name, states[0]), _state(model, name, states[1]))]
    if verb := _VERB.fullmatch(text):
        name = _component(model, unquoted(verb[2]))
        return [event for event in _spontaneous(model, name) if verb_of(model, event) == verb[1].lower()]
    raise ModelError(f"{quoted(text)} is not an event: write 'fail NAME', 'repair NAME' or 'NAME -> STATE'")


def find_event(stepper: Stepper, state: State, text: str) -> Event:
    """The one event that the text stands for in a stable state."""
    named = named_events(stepper.model, text)
    possible = [event for event, _ in stepper.enabled(state)]
    found = [event for event in named if event in possible]
    if len(found) == 1:
        return found[0]
    if found:
        options = " or ".join(f"'{_arrow(event)}'" for event in found)
        raise ModelError(f"{quoted(text)} is ambiguous here: write {options}")
    present = f", where {named[0].component} is in {state.components[named[0].component]}" if named else ""
    options = listed((shortest_text(stepper.model, event) for event in possible), _MOST_LISTED)
    raise ModelError(
        f"{quoted(text)} is not possible here{present}. The possible events are: {options or 'none'}"
    )


def shortest_text(model: Model, event: Event) -> str:
    """How a person would write a spontaneous event, in the state that it leaves."""
    verb = verb_of(model, event)
    rivals = [e for e in _spontaneous(model, event.component) if e.source == event.source]
    if (
        verb
        and [verb_of(model, rival) for rival in rivals].count(verb) == 1
        and not split_arrow(f"x{event.component}")
    ):
        return f"{verb} {spelled(event.component)}"
    return _arrow(event)


def _arrow(event: Event) -> str:
    return f"{spelled(event.component)} -> {spelled(event.target)}"


def verb_of(model: Model, event: Event) -> str | None:
    failed = model.components[event.component].process.failed
    if (event.source in failed) == (event.target in failed):
        return None
    return "fail" if event.target in failed else "repair"


def _spontaneous(model: Model, name: str) -> Iterator[Event]:
    return (Event(name, t.source, t.target) for t in model.components[name].process.transitions)


def _component(model: Model, name: str) -> str:
    if name not in model.components:
        raise ModelError(f"unknown component {quoted(name)}{suggestion(name, model.components)}")
    return name


def _state(model: Model, name: str, state: str) -> str:
    states = model.components[name].process.mode_of
    if state not in states:
        raise ModelError(f"{quoted(name)} has no state {quoted(state)}{suggestion(state, states)}")
    return state
