"""Switched Markov processes: the behaviour of a component."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random
from typing import Any, Self

from gbdmp.common.errors import ModelError, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Condition
from gbdmp.model.laws import Law

# States with their probabilities, all positive, that sum to 1.
Outcomes = tuple[tuple[str, float], ...]

# Probabilities that are meant to sum to 1 may miss it by this much, from rounding.
ROUNDING = 1e-14


@dataclass(frozen=True, init=False)
class Transition:
    """A spontaneous move within one mode. With a `law`, its rate is 0.

    It can fire only `when` its guard holds. With `restart`, its clock is discarded instead of paused.
    """

    source: str
    target: str
    rate: float
    law: Law | None = None
    clock: str | None = None
    when: Condition | None = None
    restart: bool = False

    def __init__(
        self,
        source: str,
        target: str,
        rate: float,
        law: Law | None = None,
        clock: str | None = None,
        when: Condition | None = None,
        restart: bool = False,
    ) -> None:
        # Three times as quick as a frozen class's own, and a long equipment list makes very many.
        own = vars(self)
        own["source"], own["target"], own["rate"] = source, target, rate
        own["law"], own["clock"], own["when"], own["restart"] = law, clock, when, restart

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = "source", "target", "rate", "law", "clock"
        vars(self).update(zip(names, state, strict=True) if isinstance(state, list) else state)

    @property
    def clock_key(self) -> object:
        """Equal for the transitions of a process that share a clock."""
        return self.clock or (self.source, self.target)

    def draw(self, random: Random, age: float = 0.0) -> float:
        """The time that it still takes, given that it has not fired by this age."""
        if not self.law:
            return random.expovariate(self.rate)
        if not age:
            return self.law.draw(random)
        hazard = self.law.cumulative_hazard(age) + random.expovariate(1)
        return max(0.0, self.law.age_at_hazard(hazard) - age) if hazard < math.inf else 0.0


@dataclass(frozen=True)
class Process:
    """One chain per mode, and the laws that say where a component starts and how it changes mode.

    `initial` has a law for every mode, and `transfers` one for every state and every other mode.
    """

    modes: FrozenDict[int, tuple[str, ...]]
    failed: frozenset[str]
    transitions: tuple[Transition, ...]
    transfers: FrozenDict[tuple[str, int], Outcomes]
    initial: FrozenDict[int, Outcomes]
    name: str = field(default="", compare=False)

    @cached_property
    def mode_of(self) -> FrozenDict[str, int]:
        return FrozenDict((state, mode) for mode, states in self.modes.items() for state in states)

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.mode_of)

    @cached_property
    def exits(self) -> FrozenDict[str, tuple[Transition, ...]]:
        exits: dict[str, list[Transition]] = {state: [] for state in self.states}
        for transition in self.transitions:
            exits[transition.source].append(transition)
        return FrozenDict((state, tuple(found)) for state, found in exits.items())

    @cached_property
    def guards(self) -> tuple[Condition, ...]:
        return tuple(dict.fromkeys(t.when for t in self.transitions if t.when))

    @cached_property
    def restarts(self) -> bool:
        return any(t.restart for t in self.transitions)

    @property
    def demand_failure(self) -> float:
        """Of a standard component."""
        return dict(self.transfers["S", 1]).get("F2", 0.0)

    @cached_property
    def always_recovers(self) -> bool:
        """Whether every state that can be reached has a way back to an initial one."""
        starts = {state for law in self.initial.values() for state, _ in law}
        return (
            closure(starts, self._steps(False)).keys()
            <= closure(starts - self.failed, self._steps(True)).keys()
        )

    @cached_property
    def fails_for_good(self) -> bool:
        return closure(self.failed, self._steps(False)).keys() <= self.failed

    @cached_property
    def can_fail_from(self) -> frozenset[str]:
        return frozenset(closure(self.failed, self._steps(True)))

    @cached_property
    def under_repair(self) -> frozenset[str]:
        """The failed states that are on their way back to a working one, without a change of mode."""
        sources: dict[str, list[str]] = {}
        for transition in self.transitions:
            sources.setdefault(transition.target, []).append(transition.source)
        return self.failed.intersection(closure(set(self.states) - self.failed, sources))

    @cached_property
    def healing_transfers(self) -> tuple[str, ...]:
        """Those that lead from a failed state to a working one."""
        transfers = ((source, target) for (source, _), law in self.transfers.items() for target, _ in law)
        return tuple(f"{a} -> {b}" for a, b in transfers if a in self.failed and b not in self.failed)

    @cached_property
    def damage(self) -> FrozenDict[str, int]:
        """For each state, a number that every failure raises."""
        return FrozenDict((state, int(state in self.failed)) for state in self.states)

    def worsens(self, source: str, target: str) -> bool:
        return self.damage[target] > self.damage[source]

    def forced_state(self, state: str) -> str:
        """Where a forced failure leads: to the first failed state of the same mode, unless it is in one."""
        if state in self.failed:
            return state
        return next((other for other in self.modes[self.mode_of[state]] if other in self.failed), state)

    def with_rates(self, rate_of: Callable[[Transition], float | None]) -> Self:
        """With an exponential law for each transition that is given a rate. One given 0 is left out."""
        rates = ((t, rate_of(t)) for t in self.transitions)
        moves = (t if r is None else replace(t, rate=r, law=None, clock=None) for t, r in rates if r != 0)
        return replace(self, transitions=tuple(moves))

    def _steps(self, backwards: bool) -> dict[str, list[str]]:
        steps = [(t.source, t.target) for t in self.transitions]
        steps += [(source, target) for (source, _), law in self.transfers.items() for target, _ in law]
        successors: dict[str, list[str]] = {}
        for step in steps:
            successors.setdefault(step[backwards], []).append(step[not backwards])
        return successors

    @property
    def switched(self) -> bool:
        return len(self.modes) > 1


def complete_transfers(
    modes: Mapping[int, Sequence[str]], given: Mapping[tuple[str, str], float]
) -> FrozenDict[tuple[str, int], Outcomes]:
    """Every transfer law: what `given` leaves over goes to the state at the same position."""
    mode_of = {state: mode for mode, states in modes.items() for state in states}
    stated: dict[tuple[str, int], dict[str, float]] = {}
    for (source, target), probability in given.items():
        stated.setdefault((source, mode_of[target]), {})[target] = probability
    laws = {}
    for old_mode, states in modes.items():
        for position, state in enumerate(states):
            for mode in modes:
                if mode != old_mode:
                    twin = modes[mode][position] if position < len(modes[mode]) else None
                    laws[state, mode] = _completed(stated.get((state, mode), {}), state, mode, twin)
    return FrozenDict(laws)


def _completed(law: dict[str, float], source: str, mode: int, twin: str | None) -> Outcomes:
    total = math.fsum(law.values())
    about = f"the transfers from {quoted(source)} to mode {mode} sum to {total:.15g}"
    if total > 1 + ROUNDING:
        raise ModelError(f"{about}, which is more than 1")
    if total < 1 - ROUNDING:
        if twin is None:
            raise ModelError(f"{about}, and that mode has no state at the same position to take the rest")
        law = {**law, twin: law.get(twin, 0) + (1 - total)}
    # One order however the file is written, so that the same model draws the same histories.
    return tuple(sorted((state, probability) for state, probability in law.items() if probability > 0))


def first_states(modes: Mapping[int, Sequence[str]]) -> FrozenDict[int, Outcomes]:
    """The default initial laws: each mode starts in its first state."""
    return FrozenDict((mode, ((states[0], 1.0),)) for mode, states in modes.items())


def likeliest(outcomes: Outcomes) -> str:
    return max(outcomes, key=lambda outcome: outcome[1])[0]


def drawn_from(outcomes: Outcomes, random: Random) -> str:
    states, chances = zip(*outcomes, strict=True)
    return str(random.choices(states, chances)[0])
