"""Lowers the then gate, the order of demands, and the way in which a BDMP starts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.bdmp.leaves import Phase
from gbdmp.model.conditions import And, Condition, Failed, InMode, InState, Or
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate, OnDemand


def lowered_fields(model: Model) -> dict[str, Any]:
    """Those of the core that differ from the model's."""
    components = model.components
    if _may_start_with_a_failure(model):
        components = FrozenDict((name, _without_a_past(each)) for name, each in components.items())
    gates = (lowered for gate in model.gates.values() for lowered in _gates_for(gate))
    return {
        "components": components,
        "gates": FrozenDict((gate.name, gate) for gate in gates),
        "holds": FrozenDict((n, _hold(n, c.on_demand)) for n, c in components.items() if c.on_demand),
    }


def _gates_for(gate: Gate) -> Iterator[Gate]:
    """An exclusive pand is a then gate that any repair ends. A second one can keep it failed for longer.

    That one, over what keeps the gate failed and the negation of the first, remembers that the negation
    was up while the keeper was failed. It forgets when the keeper recovers, and no sooner.
    """
    if gate.kind != "then":
        yield gate
        return
    in_order = replace(gate, kind="pand", exclusive=True, until="any")
    if gate.until == "any":
        yield in_order
        return
    # No name of the user's has a line break.
    order, negation, keeper, kept = (f"{gate.name}\n{number}" for number in range(4))
    first, second = gate.children
    keeping = {"first": [first], "second": [second], "both": [first, second]}[gate.until]
    yield replace(in_order, name=order)
    yield Gate(negation, 0, FrozenDict({order: 0}), at_most=0)
    yield Gate(keeper, 1, FrozenDict(dict.fromkeys(keeping, 0)))
    yield Gate(kept, 2, FrozenDict({keeper: 0, negation: 0}), "pand", exclusive=True)
    yield Gate(gate.name, 1, FrozenDict({order: 1, kept: 0}), where=gate.where)


def without_helpers(memories: Mapping[str, str]) -> dict[str, str]:
    """In the label of a state, what the helpers of a then gate remember stands under that gate's name."""
    labels: dict[str, str] = {}
    for name, memory in memories.items():
        gate, _, helper = name.partition("\n")
        labels[gate] = labels[gate] + ", kept" * ("\n" in memory) if gate in labels and helper else memory
    return labels


def _hold(name: str, demand: OnDemand) -> Condition:
    """A leaf has a demand pending while it is asked for mode 1 and is still in mode 0."""
    states = ("S", "F1") if demand.waits_for_repair else ("S",)
    return Or((Failed(name), *(And((InMode(n, "==", 1), InState(n, states))) for n in demand.after)))


def _may_start_with_a_failure(model: Model) -> bool:
    """Otherwise the first round asks for the very modes that the components start in."""
    processes = {id(c.process): c.process for c in model.components.values()}.values()
    return (
        bool(model.switches)
        or any(not gate.threshold for gate in model.gates.values())
        or any(x in each.failed for each in processes for law in each.initial.values() for x, _ in law)
    )


def _without_a_past(component: Component) -> Component:
    """The modes at the start are those with no node failed, which no round may ever ask for.

    Leaving such a mode must not try a leaf on demand, nor begin a phase. So each of those starts in the
    mode whose transfer does neither.
    """
    process = component.process
    if not component.on_demand and not isinstance(process, Phase):
        return component
    harmless = process.modes[bool(component.on_demand)]
    initial = FrozenDict(
        (mode, tuple((harmless[process.modes[mode].index(x)], p) for x, p in law))
        for mode, law in process.initial.items()
    )
    return replace(component, process=replace(process, initial=initial))
