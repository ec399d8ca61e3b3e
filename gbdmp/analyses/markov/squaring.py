"""Transient measures of small, stiff chains, by squaring a dense matrix.

The cost grows with the logarithm of the horizon. Only non-negative numbers are added and
multiplied, so tiny probabilities keep their relative accuracy.
"""

from __future__ import annotations

import math

import numpy as np

from gbdmp.analyses.markov.rewards import Expected, RewardChain, last_step, poisson_mixture, poisson_weights
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

MAX_STATES = 6000
_MAX_CELLS = 50_000_000

# With at most half a step expected in the first interval, further terms weigh under 1e-32.
TERMS = 24
# Products of smaller entries would be subnormal, which many processors handle very slowly.
NEGLIGIBLE = 1e-150


def seconds_to_square(chain: RewardChain, times: Array) -> float:
    """A rough cost, infinite if the matrices would be too large."""
    size = len(chain.initial)
    if size > MAX_STATES or size * len(times) > _MAX_CELLS:
        return math.inf
    levels = math.log2(2 + 4 * chain.pace * times[-1])
    return float(levels * size**2 * (size + len(times)) / 3e10 + TERMS * size * chain.rates.nnz / 1e9)


def by_squaring(chain: RewardChain, times: Array, progress: Progress) -> Expected:
    """Each time is a remainder plus a sum of intervals that double; a power of two keeps that exact."""
    interval = first_interval(chain)
    _, exponent = math.frexp(times[-1] / interval)
    levels = max(0, exponent)
    step = chain.step_matrix()
    laws, integrals = _advance_a_little(chain, step, np.fmod(times, interval))
    # `transition` holds P(interval) transposed, and `earned` the integral of P(t) @ rewards over it.
    transition = first_transition(chain, step, interval)
    powers = _powers(step.T, chain.rewards.T, TERMS)
    earned = poisson_mixture(powers.reshape(len(powers), -1), chain.pace, np.array([interval])).integrals
    earned = earned.reshape(powers.shape[1:])
    for level in range(levels):
        progress("Solving", level / levels)
        tidy(transition)
        chosen = np.floor(times / interval) % 2 == 1
        integrals[chosen] += laws[chosen] @ earned
        laws[chosen] = laws[chosen] @ transition.T
        if level + 1 < levels:
            earned += transition.T @ earned
            transition = transition @ transition
            interval *= 2
    return Expected(laws @ chain.rewards.T, integrals)


def first_interval(chain: RewardChain) -> float:
    """A power of two, in which at most half a step is expected."""
    return float(2.0 ** math.floor(math.log2(0.5 / chain.pace)))


def first_transition(chain: RewardChain, step: Array, interval: float) -> Array:
    """P(interval) transposed, but for a factor that `tidy` takes out."""
    transition = np.eye(len(chain.initial))
    for term in range(TERMS, 0, -1):
        transition = step @ transition
        transition *= chain.pace * interval / term
        transition.flat[:: len(transition) + 1] += 1
    return transition


def tidy(transition: Array) -> Array:
    """In place."""
    transition /= transition.sum(axis=0)  # or the rounding of each sum would double at every level
    transition[transition < NEGLIGIBLE] = 0
    return transition


def _advance_a_little(chain: RewardChain, step: Array, times: Array) -> tuple[Array, Array]:
    """The laws at times that are shorter than one step, and the rewards earned by then."""
    powers = _powers(step, chain.initial, last_step(0.5))
    laws = np.empty((len(times), len(chain.initial)))
    for row, time in enumerate(times):
        laws[row] = poisson_weights(chain.pace * time, len(powers) - 1).weights @ powers
    return laws, poisson_mixture(powers @ chain.rewards.T, chain.pace, times).integrals


def _powers(matrix: Array, start: Array, count: int) -> Array:
    powers = [start]
    for _ in range(count):
        powers.append(matrix @ powers[-1])
    return np.array(powers)
