"""Events as people write them: `fail A`, `repair A`, `A -> state` and `A: source -> state`.

A model with maintenance has more verbs, which verbs.py reads. The events here are those of its core.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.tokens import QUOTED_NAME, normalised, split_arrow, unquoted
from gbdmp.model.conditions import spelled
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.model.model import Model
from gbdmp.semantics.acts import Act, situation_of
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.refusals import refusal, standing
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Stepper
from gbdmp.semantics.verbs import VERBS, Deed, plainest, vocabulary_of
from gbdmp.semantics.wording import written_event

_VERB = re.compile(r"(fail|repair)\s+(.+)", re.IGNORECASE)
_SOURCE = re.compile(rf"((?:{QUOTED_NAME})?+.*?)\s*:\s*(.+)")
_MOST_LISTED = 60


def named_events(model: Model, text: str) -> list[Event]:
    """The events that the text can stand for, whatever the state. `A: a -> b` may be a provoked one."""
    return list(dict.fromkeys(deed.event for deed in _named(core_of(model), text)[1]))


def named_deeds(model: Model, text: str) -> list[Deed]:
    """The same, each with its act. The words for a date stand for all the work on it."""
    core = core_of(model)
    act, deeds = _named(core, text)
    if not act and deeds and deeds[0].event.component in core.helpers:
        return [each for event, _ in deeds for each in vocabulary_of(core).deeds(event.component)[event]]
    return [deed for deed in deeds if not _is_only_deeper(core, act, deed)]


def written_events(model: Model, text: str) -> list[Event]:
    """The same for the model as it is written, which knows only `fail`, `repair` and arrows."""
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
    return find_deed(stepper, state, text).event


def find_deed(stepper: Stepper, state: State, text: str, due: Mapping[Event, float] = FrozenDict()) -> Deed:
    """Of deliveries that are written alike, it is the one that is `due` first."""
    core, possible = stepper.core, possible_deeds(stepper, state)
    act, named = _named(core, text)
    events = {deed.event for deed in possible}
    found = plainest(deed for deed in named if deed.event in events and not _is_only_deeper(core, act, deed))
    options = dict.fromkeys(f"'{shortest_text(core, *deed)}'" for deed in found)
    if len(options) == 1 or len({deed.event for deed in found}) == 1:
        return min(found, key=lambda deed: due.get(deed.event, math.inf))
    if found:
        choice = " or ".join(sorted(options) if core.plant_keys else options)
        raise ModelError(f"{quoted(text)} is ambiguous here: write {choice}")
    now = Circumstances(core, state, stepper.status(state))
    if act:
        reason = refusal(now, act, named)
    else:
        name = named[0].event.component if named else ""
        present = f", where {name} is {standing(now, name, named)}" if name in core.written.components else ""
        reason = f"{quoted(text)} is not possible here{present}"
    others = listed(dict.fromkeys(shortest_text(core, *deed) for deed in possible), _MOST_LISTED)
    raise ModelError(f"{reason}. The possible events are: {others or 'none'}")


def possible_deeds(stepper: Stepper, state: State) -> list[Deed]:
    """A date stands once, whatever falls due on it. A common cause that would do nothing is left out."""
    core, events = stepper.core, (event for event, _ in stepper.enabled(state))
    if not core.plant_keys:
        return list(map(Deed, events))
    deeds = []
    for event in events:
        its = vocabulary_of(core).deeds(event.component).get(event, [])
        if event.component not in core.helpers:
            deeds += its
        elif core.helpers[event.component].kind != "shock" or stepper.fire(state, event) != state:
            deeds += its[:1]
    return deeds


def shortest_text(model: Model, event: Event, act: Act | None = None) -> str:
    """How a person would write a spontaneous event, in the state that it leaves."""
    core = core_of(model)
    if event.component in core.helpers or isinstance(core.components[event.component].process, StagedProcess):
        vocabulary = vocabulary_of(core)
        act = act or vocabulary.deeds(event.component)[event][0].act
        assert act
        return vocabulary.text(act)
    verb = verb_of(model, event)
    rivals = [e for e in _spontaneous(model, event.component) if e.source == event.source]
    if (
        verb
        and [verb_of(model, rival) for rival in rivals].count(verb) == 1
        and not split_arrow(f"x{event.component}")
    ):
        return f"{verb} {spelled(event.component)}"
    return _arrow(event)


def _named(core: Core, text: str) -> tuple[Act | None, list[Deed]]:
    """With the act as it is written, if the text is one."""
    if not core.plant_keys:
        return None, list(map(Deed, written_events(core, text)))
    text, vocabulary = normalised(text), vocabulary_of(core)
    try:
        if split_arrow(text):
            with suppress(ModelError):
                return None, _lowered(core, written_events(core.written, text))
        if act := vocabulary.parsed(text):
            return act, vocabulary.meant_by(act)
        if split_arrow(text):
            written_events(core.written, text)  # for its error
        raise ModelError(
            f"{quoted(text)} is not an event: write 'NAME -> STATE', or a name after a verb: {listed(VERBS)}"
        )
    except ModelError:
        if text in vocabulary.told:
            return None, vocabulary.told[text]
        raise


def _lowered(core: Core, written: list[Event]) -> list[Deed]:
    """An event that matches none stays as it is, for the sake of its component's name."""
    if not written:
        return []
    deeds = (deed for each in vocabulary_of(core).deeds(written[0].component).values() for deed in each)
    found = [deed for deed in deeds if written_event(core, deed.event) in written]
    return found or list(map(Deed, written))


def _is_only_deeper(core: Core, act: Act | None, deed: Deed) -> bool:
    """A component with a hidden failure fails again only if the text says how deep."""
    now = situation_of(core, deed.event.component, deed.event.source)
    is_deeper = now and now.depth and deed.act and deed.act.verb == "fail"
    return bool(is_deeper and act and "beyond" not in "".join(act.details))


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
