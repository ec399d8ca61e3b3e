"""What puts a component in standby and takes it out again, from the structure alone."""

from __future__ import annotations

from functools import cached_property
from typing import Literal, NamedTuple

from gbdmp.common.graph_searches import closure
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, MachineSwitch, StrategySwitch
from gbdmp.model.rules.reachable_states import machine_states, possible_modes


class Lever(NamedTuple):
    """A trigger goes by its origin. `place` is among a switch's outputs or a spare gate's children."""

    kind: Literal["trigger", "switch", "spare", "factor"]
    name: str
    place: int = 0


class _Levers(NamedTuple):
    """Those on every way down to a node, which must all be on for it to be active; and those on any."""

    needed: frozenset[Lever]
    possible: frozenset[Lever]


class Standby:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[str, _Levers] = {}

    @cached_property
    def modes(self) -> dict[str, frozenset[int]]:
        return possible_modes(self._model)

    def can_serve_together(self, a: str, b: str) -> bool:
        """False is a proof that the two are never both sound and in service."""
        if 1 not in self.modes[a] or 1 not in self.modes[b]:
            return False
        first, second = self._levers(a).needed, self._levers(b).needed
        waits = any(
            self._waits_for(lever, other) for own, other in ((first, b), (second, a)) for lever in own
        )
        return not waits and not any(self._exclude(x, y) for x in first for y in second)

    def can_wait_together(self, a: str, b: str) -> bool:
        """False is a proof that the two are never both in standby."""
        if 0 not in self.modes[a] or 0 not in self.modes[b]:
            return False
        first, second = self._levers(a).possible, self._levers(b).possible
        if len(first) != 1 or len(second) != 1:
            return True
        [x], [y] = first, second
        switch = self._model.switches.get(x.name) if x.kind == "switch" and x[:2] == y[:2] else None
        return not (isinstance(switch, StrategySwitch) and x != y and len(switch.units) - switch.need < 2)

    def goes_back_sound(self, name: str) -> bool:
        """Whether it is called on for a while, and sent back to standby when something else recovers."""
        return self.modes[name] >= {0, 1} and any(map(self._lets_go, self._levers(name).possible))

    def _waits_for(self, lever: Lever, member: str) -> bool:
        return lever.kind == "trigger" and member in closure([lever.name], self._needs_failed)

    def _exclude(self, x: Lever, y: Lever) -> bool:
        if x[:2] != y[:2] or x == y:
            return False
        switch = self._model.switches.get(x.name)
        if isinstance(switch, MachineSwitch):
            outputs = (switch.machine.states[state] for state in machine_states(switch.machine))
            return not any(each[x.place] and each[y.place] for each in outputs)
        return switch.need == 1 if switch else x.kind == "spare"

    def _lets_go(self, lever: Lever) -> bool:
        model, switch = self._model, self._model.switches.get(lever.name)
        if lever.kind == "trigger":
            return lever.name in self._recovering
        if isinstance(switch, MachineSwitch):
            was_off = not switch.machine.states[switch.machine.initial][lever.place]
            return was_off and not self._recovering.isdisjoint(switch.inputs)
        if switch:
            is_spare = switch.strategy == "earliest" and lever.place >= switch.need
            return is_spare and not self._recovering.isdisjoint(switch.units[: lever.place])
        return lever.kind == "spare" and not self._recovering.isdisjoint(
            model.children[lever.name][: lever.place]
        )

    def _levers(self, name: str) -> _Levers:
        above, known = self._model.activators, self._known
        pending = [name]
        while pending:  # gates nest to any depth, so this cannot call itself
            node = pending[-1]
            if missing := [gate for gate, _ in above[node] if gate not in known]:
                pending += missing
            elif pending.pop() not in known:
                ways = [self._through(gate, factor, node) for gate, factor in above[node]]
                own = self._own_levers.get(node, frozenset())
                needed = frozenset.intersection(*(way.needed for way in ways)) if ways else frozenset()
                known[node] = _Levers(own | needed, own.union(*(way.possible for way in ways)))
        return known[name]

    def _through(self, gate: str, factor: int | None, child: str) -> _Levers:
        if factor:
            return self._known[gate]
        lever = Lever("spare" if factor is None else "factor", gate, self._model.children[gate].index(child))
        return _Levers(*(levers | {lever} for levers in self._known[gate]))

    @cached_property
    def _own_levers(self) -> dict[str, frozenset[Lever]]:
        levers = {node: frozenset({Lever("trigger", by)}) for node, by in self._model.trigger_origin.items()}
        for switch in self._model.switches.values():
            for place, node in enumerate(switch.outputs):
                levers[node] = levers.get(node, frozenset()) | {Lever("switch", switch.name, place)}
        return levers

    @cached_property
    def _needs_failed(self) -> dict[str, list[str]]:
        """The children that have failed whenever their gate has."""
        model = self._model
        return {
            name: [child for child in gate.children if child not in model.driver]
            for name, gate in model.gates.items()
            if gate.kind == "count" and gate.threshold == len(gate.children)
        }

    @cached_property
    def _recovering(self) -> set[str]:
        model = self._model
        above = {node: [gate for gate, _ in edges] for node, edges in model.parents.items()}
        return set(closure((name for name, each in model.components.items() if _recovers(each)), above))


def _recovers(component: Component) -> bool:
    has_outages = component.upkeep is not None and component.upkeep.has_outages
    return has_outages or not component.process.fails_for_good
