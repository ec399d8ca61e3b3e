"""How the tree gives each node a capacity."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Literal

from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Capacity, atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.production.flow import maximum_flow

Rule = Literal["least", "sum", "flow", "none"]

UNLIMITED = math.inf
_BITS = 52


def rule_of(gate: Gate) -> Rule:
    if gate.network:
        return "flow"
    if gate.kind == "spare":
        return "sum"
    if gate.kind != "count" or gate.at_most is not None or gate.grace or not gate.children:
        return "none"
    return "sum" if gate.threshold > 1 or gate.adds else "least"


def written_capacities(part: Component | Gate) -> tuple[float, ...]:
    if isinstance(part.capacity, Mapping):
        return 0.0, *part.capacity.values()
    return () if part.capacity is None else (part.capacity,)


def capacities_of(model: Model) -> Capacities:
    """Of a model as it is written. They are worked out once."""
    if "_capacities" not in vars(model):
        vars(model)["_capacities"] = Capacities(model)
    capacities: Capacities = vars(model)["_capacities"]
    return capacities


class Capacities:
    """Each is rounded to a multiple of `quantum`, a power of 2 that leaves every sum within 52 bits.

    So all sums and flows are exact, whatever their order, and an engine may update them for ever.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.nodes = tuple(name for name in model.order if name not in model.switches)
        greatest: dict[str, float] = {}  # no limited capacity of the node, nor any sum in it, is greater
        for name in self.nodes:
            below = [greatest[child] for child in model.children.get(name, ())]
            is_least = name in model.gates and rule_of(model.gates[name]) == "least"
            total = max(below) if is_least else sum(below)
            greatest[name] = min(1e300, max([total, *written_capacities(self._part(name))]))
        self.greatest = max(greatest.values(), default=0.0)
        self.quantum = 2.0 ** (math.frexp(self.greatest)[1] - _BITS)

    def rounded(self, capacity: float | None) -> float:
        return UNLIMITED if capacity is None else round(capacity / self.quantum) * self.quantum

    def in_state(self, name: str, state: str) -> float:
        """Of a component that is not lost, in a state as it is written."""
        component = self._model.components[name]
        capacity = component.capacity
        if capacity is not None and not component.process.mode_of[state]:
            return 0.0
        return self.rounded(capacity.get(state, 0.0) if isinstance(capacity, Mapping) else capacity)

    def of_gate(self, gate: Gate, below: Mapping[str, float]) -> float:
        """Of one that is not lost."""
        rule, own = rule_of(gate), self.rounded(gate.capacity)
        if gate.network and gate.name in self.limited:
            return min(own, maximum_flow(gate.network, below))
        children = [below[child] for child in gate.children]
        return min(own, sum(children) if rule == "sum" else min(children) if rule == "least" else UNLIMITED)

    def given(self, is_lost: Callable[[str], bool], state_of: Callable[[str], str]) -> dict[str, float]:
        """Of every node."""
        capacities: dict[str, float] = {}
        for name in self.nodes:
            if is_lost(name):
                capacities[name] = 0.0
            elif gate := self._model.gates.get(name):
                capacities[name] = self.of_gate(gate, capacities)
            else:
                capacities[name] = self.in_state(name, state_of(name))
        return capacities

    @cached_property
    def full(self) -> dict[str, float]:
        """With nothing lost, and each component in its best state."""
        return self.given(lambda _: False, self.best_state)

    def best_state(self, name: str) -> str:
        process = self._model.components[name].process
        sound = [state for state in process.states if state not in process.failed]
        return max(sound or process.states, key=lambda state: self.in_state(name, state))

    @cached_property
    def limited(self) -> frozenset[str]:
        """The nodes that have a capacity written on them or below them. Any other is unlimited, or lost."""
        own = (name for name in self.nodes if self._part(name).capacity is not None)
        above = {node: [gate for gate, _ in edges] for node, edges in self._model.parents.items()}
        return frozenset(closure(own, above))

    @cached_property
    def asked(self) -> tuple[str, ...]:
        """The top, and the nodes whose capacity the model's own conditions test."""
        model = self._model
        tests = (atom for each in (*model.targets.values(), *model.acting_conditions) for atom in atoms(each))
        names = model.top, *(atom.name for atom in tests if isinstance(atom, Capacity))
        return tuple(dict.fromkeys(name for name in names if name and name in model.parents))

    def below(self, nodes: Iterable[str]) -> dict[str, None]:
        """These nodes, and all that their capacities rest on."""
        return closure(nodes, self._model.children)

    def _part(self, name: str) -> Component | Gate:
        return self._model.components.get(name) or self._model.gates[name]
