"""Transient measures of sparse chains, by uniformisation (Jensen's method)."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.rewards import Expected, RewardChain, last_step, poisson_mixture
from gbdmp.analyses.markov.squaring import by_squaring
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.tables.layout import Array

_STEPS_PER_LOOK = 64
_EXTRAPOLATION_ERROR = 1e-7
_MOST_ABSORBING_STATES = 8
# Below this, the steps left out after `last_step` could matter.
_TINY = 1e-27
# The states of a lumped chain: one for all that move, and then those that absorb.
_MOVING, _ABSORBING = 0, slice(1, None)


def seconds_to_uniformise(chain: RewardChain, times: Array) -> float:
    """A rough cost, if the law never takes on its final shape."""
    return last_step(chain.pace * times[-1]) * _seconds_per_step(chain)


def _seconds_per_step(chain: RewardChain) -> float:
    return float(6e-6 + 1.2e-9 * (chain.rates.nnz + 4 * len(chain.initial)))


def by_uniformisation(
    chain: RewardChain, times: Array, progress: Progress, give_up: Callable[[float], None]
) -> Expected:
    """`give_up` is told the work done, in rough seconds, for as long as no short cut is in sight."""
    walk = _Walk(chain)
    steps = last_step(chain.pace * times[-1])
    while walk.steps < steps:
        give_up(walk.steps * _seconds_per_step(chain))
        walk.advance(min(_STEPS_PER_LOOK, steps - walk.steps))
        progress("Solving", walk.steps / steps)
        # By this time, histories with fewer steps than were taken have no weight left.
        switch = 2 * last_step(walk.steps) - walk.steps
        if last_step(switch) < steps and walk.keeps_its_shape(steps):
            return walk.extrapolated(switch / chain.pace, times)
    expected = walk.expected(times)
    if times[-1] > 0 and _may_lack_steps(chain, expected, walk.steps):
        walk.advance(last_step(chain.pace * times[-1], deep=True) - walk.steps)
        expected = walk.expected(times)
    return expected


def _may_lack_steps(chain: RewardChain, expected: Expected, steps: int) -> bool:
    """A reward may be tiny, or so many steps away that it has not been reached yet."""
    last = expected.values[-1, chain.rewards.any(axis=1)]
    return bool(((last < _TINY) & ((last > 0) | (steps < len(chain.initial)))).any())


class _Walk:
    """The law of the uniformised chain, step by step, and the rewards that it gives."""

    def __init__(self, chain: RewardChain) -> None:
        self._chain = chain
        self._moving = chain.exit_rates > 0
        self._absorbing = np.flatnonzero(~self._moving)
        self._can_extrapolate = len(self._absorbing) <= _MOST_ABSORBING_STATES and self._moving.any()
        self._step = chain.step_matrix()
        self._rewards = sparse.csr_array(chain.rewards)
        self._previous = self._law = chain.initial
        self._per_step = [np.array([self._rewards @ self._law])]
        self.steps = 0

    def advance(self, steps: int) -> None:
        rewards = np.empty((steps, self._rewards.shape[0]))
        for step in range(steps):
            self._previous, self._law = self._law, self._step @ self._law
            rewards[step] = self._rewards @ self._law
        self._per_step.append(rewards)
        self.steps += steps

    def expected(self, times: Array) -> Expected:
        return poisson_mixture(np.concatenate(self._per_step), self._chain.pace, times)

    def keeps_its_shape(self, steps: int) -> bool:
        """Whether the law outside the absorbing states will only shrink, as a whole, for so many steps.

        If one step multiplies every entry by a factor in [a, b], so does each later step, because
        the matrix is not negative (Collatz and Wielandt). So this is a proof, and no guess.
        """
        if not self._can_extrapolate:
            return False
        before, after = self._previous[self._moving], self._law[self._moving]
        held = before > 0
        if not held.any() or after[~held].any():
            return False
        factors = after[held] / before[held]
        return bool((np.ptp(factors) + 1e-16) * steps < _EXTRAPOLATION_ERROR * factors.max())

    def extrapolated(self, switch: float, times: Array) -> Expected:
        """From the time `switch` on, all the moving states are lumped into one."""
        chain, absorbing = self._chain, self._absorbing
        shape = np.where(self._moving, self._law, 0) / math.fsum(self._law[self._moving])
        rates = np.zeros((1 + len(absorbing),) * 2)
        rates[_MOVING, _ABSORBING] = (shape @ chain.rates)[absorbing]
        rewards = np.column_stack([chain.rewards @ shape, chain.rewards[:, absorbing]])
        law = self._law_at(switch, np.append(self._law[self._moving].sum(), self._law[absorbing]), rates)
        self.advance(last_step(chain.pace * switch) - self.steps)
        early = self.expected(np.append(times[times <= switch], switch))
        lumped = RewardChain(sparse.csr_array(rates), law, rewards)
        late = by_squaring(lumped, times[times > switch] - switch, silent)
        return Expected(
            np.concatenate([early.values[:-1], late.values]),
            np.concatenate([early.integrals[:-1], early.integrals[-1] + late.integrals]),
        )

    def _law_at(self, time: float, lumped_law: Array, rates: Array) -> Array:
        """The lumped law at a time by which more steps than so far have certainly been taken."""
        leak, pace = rates[_MOVING].sum(), self._chain.pace
        # The mean of (1 - leak / pace) ** (N - steps), for a Poisson number N of steps.
        exponent = -leak * time - self.steps * math.log1p(-leak / pace)
        absorbed = lumped_law[_MOVING] * -math.expm1(exponent) * rates[_MOVING, _ABSORBING] / (leak or 1.0)
        return np.append(lumped_law[_MOVING] * math.exp(exponent), lumped_law[_ABSORBING] + absorbed)
