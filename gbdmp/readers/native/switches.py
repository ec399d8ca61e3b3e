"""The `machines` and `switches` sections."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from gbdmp.common.errors import Problems, already_reported, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.condition_parser import parse_condition
from gbdmp.model.conditions import Failed, InState, atoms
from gbdmp.model.parts import Machine, MachineSwitch, Move, StrategySwitch, Switch
from gbdmp.readers.located_tree import Entry, Node
from gbdmp.readers.native.laws import read_duration, written_data
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.numbers import Scope

_MACHINE_KEYS = ("inputs", "states", "initial", "transitions")
_WIRING_KEYS = ("machine", "inputs", "outputs")
_STRATEGY_KEYS = ("strategy", "units", "need", "controller")
_OUTPUTS = {"0": False, "1": True, "false": False, "true": True}


def read_machine(name: str, node: Node, problems: Problems) -> Machine:
    about = f"machine {quoted(name)}"
    fields = node.fields(about, _MACHINE_KEYS, problems)
    if "states" not in fields or not fields["states"].entries("a mapping of states to their outputs"):
        raise node.error(f"{about} needs 'states', as {{idle: [0], active: [1]}}")
    states = _states(fields["states"])
    ports = tuple(fields["inputs"].distinct_names()) if "inputs" in fields else ()
    initial = fields["initial"].one_of("state", states) if "initial" in fields else next(iter(states))
    moves = []
    for key, guard in _written_moves(fields.get("transitions")):
        with problems.caught(guard.where):
            moves.append(_move(key, guard, states, ports))
    return Machine(name, ports, states, initial, tuple(moves))


def _states(node: Node) -> FrozenDict[str, tuple[bool, ...]]:
    states: dict[str, tuple[bool, ...]] = {}
    for key, listing in node.entries().values():
        if key.name() == "any":
            raise key.error("'any' stands for every state, so no state can have that name")
        items = listing.items("a list of outputs, as [1, 0]")
        outputs = tuple(_OUTPUTS[item.known(item.name().lower(), "output", _OUTPUTS)] for item in items)
        width = len(next(iter(states.values()), outputs))
        if len(outputs) != width:
            raise listing.error(
                f"{quoted(key.name())} has {len(outputs)} outputs, but the first state {width}"
            )
        states[key.name()] = outputs
    return FrozenDict(states)


def _written_moves(node: Node | None) -> list[Entry]:
    if node is None:
        return []
    groups = [node] if isinstance(node.value, dict) else node.items("a list of '- a -> b: guard'")
    return [entry for group in groups for entry in group.entries("'a -> b: guard'").values()]


def _move(key: Node, guard: Node, states: Collection[str], ports: Collection[str]) -> Move:
    source, target = key.arrow()
    anywhere = source.lower() == "any" and source not in states
    if not anywhere:
        key.known(source, "state", states)
    key.known(target, "state", states)
    condition = parse_condition(guard.text("a condition"))
    for atom in atoms(condition):
        if not isinstance(atom, Failed | InState):
            raise guard.error(f"a guard tests only failed(port) and state(port), not {atom}")
        guard.known(atom.name, "port", ports)
    return Move(None if anywhere else source, target, condition, where=guard.where)


def read_switch(
    key: Node,
    node: Node,
    machines: Mapping[str, Machine | None],
    names: Names,
    scope: Scope,
    problems: Problems,
) -> Switch:
    about = f"switch {quoted(key.name())}"
    fields = node.fields(about, (*_WIRING_KEYS, *_STRATEGY_KEYS, "delay"), problems)
    if ("machine" in fields) == ("strategy" in fields):
        raise node.error(f"{about} needs either a 'machine' or a 'strategy'")
    own_keys = _WIRING_KEYS if "machine" in fields else _STRATEGY_KEYS
    for stray in fields.keys() - {*own_keys, "delay"}:
        problems.error(f"a switch with a {own_keys[0]} takes no {stray!r}", fields[stray].where)
    switch = (
        _strategy_switch(key, fields, names, scope)
        if "strategy" in fields
        else _machine_switch(key, node, fields, machines, names)
    )
    if "delay" not in fields:
        return switch
    delay = read_duration(fields["delay"], scope, problems)
    return replace(switch, delay=delay, data=written_data(fields, ["delay"], scope))


def _machine_switch(
    key: Node, node: Node, fields: dict[str, Node], machines: Mapping[str, Machine | None], names: Names
) -> MachineSwitch:
    about = f"switch {quoted(key.name())}"
    machine = machines[fields["machine"].one_of("machine", machines)]
    absent = Node("", node.where)
    inputs, outputs = fields.get("inputs", absent), fields.get("outputs", absent)
    read = tuple(node for node, _ in names.each(inputs.items("a list of nodes")))
    driven = tuple(names.distinct(outputs.distinct_names().values()))
    if machine is None:
        raise already_reported()
    for side, place, given, wanted in (
        ("inputs", inputs, len(read), len(machine.ports)),
        ("outputs", outputs, len(driven), len(machine.states[machine.initial])),
    ):
        if given != wanted:
            raise place.error(
                f"{about} has {given} {side}, but its machine {quoted(machine.name)} has {wanted}"
            )
    return MachineSwitch(names.full(key.name()), machine, read, driven, where=key.where)


def _strategy_switch(key: Node, fields: dict[str, Node], names: Names, scope: Scope) -> StrategySwitch:
    strategy = fields["strategy"]
    latest = strategy.known(strategy.name().lower(), "strategy", ("earliest", "latest")) == "latest"
    if "units" not in fields or not fields["units"].items("a list of nodes"):
        raise key.error(f"switch {quoted(key.name())} needs 'units' to choose from")
    units = tuple(names.distinct(fields["units"].distinct_names().values()))
    if not units:
        raise fields["units"].error(f"switch {quoted(key.name())} has no units to choose from")
    need = scope.whole(fields["need"], "'need'", 1, len(units)) if "need" in fields else 1
    controller = names.one(fields["controller"]) if "controller" in fields else None
    return StrategySwitch(
        names.full(key.name()), "latest" if latest else "earliest", units, need, controller, where=key.where
    )
