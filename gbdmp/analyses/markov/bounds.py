"""The measures over a mission, between the bounds that a partial chain guarantees."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeVar

import numpy as np

from gbdmp.analyses.markov.chain import Chain
from gbdmp.analyses.markov.transient import Transient
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import estimate_in

T = TypeVar("T")

# The transient methods are at least this accurate, and the bounds allow for it.
_NUMERICAL_ERROR = 1e-7


@dataclass(frozen=True)
class MissionMeasures:
    unavailability: Curve
    unreliability: Curve
    mean_unavailability: Estimate
    failures: Estimate

    def estimate(self, measure: str) -> Estimate:
        return estimate_in(self, measure)


def exact_measures(chain: Chain, transient: Transient) -> MissionMeasures:
    availability, unreliability = transient.availability(chain), transient.unreliability(chain)
    down, failed = np.minimum(availability.down[:-1], 1), np.minimum(unreliability.failed[:-1], 1)
    return MissionMeasures(
        Curve(down, down, down),
        Curve(failed, failed, failed),
        Estimate.exactly(min(1.0, availability.downtime / transient.times[-1])),
        Estimate.exactly(availability.failures),
    )


def bounded_measures(
    chain: Chain, transient: Transient, fastest: float, sink_may_be_down: bool
) -> MissionMeasures:
    """The sink counts as up for the lower bounds, and as down for the upper ones.

    In the sink, failures come at the model's `fastest` total rate at most. The chain without its
    sink gives the estimates.
    """
    (availability, unreliability), estimated = _side_by_side(
        transient,
        lambda transient: (transient.availability(chain), transient.unreliability(chain)),
        lambda transient: exact_measures(chain.without_sink(), transient),
    )
    downtime, failures, lost_time = availability.downtime, availability.failures, availability.time_in_sink
    horizon, weight = transient.times[-1], float(sink_may_be_down)
    mean = _within(estimated.mean_unavailability.value, downtime / horizon, weight * lost_time / horizon, 1)

    def curve(estimate: Curve, low: Array, in_sink: Array) -> Curve:
        return Curve(*_within(estimate.value, low[:-1], weight * in_sink[:-1], 1))

    return MissionMeasures(
        curve(estimated.unavailability, availability.down, availability.in_sink),
        curve(estimated.unreliability, unreliability.failed, unreliability.in_sink),
        Estimate(*map(float, mean)),
        Estimate(
            *map(float, _within(estimated.failures.value, failures, weight * fastest * lost_time, np.inf))
        ),
    )


def _within(
    value: Array | float, low: Array | float, width: Array | float, ceiling: float
) -> tuple[Array, Array, Array]:
    high = np.minimum((low + width) * (1 + _NUMERICAL_ERROR), ceiling)
    return np.clip(value, low, high), np.multiply(low, 1 - _NUMERICAL_ERROR), high


class _Abandoned(Exception):
    pass


def _side_by_side(
    transient: Transient, first: Callable[[Transient], T], second: Callable[[Transient], MissionMeasures]
) -> tuple[T, MissionMeasures]:
    """SciPy's sparse product releases the interpreter's lock, so the second job gets a core of its own."""
    abandoned = Event()

    def check(activity: str, share: float | None) -> None:
        if abandoned.is_set():
            raise _Abandoned

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(second, replace(transient, progress=check))
        try:
            return first(transient), future.result()
        finally:
            abandoned.set()
