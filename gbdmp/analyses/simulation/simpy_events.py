"""The events of a `SimPySystem`, as its user names them and hears of them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from gbdmp.common.errors import ModelError, quoted
from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.semantics import queues
from gbdmp.semantics.acts import Act, acts_of, hiding, situation_of, works_due
from gbdmp.semantics.events import find_deed, named_deeds
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Stepper
from gbdmp.semantics.verbs import Deed
from gbdmp.semantics.wording import date_words, event_words, written_event


@dataclass(frozen=True, slots=True)
class PlantEvent(Event):
    """Its `component` may be a gate, a switch, a stock or a common cause. Those have no states here."""

    words: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.words


def is_a_date(core: Core, event: Event) -> bool:
    helper = core.helpers.get(event.component)
    return helper is not None and helper.kind == "calendar"


def as_heard(core: Core, event: Event, works: Collection[Act] = ()) -> Event:
    """A date brings these `works`, and is the event of the first one's component."""
    if not core.plant_keys:
        return event
    if is_a_date(core, event):
        both = zip(works_due(core, event.component), acts_of(core, event), strict=True)
        due = [work for work, act in both if act in works]
        return PlantEvent(due[0][0], "", "", date_words(core, due))
    if event.component in core.helpers:
        return PlantEvent(core.written_name(event.component), "", "", event_words(core, event))
    written = written_event(core, event)
    return PlantEvent(event.component, written.source, written.target, event_words(core, event))


def with_work_due(core: Core, state: State, date: Event, works: Collection[Act]) -> State:
    """Equal dates share a calendar, yet a user commands each task or test alone."""
    changes: dict[str, str] = {}
    for (name, signal, _), act in zip(core.sends[date.component], acts_of(core, date), strict=True):
        if act in works:
            changes[name] = core.signalled(name, changes.get(name, state.components[name]), signal)
    return queues.moved(core, state, changes)


def wanted_state(core: Core, deed: Deed) -> str | None:
    """For a life whose end is noticed or hidden by a draw: the outcome that the deed names."""
    name, process = deed.event.component, core.components[deed.event.component].process
    after = situation_of(core, name, deed.event.target)
    if not (after and after.is_failing and deed.act and isinstance(process, StagedProcess)):
        return None
    states = (state for state, _ in process.transfers[deed.event.target, after.mode])
    return next(x for x in states if hiding(core, name, process.situations[x].depth) == deed.act.details)


class Commands:
    """`manual` are the events that never come by themselves. A calendar is so only if all its work is."""

    def __init__(self, stepper: Stepper, manual: Iterable[str]) -> None:
        self._stepper, self._core = stepper, stepper.core
        deeds = [deed for text in manual for deed in self.known(text)]
        self._manual_works = {deed.act for deed in deeds if is_a_date(self._core, deed.event)}
        self.manual = {
            event for event, _ in deeds if not is_a_date(self._core, event) or not self.works_on(event)
        }
        for event, act in deeds:
            others = (Deed(event, each) not in deeds for each in acts_of(self._core, event))
            if act and act.verb == "fail" and any(others):
                raise ModelError(
                    f"the failures of {quoted(act.name)} end one life, so they are manual only all together"
                )

    def known(self, text: str) -> list[Deed]:
        """All that the text can stand for, in any state."""
        deeds = named_deeds(self._core, text)
        event = deeds[0].event if deeds else None
        exits = self._core.components[event.component].process.exits.get(event.source, ()) if event else ()
        if not event or all(transition.target != event.target for transition in exits):
            raise ModelError(f"the model has no such transition as {quoted(text)}; give it a rate or a law")
        return deeds

    def works_on(self, date: Event) -> list[Act]:
        """Those that fall due by themselves."""
        return [act for act in acts_of(self._core, date) if act not in self._manual_works]

    def possible(self, state: State, deeds: Iterable[Deed]) -> list[Deed]:
        enabled = dict(self._stepper.enabled(state))
        return [deed for deed in deeds if deed.event in enabled]

    def meant(self, state: State, text: str, due: Mapping[Event, float]) -> list[Deed]:
        """One deed. But a manual failure stands for all its kinds, since none of them comes by itself."""
        named = self.possible(state, named_deeds(self._core, text)) if self._core.plant_keys else []
        is_a_failure = all(act and act.verb in ("fail", "strike") for _, act in named)
        if named and is_a_failure and all(deed.event in self.manual for deed in named):
            return named
        found = find_deed(self._stepper, state, text, due)
        return named if is_a_date(self._core, found.event) else [found]
