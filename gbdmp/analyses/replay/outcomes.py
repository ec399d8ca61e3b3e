"""The outcomes of draws, as scenarios name them: `B => F2`, `B => F2 hidden`, `fuel => strikes`."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from random import Random

from gbdmp.common.errors import ModelError, Problems, listed, quoted, suggestion
from gbdmp.model.lowering.core import SPARES, STRIKES, Core
from gbdmp.model.process import Outcomes, drawn_from, likeliest
from gbdmp.model.scenario import Wishes, Written
from gbdmp.semantics.acts import hiding, situation_of
from gbdmp.semantics.stepper import Draw
from gbdmp.semantics.verbs import Deed

_SIDES = {STRIKES: "strikes", SPARES: "does not strike"}


def drawer_name(core: Core, component: str) -> str:
    """A common cause draws for each set of members that it can fail on demand."""
    if component not in core.coins:
        return component
    cause = core.written.common_causes[core.written_name(component)]
    members = [name for name in cause.members if component in core.tossed_for.get(name, ())]
    is_plain = len(members) == len(cause.members) and cause.name not in core.written.components
    return cause.name if is_plain else f"{cause.name} on {' and '.join(members)}"


def outcome_name(core: Core, component: str, state: str) -> str:
    if component in core.coins:
        return _SIDES[state]
    return " ".join((core.as_written(component, state), *_hiding(core, component, state)))


def surprises(core: Core, draws: Sequence[Draw]) -> Wishes:
    """All the choices of each component that did not always take its likeliest outcome."""
    surprising = {draw.component for draw in draws if draw.state != likeliest(draw.law)}
    return tuple(
        (Written(drawer_name(core, draw.component)), Written(outcome_name(core, draw.component, draw.state)))
        for draw in draws
        if draw.component in surprising
    )


def ends_in_a_draw(core: Core, deed: Deed) -> bool:
    """Whether its first draw decides if it is noticed. A scenario says that in the event instead."""
    after = situation_of(core, deed.event.component, deed.event.target)
    return bool(after and after.is_failing)


def with_its_draw(core: Core, deed: Deed, state: str) -> Deed:
    assert deed.act
    return Deed(deed.event, deed.act._replace(details=_hiding(core, deed.event.component, state)))


def check_wishes(core: Core, wishes: Wishes, problems: Problems) -> None:
    drawers = (
        {drawer_name(core, name): name for name in (*core.written.components, *core.coins)} if wishes else {}
    )
    for name, state in wishes:
        if name.text not in drawers:
            problems.error(
                f"unknown component {quoted(name.text)}{suggestion(name.text, drawers)}", name.where
            )
            continue
        component = drawers[name.text]
        written = core.written.components.get(component)
        known = [*written.process.states] if written else []
        known += (outcome_name(core, component, x) for x in core.components[component].process.states)
        if state.text not in known:
            hint = suggestion(state.text, dict.fromkeys(known))
            problems.error(f"{quoted(name.text)} has no state {quoted(state.text)}{hint}", state.where)


def _hiding(core: Core, component: str, state: str) -> tuple[str, ...]:
    now = situation_of(core, component, state)
    return hiding(core, component, now.depth) if now else ()


class Granter:
    """Gives each component the outcomes wished for it, in turn, or else its likeliest. `chance` draws all."""

    def __init__(self, core: Core, wishes: Wishes, deed: Deed | None, chance: Random | None) -> None:
        self.draws: list[Draw] = []
        self._core = core
        self._chance = chance
        self._failing = deed if deed and ends_in_a_draw(core, deed) else None
        self._waiting: dict[str, deque[Written]] = {}
        self._offered: dict[str, list[str]] = {}
        for component, state in wishes:
            self._waiting.setdefault(component.text, deque()).append(state)

    def choose(self, component: str, outcomes: Outcomes) -> str:
        if (deed := self._failing) and component == deed.event.component:
            self._failing = None
            return next(x for x, _ in outcomes if with_its_draw(self._core, deed, x) == deed)
        state = drawn_from(outcomes, self._chance) if self._chance else self._granted(component, outcomes)
        self.draws.append(Draw(component, outcomes, state))
        return state

    def _granted(self, component: str, outcomes: Outcomes) -> str:
        core, drawer = self._core, drawer_name(self._core, component)
        states = {outcome_name(core, component, state): state for state, _ in outcomes}
        if waiting := self._waiting.get(drawer):
            # F2 is a hidden failure only where no other is on offer.
            alike = {core.as_written(component, states[name]): states[name] for name in sorted(states)[::-1]}
            if state := (states if component in core.coins else alike | states).get(waiting[0].text):
                waiting.popleft()
                return state
        self._offered.setdefault(drawer, []).extend(states)
        return likeliest(outcomes)

    def check_granted(self, reached: Iterable[tuple[str, str]]) -> None:
        """A wish that no choice took up must have come true anyway: `reached` are the states taken."""
        core, reached = self._core, list(reached)
        for component, waiting in self._waiting.items():
            states = [state for name, state in reached if name == component]
            taken = [outcome_name(core, component, state) for state in states]
            for wish in waiting:
                if wish.text not in (*taken, *(core.as_written(component, state) for state in states)):
                    possible = listed(dict.fromkeys(self._offered.get(component, []) + taken))
                    reason = (
                        f"its possible outcomes are: {possible}" if possible else "it has no provoked event"
                    )
                    raise ModelError(
                        f"{quoted(component)} cannot go to {wish.text} here; {reason}", wish.where
                    )
