"""What a cut sequence lists of each step, in the user's words.

A plant has events that only take a job further, such as a crew's arrival. They are not listed, unless
one of them takes the system down. Those that can come in a row are few, as none undoes another.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from gbdmp.kernel.tables.layout import LABEL_BITS, event_of_label
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model
from gbdmp.model.parts import StrategySwitch
from gbdmp.semantics.acts import acts_of, situation_of
from gbdmp.semantics.state import Event
from gbdmp.semantics.wording import event_words, written_event

Labels = tuple[int, ...]


class Listing:
    """Turns the kernel's labels into listed ones. Those of a model without plant keys stay as they are."""

    def __init__(self, model: Model) -> None:
        self._core = core_of(model)
        self._names = list(self._core.components)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._labels: dict[str, int] = {}
        self._words: dict[int, str] = {}
        self.event = cache(self._event)
        self._text = cache(lambda label: str(self.event(label)))
        self.of_step = cache(self._of_step)

    def words(self, label: int) -> str:
        return self._words[label] if self._core.plant_keys else self._text(label)

    def of_the_stepper(self, labels: Sequence[int]) -> list[str]:
        """As `history_along` wants them."""
        return [self._text(each) for each in labels if self.event(each).component not in self._core.coins]

    def _event(self, label: int) -> Event:
        number, source, target = event_of_label(label)
        states = self._core.components[self._names[number]].process.states
        return Event(self._names[number], states[source], states[target])

    def _of_step(self, labels: Labels, is_start: bool, goes_down: bool) -> Labels:
        events = list(map(self.event, labels))
        first = None if is_start else events.pop(0)
        listed = list(self._provoked(first, events))
        if first and (self._is_listed(first, bool(events)) or (goes_down and not listed)):
            listed.insert(0, (first.component, self._spontaneous_words(first)))
        return tuple(self._label(*each) for each in listed)

    def _label(self, component: str, words: str) -> int:
        """They rise with the order of declaration."""
        label = self._labels.setdefault(words, self._numbers[component] << 2 * LABEL_BITS | len(self._labels))
        self._words[label] = words
        return label

    def _is_listed(self, event: Event, provokes: bool) -> bool:
        core = self._core
        kind, name = core.helpers.get(event.component, (None, event.component))
        if kind == "delay":  # as a switch without a delay; but a machine may go round for ever
            return not isinstance(core.switches[name], StrategySwitch)
        if kind == "calendar":  # a date at the start is in every history
            return event.source == event.target or provokes
        if kind:
            return kind != "delivery"
        written = written_event(core, event)
        falls_due = any(act.verb == "maintain" for act in acts_of(core, event))
        return not situation_of(core, name, event.source) or written.source != written.target or falls_due

    def _spontaneous_words(self, event: Event) -> str:
        """Whether a failure is hidden, and how deep, makes no other sequence."""
        act = next(iter(acts_of(self._core, event)), None)
        if act and act.verb == "strike":
            details = " ".join(d for d in act.details if d.startswith(("on ", "in ")))
            return f"common cause {act.name} strikes" + f" ({details})" * bool(details)
        if act and act.verb == "fail":
            return str(written_event(self._core, event))
        return event_words(self._core, event)

    def _provoked(self, first: Event | None, events: list[Event]) -> Iterator[tuple[str, str]]:
        """A common cause stands for its members' failures, and a date for the outages of its work."""
        core, coins = self._core, set()
        helper = core.helpers.get(first.component) if first else None
        is_shock = helper and helper.kind == "shock"
        struck = {send.component for send in core.sends[first.component]} if first and is_shock else set()
        for event in events:
            name = event.component
            before, after = (situation_of(core, name, state) for state in (event.source, event.target))
            if name in core.coins:
                coins.add(name)
                yield name, event_words(core, event) + self._struck_by(name)
            elif not before or not after:
                yield name, str(event)
            elif after.is_broken and not before.is_broken:
                by_a_coin = after.mode > before.mode and not coins.isdisjoint(core.tossed_for.get(name, ()))
                if not by_a_coin and not (name in struck and after.mode == before.mode):
                    yield name, str(written_event(core, event))

    def _struck_by(self, coin: str) -> str:
        members = self._core.written.common_causes[self._core.written_name(coin)].members
        struck = [name for name, coins in self._core.tossed_for.items() if coin in coins]
        return f" (on {' and '.join(struck)})" * (len(struck) < len(members))
