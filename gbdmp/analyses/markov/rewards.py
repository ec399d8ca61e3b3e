"""The problem that the transient methods solve, and the pieces that they share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Sparse
from gbdmp.kernel.tables.layout import Array


@dataclass(frozen=True)
class RewardChain:
    """A chain without its diagonal, and a row of `rewards` for each quantity to follow. None is negative."""

    rates: Sparse
    initial: Array
    rewards: Array

    @cached_property
    def exit_rates(self) -> Array:
        return np.asarray(self.rates.sum(axis=1))

    @cached_property
    def pace(self) -> float:
        """The rate of uniformisation. A little above the fastest state's, so that the steps cannot cycle."""
        return max(1.02 * float(self.exit_rates.max()), 1e-200)  # its inverse must be a float too

    def step_matrix(self) -> Sparse:
        """Takes a law, as a column, one step of the uniformised chain further."""
        return sparse.csr_array(
            self.rates.T / self.pace + sparse.diags_array(1 - self.exit_rates / self.pace)
        )


class Expected(NamedTuple):
    """The expected rewards at each time, and their integrals from 0. A row for each time."""

    values: Array
    integrals: Array


class PoissonWeights(NamedTuple):
    first_step: int
    weights: Array


def last_step(mean: float, deep: bool = False) -> int:
    """A Poisson variable passes this with a chance below 1e-36 or, if `deep`, below 1e-300."""
    return math.ceil(mean + (38 * math.sqrt(mean) + 470 if deep else 13 * math.sqrt(mean) + 45))


def poisson_weights(mean: float, last: int) -> PoissonWeights:
    """The first step that has any weight, and the weights from there to `last` at most.

    They are built outwards from the mode by ratios, so each keeps its relative accuracy.
    """
    mode = min(int(mean), last)
    first = max(0, int(mean - 38 * math.sqrt(mean)))
    above = np.cumprod(mean / np.arange(mode + 1, min(last, last_step(mean, deep=True)) + 1))
    below = np.cumprod(np.arange(mode, first, -1) / mean)
    weights = np.concatenate([below[::-1], [1.0], above])
    return PoissonWeights(first, weights / weights.sum())


def poisson_mixture(per_step: Array, pace: float, times: Array) -> Expected:
    """From the expected rewards after each step of the uniformised chain to those at each time."""
    earlier = np.zeros_like(per_step)
    np.cumsum(per_step[:-1], axis=0, out=earlier[1:])
    values, integrals = np.empty((2, len(times), per_step.shape[1]))
    for row, time in enumerate(times):
        first, weights = poisson_weights(pace * time, len(per_step) - 1)
        window = slice(first, first + len(weights))
        values[row], integrals[row] = weights @ per_step[window], weights @ earlier[window] / pace
    return Expected(values, integrals)
