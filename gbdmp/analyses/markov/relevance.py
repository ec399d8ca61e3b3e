"""The order in which to explore a chain that is too large to build whole.

The bounds differ by the probability that leaks into unexplored states, so the states to explore
next are those with the greatest expected inflow over the mission. Unlike the product of jump
probabilities along the best path, that counts how long and how often their sources are visited.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Chain
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.markov.stationary import rough_law
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

# Between two waves, the inflow that a state needs falls by this factor.
_STEP = 0.5


class Relevance:
    """The mission is taken to have an exponential length, so that time spent is a stationary law."""

    def __init__(self, explorer: Explorer, horizon: float) -> None:
        self._explorer = explorer
        self._ending = 1 / horizon
        self.stays = np.zeros(0)  # expected time in each explored state, in the order of exploration
        self._inflows = np.zeros(0)  # expected entries into each state found; -inf once it is explored
        self._push(0, np.ones(1))

    def grow(self, states: int, progress: Progress) -> None:
        """Explore until there are so many states, or no more can be."""
        explorer = self._explorer
        wave, threshold = np.zeros(0, np.int64), np.inf
        while explorer.explored < states and not explorer.is_complete and not explorer.is_out_of_memory:
            if not len(wave):
                inflows = self._inflows[: explorer.space.found]
                threshold = _STEP * min(threshold, inflows.max())
                wave = np.flatnonzero(inflows >= threshold)
            room = min(states - explorer.explored, explorer.chunk)
            wave = wave[np.argsort(-self._inflows[wave], kind="stable")] if len(wave) > room else wave
            reached = self._explore(wave[:room])
            wave = np.union1d(wave[room:], reached[self._inflows[reached] >= threshold])
            progress(f"Exploring: {explorer.explored:,} states", None)

    def reassess(self, chain: Chain) -> float:
        """Take the cycles of the partial chain into account. Returns the rough chance of a leak."""
        size, space = chain.explored, self._explorer.space
        leaks = chain.rates[:size, size:].sum(axis=1)
        restarts = sparse.csr_array((leaks + self._ending)[:, None])
        start = sparse.csr_array(chain.initial[None, :size])
        cycle = sparse.block_array(
            [[chain.rates[:size, :size], restarts], [start * self._ending, None]], format="csr"
        )
        law = rough_law(cycle, np.append(self.stays, 1 / self._ending))
        self.stays = law[:-1] / law[-1] / self._ending
        self._inflows[:] = 0
        self._push(0, np.append(1.0, self.stays))
        self._inflows[space.explored_states] = -np.inf
        return float(self.stays @ leaks + chain.initial[size:].sum())

    def _explore(self, states: Array) -> Array:
        space = self._explorer.space
        first = len(space.sources)
        self._explorer.explore(states)
        rates, _, ends = space.edges
        rows = np.repeat(np.arange(len(states)), np.diff(ends[first:]))
        stays = self._inflows[states] / (np.bincount(rows, rates[ends[first] :], len(states)) + self._ending)
        self.stays = np.append(self.stays, stays)
        self._inflows[states] = -np.inf
        return self._push(first, stays)

    def _push(self, first_row: int, stays: Array) -> Array:
        """Add the flows out of the rows from this one on. Returns the states that they reach."""
        space = self._explorer.space
        if len(self._inflows) < space.found:
            self._inflows = np.append(self._inflows, np.zeros(2 * space.found - len(self._inflows)))
        rates, targets, ends = space.edges
        edges = slice(ends[first_row], None)
        np.add.at(self._inflows, targets[edges], rates[edges] * np.repeat(stays, np.diff(ends[first_row:])))
        return targets[edges]
