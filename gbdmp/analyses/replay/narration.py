"""What a step of a model with maintenance did, beyond its rounds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.core import STRIKES, Core
from gbdmp.model.lowering.situations import Situation, Stage
from gbdmp.results.replays import Spell
from gbdmp.semantics.acts import Act, planned, situation_of, work_name, works_due
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.state import Event, State, Status
from gbdmp.semantics.stepper import Draw, Round
from gbdmp.semantics.verbs import vocabulary_of
from gbdmp.semantics.wording import ending_words, situation_words, works_of


class Leg(NamedTuple):
    """The start, a step's own event or an automatic one, from the status `before` it until it has settled."""

    event: Event | None
    before: Status
    rounds: list[Round]

    @property
    def unsettled(self) -> State:
        return self.rounds[0].before

    def moved(self) -> Iterator[Event]:
        """The components that the event itself moved."""
        was = self.before.components
        return (Event(name, was[name], x) for name, x in self.unsettled.components.items() if x != was[name])


def sequel(core: Core, legs: Iterable[Leg], draws: Iterable[Draw]) -> Iterator[str]:
    """What followed by itself, and the situations at the end do not show."""
    coins = (draw.component for draw in draws if draw.component in core.coins and draw.state == STRIKES)
    yield from (f"common cause {core.written_name(coin)} strikes on demand" for coin in coins)
    for leg in legs:
        helper = core.helpers.get(leg.event.component) if leg.event else None
        if leg.event and helper and helper.kind == "calendar":
            yield from _skipped(core, leg.event.component, leg)
        for name, before, after in _staged_moves(core, leg):
            yield from ending_words(core, name, before, after)
            yield from (
                [f"{name} takes a part from {helper.name}"] if helper and helper.kind == "stock" else []
            )
        if leg.event and helper and helper.kind == "stock":
            orders = sum(int(e.target) - int(e.source) for e in leg.moved() if e.component in core.helpers)
            if parts := orders * core.queues[leg.event.component].order_size:
                yield f"{parts:,} {'part is' if parts == 1 else 'parts are'} ordered for {helper.name}"


def worked_on(core: Core, legs: Iterable[Leg]) -> tuple[str, ...]:
    """The components on which a test or a task ended."""
    moves = (move for leg in legs for move in _staged_moves(core, leg))
    return tuple(
        dict.fromkeys(
            name for name, a, b in moves if a.is_worked_on and not planned(a).keys() <= planned(b).keys()
        )
    )


def due_acts(core: Core, due: Mapping[Event, float]) -> dict[Act, float]:
    """The earliest time of each. Dates are left out, since no situation waits for one."""
    acts: dict[Act, float] = {}
    for event, time in sorted(due.items(), key=lambda each: -each[1]):
        if event.component not in core.sends:
            acts |= {act: time for _, act in vocabulary_of(core).deeds(event.component)[event] if act}
    return acts


def spells(now: Circumstances) -> FrozenDict[str, Spell]:
    found = {}
    for name in now.parts:
        if name not in now.core.components:
            found[name] = Spell("timed", "delay" if name in now.core.switches else "grace")
            continue
        state = now.state.components[name]
        if (situation := situation_of(now.core, name, state)) and (kind := _kind(now.core, name, situation)):
            found[name] = Spell(kind, situation_words(now.core, name, state))
    return FrozenDict(found)


def _kind(core: Core, name: str, now: Situation) -> str:
    if now.repair:
        return "repair" if now.repair == Stage.WORK else "part" if now.repair == Stage.PART else "crew"
    return (
        "planned" if now.is_worked_on else "hidden" if now.depth else "due" * bool(works_of(core, name, now))
    )


def _staged_moves(core: Core, leg: Leg) -> Iterator[tuple[str, Situation, Situation]]:
    for event in leg.moved():
        before, after = (situation_of(core, event.component, x) for x in (event.source, event.target))
        if before and after:
            yield event.component, before, after


def _skipped(core: Core, calendar: str, leg: Leg) -> Iterator[str]:
    for name, work, number in works_due(core, calendar):
        before, after = (situation_of(core, name, at.components[name]) for at in (leg.before, leg.unsettled))
        assert before and after
        old, new = planned(before).get(work), planned(after).get(work)
        if old and old != new:
            yield f"{work_name(core, name, work, old.number)} of {name} is skipped, for one that does more"
        elif not new or old == new or new.number != number:
            reason = "it is known to be failed" if before.repair else "it has other work due or in hand"
            yield f"{work_name(core, name, work, number)} of {name} is skipped: {reason}"
