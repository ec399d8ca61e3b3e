"""The parts of a system: components, gates, switches and triggers."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, renamed
from gbdmp.model.data_sheet import STANDARD_TRANSITIONS, DataSheet
from gbdmp.model.formulas import Formula
from gbdmp.model.maintenance import Duration, Upkeep
from gbdmp.model.network import Network
from gbdmp.model.process import Process, Transition

Until = Literal["any", "first", "second", "both"]
TriggerKind = Literal["plain", "inverted", "equal", "opposite"]


@dataclass(frozen=True)
class Located:
    where: Location | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class OnDemand:
    """It is tried after the leaves in `after`, but after a failed one only if it `waits_for_repair`."""

    after: tuple[str, ...] = ()
    waits_for_repair: bool = False


@dataclass(frozen=True)
class Component(Located):
    """With a `formula` for its probability, its process may be a stand-in that no analysis may use.

    `data` has its numbers as they were written: by their keys or, for a named process, by "a -> b".
    `inputs` gives the node or switch that each name in its process's guards stands for.
    """

    name: str
    process: Process
    formula: Formula | None = None
    description: str = field(default="", compare=False, kw_only=True)
    data: DataSheet = field(default=FrozenDict(), compare=False, repr=False, kw_only=True)
    inputs: FrozenDict[str, str] = field(default=FrozenDict(), repr=False, kw_only=True)
    upkeep: Upkeep | None = field(default=None, repr=False, kw_only=True)
    capacity: float | FrozenDict[str, float] | None = field(default=None, repr=False, kw_only=True)
    capital_cost: float = field(default=0.0, repr=False, kw_only=True)
    repair_cost: float = field(default=0.0, repr=False, kw_only=True)
    on_demand: OnDemand | None = field(default=None, repr=False, kw_only=True)

    @property
    def lacks_a_process(self) -> bool:
        return self.formula is not None and not self.formula.has_process

    @property
    def conditions(self) -> list[Condition]:
        """Its guards, `stops_when` and each `unless`, on the model's names."""
        if not self.upkeep:
            # A reader leaves out the inputs that it found broken.
            return [renamed(guard, self.inputs) for guard in self.process.guards if self.inputs]
        written = self.upkeep.stops_when, *(task.unless for task in self.upkeep.planned)
        return [condition for condition in written if condition]

    def key_of(self, transition: Transition) -> str | None:
        """Where `data` has what times a transition. One repair may serve both modes."""
        standard: dict[str, tuple[str, ...]] = {source: keys for source, _, keys in STANDARD_TRANSITIONS}
        standard["F1"] += standard["F2"]
        keys = f"{transition.source} -> {transition.target}", *standard.get(transition.source, ())
        return next((key for key in keys if key in self.data), None)


@dataclass(frozen=True)
class Gate(Located):
    """Failed when from `threshold` to `at_most` children are failed or not required.

    `children` gives their mode factors. Other kinds add to that: docs/dynamic-trees.md.
    With a `grace`, its one child must have been lost for that long.
    """

    name: str
    threshold: int
    children: FrozenDict[str, int]
    kind: Literal["count", "pand", "por", "spare", "seq", "mutex", "network", "then"] = "count"
    exclusive: bool = False
    at_most: int | None = None
    network: Network | None = None
    grace: Duration | None = None
    capacity: float | None = field(default=None, repr=False, kw_only=True)
    # Whose repair ends the failure of a then gate.
    until: Until = field(default="any", repr=False, kw_only=True)
    # Only this tells `need: 2` of two from `series`. It matters only to capacities.
    adds: bool = field(default=False, compare=False, repr=False, kw_only=True)
    data: DataSheet = field(default=FrozenDict(), compare=False, repr=False, kw_only=True)

    @property
    def ceiling(self) -> int:
        return len(self.children) if self.at_most is None else self.at_most

    @property
    def is_dynamic(self) -> bool:
        return self.has_memory or self.is_restriction or self.kind == "then"

    @property
    def has_memory(self) -> bool:
        return self.kind in ("pand", "por", "spare")

    @property
    def is_restriction(self) -> bool:
        """It has no parent, and blocks the events that would make it fail."""
        return self.kind in ("seq", "mutex")


@dataclass(frozen=True)
class Dependency(Located):
    """While `trigger` holds, the dependents are made to fail, one at a time."""

    name: str
    trigger: Condition
    dependents: tuple[str, ...]


@dataclass(frozen=True)
class Move(Located):
    """A transition of a machine. Without a `source` it leaves any state."""

    source: str | None
    target: str
    guard: Condition

    def __str__(self) -> str:
        return f"{self.source or 'any'} -> {self.target}: {self.guard}"


@dataclass(frozen=True)
class Machine:
    """A Moore machine. `states` gives the outputs of each state."""

    name: str
    ports: tuple[str, ...]
    states: FrozenDict[str, tuple[bool, ...]]
    initial: str
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class _Switch(Located):
    """With a `delay`, it moves only once it has wanted to for that long."""

    delay: Duration | None = field(default=None, kw_only=True)
    data: DataSheet = field(default=FrozenDict(), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class MachineSwitch(_Switch):
    name: str
    machine: Machine
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """The machine's transitions, with guards on the nodes that are wired to its ports."""
        wiring = dict(zip(self.machine.ports, self.inputs, strict=True))
        return tuple(
            Move(move.source, move.target, renamed(move.guard, wiring), where=move.where)
            for move in self.machine.moves
        )


@dataclass(frozen=True)
class StrategySwitch(_Switch):
    """Keeps `need` of its units required.

    Its state is the choice of units. That is a primitive of the core, because written out as a
    machine it would have one state for each of the C(n, need) choices.
    """

    name: str
    strategy: Literal["earliest", "latest"]
    units: tuple[str, ...]
    need: int
    controller: str | None

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.units if self.controller is None else (*self.units, self.controller)

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.units


Switch = MachineSwitch | StrategySwitch


@dataclass(frozen=True)
class Trigger(Located):
    origin: str
    destination: str
    kind: TriggerKind = "plain"

    @property
    def is_inverted(self) -> bool:
        """It activates its destination while its origin is not failed."""
        return self.kind in ("inverted", "opposite")

    @property
    def overrules_parents(self) -> bool:
        return self.kind in ("equal", "opposite")
