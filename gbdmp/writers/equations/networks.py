"""Networks as plain gates, for the languages that have no reachability."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.model.network_forms.elimination import as_plain_gates
from gbdmp.model.parts import Gate


def without_networks(model: Model) -> Model:
    gates = dict(model.gates)
    for gate in model.gates.values():
        if gate.network:
            gates |= {plain.name: plain for plain in _named(_with_every_child(gate), model)}
    return replace(model, gates=FrozenDict(gates))


def _with_every_child(gate: Gate) -> list[Gate]:
    """A node that has no say must still get its mode from the network. An `and` with false gives it that."""
    *parts, top = as_plain_gates(gate)
    read = {child for each in (*parts, top) for child in each.children}
    if idle := [child for child in gate.children if child not in read]:
        never = Gate(f"{gate.name}\nnever", 1, FrozenDict())
        children = dict.fromkeys((*idle, never.name), 1)
        parts += [never, Gate(f"{gate.name}\nidle", len(idle) + 1, FrozenDict(children))]
        top = replace(top, children=FrozenDict(top.children | {parts[-1].name: 1}))
    return [*parts, top]


def _named(gates: list[Gate], model: Model) -> list[Gate]:
    taken = {*model.parents, *model.switches, *model.targets}
    free = (name for number in count(1) if (name := f"{gates[-1].name}_part{number}") not in taken)
    names = {gate.name: next(free) for gate in gates[:-1]}
    return [
        Gate(names.get(g.name, g.name), g.threshold, FrozenDict((names.get(c, c), 1) for c in g.children))
        for g in gates
    ]
