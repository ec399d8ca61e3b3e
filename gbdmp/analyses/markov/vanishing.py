"""Folds away the *vanishing* states, in which a time of 0 is running. The others are *tangible*.

No step subtracts. The system is still seen in each vanishing state, as it is in a simulation, so a step
that passes through a down one is a failure.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gbdmp.analyses.markov.chain import Chain, Sparse
from gbdmp.kernel.tables.layout import Array

# A loop may be left by chance, as when a unit that is repaired at once fails to start again. It is an
# error unless it is all but certain to end within 2**20 events.
_MOST_DOUBLINGS = 20
_NEGLIGIBLE = 1e-40


class ZeroDelayLoop(Exception):
    def __init__(self, states: Array) -> None:
        self.states = states


class Steps(NamedTuple):
    """Each row is a rate or a chance of steps, and each step is followed to a tangible state."""

    reached: Sparse
    failures: Array
    until_down: Sparse  # to the tangible up states by way of up states alone; the last column has the rest
    entered: Sparse  # the first vanishing state on the way


class Folding:
    """`chances` has a row for each state in `vanishing`, and a column for every state."""

    def __init__(self, chances: Sparse, vanishing: Array, down: Array) -> None:
        self.vanishing, self._down = vanishing, down
        self.tangible = np.setdiff1d(np.arange(len(down)), vanishing)
        self.down = down[self.tangible]
        self._up = self.tangible[~self.down]
        within = chances[:, vanishing]
        self.visits = _visits(within, vanishing)
        self._ends = _stochastic(self.visits @ chances[:, self.tangible])
        going_down = chances @ down.astype(np.float64)
        self._failures = self.visits @ np.where(down[vanishing], 0.0, going_down)
        up = np.flatnonzero(~down[vanishing])
        self._passed_up = vanishing[up]
        leaving = _with_column(chances[up][:, self._up], going_down[up])
        self._ends_until_down = _stochastic(_visits(within[up][:, up], vanishing[up]) @ leaving)

    def steps(self, rows: Sparse, from_up: Array) -> Steps:
        """`rows` have a column for every state, and `from_up` says which begin in an up one."""
        entered, going_down = rows[:, self.vanishing], rows @ self._down.astype(np.float64)
        directly = _with_column(rows[:, self._up], going_down)
        return Steps(
            sparse.csr_array(rows[:, self.tangible] + entered @ self._ends),
            from_up * going_down + entered @ self._failures,
            sparse.csr_array(directly + rows[:, self._passed_up] @ self._ends_until_down)[from_up],
            entered,
        )

    def chain(self, start: Steps, exits: Steps) -> Chain:
        """`start` has one row, and `exits` one for each tangible state."""
        size = len(self._up) + 1
        rates = sparse.vstack([exits.until_down, sparse.csr_array((1, size))], format="csr")
        until_down = Chain(_without_loops(rates), start.until_down.toarray()[0], np.arange(size) == size - 1)
        initial = start.reached.toarray()[0]
        return Chain(_without_loops(exits.reached), initial, self.down, False, exits.failures, until_down)


def _visits(chances: Sparse, states: Array) -> Sparse:
    """The expected visits to each state from each: I + V + V**2 + ..., as (I + V)(I + V**2)(I + V**4)..."""
    visits, power = sparse.eye_array(len(states), format="csr"), chances
    for _ in range(_MOST_DOUBLINGS):
        if not power.nnz or power.data.max() < _NEGLIGIBLE:
            return visits
        visits, power = visits + power @ visits, power @ power
    if not power.nnz or power.data.max() < _NEGLIGIBLE:
        return visits
    caught = power.indices[power.data.argmax()]
    _, classes = csgraph.connected_components(chances, connection="strong")
    raise ZeroDelayLoop(states[classes == classes[caught]])


def _stochastic(matrix: Sparse) -> Sparse:
    """Takes out the rounding that a long loop gathers."""
    return sparse.csr_array(sparse.diags_array(1 / matrix.sum(axis=1)) @ matrix) if matrix.nnz else matrix


def _with_column(matrix: Sparse, column: Array) -> Sparse:
    return sparse.hstack([matrix, sparse.csr_array(column[:, None])], format="csr")


def _without_loops(rates: Sparse) -> Sparse:
    entries = rates.tocoo()
    kept = (entries.row != entries.col) & (entries.data > 0)
    return sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), shape=rates.shape)
