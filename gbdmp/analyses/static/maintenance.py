"""Tests and common causes as independent events of a static tree. The rest of maintenance is refused."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from gbdmp.analyses.static.tested_events import TestedEvent
from gbdmp.analyses.static.trees import Tree
from gbdmp.common.errors import ModelError, listed, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.maintenance import NO_UPKEEP, CommonCause, Task
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate

MAX_DATES = 100_000
_INSTEAD = "use `gbdmp solve` or `gbdmp simulate`"
# These tie a component to others, or a gate to its past.
_REFUSED = ("crew", "part", "stops_when", "when", "grace")


@dataclass
class MaintainedTree:
    """`events` stand in place of components, or beside them. `approximated` names common causes.

    `set_aside` are the keys that need a unit in standby, which a static tree does not have.
    """

    tree: Tree
    events: dict[str, TestedEvent] = field(default_factory=dict)
    approximated: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)

    @property
    def notes(self) -> Iterator[str]:
        if self.approximated:
            yield (
                "WARNING: the figures are approximate, and may be too high or too low. Each common cause "
                f"({listed(self.approximated)}) is an event of its own, with one repair for all its members. "
                "`gbdmp solve` follows each member."
            )
        if self.set_aside:
            yield f"WARNING: nothing is in standby here, so these are ignored: {listed(self.set_aside)}."


def with_maintenance(model: Model, tree: Tree, horizon: float) -> MaintainedTree:
    """Only what lies in the tree matters, since nothing that is accepted reaches from one part to another."""
    if not model.plant_keys:
        return MaintainedTree(tree)
    nodes = {*tree.events, *tree.gates}
    model.refuse_plant_keys(
        "a static tree", _INSTEAD, lambda each: each.key in _REFUSED and each.owner in nodes
    )
    result = _Builder(model, tree).built()
    for name, event in result.events.items():
        if event.count_of_dates(horizon) > MAX_DATES:
            message = f"{quoted(name)} has more than the limit of {MAX_DATES:,} dates before the horizon"
            raise ModelError(message, model.components[name].where if name in model.components else None)
    return replace(result, set_aside=list(_for_standby(model, nodes)))


def with_common_causes(model: Model, tree: Tree) -> tuple[Tree, list[str]]:
    """The logic alone, which no repair or test changes, and the events that were added to it."""
    nodes = {*tree.events, *tree.gates}
    model.refuse_plant_keys(
        "a static tree", _INSTEAD, lambda each: each.key == "grace" and each.owner in nodes
    )
    return _Builder(model, tree).logic()


def _for_standby(model: Model, nodes: set[str]) -> Iterator[str]:
    owners: dict[str, str] = {}
    for key, owner, _ in model.plant_keys:
        is_written = owner in model.components and key in model.components[owner].data
        if key == "delay" or (
            owner in nodes and (key == "restart" or (key == "standby_hidden" and is_written))
        ):
            owners.setdefault(key, owner)
    yield from (f"{key!r} ({owner})" for key, owner in owners.items())
    for cause in model.common_causes.values():
        process = model.components[cause.members[0]].process
        if cause.rate is None and (process.demand_failure or process.exits["S"]) and nodes & {*cause.members}:
            yield f"the common cause {quoted(cause.name)} in standby and on demand"


class _Builder:
    def __init__(self, model: Model, tree: Tree) -> None:
        self._model = model
        self._result = MaintainedTree(tree)
        self._components = {name: model.components[name] for name in tree.events}
        self._causes_of: dict[str, list[str]] = {}
        # Of each member's noticed and hidden rates, the shares that its common causes take.
        self._taken: dict[str, tuple[float, float]] = {}

    def built(self) -> MaintainedTree:
        for cause in self._model.common_causes.values():
            self._add(cause)
        for name, component in self._components.items():
            if name in self._taken or _needs_a_chain(component):
                event, (noticed, hidden) = _event_of(component), self._taken.get(name, (0.0, 0.0))
                self._result.events[name] = replace(
                    event,
                    noticed_rate=event.noticed_rate * max(0.0, 1 - noticed),
                    hidden_rate=event.hidden_rate * max(0.0, 1 - hidden),
                )
        return replace(self._result, tree=self._with_causes(self._result.tree))

    def logic(self) -> tuple[Tree, list[str]]:
        for cause in self._model.common_causes.values():
            for subset in (subset for subset, shares in self._subsets(cause) if any(shares)):
                name = self._name_of(cause, subset)
                self._result.events[name] = TestedEvent(0.0, 0.0, 0.0)  # only so that its name is taken
                for member in subset:
                    self._causes_of.setdefault(member, []).append(name)
        return self._with_causes(self._result.tree), list(self._result.events)

    def _add(self, cause: CommonCause) -> None:
        for subset, shares in self._subsets(cause):
            members = [self._components[name] for name in subset]
            event = _event_of(members[0]) if cause.rate is None else _shock(members[0], cause.rate)
            rates = event.noticed_rate * shares[0], event.hidden_rate * shares[1]
            if not any(rates):
                continue
            _check_alike(cause, members)
            # Its members are out of service during their work in any case.
            tasks, tests = (
                tuple(replace(w, takes=None) for w in each) for each in (event.tasks, event.tests)
            )
            name = self._name_of(cause, subset)
            self._result.events[name] = TestedEvent(*rates, event.repair_rate, tasks=tasks, tests=tests)
            # With no repair, or one that takes no time, a member is down just while one of its events is.
            is_exact = event.repair_rate in (0, math.inf) and not any(work.takes for work in event.works)
            if not is_exact and cause.name not in self._result.approximated:
                self._result.approximated.append(cause.name)
            for member in subset:
                self._causes_of.setdefault(member, []).append(name)
                if cause.rate is None:
                    noticed, hidden = self._taken.get(member, (0.0, 0.0))
                    self._taken[member] = noticed + shares[0], hidden + shares[1]

    def _subsets(self, cause: CommonCause) -> Iterator[tuple[tuple[str, ...], tuple[float, float]]]:
        """As the tree sees them, with their noticed and hidden shares. A lone member keeps its own share."""
        if cause.rate is not None:
            inside = tuple(name for name in cause.members if name in self._components)
            yield from [(inside, (1.0, 1.0))] * bool(inside)
            return
        shares: dict[tuple[str, ...], tuple[float, float]] = {}
        for (subset, noticed), (_, hidden) in zip(cause.subsets(True), cause.subsets(), strict=True):
            inside = tuple(name for name in subset if name in self._components)
            before = shares.get(inside, (0.0, 0.0))
            shares[inside] = before[0] + noticed, before[1] + hidden
        yield from ((subset, both) for subset, both in shares.items() if len(subset) > 1)

    def _name_of(self, cause: CommonCause, subset: tuple[str, ...]) -> str:
        name = f"{cause.name} [{' '.join(subset)}]" if cause.mgl or cause.alpha else cause.name
        while name in self._model.parents or name in self._result.events:
            name += " (common cause)"
        return name

    def _with_causes(self, tree: Tree) -> Tree:
        """Each member becomes an `or` of its own failure and its common causes."""
        either = {member: f"\n{member} or its causes" for member in self._causes_of}
        gates = {
            either[member]: Gate(either[member], 1, FrozenDict(dict.fromkeys((member, *causes), 1)))
            for member, causes in self._causes_of.items()
        }
        for name, gate in tree.gates.items():
            children = FrozenDict((either.get(child, child), f) for child, f in gate.children.items())
            gates[name] = replace(gate, children=children)
        order = dict.fromkeys(e for own in tree.best_order for e in (*self._causes_of.get(own, ()), own))
        return Tree(either.get(tree.top, tree.top), gates, tuple(order))


def _needs_a_chain(component: Component) -> bool:
    """Without a repair, it does not matter whether a failure is noticed."""
    upkeep, exits = component.upkeep or NO_UPKEEP, component.process.exits
    if not upkeep.hidden and not upkeep.planned:
        return False
    renews = any(task.restores for task in upkeep.maintenance) and any(each.law for each in exits["W"])
    return bool(exits["F2"]) or upkeep.has_outages or renews


def _event_of(component: Component) -> TestedEvent:
    process, upkeep = component.process, component.upkeep or NO_UPKEEP
    if any(each.law for each in process.exits["W"]):
        keys = (key for key in ("maintenance", "test", "hidden") if key in upkeep.keys)
        raise _refusal(f"{next(keys)!r} with a 'time_to_failure'", component)
    failed = dict(process.initial[1]).get("F2", 0.0)
    unseen = failed * upkeep.hidden * ("probability" in component.data)
    event = _shock(component, sum(each.rate for each in process.exits["W"]))
    return replace(event, at_start=(failed - unseen, unseen))


def _shock(component: Component, rate: float) -> TestedEvent:
    """A failure of this rate, which is found and repaired as the component's own would be."""
    upkeep = component.upkeep or NO_UPKEEP
    repair_rate = 0.0
    for repair in component.process.exits["F2"]:
        if repair.law and repair.law.certain != 0:
            raise _refusal("a 'time_to_repair' that is neither exponential nor 0", component)
        repair_rate = math.inf if repair.law else repair.rate
    for key, works in (("maintenance", upkeep.maintenance), ("test", upkeep.test)):
        for what in filter(None, map(_obstacle, works)):
            raise _refusal(f"a {key!r} with {what}", component)
    if any(task.takes for task in upkeep.maintenance) and upkeep.hidden:
        raise _refusal("a 'maintenance' that 'takes' time, beside 'hidden'", component)
    if upkeep.has_outages and upkeep.maintenance and upkeep.test:
        raise _refusal("both 'maintenance' and 'test', where one 'takes' time", component)
    rates = rate * (1 - upkeep.hidden), rate * upkeep.hidden
    return TestedEvent(*rates, repair_rate, tasks=upkeep.maintenance, tests=upkeep.test)


def _obstacle(work: Task) -> str | None:
    for key in (key for key in ("crew", "part", "unless", "at_age") if getattr(work, key)):
        return repr(key)
    if work.takes and work.takes.law and work.calendar:
        if work.takes.law.certain is None:
            return "a 'takes' that is neither fixed nor exponential"
        if work.takes.mean > work.calendar.every:
            return "a 'takes' that is longer than its 'every'"
    return None


def _check_alike(cause: CommonCause, members: list[Component]) -> None:
    """One event can stand for them all only if they are found and repaired at the same times."""

    def treatment(member: Component) -> tuple[object, ...]:
        event = _shock(member, 0.0)
        return event.repair_rate, *(event.tasks, event.tests) * bool(event.repair_rate)

    for member in (member for member in members[1:] if treatment(member) != treatment(members[0])):
        raise ModelError(
            f"a static tree cannot take the common cause {quoted(cause.name)}, since "
            f"{quoted(members[0].name)} and {quoted(member.name)} differ in their repairs, tests or "
            f"maintenance; {_INSTEAD}",
            cause.where,
        )


def _refusal(what: str, component: Component) -> ModelError:
    return ModelError(f"a static tree cannot take {what} ({component.name}); {_INSTEAD}", component.where)
