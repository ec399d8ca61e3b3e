"""The evolution of a model: spontaneous events, and the rounds that settle it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from os import PathLike
from typing import Any

from gbdmp.common.door import above
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, Move
from gbdmp.model.process import Outcomes, Transition, likeliest
from gbdmp.semantics import gates, switching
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
        model.refuse_plant_keys("this analysis", "`gbdmp check` can")  # until the core is lowered
        self.model = model
        self._processes = {name: component.process for name, component in model.components.items()}
        self._restrictions = [name for name, gate in model.gates.items() if gate.is_restriction]
        self._upwards = model.order[len(model.components) :]
        self._downwards = [name for name in reversed(model.order) if name not in model.switches]

    def start(self, choose: Chooser = choose_likeliest) -> State:
        """The state that the model starts in, before it settles."""
        components = {name: _pick(name, law, choose) for name, law in self.initial_laws().items()}
        return State(FrozenDict(components), self._initial_switches())

    def initial_laws(self) -> dict[str, Outcomes]:
        """The law that each component's first state is drawn from."""
        required = dict.fromkeys(self._downwards, True)
        initial = self._initial_switches()
        for name, switch in self.model.switches.items():
            required |= switching.outputs(switch, initial[name])
        modes = self._modes(dict.fromkeys(self._downwards, False), required, initial)
        return {name: process.initial[modes[name]] for name, process in self._processes.items()}

    def enabled(self, state: State) -> Iterator[tuple[Event, Transition]]:
        """The spontaneous events that can happen in a stable state, in order of declaration."""
        for name, current in state.components.items():
            for transition in self._processes[name].exits[current]:
                if not self.is_vetoed(state, event := Event(name, current, transition.target)):
                    yield event, transition

    def fire(self, state: State, event: Event) -> State:
        """The state just after a spontaneous event, before it settles."""
        return state.with_components({event.component: event.target})

    def status(self, state: State) -> Status:
        """`F`, `R` and `M` of a state as it stands: no switch moves."""
        return self._update(state, stepping=False)[0]

    def round(self, state: State, choose: Chooser = choose_likeliest) -> Round:
        status, moves = self._update(state, stepping=True)
        drawn = {name: _pick(name, law, choose) for name, law in self._provoked_laws(state, status).items()}
        provoked = tuple(Event(name, state.components[name], target) for name, target in drawn.items())
        return Round(state, moves, status, provoked, _moved(state, status, drawn))

    def settle(self, state: State, choose: Chooser = choose_likeliest) -> list[Round]:
        """The rounds from `state` on. The last one changes nothing, and holds the stable state."""
        rounds = [self.round(state, choose)]
        visited = {state: None}
        while (after := rounds[-1].after) != rounds[-1].before:
            if after in visited:
                raise Livelock.through(list(visited), after)
            visited[after] = None
            rounds.append(self.round(after, choose))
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
                yield Ending(Livelock.through(path, current), chance, choices)
                continue
            status, _ = self._update(current, True)
            for drawn, probability, more in _combinations(self._provoked_laws(current, status)):
                after = _moved(current, status, drawn)
                if after == current:
                    yield Ending(after, chance, choices)
                else:
                    pending.append(((*path, current), after, chance * probability, choices + more))

    def starts(self) -> Iterator[tuple[State, float, Choices]]:
        """Every state that the model can start in, before it settles, with its probability."""
        for components, probability, choices in _combinations(self.initial_laws()):
            yield State(FrozenDict(components), self._initial_switches()), probability, choices

    def _initial_switches(self) -> FrozenDict[str, SwitchState]:
        switches = {name: switching.initial_state(switch) for name, switch in self.model.switches.items()}
        return FrozenDict(
            switches | {n: gates.initial_memory(g) for n, g in self.model.gates.items() if g.has_memory}
        )

    def _update(self, state: State, stepping: bool) -> tuple[Status, dict[str, Move]]:
        """Steps 1 and 2 of a round: upwards for `F`, `U` and `R`, then downwards for `M`."""
        failed = {name: x in self._processes[name].failed for name, x in state.components.items()}
        required = dict.fromkeys(self._downwards, True)
        switches = dict(state.switches)
        modes: dict[str, int] = {}
        status = Status(state.components, switches, failed, required, modes)
        moves = {}
        for name in self._upwards:
            if gate := self.model.gates.get(name):
                lost = [child for child in gate.children if failed[child] or not required[child]]
                if stepping and gate.has_memory:
                    switches[name] = self._remembered(gate, lost, switches)
                failed[name] = gates.is_failed(gate, lost, switches.get(name, ()))
                continue
            switch = self.model.switches[name]
            if stepping:
                switches[name], move = switching.step(switch, status)
                if move:
                    moves[name] = move
            required |= switching.outputs(switch, switches[name])
        modes |= self._modes(failed, required, switches)
        return status, moves

    def _remembered(self, gate: Gate, lost: list[str], memories: Mapping[str, SwitchState]) -> SwitchState:
        if gate.kind != "spare":
            return gates.remember_order(gate, lost, memories[gate.name])
        rivals = {rival for child in gate.children for rival in self.model.rivals.get(child, ())} - {
            gate.name
        }
        return gates.claim(gate, lost, memories[gate.name], [c for rival in rivals for c in memories[rival]])

    def _modes(
        self, failed: Mapping[str, bool], required: Mapping[str, bool], held: Mapping[str, SwitchState]
    ) -> dict[str, int]:
        modes: dict[str, int] = {}
        for node in self._downwards:
            origin = self.model.trigger_origin.get(node)
            if node in self._processes and not self._processes[node].switched:
                modes[node] = 1
            elif (
                not required[node]
                or node in self.model.never_active
                or (origin is not None and not failed[origin])
            ):
                modes[node] = 0
            else:
                edges = self.model.activators[node]
                modes[node] = max([modes[g] * (node in held[g] if f is None else f) for g, f in edges] or [1])
        return modes

    def is_vetoed(self, state: State, event: Event) -> bool:
        """Whether the event, once it has gone up through the gates, would break a restriction."""
        if not self._restrictions:
            return False
        before, after = self.status(state), self._update(self.fire(state, event), stepping=True)[0]
        return sum(after.failed[name] - before.failed[name] for name in self._restrictions) > 0

    def _provoked_laws(self, state: State, status: Status) -> dict[str, Outcomes]:
        """The changes of mode or, when nothing else moves, the first forced failure that is due."""
        laws = self._transfer_laws(status)
        for dependency in (
            () if laws or status.switches != state.switches else self.model.dependencies.values()
        ):
            for name in dependency.dependents if status.holds(dependency.trigger) else ():
                source = state.components[name]
                event = Event(name, source, self._processes[name].forced_state(source))
                if not status.failed[name] and not self.is_vetoed(state, event):
                    return {name: ((event.target, 1.0),)}
        return laws

    def _transfer_laws(self, status: Status) -> dict[str, Outcomes]:
        """Step 3: the law of each component whose state is not in the mode asked of it."""
        return {
            name: self._processes[name].transfers[x, status.modes[name]]
            for name, x in status.components.items()
            if self._processes[name].mode_of[x] != status.modes[name]
        }


def _combinations(laws: Mapping[str, Outcomes]) -> Iterator[tuple[dict[str, str], float, Choices]]:
    """Every joint outcome of independent laws, with its probability."""
    for outcomes in product(*laws.values()):
        drawn = {name: state for name, (state, _) in zip(laws, outcomes, strict=True)}
        choices = tuple((name, state) for name, state in drawn.items() if len(laws[name]) > 1)
        yield drawn, math.prod(probability for _, probability in outcomes), choices


def _pick(component: str, law: Outcomes, choose: Chooser) -> str:
    return law[0][0] if len(law) == 1 else choose(component, law)


def _moved(state: State, status: Status, drawn: Mapping[str, str]) -> State:
    return State(FrozenDict({**state.components, **drawn}), FrozenDict(status.switches))
