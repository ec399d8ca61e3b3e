"""The stable states near the start, joined by edges that list their events."""

from __future__ import annotations

from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.sequences.listing import Listing
from gbdmp.common.progress import Progress
from gbdmp.kernel.state_space.space import EdgeLabels
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.conditions import Condition
from gbdmp.model.lowering.assembly import core_of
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
    origins: Array  # for each edge, its number in the state space
    most_unlisted: int  # edges in a row that list nothing


class Neighbourhood:
    """Grows by one listed event at a time."""

    def __init__(self, model: Model, target: Condition) -> None:
        self.explorer = Explorer(core_of(model).without_times(), target, labelled=True)
        self.listing = Listing(model)
        self._is_plant = bool(model.plant_keys)
        self._listed = EdgeLabels(np.zeros(0, np.int64), np.zeros(1, np.int64))
        self._depths = np.zeros(0, np.int16)
        self._lower_depths(0, np.zeros(1, np.int16))

    def reach(self, length: int, last: bool, progress: Progress) -> bool:
        """Explore all that a sequence of this length can pass through. False if memory does not allow it."""
        explorer, space = self.explorer, self.explorer.space
        # The others would be most of the memory. But in a plant, an edge that lists nothing leads on.
        space.keep_only_down_states(last and not self._is_plant)
        while True:
            is_due = (self._depths == length - 1) & ~space.down
            is_due[space.explored_states] = False
            states, first = np.flatnonzero(is_due), len(space.sources)
            if not len(states):
                return True
            for begin in range(0, len(states), explorer.chunk):
                if explorer.is_out_of_memory:
                    return False
                explorer.explore(states[begin : begin + explorer.chunk])
                self._labels()
                progress(f"Length {length}: exploring", begin / len(states))
            self._lower_depths(first, self._depths[states])

    def graph(self, length: int) -> Graph:
        space = self.explorer.space
        rates, targets, ends = space.edges
        labels, label_ends = self._labels()
        sizes = np.diff(label_ends).astype(np.int16)
        row_of_edge = np.repeat(np.arange(len(ends) - 1, dtype=np.int32), np.diff(ends))
        sources = space.sources[row_of_edge]
        inner = slice(space.initial_edge_count, None)
        unlisted = np.flatnonzero((sizes == 0) & (row_of_edge > 0))
        most_unlisted = _longest_path(sources[unlisted], targets[unlisted])
        distances = np.where(space.down, 0, UNREACHED).astype(np.int16)
        for _ in range(length * (1 + most_unlisted)):
            before = distances.copy()
            np.minimum.at(distances, sources[inner], sizes[inner] + distances[targets[inner]])
            if np.array_equal(distances, before):
                break
        to_go = sizes + distances[targets]
        kept = np.flatnonzero(np.where(row_of_edge > 0, self._depths[sources], 0) + to_go <= length)
        # Within a row, the shortest ways first, so that the search can stop at the first too long.
        kept = kept[np.lexsort((to_go[kept], row_of_edge[kept]))]
        rows = np.zeros(space.found, np.int32)
        rows[space.explored_states] = np.arange(1, len(space.sources))
        # A common cause that finds nobody to strike is no event, so a plant's loops do not count.
        row_rates = np.bincount(row_of_edge, rates) if self._is_plant else space.row_rates
        return Graph(
            rows,
            np.searchsorted(row_of_edge[kept], np.arange(len(ends))),
            targets[kept],
            rates[kept] / row_rates[row_of_edge[kept]],
            to_go[kept],
            label_ends[kept],
            label_ends[kept + 1],
            labels,
            space.down,
            self._failed_components(),
            kept,
            most_unlisted,
        )

    def _labels(self) -> EdgeLabels:
        """What each edge lists."""
        space, (labels, ends) = self.explorer.space, self._listed
        if not self._is_plant:
            return space.labels
        known, (events, event_ends) = len(ends) - 1, space.labels
        new = events[event_ends[known] : event_ends[-1]].tolist()
        spans = pairwise((event_ends[known:] - event_ends[known]).tolist())
        goes_down = space.down[space.edges.targets[known:]].tolist()
        steps = [
            self.listing.of_step(tuple(new[begin:end]), not known, down)
            for (begin, end), down in zip(spans, goes_down, strict=True)
        ]
        self._listed = EdgeLabels(
            np.append(labels, np.fromiter(chain(*steps), np.int64)),
            np.append(ends, ends[-1] + np.fromiter(accumulate(map(len, steps)), np.int64)),
        )
        return self._listed

    def _lower_depths(self, first_row: int, depths: Array) -> None:
        space = self.explorer.space
        _, targets, ends = space.edges
        self._depths = np.append(self._depths, np.full(space.found - len(self._depths), UNREACHED, np.int16))
        sizes = np.minimum(np.diff(self._labels().ends[ends[first_row] :]), UNREACHED)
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


def _longest_path(sources: Array, targets: Array) -> int:
    """A bound on the edges of a path that visits no vertex twice: exact, unless there is a cycle."""
    longest = 0
    while len(sources):
        leads_on = np.isin(targets, sources)
        if leads_on.all():
            return longest + len(np.unique(sources))
        sources, targets, longest = sources[leads_on], targets[leads_on], longest + 1
    return longest
