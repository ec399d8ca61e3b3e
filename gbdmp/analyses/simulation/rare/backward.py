"""Kolmogorov's backward equation, roughly: what each state of a chain can expect in the time left.

Nothing is subtracted, so tiny expectations keep their relative accuracy. An error here costs time,
and biases no estimate.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Sparse
from gbdmp.analyses.markov.rewards import poisson_weights
from gbdmp.analyses.markov.stationary import rough_law
from gbdmp.kernel.tables.layout import Array

_DENSE_STATES = 150
_TERMS = 12
# Products of smaller entries would be subnormal, which many processors handle very slowly.
_NEGLIGIBLE = 1e-150
# Past so many sweeps over the chain, an implicit step is the quicker.
_MOST_SWEEPS = 400
_CYCLES = 6


def exponentials(generator: Array, times: Array) -> Array:
    """exp(generator * time) for each time, by squaring. Only its diagonal may be negative."""
    pace = max(-float(generator.diagonal().min()), 1 / float(times.max()))
    squarings = 4 + math.ceil(math.log2(pace * times.max()))
    spans = (times / 2**squarings)[:, None, None]
    identity = np.eye(len(generator))
    step, powers = (
        (generator + pace * identity) * spans,
        np.broadcast_to(identity, (len(times), *identity.shape)),
    )
    for term in range(_TERMS, 0, -1):
        powers = identity + step @ powers / term
    powers = powers * np.exp(-pace * spans)
    for _ in range(squarings):
        powers = powers @ powers
        powers[powers < _NEGLIGIBLE] = 0
    return np.asarray(powers)


class Backward:
    """`rewards` has a column for each quantity, and is earned per unit of time. Histories end at `ending`."""

    def __init__(self, rates: Sparse, ending: Array, rewards: Array) -> None:
        self._rates, self._ending, self._rewards = rates, ending, rewards
        self._leaving = rates.sum(axis=1) + ending
        self._propagators: dict[float, Array] = {}
        self._reversed: dict[float, tuple[Sparse, Array]] = {}

    def earlier(self, values: Array, span: float) -> Array:
        """From what is to come at some time to what is to come `span` before it."""
        span = float(f"{span:.3g}")  # so that equal spans share their work
        pace = max(float(self._leaving.max()), 1 / span)
        if len(values) <= _DENSE_STATES:
            return self._by_squaring(values, span)
        steps = math.ceil(pace * span + 6 * math.sqrt(pace * span) + 20)
        if steps <= _MOST_SWEEPS:
            return self._by_uniformisation(values, span, pace, steps)
        return np.column_stack([self._implicitly(gains, span) for gains in (self._rewards + values / span).T])

    def _by_squaring(self, values: Array, span: float) -> Array:
        size, columns = values.shape
        if span not in self._propagators:
            generator = np.zeros((size + columns,) * 2)
            generator[:size] = np.hstack([self._rates.toarray() - np.diag(self._leaving), self._rewards])
            self._propagators[span] = exponentials(generator, np.array([span]))[0, :size]
        return np.asarray(self._propagators[span] @ np.vstack([values, np.eye(columns)]))

    def _by_uniformisation(self, values: Array, span: float, pace: float, steps: int) -> Array:
        step = sparse.csr_array(self._rates / pace + sparse.diags_array(1 - self._leaving / pace))
        total, earned = np.zeros_like(values), self._rewards / pace
        for weight in poisson_weights(pace * span, steps).weights:
            total += weight * values
            values = step @ values + earned
        return total

    def _implicitly(self, gains: Array, span: float) -> Array:
        """One step of implicit Euler: the gains over a span of exponential length.

        Times the time spent in a state, they are the time that the reversed chain spends there when
        entered at the gains. So the method that copes with stiff chains forwards also serves backwards.
        """
        if not gains.any():
            return gains
        entries = np.ones(len(gains))
        if span not in self._reversed:
            stays = _time_spent(self._rates, entries, self._ending + 1 / span, entries * span, 2 * _CYCLES)
            rates = sparse.diags_array(1 / stays) @ self._rates.T @ sparse.diags_array(stays)
            self._reversed[span] = sparse.csr_array(rates), stays
        rates, stays = self._reversed[span]
        return np.asarray(
            _time_spent(rates, stays * gains, entries / stays, stays * gains * span, _CYCLES) / stays
        )


def _time_spent(rates: Sparse, entries: Array, ending: Array, guess: Array, cycles: int) -> Array:
    """In each state, by a chain that is entered so often and ends at these rates."""
    pace = ending.max()
    start = sparse.csr_array(entries[None] / entries.sum() * pace)
    cycle = sparse.block_array([[rates, sparse.csr_array(ending[:, None])], [start, None]], format="csr")
    law = rough_law(cycle, np.append(guess / entries.sum(), 1 / pace), cycles)
    return np.asarray(law[:-1] / law[-1] / pace * entries.sum())
