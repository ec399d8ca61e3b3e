"""The switched Markov process of a component."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import Process
from gbdmp.model.production.capacities import capacities_of
from gbdmp.model.production.shares import flow_text
from gbdmp.views.as_written import guard_of, short_number, timing
from gbdmp.views.diagrams.graphs.graph import Graph, Link, Vertex
from gbdmp.views.maintenance import maintenance_notes


def process_graph(model: Model, name: str) -> Graph:
    """`name` is that of a component, or of a process that its components share."""
    component = _find(model, name)
    process = component.process
    label = partial(timing, component, time_unit=model.time_unit, digits=4)
    inputs = component.inputs if name in model.components else None
    return Graph(
        "process",
        f"{name} ({process.name})" if process.name not in ("", name) else name,
        tuple(_states(process, _capacities(model, name, component))),
        (
            *(
                Link(t.source, t.target, "transition", label(t) + guard_of(t, inputs))
                for t in process.transitions
            ),
            *_transfers(process),
        ),
        remarks=maintenance_notes(model, [name] if name in model.components and not process.name else []),
    )


def _find(model: Model, name: str) -> Component:
    if name in model.components:
        users = [model.components[name]]
    else:
        users = [c for c in model.components.values() if name and c.process.name == name]
    if not users:
        known = [*(c.process.name for c in model.components.values() if c.process.name), *model.components]
        raise ModelError(f"{quoted(name)} is no component, nor the process of one{suggestion(name, known)}")
    if users[0].formula:
        raise ModelError(f"{quoted(name)} has a formula for its probability, and no process", users[0].where)
    if len({(user.process.transitions, user.process.transfers) for user in users}) > 1:
        names = listed(user.name for user in users)
        raise ModelError(
            f"the components of process {quoted(name)} differ in their data; name one of {names}"
        )
    return users[0]


def _capacities(model: Model, name: str, first: Component) -> dict[str, str]:
    """For each state, where they are given by state and are the same for all who share the picture."""
    users = (
        [first]
        if name in model.components
        else [c for c in model.components.values() if c.process.name == name]
    )
    if not isinstance(first.capacity, Mapping) or any(each.capacity != first.capacity for each in users):
        return {}
    sound = (state for state in first.process.states if state not in first.process.failed)
    return {s: f"capacity {flow_text(capacities_of(model).in_state(first.name, s), model)}" for s in sound}


def _states(process: Process, captions: Mapping[str, str]) -> Iterator[Vertex]:
    for mode, states in process.modes.items():
        group = f"mode {mode}{', inactive' * (mode == 0)}" * process.switched
        for state in states:
            symbol = "failed" if state in process.failed else "sound"
            yield Vertex(state, "state", symbol, caption=captions.get(state, ""), group=group)


def _transfers(process: Process) -> Iterator[Link]:
    """One link stands for two that are certain and opposite."""
    chances = {(a, b): chance for (a, _), law in process.transfers.items() for b, chance in law}
    for (source, target), chance in chances.items():
        if chance != 1 or chances.get((target, source)) != 1:
            label = "" if chance == 1 else short_number(chance, 6)
            yield Link(source, target, "transfer", label)
        elif process.mode_of[source] < process.mode_of[target]:
            yield Link(source, target, "transfer", both_ways=True)
