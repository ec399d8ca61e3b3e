"""Whether a partial chain supports its estimates, which know nothing of the unexplored states.

An estimate is kept only if it would stand even were the system down for as long as it may stay among
those states. Over a mission the bounds say how long that is. In the long run it is judged from the
slowest part of the model, since a slow part can be all but idle in a mission and still rule the long run.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gbdmp.analyses.markov.bounds import MissionMeasures
from gbdmp.analyses.markov.long_run import LongRun
from gbdmp.common.graph_searches import closure
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model
from gbdmp.model.parts import Machine, MachineSwitch
from gbdmp.model.process import Process, likeliest
from gbdmp.results.estimates import Curve, Estimate

# A value between bounds must be right within this factor.
MOST_ERROR_FACTOR = 2
# One without may be moved this much by the unexplored states.
_TOLERANCE = 0.05
# These leave each repair as it is. Any other key may hold one up for longer than its process can tell.
_NO_HINDRANCE = "common_causes", "stops_when"


def supported_measures(measures: MissionMeasures, model: Model, horizon: float) -> MissionMeasures:
    """With the same bounds, and NaN for each value that they leave in doubt."""
    mean, failures, unreliability = measures.mean_unavailability, measures.failures, measures.unreliability
    assert mean.low is not None and mean.high is not None
    assert failures.low is not None and failures.high is not None
    # The bound on failures counts every repair as one, which is too harsh to judge the value by.
    lost_time = (failures.high - failures.low) / (core_of(model).greatest_total_rate or 1)
    missed = lost_time * (_failing_rate(model) + 1 / horizon) + unreliability.high[-1] - unreliability.low[-1]
    most_failures = min(failures.high, failures.low + missed)
    down, failed = (
        replace(curve, value=_if_close(curve.value, curve.low, curve.high))
        for curve in (measures.unavailability, unreliability)
    )
    return MissionMeasures(
        down,
        failed,
        replace(mean, value=float(_if_close(mean.value, mean.low, mean.high))),
        replace(failures, value=float(_if_close(failures.value, failures.low, most_failures))),
    )


def _if_close(value: Array | float, low: Array | float, high: Array | float) -> Array:
    return np.where((value <= MOST_ERROR_FACTOR * low) & (high <= MOST_ERROR_FACTOR * value), value, math.nan)


def is_left_out(estimate: Estimate | Curve) -> bool:
    return bool(np.isnan(estimate.value).any())


def supported_long_run(found: LongRun, leak_rate: float, model: Model, absence: float) -> LongRun | None:
    """`found` is of the chain that starts again from its sink, which it does at `leak_rate`."""
    if found.mut is None or found.mdt is None or not leak_rate:
        return None
    cycle = found.mut + found.mdt
    if leak_rate * absence > _TOLERANCE * min(found.mut, found.mdt) / cycle:
        return None
    missed = leak_rate * (1 + absence * _failing_rate(model))
    return found if missed <= _TOLERANCE / cycle else replace(found, mut=None, mdt=None)


def supported_mttf(mttf: Estimate, model: Model) -> Estimate:
    """The sink must seldom come before a failure, and must not be a place to stay up in for long."""
    if mttf.high is not None or mttf.low is None or is_left_out(mttf):
        return mttf
    absence = longest_absence(model, hidden_failures=False)  # those do not put a failure off
    leak = 1 - mttf.low / mttf.value if mttf.value else 1.0
    is_supported = math.isfinite(absence) and leak * (mttf.value + absence) < _TOLERANCE * mttf.value
    return mttf if is_supported else replace(mttf, value=math.nan)


def longest_absence(model: Model, hidden_failures: bool = True) -> float:
    """About how long the system takes to come back from a remote state. Infinite if it may never."""
    machines = [switch for switch in model.switches.values() if isinstance(switch, MachineSwitch)]
    processes = {id(c.process): c.process for c in model.components.values()}.values()
    if (
        model.dependencies
        or any(each.key not in _NO_HINDRANCE for each in model.plant_keys)
        or not all(process.always_recovers for process in processes)
        or any(_can_latch(switch.machine) for switch in machines)
    ):
        return math.inf
    # A machine may keep its state until an input changes.
    read = closure((node for switch in machines for node in switch.inputs), model.children)
    stays = (
        1 / sum(transition.rate for transition in exits)
        for name in read
        if name in model.components
        for exits in model.components[name].process.exits.values()
        if any(transition.rate for transition in exits)
    )
    return max([*(_recovery_time(process, hidden_failures) for process in processes), *stays])


def _can_latch(machine: Machine) -> bool:
    sources: dict[str, list[str]] = {}
    for move in machine.moves:
        sources.setdefault(move.target, []).extend(machine.states if move.source is None else [move.source])
    return len(closure([machine.initial], sources)) < len(machine.states)


def _recovery_time(process: Process, hidden_failures: bool) -> float:
    """The longest mean time to the first state of a mode. A hidden failure waits for a change of mode."""
    homes = {likeliest(law) for law in process.initial.values()} - process.failed
    homes |= {states[0] for states in process.modes.values()} - process.failed
    steps = [(t.source, t.target, t.rate) for t in process.transitions if t.rate]
    onwards: dict[str, list[str]] = {}
    backwards: dict[str, list[str]] = {}
    for source, target, _ in steps:
        onwards.setdefault(source, []).append(target)
        backwards.setdefault(target, []).append(source)
    for (source, _), law in process.transfers.items():
        onwards.setdefault(source, []).extend(target for target, _ in law)
    reached = closure((state for law in process.initial.values() for state, _ in law), onwards)
    if not hidden_failures:
        homes |= process.failed - closure(homes, backwards).keys()
    away = {state: place for place, state in enumerate(s for s in reached if s not in homes)}
    if not away.keys() <= closure(homes, backwards).keys():
        return math.inf
    leaving = np.zeros((len(away), len(away)))
    for source, target, rate in steps:
        if source in away:
            leaving[away[source], away[source]] += rate
            if target in away:
                leaving[away[source], away[target]] -= rate
    try:
        return float(np.abs(np.linalg.solve(leaving, np.ones(len(away)))).max(initial=0))
    except np.linalg.LinAlgError:  # the way back is lost in rounding
        return math.inf


def _failing_rate(model: Model) -> float:
    """The greatest total rate of events, repairs apart."""
    return sum(
        max(
            (sum(t.rate for t in exits) for s, exits in c.process.exits.items() if s not in c.process.failed),
            default=0.0,
        )
        for c in core_of(model).components.values()
    )
