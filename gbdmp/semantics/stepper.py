"""The evolution of a model: spontaneous events, and the rounds that settle it.

Its states and events are those of the model's core (model/lowering/core.py).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from os import PathLike
from typing import Any

from gbdmp.common.door import above
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import AUTOMATIC, STRIKES, Core
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, Move
from gbdmp.model.process import Outcomes, Transition, likeliest
from gbdmp.model.production.capacities import capacities_of
from gbdmp.model.rules.dynamic_gates import forgetful_gates
from gbdmp.semantics import gates, queues, switching, trimming
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Event, State, Status, SwitchState

# Picks a component's next state where a law has several outcomes.
Chooser = Callable[[str, Outcomes], str]
# Each component that had a real choice, with the state that it took, in the order of the draws.
Choices = tuple[tuple[str, str], ...]


def choose_likeliest(component: str, outcomes: Outcomes) -> str:
    return likeliest(outcomes)


@dataclass(frozen=True, slots=True)
class Draw:
    """A real choice: the state that a component took, of those in a law."""

    component: str
    law: Outcomes
    state: str


@dataclass(frozen=True, slots=True)
class Round:
    """One round of settling. `status` is as it stands before the provoked events."""

    before: State
    moves: Mapping[str, Move]
    status: Status
    provoked: tuple[Event, ...]
    after: State


@dataclass(frozen=True, slots=True)
class Ending:
    result: State | Livelock
    probability: float
    choices: Choices


class Stepper:
    """Steps one model. It keeps no state of its own, and draws no random numbers."""

    def __init__(self, model: Model | str | PathLike[str] | Mapping[str, Any]) -> None:
        model = above.model_of(model)
        model.require_processes()
        self.model, model = model, core_of(model)
        self._processes = {name: component.process for name, component in model.components.items()}
        self._forgetful = forgetful_gates(self.core)
        self._restrictions = [name for name, gate in model.gates.items() if gate.is_restriction]
        self._upwards = model.order[len(model.components) :]
        self._downwards = [name for name in reversed(model.order) if name not in model.switches]

    @cached_property
    def core(self) -> Core:
        return core_of(self.model)

    def start(self, choose: Chooser = choose_likeliest) -> State:
        """The state that the model starts in, before it settles."""
        components = {name: _pick(name, law, choose) for name, law in self.initial_laws().items()}
        return self._starting_with(components)

    def initial_laws(self) -> dict[str, Outcomes]:
        """The law that each component's first state is drawn from."""
        modes = self.initial_modes()
        return {name: process.initial[modes[name]] for name, process in self._processes.items()}

    def initial_modes(self) -> dict[str, int]:
        """Those that are asked for with no node failed."""
        required = dict.fromkeys(self._downwards, True)
        initial = self._initial_switches()
        for name, switch in self.core.switches.items():
            required |= switching.outputs(switch, initial[name])
        return self._modes(dict.fromkeys(self._downwards, False), required, initial)

    def enabled(self, state: State) -> Iterator[tuple[Event, Transition]]:
        """The spontaneous events that can happen in a stable state, in order of declaration."""
        relevant = self.relevant(state)
        for name, transition in self.open_exits(state):
            event = Event(name, transition.source, transition.target)
            if transition.law != AUTOMATIC and not self._is_vetoed(state, event, relevant):
                yield event, transition

    def relevant(self, state: State) -> Collection[str]:
        """The nodes that trimming lets fail: without it, all."""
        return trimming.relevant_nodes(self.core, self.status(state).failed if self.core.bdmp.trims else {})

    def transition(self, event: Event) -> Transition:
        """That of a spontaneous or an automatic event."""
        return next(
            t for t in self._processes[event.component].exits[event.source] if t.target == event.target
        )

    def automatic(self, state: State) -> Event | None:
        """What happens next by itself, once no other event is due at this instant: a task begins, say."""
        for name, transition in self.open_exits(state) if self.core.plant_keys else ():
            is_idle = name in self.core.queues and not queues.is_due(self.core, state, name)
            if transition.law == AUTOMATIC and not is_idle:
                return Event(name, transition.source, transition.target)
        return None

    def open_exits(self, state: State) -> Iterator[tuple[str, Transition]]:
        """The transitions out of a stable state whose guards hold, each with its component."""
        status = self.status(state) if self.core.guards else None
        for name, current in state.components.items():
            for transition in self._processes[name].exits[current]:
                guard = self.core.guard(name, transition)
                if not (guard and status) or status.holds(guard):
                    yield name, transition

    def fire(self, state: State, event: Event) -> State:
        """The state just after a spontaneous or an automatic event, before it settles."""
        core = self.core
        if event.component in core.queues:
            return queues.allotted(core, state, event.component)
        changes = {event.component: event.target}
        if sends := core.sends.get(event.component):
            status = self.status(state)
            for name, signal, unless in sends:
                if not (unless and status.holds(unless)):
                    changes[name] = core.signalled(name, changes.get(name, state.components[name]), signal)
        if stock := core.supplied_by.get(event.component):
            state = queues.delivered(core, state, stock)
        return queues.moved(core, state, changes)

    def status(self, state: State) -> Status:
        """`F`, `R` and `M` of a state as it stands: no switch moves."""
        return self._update(state, stepping=False)[0]

    def round(self, state: State, choose: Chooser = choose_likeliest) -> Round:
        return self._round(state, choose, {})

    def settle(self, state: State, choose: Chooser = choose_likeliest) -> list[Round]:
        """The rounds from `state` on. The last one changes nothing, and holds the stable state."""
        tossed: dict[str, str] = {}
        rounds = [self._round(state, choose, tossed)]
        visited = {state: None}
        while (after := rounds[-1].after) != rounds[-1].before:
            if after in visited:
                raise Livelock.through(self.core, list(visited), after)
            visited[after] = None
            rounds.append(self._round(after, choose, tossed))
        return rounds

    def outcomes(self, state: State) -> dict[State, float]:
        """Every stable state that settling can end in, with its probability."""
        stable: dict[State, float] = {}
        for ending in self.endings(state):
            if isinstance(ending.result, Livelock):
                raise ending.result
            stable[ending.result] = stable.get(ending.result, 0) + ending.probability
        return stable

    def endings(self, state: State) -> Iterator[Ending]:
        """Every way in which settling can go."""
        pending: list[tuple[tuple[State, ...], State, float, Choices]] = [((), state, 1.0, ())]
        while pending:
            path, current, chance, choices = pending.pop()
            if current in path:
                yield Ending(Livelock.through(self.core, path, current), chance, choices)
                continue
            status, _ = self._update(current, True)
            tossed = {name: side for name, side in choices if name in self.core.coins}
            for sides, odds, tosses in _combinations(self._coins_to_toss(status, tossed)):
                laws = self._provoked_laws(current, status, tossed | sides)
                for drawn, probability, more in _combinations(laws):
                    after = self._moved(current, status, drawn)
                    if after == current:
                        yield Ending(after, chance, choices)
                    else:
                        further = chance * odds * probability, choices + tosses + more
                        pending.append(((*path, current), after, *further))

    def starts(self) -> Iterator[tuple[State, float, Choices]]:
        """Every state that the model can start in, before it settles, with its probability."""
        for components, probability, choices in _combinations(self.initial_laws()):
            yield self._starting_with(components), probability, choices

    def _starting_with(self, components: Mapping[str, str]) -> State:
        return State(FrozenDict(components), self._initial_switches(), queues.initial_lines(self.core))

    def _round(self, state: State, choose: Chooser, tossed: dict[str, str]) -> Round:
        """Adds to `tossed`, the sides that coins have shown in this settling."""
        status, moves = self._update(state, stepping=True)
        tossed |= {
            name: _pick(name, law, choose) for name, law in self._coins_to_toss(status, tossed).items()
        }
        laws = self._provoked_laws(state, status, tossed)
        drawn = {name: _pick(name, law, choose) for name, law in laws.items()}
        provoked = tuple(Event(name, state.components[name], target) for name, target in drawn.items())
        return Round(state, moves, status, provoked, self._moved(state, status, drawn))

    def _moved(self, state: State, status: Status, drawn: Mapping[str, str]) -> State:
        return queues.moved(
            self.core, State(state.components, FrozenDict(status.switches), state.queues), drawn
        )

    def _initial_switches(self) -> FrozenDict[str, SwitchState]:
        switches = {name: switching.initial_state(switch) for name, switch in self.core.switches.items()}
        return FrozenDict(
            switches | {n: gates.initial_memory(g) for n, g in self.core.gates.items() if g.has_memory}
        )

    def _update(self, state: State, stepping: bool) -> tuple[Status, dict[str, Move]]:
        """Steps 1 and 2 of a round: upwards for `F`, `U` and `R`, then downwards for `M`."""
        failed = {name: x in self._processes[name].failed for name, x in state.components.items()}
        required = dict.fromkeys(self._downwards, True)
        switches = dict(state.switches)
        modes: dict[str, int] = {}
        capacities: dict[str, float] = {}
        status = Status(state.components, switches, failed, required, modes, capacities)
        moves = {}
        for name in self._upwards:
            if gate := self.core.gates.get(name):
                lost = [child for child in gate.children if failed[child] or not required[child]]
                if stepping and gate.has_memory:
                    switches[name] = self._remembered(gate, lost, switches, state)
                failed[name] = gates.is_failed(gate, lost, switches.get(name, ()))
                continue
            switch, timer = self.core.switches[name], self.core.delays.get(name)
            if stepping and (not timer or failed[timer]):
                switches[name], move = switching.step(switch, status)
                if move:
                    moves[name] = move
            if timer:
                failed[name] = switching.step(switch, status)[0] != switches[name]
            required |= switching.outputs(switch, switches[name])
        modes |= self._modes(failed, required, switches)
        if self.core.demand:
            capacities |= capacities_of(self.core.written).given(
                lambda node: failed[node] or not required[node],
                lambda name: self.core.as_written(name, state.components[name]),
            )
        return status, moves

    def _remembered(
        self, gate: Gate, lost: list[str], memories: Mapping[str, SwitchState], before: State
    ) -> SwitchState:
        if gate.kind != "spare":
            return gates.remember_order(gate, lost, memories[gate.name])
        rivals = {rival for child in gate.children for rival in self.core.rivals.get(child, ())} - {gate.name}
        forgets = gate.name in self._forgetful and not gates.is_awake(self.core, gate.name, before.switches)
        held = () if forgets else memories[gate.name]
        return gates.claim(gate, lost, held, [c for rival in rivals for c in memories[rival]])

    def _modes(
        self, failed: Mapping[str, bool], required: Mapping[str, bool], held: Mapping[str, SwitchState]
    ) -> dict[str, int]:
        modes: dict[str, int] = {}
        for node in self._downwards:
            origin = self.core.trigger_origin.get(node)
            if node in self._processes and not self._processes[node].switched:
                modes[node] = 1
            elif (
                not required[node]
                or node in self.core.never_active
                or (origin is not None and failed[origin] == (node in self.core.inverted))
            ):
                modes[node] = 0
            else:
                edges = self.core.activators[node]
                modes[node] = max([modes[g] * (node in held[g] if f is None else f) for g, f in edges] or [1])
        return modes

    def is_vetoed(self, state: State, event: Event) -> bool:
        """Whether the event is trimmed or, once it has gone up through the gates, breaks a restriction."""
        return self._is_vetoed(state, event, self.relevant(state))

    def _is_vetoed(self, state: State, event: Event, relevant: Collection[str]) -> bool:
        if trimming.is_trimmed(self.core, event, relevant):
            return True
        if not self._restrictions:
            return False
        before, after = self.status(state), self._update(self.fire(state, event), stepping=True)[0]
        return sum(after.failed[name] - before.failed[name] for name in self._restrictions) > 0

    def _provoked_laws(self, state: State, status: Status, tossed: Mapping[str, str]) -> dict[str, Outcomes]:
        """The changes of mode or, when nothing else moves, the first forced failure that is due."""
        laws = self._transfer_laws(status, tossed)
        for dependency in (
            () if laws or status.switches != state.switches else self.core.dependencies.values()
        ):
            for name in dependency.dependents if status.holds(dependency.trigger) else ():
                source = state.components[name]
                event = Event(name, source, self._processes[name].forced_state(source))
                if event.target != source and not self.is_vetoed(state, event):
                    return {name: ((event.target, 1.0),)}
        return laws

    def _transfer_laws(self, status: Status, tossed: Mapping[str, str]) -> dict[str, Outcomes]:
        """Step 3: the law of each component whose state is not in the mode asked of it."""
        laws, held = {}, self._held_back(status)
        for name, x in status.components.items():
            process, mode = self._processes[name], status.modes[name]
            if process.mode_of[x] != mode and name not in held:
                is_struck = any(tossed[coin] == STRIKES for coin in self._coins_for(name, status))
                laws[name] = process.transfers[process.forced_state(x) if is_struck else x, mode]
        return laws

    def _held_back(self, status: Status) -> set[str]:
        """The on-demand leaves that are required, but cannot be tried now."""
        holds = self.core.holds
        relevant = trimming.relevant_nodes(self.core, status.failed) if holds else ()
        return {
            n for n, hold in holds.items() if status.modes[n] and (status.holds(hold) or n not in relevant)
        }

    def _coins_for(self, name: str, status: Status) -> tuple[str, ...]:
        coins = self.core.tossed_for.get(name, ())
        return (
            coins
            if coins and self.core.is_activated(name, status.components[name], status.modes[name])
            else ()
        )

    def _coins_to_toss(self, status: Status, tossed: Mapping[str, str]) -> dict[str, Outcomes]:
        """Each is tossed once in a settling, when the first of its components is activated."""
        coins = (coin for name in self.core.tossed_for for coin in self._coins_for(name, status))
        return {coin: self.core.coins[coin] for coin in coins if coin not in tossed}


def _combinations(laws: Mapping[str, Outcomes]) -> Iterator[tuple[dict[str, str], float, Choices]]:
    """Every joint outcome of independent laws, with its probability."""
    for outcomes in product(*laws.values()):
        drawn = {name: state for name, (state, _) in zip(laws, outcomes, strict=True)}
        choices = tuple((name, state) for name, state in drawn.items() if len(laws[name]) > 1)
        yield drawn, math.prod(probability for _, probability in outcomes), choices


def _pick(component: str, law: Outcomes, choose: Chooser) -> str:
    return law[0][0] if len(law) == 1 else choose(component, law)
