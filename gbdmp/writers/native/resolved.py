"""Any model as a document of our format, from its parts alone.

The numbers are resolved, so the document has no parameters: they would drive nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, Machine, MachineSwitch, Switch
from gbdmp.readers.native.document import FORMAT
from gbdmp.writers.native.resolved_maintenance import (
    cause_fields,
    crew_fields,
    duration_fields,
    stock_fields,
    with_upkeep,
)
from gbdmp.writers.native.resolved_processes import Processes, arrow
from gbdmp.writers.native.resolved_production import model_fields, own_fields
from gbdmp.writers.spelling import UniqueNames, number_text


def resolved_document(model: Model) -> dict[str, Any]:
    processes, names = Processes(), UniqueNames()
    components = {
        name: with_upkeep(c, processes.component(c.process, isinstance(c.capacity, Mapping))) | own_fields(c)
        for name, c in model.components.items()
    }
    machines = {
        switch.machine: names.of(switch.machine, switch.machine.name)
        for switch in model.switches.values()
        if isinstance(switch, MachineSwitch)
    }
    document = {
        "format": str(FORMAT),
        "name": model.name,
        "description": model.description,
        "time_unit": model.time_unit,
        "horizon": model.horizon and number_text(model.horizon),
        "top": model.top,
        **model_fields(model),
        "processes": processes.section,
        "machines": {name: _machine(machine) for machine, name in machines.items()},
        "components": components,
        "gates": {
            name: _gate(gate, bool(model.demand)) | own_fields(gate) for name, gate in model.gates.items()
        },
        "switches": {
            name: _switch(switch, machines) | _delay(switch) for name, switch in model.switches.items()
        },
        "triggers": [arrow(trigger.origin, trigger.destination) for trigger in model.triggers],
        "crews": {name: crew_fields(crew) for name, crew in model.crews.items()},
        "stocks": {name: stock_fields(stock) for name, stock in model.stocks.items()},
        "common_causes": {name: cause_fields(cause) for name, cause in model.common_causes.items()},
        "targets": {name: str(condition) for name, condition in model.targets.items()},
    }
    return {key: value for key, value in document.items() if value}


def _gate(gate: Gate, has_capacities: bool) -> dict[str, Any]:
    if network := gate.network:
        junctions = {"junctions": list(network.junctions)} if network.junctions else {}
        ends = {"from": list(network.sources), "to": list(network.sinks)}
        return {"network": list(map(str, network.links)), **junctions, **ends}
    if gate.grace:
        return {"grace": duration_fields(gate.grace), "of": next(iter(gate.children))}
    factors = {child: str(factor) for child, factor in gate.children.items()}
    children = list(factors) if set(factors.values()) == {"1"} else factors
    if gate.threshold == 1 and gate.adds and has_capacities:
        return {"need": str(len(children)), "of": children}
    if gate.threshold == 1:
        return {"or": children}
    if gate.threshold == len(children):
        return {"and": children}
    return {"at_least": str(gate.threshold), "of": children}


def _machine(machine: Machine) -> dict[str, Any]:
    fields = {
        "inputs": list(machine.ports),
        "states": {state: [str(int(on)) for on in outputs] for state, outputs in machine.states.items()},
        "initial": machine.initial,
        "transitions": [
            {arrow(move.source or "any", move.target): str(move.guard)} for move in machine.moves
        ],
    }
    return {key: value for key, value in fields.items() if value}


def _delay(switch: Switch) -> dict[str, Any]:
    return {"delay": duration_fields(switch.delay)} if switch.delay else {}


def _switch(switch: Switch, machines: Mapping[Machine, str]) -> dict[str, Any]:
    if isinstance(switch, MachineSwitch):
        wiring = {"inputs": list(switch.inputs), "outputs": list(switch.outputs)}
        return {"machine": machines[switch.machine], **wiring}
    fields = {
        "strategy": switch.strategy,
        "units": list(switch.units),
        "need": str(switch.need) if switch.need > 1 else None,
        "controller": switch.controller,
    }
    return {key: value for key, value in fields.items() if value}
