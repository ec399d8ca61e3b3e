"""Each component on its own, and always active: its unavailability, and how often it fails and recovers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gbdmp.common.errors import ModelError, Problem, quoted
from gbdmp.common.progress import silent
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.formulas import NO_DATA
from gbdmp.model.laws import Law
from gbdmp.model.parts import Component
from gbdmp.model.process import Process


class NoProbability(ModelError):
    """The tree's logic is clear, but the probability of an event is not known or cannot be computed here."""


class Behaviour(NamedTuple):
    """Over the times. The rates are at the last, given that it is up or down then; None if unknown."""

    down: Array
    up: Array
    failure_rate: float | None
    repair_rate: float | None


def behaviour_of(component: Component, times: Array) -> Behaviour:
    process = component.process
    if component.formula and component.formula.operator == NO_DATA:
        raise NoProbability(f"{quoted(component.name)} has no data", component.where)
    if component.formula:
        down = np.array([component.formula.probability_at(time, component.where) for time in times.tolist()])
        up = np.array([component.formula.complement_at(time, component.where) for time in times.tolist()])
        return Behaviour(down, up, None, None)
    states = process.modes[1]
    transitions = [transition for state in states for transition in process.exits[state]]
    start = np.array([dict(process.initial[1]).get(state, 0.0) for state in states])
    failed = np.array([state in process.failed for state in states])
    if timed := [transition for transition in transitions if transition.law]:
        life = timed[0]
        if (
            len(transitions) > 1
            or life.law is None
            or start[states.index(life.source)] < 1
            or life.target not in process.failed
            or life.source in process.failed
        ):
            message = f"{quoted(component.name)} has a law and other transitions, and so no formula"
            raise NoProbability(f"{message}; use `gbdmp simulate`", component.where)
        return _life(life.law, times)
    if len(states) == 2 and failed.sum() == 1:
        failure, repair = [
            sum(t.rate for t in transitions if t.source != t.target and (t.source in process.failed) == was)
            for was in (False, True)
        ]
        return _two_states(failure, repair, float(start @ failed), float(start @ ~failed), times)
    return _chain(process, start, failed, times)


def without_probability(error: ModelError) -> ModelError:
    """The refusal of an analysis that cannot do without one."""
    return ModelError(
        Problem(f"{p.message}. --cut-sets alone needs no probabilities", p.where) for p in error.problems
    )


def constants_among(behaviours: Mapping[str, Behaviour]) -> dict[str, bool]:
    """The events that are certain, or impossible, at each of the times. Plant models have many, as flags."""
    return {name: not b.up.any() for name, b in behaviours.items() if not (b.up.any() and b.down.any())}


def by_time(behaviours: list[Behaviour], count: int) -> Array:
    """For each time, the chance of each level."""
    by_level = np.array([side for each in behaviours for side in (each.down, each.up)]).reshape(-1, count)
    return np.ascontiguousarray(by_level.T)


def _two_states(failure: float, repair: float, down: float, up: float, times: Array) -> Behaviour:
    """`down` and `up` are the chances at time 0."""
    total = failure + repair
    kept, moved = np.exp(-total * times), -np.expm1(-total * times) / (total or 1.0)
    return Behaviour(down * kept + failure * moved, up * kept + repair * moved, failure, repair)


def _life(law: Law, times: Array) -> Behaviour:
    down, up = np.array([law.tails(time) for time in times.tolist()]).T.copy()
    return Behaviour(down, up, law.hazard_rate(float(times[-1])), 0.0)


def _chain(process: Process, start: Array, failed: Array, times: Array) -> Behaviour:
    from scipy import sparse

    from gbdmp.analyses.markov.rewards import RewardChain
    from gbdmp.analyses.markov.transient import DEFAULT_MAX_SECONDS, Transient

    places = {state: place for place, state in enumerate(process.modes[1])}
    rates = sparse.dok_array((len(places),) * 2)
    for transition in process.transitions:
        if transition.source in places and transition.source != transition.target:
            rates[places[transition.source], places[transition.target]] = transition.rate
    rates = rates.tocsr()
    rewards = np.array(
        [failed, ~failed, ~failed * (rates @ (1.0 * failed)), failed * (rates @ (1.0 * ~failed))]
    )
    values = Transient(times, DEFAULT_MAX_SECONDS, silent).expected(RewardChain(rates, start, rewards)).values
    down, up, failing, recovering = values[-1]
    return Behaviour(values[:, 0], values[:, 1], float(failing / (up or 1)), float(recovering / (down or 1)))
