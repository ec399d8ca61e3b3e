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
    values, integrals = transient.availability(chain)
    down, failed = np.minimum(values[:-1, 0], 1), np.minimum(transient.unreliability(chain)[:-1, 0], 1)
    return MissionMeasures(
        Curve(down, down, down),
        Curve(failed, failed, failed),
        Estimate.exactly(min(1.0, integrals[-1, 0] / transient.times[-1])),
        Estimate.exactly(integrals[-1, 1]),
    )


def bounded_measures(
    chain: Chain, transient: Transient, fastest: float, sink_may_be_down: bool
) -> MissionMeasures:
    """The sink counts as up for the lower bounds, and as down for the upper ones.

    In the sink, failures come at the model's `fastest` total rate at most. The chain without its
    sink gives the estimates.
    """
    ((values, integrals), failed), estimated = _side_by_side(
        transient,
        lambda transient: (transient.availability(chain), transient.unreliability(chain)),
        lambda transient: exact_measures(chain.without_sink(), transient),
    )
    (downtime, failures, lost_time), weight = integrals[-1], float(sink_may_be_down)
    horizon = transient.times[-1]
    mean = _within(estimated.mean_unavailability.value, downtime / horizon, weight * lost_time / horizon, 1)
    return MissionMeasures(
        Curve(*_within(estimated.unavailability.value, values[:-1, 0], weight * values[:-1, 2], 1)),
        Curve(*_within(estimated.unreliability.value, failed[:-1, 0], weight * failed[:-1, 1], 1)),
        Estimate(*map(float, mean)),
        Estimate(
            *map(float, _within(estimated.failures.value, failures, weight * fastest * lost_time, np.inf))
        ),
    )


def _within(value: Array | float, low: Array, width: Array, ceiling: float) -> tuple[Array, Array, Array]:
    high = np.minimum((low + width) * (1 + _NUMERICAL_ERROR), ceiling)
    return np.clip(value, low, high), low * (1 - _NUMERICAL_ERROR), high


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
