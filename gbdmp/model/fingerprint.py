"""A digest of what a model means, whatever its file's name, comments or layout.

Checkpoints store it, so it must not change for a model that an earlier release could read.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import fields, is_dataclass
from typing import Any

from gbdmp.model.conditions import Condition
from gbdmp.model.model import Model
from gbdmp.model.network import Network
from gbdmp.model.parts import MachineSwitch, Switch
from gbdmp.model.process import Process
from gbdmp.model.production.capacities import rule_of
from gbdmp.model.production.prices import year_of


def digest_of(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=dict).encode()).hexdigest()


def fingerprint(model: Model) -> str:
    return digest_of(
        [
            [(name, _process(component.process)) for name, component in model.components.items()],
            [(name, gate.threshold, list(gate.children.items())) for name, gate in model.gates.items()],
            [(name, _switch(switch)) for name, switch in model.switches.items()],
            [(trigger.origin, trigger.destination) for trigger in model.triggers],
            *(
                (n, g.kind, g.exclusive, g.at_most)
                for n, g in model.gates.items()
                if (g.kind, g.at_most) != ("count", None)
            ),
            *((str(dependency.trigger), dependency.dependents) for dependency in model.dependencies.values()),
            *(_network(gate.network) for gate in model.gates.values() if gate.network),
            *([model.top] if model.spare_modules else []),
            *([_plant(model)] if model.plant_keys else []),
            *([_production(model)] if model.production_keys else []),
            *([_bdmp(model)] if model.bdmp_keys else []),
        ]
    )


def _bdmp(model: Model) -> Any:
    return [
        _meaning(model.bdmp),
        model.top,
        [(_meaning(c.on_demand), type(c.process).__name__) for c in model.components.values()],
        [gate.until for gate in model.gates.values()],
        [trigger.kind for trigger in model.triggers],
    ]


def _plant(model: Model) -> Any:
    components = model.components.values()
    return [
        [[(str(t.when), t.restart) for t in each.process.transitions] for each in components],
        # Of the two ways to be failed at the start, only `probability` is split by the hidden share.
        [
            (dict(c.inputs), _meaning(c.upkeep), bool(c.upkeep) and "probability" in c.data)
            for c in components
        ],
        [_meaning(gate.grace) for gate in model.gates.values()],
        [_meaning(switch.delay) for switch in model.switches.values()],
        _meaning((*model.crews.values(), *model.stocks.values(), *model.common_causes.values())),
    ]


def _production(model: Model) -> Any:
    return [
        [(c.capacity, c.capital_cost, c.repair_cost) for c in model.components.values()],
        [(gate.capacity, rule_of(gate)) for gate in model.gates.values()],
        _meaning((model.demand, model.storage, model.prices, *model.stocks.values())),
        model.top,
        year_of(model),
    ]


def _meaning(part: Any) -> Any:
    """A field at its default is left out, so that a new one changes no stored digest."""
    if isinstance(part, tuple):
        return list(map(_meaning, part))
    if isinstance(part, Condition):
        return str(part)
    if not is_dataclass(part):
        return part
    values = ((each, getattr(part, each.name)) for each in fields(part) if each.compare)
    return {each.name: _meaning(value) for each, value in values if value != each.default}


def _process(process: Process) -> Any:
    transitions = [
        (t.source, t.target, t.rate, t.law and (t.law.name, t.law.parameters), t.clock)
        for t in process.transitions
    ]
    laws = sorted(process.transfers.items()), sorted(process.initial.items())
    return list(process.modes.items()), sorted(process.failed), transitions, laws


def _network(network: Network) -> Any:
    return network.junctions, list(map(str, network.links)), network.sources, network.sinks


def _switch(switch: Switch) -> Any:
    if isinstance(switch, MachineSwitch):
        machine = switch.machine
        return list(machine.states.items()), machine.initial, list(map(str, switch.moves)), switch.outputs
    return switch.strategy, switch.units, switch.need, switch.controller
