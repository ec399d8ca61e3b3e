"""The measures over a mission, each by the cheaper of the two transient methods."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Chain
from gbdmp.analyses.markov.rewards import Expected, RewardChain
from gbdmp.analyses.markov.squaring import by_squaring, seconds_to_square
from gbdmp.analyses.markov.uniformisation import by_uniformisation, seconds_to_uniformise
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

DEFAULT_MAX_SECONDS = 3600.0

_QUICK_SECONDS = 0.1
_NOTABLE_SECONDS = 60
# How long to look for a short cut before turning to the other method, or refusing.
_TRIAL_SECONDS = 2.0

_log = logging.getLogger("gbdmp")

T = TypeVar("T")


class TooSlow(ModelError):
    duration = ""


class _NoShortCut(Exception):
    pass


class Availability(NamedTuple):
    """Two chances at each time, and three totals up to the horizon."""

    down: Array  # in an explored state
    in_sink: Array
    downtime: float
    failures: float
    time_in_sink: float


class Unreliability(NamedTuple):
    """At each time, the chances of having been down, and of having reached the sink before that."""

    failed: Array
    in_sink: Array


@dataclass(frozen=True)
class Transient:
    """Solves for these times, the horizon last, unless that would take over `max_seconds`."""

    times: Array
    max_seconds: float
    progress: Progress

    def availability(self, chain: Chain) -> Availability:
        rewards = np.array([chain.down & ~chain.in_sink, chain.failure_rates, chain.in_sink])
        values, integrals = self.expected(RewardChain(chain.rates, chain.initial, rewards))
        down, _, in_sink = values.T
        downtime, failures, time_in_sink = integrals[-1]
        return Availability(down, in_sink, downtime, failures, time_in_sink)

    def unreliability(self, chain: Chain) -> Unreliability:
        chain = chain.until_down or chain
        up = np.flatnonzero(~chain.down)
        exits = sparse.hstack([chain.rates[up][:, up], sparse.csr_array(chain.failure_rates[up, None])])
        rates = sparse.vstack([exits, sparse.csr_array((1, len(up) + 1))], format="csr")
        initial = np.append(chain.initial[up], chain.initial[chain.down].sum())
        rewards = np.array(
            [np.arange(len(up) + 1) == len(up), np.append(chain.in_sink[up], False)], np.float64
        )
        return Unreliability(*self.expected(RewardChain(rates, initial, rewards)).values.T)

    def expected(self, chain: RewardChain) -> Expected:
        return self.by_the_cheaper(
            chain,
            seconds_to_uniformise(chain, self.times),
            partial(by_uniformisation, chain, self.times, self.progress),
            seconds_to_square(chain, self.times),
            partial(by_squaring, chain, self.times, self.progress),
        )

    def by_the_cheaper(
        self,
        chain: RewardChain,
        sparse_cost: float,
        by_sparse: Callable[[Callable[[float], None]], T],
        dense_cost: float,
        by_dense: Callable[[], T],
    ) -> T:
        """The sparse method gets a short trial in any case, since it may find a short cut."""
        cost = min(sparse_cost, dense_cost)
        if cost <= self.max_seconds:
            self.check_cost(chain, cost)
        affordable = sparse_cost <= max(_QUICK_SECONDS, min(dense_cost, self.max_seconds))

        def give_up(seconds: float) -> None:
            if not affordable and seconds >= min(_TRIAL_SECONDS, dense_cost / 10):
                raise _NoShortCut

        try:
            return by_sparse(give_up)
        except _NoShortCut:
            if dense_cost <= self.max_seconds:
                return by_dense()
        raise self._too_slow(chain, cost)

    def check_cost(self, chain: RewardChain, seconds: float) -> None:
        if seconds > self.max_seconds:
            raise self._too_slow(chain, seconds)
        if seconds > _NOTABLE_SECONDS:
            _log.info(f"Solving this chain may take {_duration(seconds)}.")

    def _too_slow(self, chain: RewardChain, cost: float) -> TooSlow:
        error = TooSlow(
            f"solving would take {_duration(cost)}: the chain has {len(chain.initial):,} states, and the "
            f"horizon is {chain.pace * self.times[-1]:.1e} times its shortest stay. Shorten the horizon, "
            f"slow the fastest transitions, or allow more than {self.max_seconds:g} s with --max-seconds"
        )
        error.duration = _duration(cost)
        return error


def _duration(seconds: float) -> str:
    unit, length = ("hours", 3600) if seconds > 7200 else ("minutes", 60) if seconds > 120 else ("seconds", 1)
    return f"about {float(f'{seconds / length:.2g}'):,g} {unit}"
