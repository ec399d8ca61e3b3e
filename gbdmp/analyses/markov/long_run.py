"""Long-run measures. Each is reduced to the stationary law of an irreducible chain."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gbdmp.analyses.markov.chain import Chain, Sparse
from gbdmp.analyses.markov.stationary import ACCURACY, stationary_law
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Estimate

# The outcome of a state that is only passed through.
_PASSING = -1
# Outcomes in the long run. Each closed class with both up and down states has its own, from the last on.
_ENDS_UP, _ENDS_DOWN, _FIRST_MIXED = range(3)
# Outcomes of a life, and their number.
_FAILS, _LEAKS, _LIFE_OUTCOMES = range(3)
# States of a renewal chain.
_RESTART, _FIRST_OUTCOME = range(2)


class AbsorbedShares(NamedTuple):
    down: float
    up: float


@dataclass(frozen=True)
class LongRun:
    """`mut` and `mdt` are None where failures may die out.

    `last_share` is the share of time in the last state, if that lies in a class that keeps failing.
    """

    unavailability: float
    mut: float | None
    mdt: float | None
    last_share: float = 0.0


def long_run(chain: Chain, progress: Progress) -> LongRun:
    classes, closed = _classes(chain.rates)
    failure_rates = chain.failure_rates
    sizes = np.bincount(classes)
    down_states = np.bincount(classes, chain.down)
    fails = np.bincount(classes, failure_rates) > 0  # perhaps only for an instant, in a vanishing state
    mixed = closed & (fails | (down_states > 0) & (down_states < sizes))
    # A class that is up or down throughout needs no solving, and all such classes act as two.
    outcomes = np.where(closed, np.where(down_states > 0, _ENDS_DOWN, _ENDS_UP), _PASSING)
    outcomes[mixed] = _FIRST_MIXED + np.arange(mixed.sum())
    chances = _absorption_chances(chain, outcomes[classes], progress)
    up, down, frequency, last_share = chances[_ENDS_UP], chances[_ENDS_DOWN], 0.0, 0.0
    by_class = np.argsort(classes, kind="stable")
    ends = np.cumsum(sizes)
    for number, chance in zip(np.flatnonzero(mixed), chances[_FIRST_MIXED:], strict=True):
        states = by_class[ends[number] - sizes[number] : ends[number]]
        law = chance * stationary_law(chain.rates[states][:, states], progress)
        up += law[~chain.down[states]].sum()
        down += law[chain.down[states]].sum()
        frequency += law @ failure_rates[states]
        last_share += float(law[-1]) * (number == classes[-1])
    if (closed & ~mixed).any() or frequency == 0:
        return LongRun(min(1.0, float(down)), None, None)
    return LongRun(min(1.0, float(down)), float(up / frequency), float(down / frequency), last_share)


def absorbed_shares(chain: Chain, progress: Progress) -> AbsorbedShares:
    """The chances of ending down and of ending up, where no down state leads to an up one."""
    classes, closed = _classes(chain.rates)
    outcomes = np.where(closed[classes], np.where(chain.down, _ENDS_DOWN, _ENDS_UP), _PASSING)
    chances = _absorption_chances(chain, outcomes, progress)
    return AbsorbedShares(float(chances[_ENDS_DOWN]), float(chances[_ENDS_UP]))


def mean_time_to_failure(chain: Chain, progress: Progress) -> Estimate:
    """Restart at every failure: the time up per failure is then the MTTF.

    A partial chain restarts from its sink too, and the time up per restart is a lower bound.
    """
    chain = chain.until_down or chain
    outcomes = np.where(chain.down, _FAILS, np.where(chain.in_sink, _LEAKS, _PASSING))
    renewed = _renewal(chain, outcomes, _LIFE_OUTCOMES)
    classes, closed = _classes(renewed)
    if not closed[classes[_RESTART]]:
        return Estimate.exactly(math.inf)
    states = np.flatnonzero(classes == classes[_RESTART])
    law = np.zeros(len(classes))
    law[states] = stationary_law(renewed[states][:, states], progress)
    restarts, failures, leaks = law[_RESTART], law[_FIRST_OUTCOME + _FAILS], law[_FIRST_OUTCOME + _LEAKS]
    time_up = law[_FIRST_OUTCOME + _LIFE_OUTCOMES :].sum()
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        low, value = float(time_up / restarts), float(time_up / failures)
    if leaks == 0:
        return Estimate.exactly(low)
    return Estimate(value if failures else math.nan, low * (1 - ACCURACY), None)


def _classes(rates: Sparse) -> tuple[Array, Array]:
    """The communicating class of each state, and whether each class is closed."""
    count, classes = csgraph.connected_components(rates, connection="strong")
    sources = np.repeat(classes, np.diff(rates.indptr))
    closed = np.ones(count, np.bool_)
    closed[sources[sources != classes[rates.indices]]] = False
    return classes, closed


def _absorption_chances(chain: Chain, outcomes: Array, progress: Progress) -> Array:
    """The chance of ending in each outcome. `outcomes` has that of each state."""
    possible = np.unique(outcomes[outcomes != _PASSING])
    chances = np.zeros(max(_FIRST_MIXED, possible[-1] + 1))
    if len(possible) == 1:
        chances[possible] = 1.0
    else:
        renewed = _renewal(
            chain,
            np.where(outcomes == _PASSING, _PASSING, np.searchsorted(possible, outcomes)),
            len(possible),
        )
        visits = stationary_law(renewed, progress)[_FIRST_OUTCOME : _FIRST_OUTCOME + len(possible)]
        chances[possible] = visits / visits.sum()
    return chances


def _renewal(chain: Chain, outcomes: Array, count: int) -> Sparse:
    """The chain that begins again whenever it reaches an outcome.

    State `_RESTART` draws from the initial law, and the next `count` stand for the outcomes and lead back to
    it, all at rate 1. The other states that can be reached follow.
    """
    passing = np.flatnonzero(outcomes == _PASSING)
    size = _FIRST_OUTCOME + count + len(passing)
    places = (_FIRST_OUTCOME + outcomes).astype(np.int32)
    places[passing] = np.arange(_FIRST_OUTCOME + count, size)
    rows = sparse.vstack([sparse.csr_array(chain.initial[None]), chain.rates[passing]], format="csr")
    rows = sparse.csr_array((rows.data, places[rows.indices], rows.indptr), shape=(rows.shape[0], size))
    back = sparse.csr_array(
        (np.ones(count), np.full(count, _RESTART, np.int32), np.arange(count + 1)), shape=(count, size)
    )
    renewed = sparse.vstack([rows[:_FIRST_OUTCOME], back, rows[_FIRST_OUTCOME:]], format="csr")
    renewed.sum_duplicates()
    kept = np.union1d(
        csgraph.breadth_first_order(renewed, _RESTART, return_predecessors=False),
        np.arange(_FIRST_OUTCOME + count),
    )
    return renewed if len(kept) == size else renewed[kept][:, kept]
