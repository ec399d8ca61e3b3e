"""What the guiding chain proves about the measures, and how estimates are held against it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Chain
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.analyses.markov.squaring import seconds_to_square
from gbdmp.analyses.markov.transient import Transient
from gbdmp.analyses.markov.uniformisation import seconds_to_uniformise
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve

# By the methods' own estimates, so that the clock has no say.
_AFFORDABLE_SECONDS = 0.25
_NUMERICAL_ERROR = 1e-6


class Guarantee(NamedTuple):
    """Bounds at each time, or one of each for a mean."""

    low: Array
    high: Array

    def contradicts(self, curve: Curve) -> Array:
        return np.asarray((curve.high < self.low) | (curve.low > self.high))

    def reconciled(self, stated: Curve, generous: Curve) -> Curve:
        """Where the `stated` interval misses by chance, it is stretched as far as the `generous` one allows.

        Where that misses too, the sample is wrong, and the bounds take its place.
        """
        low = np.where(stated.low > self.high, np.maximum(generous.low, self.low), stated.low)
        high = np.where(stated.high < self.low, np.minimum(generous.high, self.high), stated.high)
        wrong = self.contradicts(generous)
        value = np.clip(stated.value, self.low, self.high)
        return Curve(*np.where(wrong, [value, self.low, self.high], [stated.value, low, high]))


def guarantees_of(chain: Chain, model: Model, mission: Mission, progress: Progress) -> dict[str, Guarantee]:
    """From as much of the chain as is quick to solve: what leaves it counts as up, and then as down."""
    times = np.array([*mission.times, mission.horizon])
    while chain.explored > 1 and _seconds_to_solve(chain, times) > _AFFORDABLE_SECONDS:
        chain = _first_states(chain, chain.explored // 2)
    transient = Transient(times, np.inf, progress)
    availability, unreliability = transient.availability(chain), transient.unreliability(chain)
    downtime, failures = np.array([availability.downtime]), np.array([availability.failures])
    time_outside = np.array([availability.time_in_sink])

    def between(low: Array, width: Array, ceiling: float) -> Guarantee:
        return Guarantee(
            low * (1 - _NUMERICAL_ERROR), np.minimum((low + width) * (1 + _NUMERICAL_ERROR), ceiling)
        )

    return {
        "mean_unavailability": between(downtime / mission.horizon, time_outside / mission.horizon, 1),
        "failures": between(failures, time_outside * model.greatest_total_rate, np.inf),
        "unavailability": between(availability.down[:-1], availability.in_sink[:-1], 1),
        "unreliability": between(unreliability.failed[:-1], unreliability.in_sink[:-1], 1),
    }


def _seconds_to_solve(chain: Chain, times: Array) -> float:
    problem = RewardChain(chain.rates, chain.initial, np.zeros((0, len(chain.initial))))
    return min(seconds_to_uniformise(problem, times), seconds_to_square(problem, times))


def _first_states(chain: Chain, size: int) -> Chain:
    """They were explored first as the likeliest. The others join the sink."""
    states = np.arange(len(chain.down))
    places = np.where(states < size, states, size + chain.down)
    merging = sparse.csr_array((np.ones(len(states)), (states, places)), shape=(len(states), size + 2))
    rates = sparse.vstack([chain.rates[:size] @ merging, sparse.csr_array((2, size + 2))], format="csr")
    return Chain(rates, chain.initial @ merging, np.append(chain.down[:size], [False, True]), True)
