"""A coherent static tree that has the same ways of failing as a model's target, more or less.

Order and negation are dropped, and a network is its smallest cuts. A unit that waits for a switch is
lost with the switch's controller, and a dependent with its trigger. Of the guards, it knows only one that
times a failure as a grace does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

from gbdmp.analyses.simulation.approximation.shortfalls import Shortfalls, just_above
from gbdmp.model.conditions import And, Capacity, Condition, Failed, InState, Not, Or, renamed
from gbdmp.model.maintenance import Duration, Task
from gbdmp.model.model import Model
from gbdmp.model.network import Network
from gbdmp.model.network_forms.cuts import Cut, small_cuts
from gbdmp.model.parts import Component, StrategySwitch
from gbdmp.semantics import switching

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
    """`children` are earlier places in the tree. With a `grace`, there is one, and it must last that long."""

    threshold: int
    children: tuple[int, ...]
    grace: Duration | None = None


@dataclass(frozen=True)
class Together:
    """A common cause, with its shares of one member's failures that are `noticed` and `hidden`."""

    cause: str
    members: tuple[str, ...]
    noticed: float
    hidden: float


@dataclass(frozen=True)
class Planned:
    """Work that takes time. Components share it, unless they wait for one fitter or for their own ages."""

    task: Task
    component: str | None


@dataclass(frozen=True)
class Awaited:
    """A unit in reserve, while its switch takes this time to move."""

    delay: Duration


Node = InStates | NotRequired | Vote | Together | Planned | Awaited


def static_tree(model: Model, target: Condition) -> list[Node]:
    """Its nodes, each after its children, and the top last. Empty if the target says nothing of failures."""
    builder = _Builder(model)
    for _ in range(_PASSES_WITH_DEPENDENCIES if model.acting_conditions else 1):
        builder.add_model()
    top = builder.condition(target)
    return [] if top is None else _below(list(builder.places), top)


class _Builder:
    """A place of None stands for a node that the tree cannot express."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._failed: dict[str, int | None] = {}
        self.cuts_of: Callable[[Network], list[Cut]] = cache(small_cuts)
        self._shortfalls: Shortfalls | None = None
        self.places: dict[Node, int] = {}

    def add_model(self) -> None:
        model = self._model
        forced_by: dict[str, list[int | None]] = {}
        for dependency in model.dependencies.values():
            trigger = self.condition(dependency.trigger)
            for name in dependency.dependents:
                forced_by.setdefault(name, []).append(trigger)
        for cause in model.common_causes.values():
            noticed = dict(cause.subsets(detected=True))
            for members, share in cause.subsets() if cause.rate is None else [(cause.members, 1.0)]:
                shock = self._place(Together(cause.name, members, noticed.get(members, share), share))
                for name in members:
                    forced_by.setdefault(name, []).append(shock)
        for name in model.order:
            if component := model.components.get(name):
                self._failed[name] = self.vote(1, [*self._own(component), *forced_by.get(name, ())])
            elif (gate := model.gates.get(name)) and gate.network:
                cuts = (self.vote(len(cut), map(self.lost, cut)) for cut in self.cuts_of(gate.network))
                self._failed[name] = self.vote(1, cuts)
            elif gate:
                threshold = len(gate.children) if gate.kind == "spare" else gate.threshold
                self._failed[name] = self.vote(threshold, map(self.lost, gate.children))
                if gate.grace and (child := self._failed[name]) is not None:
                    self._failed[name] = self._place(Vote(1, (child,), gate.grace))
        self._shortfalls = None  # what it knows is of the last pass

    def _own(self, component: Component) -> Iterator[int]:
        name, process = component.name, component.process
        failures = [
            t for t in process.transitions if t.target in process.failed and t.source not in process.failed
        ]
        timed = None
        if len(failures) == 1 and failures[0].when and failures[0].restart:
            timed = self.condition(renamed(failures[0].when, component.inputs))
        if timed is None:
            yield self._place(InStates(name, process.failed))
        else:
            yield self._place(Vote(1, (timed,), Duration(failures[0].rate, failures[0].law)))
        for task in component.upkeep.planned if component.upkeep else ():
            in_turn = not task.calendar or (task.crew and self._model.crews[task.crew].size == 1)
            if task.takes:
                yield self._place(Planned(task, name if in_turn else None))

    def condition(self, condition: Condition) -> int | None:
        components = self._model.components
        match condition:
            case Failed(name):
                return self._failed.get(name)
            case InState(name, states) if name in components:
                return self.in_states(name, states)
            case Not(InState(name, states)) if name in components:
                return self.in_states(name, {*components[name].process.states} - {*states})
            case Capacity(name, "<" | "!=", amount) | Not(Capacity(name, ">=" | "==", amount)):
                return self._short(name, amount)
            case Capacity(name, "<=" | "==", amount) | Not(Capacity(name, ">" | "!=", amount)):
                return self._short(name, just_above(amount))
            case And(terms) | Or(terms):
                return self.vote(len(terms) if isinstance(condition, And) else 1, map(self.condition, terms))
            case _:
                return None

    def in_states(self, component: str, states: Iterable[str]) -> int:
        return self._place(InStates(component, frozenset(states)))

    def _short(self, node: str, amount: float) -> int | None:
        if not self._shortfalls and len(self._failed) == len(self._model.parents):  # after the first pass
            self._shortfalls = Shortfalls(self._model, self)
        return self._shortfalls.below(node, amount) if self._shortfalls else None

    def lost(self, node: str) -> int | None:
        model = self._model
        if node not in model.driver:
            return self._failed[node]
        switch = model.switches[model.driver[node]]
        if isinstance(switch, StrategySwitch):
            controllers = [switch.controller] if switch.controller else []
        else:  # an input that is no part of the tree is there to make the machine fail
            controllers = [name for name in switch.inputs if not model.parents[name]]
        frozen = self.vote(1, (self._failed[name] for name in controllers))
        stranded = None if frozen is None else self.vote(2, [self._place(NotRequired(node)), frozen])
        awaited = None
        if switch.delay and not switching.outputs(switch, switching.initial_state(switch))[node]:
            awaited = self._place(Awaited(switch.delay))
        return self.vote(1, [self._failed[node], stranded, awaited])

    def vote(self, threshold: int, children: Iterable[int | None]) -> int | None:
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
        replace(node, children=tuple(places[child] for child in node.children))
        if isinstance(node, Vote)
        else node
        for node in map(nodes.__getitem__, places)
    ]
