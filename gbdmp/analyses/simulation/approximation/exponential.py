"""Exponential laws that act much like a model's own over a mission."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.model import Model
from gbdmp.model.process import Process, Transition, likeliest

_LEAST_HAZARD = 1e-60


def equivalent_rate(transition: Transition, horizon: float) -> float:
    """It matches the law at its characteristic life or, if that comes later, at the horizon."""
    if transition.law is None:
        return transition.rate
    if (life := transition.law.age_at_hazard(1.0)) <= horizon:
        return 1 / max(life, 1e-9 * horizon)
    return max(_LEAST_HAZARD, transition.law.cumulative_hazard(horizon)) / horizon


def with_equivalent_rates(model: Model, horizon: float) -> Model:
    if not model.first_timed_transition:
        return model
    processes = {id(c.process): c.process for c in model.components.values()}
    for key, process in processes.items():
        moves = (Transition(t.source, t.target, equivalent_rate(t, horizon)) for t in process.transitions)
        processes[key] = replace(process, transitions=tuple(moves))
    components = {name: replace(c, process=processes[id(c.process)]) for name, c in model.components.items()}
    return replace(model, components=FrozenDict(components))


def generator_of(process: Process, mode: int, horizon: float) -> Array:
    """Of the states of one mode, in their order."""
    places = {state: place for place, state in enumerate(process.modes[mode])}
    generator = np.zeros((len(places), len(places)))
    for state, place in places.items():
        for transition in (*process.exits[state], *_repairs_in_standby(process, state)):
            rate = equivalent_rate(transition, horizon)
            generator[place, places[transition.target]] += rate
            generator[place, place] -= rate
    return generator


def _repairs_in_standby(process: Process, state: str) -> Iterator[Transition]:
    """A part that can be mended only when it is stopped is taken to be stopped for that."""
    mode = process.mode_of[state]
    if (state, 0) not in process.transfers:
        return
    as_new = {new for new, _ in process.initial[mode]} - process.failed
    if any(transition.target in as_new for transition in process.exits[state]):
        return
    for transition in process.exits[likeliest(process.transfers[state, 0])]:
        target = likeliest(process.transfers[transition.target, mode])
        if target in as_new and target != state:
            yield replace(transition, source=state, target=target)
