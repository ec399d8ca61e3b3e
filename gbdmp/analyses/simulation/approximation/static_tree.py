"""A coherent static tree that has the same ways of failing as a model's target, more or less.

Order and negation are dropped, and a network is its smallest cuts. A unit that waits for a switch is
lost with the switch's controller, and a dependent with its trigger.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from gbdmp.model.conditions import And, Condition, Failed, InState, Not, Or
from gbdmp.model.model import Model
from gbdmp.model.network_forms.cuts import small_cuts
from gbdmp.model.parts import StrategySwitch

# A chain of dependencies may need a pass over the tree for each link.
_PASSES_WITH_DEPENDENCIES = 4


@dataclass(frozen=True)
class InStates:
    component: str
    states: frozenset[str]


@dataclass(frozen=True)
class NotRequired:
    node: str


@dataclass(frozen=True)
class Vote:
    """`children` are earlier places in the tree."""

    threshold: int
    children: tuple[int, ...]


Node = InStates | NotRequired | Vote


def static_tree(model: Model, target: Condition) -> list[Node]:
    """Its nodes, each after its children, and the top last. Empty if the target says nothing of failures."""
    builder = _Builder(model)
    for _ in range(_PASSES_WITH_DEPENDENCIES if model.dependencies else 1):
        builder.add_model()
    top = builder.condition(target)
    return [] if top is None else _below(list(builder.places), top)


class _Builder:
    """A place of None stands for a node that the tree cannot express."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._failed: dict[str, int | None] = {}
        self._cuts_of = cache(small_cuts)
        self.places: dict[Node, int] = {}

    def add_model(self) -> None:
        model = self._model
        forced_by: dict[str, list[int | None]] = {}
        for dependency in model.dependencies.values():
            trigger = self.condition(dependency.trigger)
            for name in dependency.dependents:
                forced_by.setdefault(name, []).append(trigger)
        for name in model.order:
            if component := model.components.get(name):
                own = self._place(InStates(name, component.process.failed))
                self._failed[name] = self._vote(1, [own, *forced_by.get(name, ())])
            elif (gate := model.gates.get(name)) and gate.network:
                cuts = (self._vote(len(cut), map(self._lost, cut)) for cut in self._cuts_of(gate.network))
                self._failed[name] = self._vote(1, cuts)
            elif gate:
                threshold = len(gate.children) if gate.kind == "spare" else gate.threshold
                self._failed[name] = self._vote(threshold, map(self._lost, gate.children))

    def condition(self, condition: Condition) -> int | None:
        components = self._model.components
        match condition:
            case Failed(name):
                return self._failed.get(name)
            case InState(name, states) if name in components:
                return self._place(InStates(name, frozenset(states)))
            case Not(InState(name, states)) if name in components:
                return self._place(InStates(name, frozenset(components[name].process.states) - {*states}))
            case And(terms) | Or(terms):
                return self._vote(len(terms) if isinstance(condition, And) else 1, map(self.condition, terms))
            case _:
                return None

    def _lost(self, node: str) -> int | None:
        model = self._model
        if node not in model.driver:
            return self._failed[node]
        switch = model.switches[model.driver[node]]
        if isinstance(switch, StrategySwitch):
            controllers = [switch.controller] if switch.controller else []
        else:  # an input that is no part of the tree is there to make the machine fail
            controllers = [name for name in switch.inputs if not model.parents[name]]
        frozen = self._vote(1, (self._failed[name] for name in controllers))
        stranded = None if frozen is None else self._vote(2, [self._place(NotRequired(node)), frozen])
        return self._vote(1, [self._failed[node], stranded])

    def _vote(self, threshold: int, children: Iterable[int | None]) -> int | None:
        """A child that cannot be expressed is granted, unless it would make the vote certain."""
        given = list(children)
        known = [child for child in given if child is not None]
        if not known or not threshold:
            return None
        needed = min(len(known), max(1, threshold - len(given) + len(known)))
        return known[0] if len(known) == 1 else self._place(Vote(needed, tuple(known)))

    def _place(self, node: Node) -> int:
        return self.places.setdefault(node, len(self.places))


def _below(nodes: list[Node], top: int) -> list[Node]:
    kept = {top}
    for place in range(top, -1, -1):
        if place in kept and isinstance(node := nodes[place], Vote):
            kept.update(node.children)
    places = {old: new for new, old in enumerate(sorted(kept))}
    return [
        Vote(node.threshold, tuple(places[child] for child in node.children))
        if isinstance(node, Vote)
        else node
        for node in map(nodes.__getitem__, places)
    ]
