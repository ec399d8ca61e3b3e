"""The stationary law of an irreducible chain. No step subtracts, so no probability can be negative."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gbdmp.analyses.markov.chain import Sparse
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.tables.layout import Array

_DIRECT_STATES = 2000
_LAST_RESORT_STATES = 8000
_COARSEST_STATES = 200
_SWEEPS = 8
_MAX_CYCLES = 300
_TOLERANCE = 1e-11
_AGREEMENT = 1e-8
ACCURACY = 1e-7
# Probabilities are kept above this, and those near it are not asked to converge.
_FLOOR, _MEANINGFUL = 1e-280, 1e-200


class NotConverged(Exception):
    pass


def stationary_law(rates: Sparse, progress: Progress = silent) -> Array:
    """By elimination if the chain is small; else by iterations from two starts, which must agree."""
    size = rates.shape[0]
    if size <= _DIRECT_STATES:
        return _by_elimination(rates)
    try:
        level = _Level(rates)
        flat = _iterated(level, np.ones(size), progress)
        skewed = _iterated(level, np.random.default_rng(0).random(size) ** 8 + 1e-9, progress)
        if _difference(flat, skewed) > _AGREEMENT:
            raise NotConverged
    except NotConverged:
        if size > _LAST_RESORT_STATES:
            raise
        return _by_elimination(rates)
    return flat


def rough_law(rates: Sparse, guess: Array, cycles: int = 3) -> Array:
    """A few cycles from a guess, unchecked: good enough to rank states by."""
    level, law = _Level(rates), np.maximum(guess / guess.sum(), _FLOOR)
    for _ in range(cycles):
        law = level.improved(law)
    return np.asarray(law)


def _by_elimination(rates: Sparse) -> Array:
    law = np.zeros(rates.shape[0])
    _eliminate(np.ascontiguousarray(rates.toarray()), law)
    if not np.isfinite(law.sum()):
        raise NotConverged
    return np.asarray(law / law.sum())


@entry
def _eliminate(rates: Array, law: Array) -> None:
    """Grassmann, Taksar and Heyman's elimination. The diagonal of `rates` is never read."""
    for last in range(len(law) - 1, 0, -1):
        leaving, total = rates[last], 0.0
        for target in range(last):
            total += leaving[target]
        for source in range(last):
            row = rates[source]
            if row[last] > 0:
                share = row[last] = row[last] / total
                for target in range(last):
                    row[target] += share * leaving[target]
    law[0] = 1.0
    for state in range(1, len(law)):
        for source in range(state):
            law[state] += law[source] * rates[source, state]
        if law[state] > 1e50:  # state 0 may be vanishingly rare
            for source in range(state + 1):
                law[source] /= law[state]


def _iterated(level: _Level, law: Array, progress: Progress) -> Array:
    law = law / law.sum()
    for _ in range(_MAX_CYCLES):
        progress("Solving for the long run", None)
        previous, law = law, level.improved(law)
        if _difference(previous, law) < _TOLERANCE:
            return law
    raise NotConverged


def _difference(one: Array, other: Array) -> float:
    """The largest relative difference in any state."""
    difference = float(np.max(np.abs(one - other) / np.maximum(one, _MEANINGFUL)))
    return difference if np.isfinite(difference) else np.inf


class _Level:
    """Gauss-Seidel sweeps, corrected by a smaller chain of groups of states (Horton and Leutenegger).

    Sweeps alone stall where fast cycles are joined by rare transitions. Linking each state to its
    likeliest successor puts every such cycle, with the states that drain into it, in one group.
    """

    def __init__(self, rates: Sparse) -> None:
        self._rates = rates
        self._inflows = sparse.csr_array(rates.T)
        self._exit_rates = rates.sum(axis=1)
        size = rates.shape[0]
        self._sources = np.repeat(np.arange(size, dtype=np.int32), np.diff(rates.indptr))
        fastest = rates.data == np.maximum.reduceat(rates.data, rates.indptr[:-1])[self._sources]
        successors = np.empty(size, np.int32)
        successors[self._sources[fastest][::-1]] = rates.indices[fastest][::-1]
        links = sparse.csr_array((np.ones(size), successors, np.arange(size + 1)), shape=rates.shape)
        self._count, self._groups = csgraph.connected_components(links, directed=False)
        crossing = np.flatnonzero(self._groups[self._sources] != self._groups[rates.indices])
        self._sources, self._crossing_rates = self._sources[crossing], rates.data[crossing]
        pairs = (
            self._groups[self._sources].astype(np.int64) * self._count + self._groups[rates.indices[crossing]]
        )
        pairs, self._pair_of_edge = np.unique(pairs, return_inverse=True)
        self._pairs = np.divmod(pairs, self._count)

    def improved(self, law: Array) -> Array:
        law = self._swept(law.copy())
        if self._count > 1:
            masses = np.bincount(self._groups, law)
            law /= masses[self._groups]
            flows = np.bincount(self._pair_of_edge, law[self._sources] * self._crossing_rates)
            coarse = sparse.csr_array((np.maximum(flows, _FLOOR), self._pairs), shape=(self._count,) * 2)
            masses = (
                _by_elimination(coarse)
                if self._count <= _COARSEST_STATES
                else _Level(coarse).improved(masses)
            )
            law = self._swept(law * masses[self._groups])
        return law

    def _swept(self, law: Array) -> Array:
        inflows = self._inflows
        ends, sources = inflows.indptr.astype(np.int64), inflows.indices.astype(np.uint32)
        _sweep(ends, sources, inflows.data, self._exit_rates, law)
        return np.asarray(np.maximum(law / law.sum(), _FLOOR))


@entry
def _sweep(ends: Array, sources: Array, inflows: Array, exit_rates: Array, law: Array) -> None:
    for sweep in range(_SWEEPS):
        # Undamped sweeps can cycle for ever in some orders of the states.
        kept = 0.5 if sweep == 1 else 0.0
        for state in range(len(law)):
            inflow = 0.0
            for edge in range(np.uint64(ends[state]), np.uint64(ends[state + 1])):
                inflow += law[sources[edge]] * inflows[edge]
            law[state] = kept * law[state] + (1 - kept) * inflow / exit_rates[state]
