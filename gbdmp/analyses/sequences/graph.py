"""The stable states near the start, joined by edges that list their events."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.conditions import Condition
from gbdmp.model.model import Model

UNREACHED = 1000


class Graph(NamedTuple):
    """Row 0 is the start. Only the edges that can lead to a down state in time are kept."""

    rows: Array  # of each state
    row_ends: Array
    targets: Array
    chances: Array  # jump probabilities
    to_go: Array  # for each edge, its events and the fewest from its target to a down state
    label_starts: Array
    label_ends: Array
    labels: Array
    down: Array
    failed: Array  # for each state, a bit for each failed component; filled in for down states only


class Neighbourhood:
    """Grows by one listed event at a time."""

    def __init__(self, model: Model, target: Condition) -> None:
        self.explorer = Explorer(model, target, labelled=True)
        self._depths = np.zeros(0, np.int16)
        self._lower_depths(0, np.zeros(1, np.int16))

    def reach(self, length: int, last: bool, progress: Progress) -> bool:
        """Explore all that a sequence of this length can pass through. False if memory does not allow it."""
        explorer = self.explorer
        states = np.flatnonzero((self._depths == length - 1) & ~explorer.space.down)
        first = len(explorer.space.sources)
        explorer.space.keep_only_down_states(last)  # the others would be most of the memory
        for begin in range(0, len(states), explorer.chunk):
            if explorer.is_out_of_memory:
                return False
            explorer.explore(states[begin : begin + explorer.chunk])
            progress(f"Length {length}: exploring", begin / len(states))
        self._lower_depths(first, self._depths[states])
        return True

    def graph(self, length: int) -> Graph:
        space = self.explorer.space
        rates, targets, ends = space.edges
        labels, label_ends = space.labels
        sizes = np.diff(label_ends).astype(np.int16)
        row_of_edge = np.repeat(np.arange(len(ends) - 1, dtype=np.int32), np.diff(ends))
        sources = space.sources[row_of_edge]
        inner = slice(space.initial_edge_count, None)
        distances = np.where(space.down, 0, UNREACHED).astype(np.int16)
        for _ in range(length):
            np.minimum.at(distances, sources[inner], sizes[inner] + distances[targets[inner]])
        to_go = sizes + distances[targets]
        kept = np.flatnonzero(np.where(row_of_edge > 0, self._depths[sources], 0) + to_go <= length)
        # Within a row, the shortest ways first, so that the search can stop at the first too long.
        kept = kept[np.lexsort((to_go[kept], row_of_edge[kept]))]
        rows = np.zeros(space.found, np.int32)
        rows[space.explored_states] = np.arange(1, len(space.sources))
        return Graph(
            rows,
            np.searchsorted(row_of_edge[kept], np.arange(len(ends))),
            targets[kept],
            rates[kept] / space.row_rates[row_of_edge[kept]],
            to_go[kept],
            label_ends[kept],
            label_ends[kept + 1],
            labels,
            space.down,
            self._failed_components(),
        )

    def _lower_depths(self, first_row: int, depths: Array) -> None:
        space = self.explorer.space
        _, targets, ends = space.edges
        self._depths = np.append(self._depths, np.full(space.found - len(self._depths), UNREACHED, np.int16))
        sizes = np.minimum(np.diff(space.labels.ends[ends[first_row] :]), UNREACHED)
        reached = np.repeat(depths, np.diff(ends[first_row:])) + sizes
        np.minimum.at(self._depths, targets[ends[first_row] :], reached.astype(np.int16))

    def _state_rows(self, keys: Array, number: int, name: str) -> Array:
        tables = self.explorer.tables
        first = tables.elements["first_state"][number]
        return np.asarray(tables.states[first + self.explorer.packing.column(keys, name)])

    def _failed_components(self) -> Array:
        space, components = self.explorer.space, self.explorer.model.components
        failed = np.zeros((space.found, (len(components) + 63) // 64), np.uint64)
        down = np.flatnonzero(space.down)
        keys = space.keys[down]
        for number, name in enumerate(components):
            bits = self._state_rows(keys, number, name)["failed"].astype(np.uint64)
            failed[down, number // 64] |= bits << np.uint64(number % 64)
        return failed
