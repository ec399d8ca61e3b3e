"""The core: a model with four more primitives, onto which all of docs/maintenance.md is lowered.

- A *guard* on a transition pauses its clock. An *automatic* transition fires as soon as its guard holds.
- A *staged* process keeps its clocks through its own events, and some of them have an age.
- An event may send *signals*, each of which moves another component. A *coin* is one draw for several.
- A *queue* allots a count of fitters or parts to jobs.

A standard component becomes one staged process. What belongs to no component, such as a calendar or a
delivery, becomes a *helper* component. Helpers come after the user's own, in the order of `HelperKind`,
and that is the order of the events that are due at one instant.

A model with the keys of docs/bdmp.md has none of that. It may have helper gates, and two other primitives:

- *Trimming* vetoes the failures of components that are not relevant. As gates, relevance would need
  a copy of the tree for each trigger on a cycle, and each failure would move all the leaves beside it.
- A *hold* keeps a component in mode 0 though it is asked for mode 1. It reads the modes and the relevance
  of the same round, which no switch can.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from random import Random
from typing import Literal, NamedTuple, Self, TypeVar

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Atom, Condition, Failed, InState, Or, mapped
from gbdmp.model.laws import Law
from gbdmp.model.lowering.situations import Situation
from gbdmp.model.model import Model, PlantKey
from gbdmp.model.parts import Component
from gbdmp.model.process import Outcomes, Process, Transition

# No node is ever asked for this mode, so settling at once draws where a state of it leads.
PASSING = 2

# The clocks that have an age. An `at_age` law reads the first.
LIFE, STANDBY_LIFE = AGED_CLOCKS = "life", "standby life"

FORCED, ORDER = "forced", "order"
SPARES, STRIKES = "spares", "strikes"

HelperKind = Literal["grace", "delay", "delivery", "shock", "coin", "calendar", "stock", "crew"]

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Schedule(Law):
    """A time that is not drawn: "dates" (first, every), "at_age" (age), "automatic" (0) or "never"."""

    @property
    def certain(self) -> float:
        return self.parameters[-1]

    def draw(self, random: Random) -> float:
        return self.certain


AUTOMATIC = Schedule("automatic", (0.0,))
NEVER = Schedule("never", (float("inf"),))  # only runs a clock, for the sake of its age


def is_immediate(transition: Transition) -> bool:
    """Whether it takes a time of 0. It then fires before any automatic transition."""
    return transition.law is not None and transition.law != AUTOMATIC and transition.law.certain == 0


class Claim(IntEnum):
    """What a job has of a queue. One that `HOLDS` a fitter or a part gives it back when it stops doing so."""

    NOTHING = 0
    WAITS = 1
    HOLDS = 2
    SPENT = 3


class JobKind(NamedTuple):
    """`number` is the place of a task or a test in its component's list."""

    work: Literal["repair", "maintenance", "test"]
    number: int
    needs: Literal["part", "crew"]

    @property
    def grant(self) -> str:
        return f"{self.needs} for {self.work} {self.number}"

    @property
    def preemption(self) -> str:
        return f"{self.needs} away from {self.work} {self.number}"


class Restoration(NamedTuple):
    """Takes this share off each age or, `since_work`, off what it gained since the last restoration."""

    share: float
    since_work: bool = False


@dataclass(frozen=True)
class SignalledProcess(Process):
    """`signals` give the state that each signal leads to, from those that it moves."""

    signals: FrozenDict[str, FrozenDict[str, str]] = field(default=FrozenDict(), kw_only=True)

    def signalled(self, state: str, signal: str) -> str:
        return self.signals[signal].get(state, state)

    def forced_state(self, state: str) -> str:
        return self.signalled(state, FORCED) if FORCED in self.signals else state


@dataclass(frozen=True)
class StagedProcess(SignalledProcess):
    """An event discards its own clock. The others last for as long as each state has them in `kept`."""

    situations: FrozenDict[str, Situation] = field(kw_only=True)
    kept: FrozenDict[str, frozenset[str]] = field(kw_only=True)
    restorations: FrozenDict[tuple[str, str], Restoration] = field(kw_only=True)
    claims: FrozenDict[JobKind, FrozenDict[str, Claim]] = field(kw_only=True)

    @cached_property
    def latent(self) -> tuple[str, ...]:
        """The states in which it has failed, though gates and switches take it for sound."""
        return tuple(s for s, found in self.situations.items() if found.is_broken and s not in self.failed)

    def as_written(self, state: str, counting_latent: bool = True) -> str:
        """The state of the standard component: S, F1, W or F2."""
        situation = self.situations[state]
        failed = state in self.failed or (counting_latent and situation.is_broken)
        return (("S", "F1"), ("W", "F2"))[situation.mode][failed]


class Helper(NamedTuple):
    """`name` is that of the user's gate, switch, stock, common cause or crew. A calendar has none."""

    kind: HelperKind
    name: str


class Send(NamedTuple):
    component: str
    signal: str
    unless: Condition | None = None


class Job(NamedTuple):
    component: str
    kind: JobKind
    priority: float


@dataclass(frozen=True)
class Queue:
    """A crew or a stock. Its helper's event allots. `jobs` are all that could join it, as declared.

    Each of the helpers in `orders` is in the state "0", "1", ... by the number of orders that it has out.
    """

    size: int
    jobs: tuple[Job, ...]
    preemptive: bool = False
    reorder_at: int = 0
    order_size: int = 0
    orders: tuple[str, ...] = ()

    @cached_property
    def highest_priority(self) -> float:
        return max(job.priority for job in self.jobs)

    def can_preempt(self, job: Job) -> bool:
        return self.preemptive and job.priority < self.highest_priority

    @property
    def most_free(self) -> int:
        """An order lifts the stock to `reorder_at` + `order_size` at most, beyond what its jobs claim."""
        if not self.orders:
            return self.size
        return max(self.size, self.reorder_at + self.order_size + len(self.jobs))


@dataclass(frozen=True, repr=False, kw_only=True)
class Core(Model):
    """`written` is the user's model. Its `targets`, and every target given with it, stay as written.

    `guards` give each component's condition for each guard of its process, which others may share.
    A switch in `delays` moves only while that helper is failed, and is itself failed while it wants to move.
    """

    written: Model = field(compare=False)
    helpers: FrozenDict[str, Helper] = field(default=FrozenDict())
    guards: FrozenDict[str, FrozenDict[Condition, Condition]] = field(default=FrozenDict())
    sends: FrozenDict[str, tuple[Send, ...]] = field(default=FrozenDict())
    queues: FrozenDict[str, Queue] = field(default=FrozenDict())
    delays: FrozenDict[str, str] = field(default=FrozenDict())
    coins: FrozenDict[str, Outcomes] = field(default=FrozenDict())
    # The coins that can fail a component as it is activated.
    tossed_for: FrozenDict[str, tuple[str, ...]] = field(default=FrozenDict())
    holds: FrozenDict[str, Condition] = field(default=FrozenDict())

    @cached_property
    def bdmp_keys(self) -> tuple[PlantKey, ...]:
        return self.written.bdmp_keys

    def own_switches(self, states: Mapping[str, T]) -> dict[str, T]:
        """Without the memories of helper gates."""
        return {n: u for n, u in states.items() if n in self.written.switches or n in self.written.gates}

    @cached_property
    def plant_keys(self) -> tuple[PlantKey, ...]:
        return self.written.plant_keys

    @cached_property
    def first_timed_transition(self) -> tuple[Component, Transition] | None:
        transitions = ((c, t) for c in self.components.values() for t in c.process.transitions)
        return next(((c, t) for c, t in transitions if t.law not in (None, AUTOMATIC, NEVER)), None)

    @cached_property
    def is_markovian(self) -> bool:
        """Between its dates. So all its other times are exponential, or 0."""
        processes = {id(c.process): c.process for c in self.components.values()}.values()
        laws = {t.law for process in processes for t in process.transitions if t.law}
        return all(law.name in ("dates", "never") or law.certain == 0 for law in laws)

    def _with_rates(self, rate_of: Callable[[Transition], float | None]) -> Self:
        return super()._with_rates(
            lambda t: None if t.law == AUTOMATIC else 0.0 if t.law == NEVER else rate_of(t)
        )

    def without_times(self) -> Model:
        """As `in_any_order`. A plant's times keep their means, and those of 0 still come before all else."""
        if not self.plant_keys:
            return self.written.in_any_order()
        return self._with_rates(_rate_of_its_mean)

    def written_name(self, component: str) -> str:
        """For a helper, that of the user's part behind it."""
        return self.helpers[component].name if component in self.helpers else component

    @cached_property
    def jobs_of(self) -> FrozenDict[str, tuple[tuple[str, int], ...]]:
        """For each component that has jobs: their queues, and their places in `Queue.jobs`."""
        jobs: dict[str, list[tuple[str, int]]] = {}
        for name, queue in self.queues.items():
            for number, job in enumerate(queue.jobs):
                jobs.setdefault(job.component, []).append((name, number))
        return FrozenDict((component, tuple(found)) for component, found in jobs.items())

    @cached_property
    def supplied_by(self) -> FrozenDict[str, str]:
        """The queue that each event of a helper in `Queue.orders` delivers to."""
        return FrozenDict((order, name) for name, queue in self.queues.items() for order in queue.orders)

    def as_written(self, component: str, state: str) -> str:
        process = self.components[component].process
        return process.as_written(state) if isinstance(process, StagedProcess) else state

    @cached_property
    def causes(self) -> tuple[str, ...]:
        """The user's names that a failure of the system can be put down to. The components come first."""
        return tuple(dict.fromkeys(map(self.written_name, filter(self.can_be_a_cause, self.components))))

    def can_be_a_cause(self, component: str) -> bool:
        return component not in self.helpers or self.helpers[component].kind in ("grace", "delay", "shock")

    def is_activated(self, component: str, state: str, mode: int) -> bool:
        """Whether a transfer to this mode starts a component that is taken for sound."""
        process = self.components[component].process
        return mode == 1 and process.mode_of[state] == 0 and state not in process.failed

    def guard(self, component: str, transition: Transition) -> Condition | None:
        return transition.when and self.guards[component][transition.when]

    def claim(self, job: Job, state: str) -> Claim:
        process = self.components[job.component].process
        assert isinstance(process, StagedProcess)
        return process.claims[job.kind].get(state, Claim.NOTHING)

    def signalled(self, component: str, state: str, signal: str) -> str:
        process = self.components[component].process
        assert isinstance(process, SignalledProcess)
        return process.signalled(state, signal)

    def lowered_target(self, condition: Condition) -> Condition:
        if not self.plant_keys:
            return condition
        return on_stages(condition, {name: c.process for name, c in self.components.items()}, True)


def _rate_of_its_mean(transition: Transition) -> float | None:
    if not transition.law or is_immediate(transition):
        return None
    return 1 / min(max(transition.law.mean, 1e-100), 1e100)


def on_stages(condition: Condition, processes: Mapping[str, Process], counting_latent: bool) -> Condition:
    """The same condition, on the states that the standard components were lowered to."""

    def lowered(atom: Atom) -> Condition:
        process = processes.get(atom.name) if isinstance(atom, InState | Failed) else None
        if not isinstance(process, StagedProcess):
            return atom
        if isinstance(atom, InState):
            states = (s for s in process.states if process.as_written(s, counting_latent) in atom.states)
            return InState(atom.name, tuple(states))
        assert isinstance(atom, Failed)
        return Or((atom, InState(atom.name, process.latent))) if counting_latent and process.latent else atom

    return mapped(condition, lowered)
