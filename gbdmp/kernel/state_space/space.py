"""The stable states found so far and the edges out of those explored, in arrays that grow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbdmp.kernel.containers.store import new_store
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.state_space.expansion import ALL_BUT_LOOPS, INTO_DOWN_STATES, copy_states, expand, new_edges
from gbdmp.kernel.state_space.plant_expansion import expand_plant
from gbdmp.kernel.tables.layout import EDGES_FULL, LABELS_FULL, STORE_FULL, Array, Tables
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.model import Model


class EdgeRows(NamedTuple):
    """A CSR matrix, in the order that SciPy takes. A target may repeat within a row."""

    rates: Array
    targets: Array
    row_ends: Array


class EdgeLabels(NamedTuple):
    """The spontaneous event and the provoked failures of every edge, and where each edge's end."""

    events: Array
    ends: Array


class StateSpace:
    """Row 0 of the edges is the initial law, and row r > 0 holds the exits of `sources[r]`."""

    def __init__(self, tables: Tables, labelled: bool = False) -> None:
        self._tables = tables
        self._work = new_work(tables, sampling=False, labelled=labelled)
        self._store = new_store(256, len(self._work.key))
        self._down = np.zeros(256, np.bool_)
        self._sources = np.zeros(0, np.int32)
        self._edges = new_edges(1024, labelled)

    @property
    def found(self) -> int:
        return int(self._store.size[0])

    @property
    def keys(self) -> Array:
        return self._store.keys[: self.found]

    @property
    def down(self) -> Array:
        return self._down[: self.found]

    @property
    def sources(self) -> Array:
        return self._sources[: self._row_count]

    @property
    def explored_states(self) -> Array:
        """In the order of their rows."""
        return self.sources[1:]

    @property
    def ways_to_start(self) -> Array:
        """For each component, the number of states in its initial law."""
        laws = self._tables.laws[self._work.start_laws]
        return np.asarray(laws["end"] - laws["first"])

    @property
    def initial_edge_count(self) -> int:
        """The edges of the initial law, which come before all others."""
        return int(self._edges.row_ends[1])

    @property
    def edges(self) -> EdgeRows:
        edges, count = self._edges, self._edge_count
        return EdgeRows(edges.rates[:count], edges.targets[:count], edges.row_ends[: self._row_count + 1])

    @property
    def row_rates(self) -> Array:
        return self._edges.row_rates[: self._row_count]

    @property
    def labels(self) -> EdgeLabels:
        return EdgeLabels(self._edges.labels, self._edges.label_ends[: self._edge_count + 1])

    @property
    def winners(self) -> Array:
        """As `Work.winners`, if the tables are traced."""
        return self._work.winners

    @property
    def bytes_used(self) -> int:
        per_edge = 36 if len(self._edges.labels) else 12
        return per_edge * self._edge_count + self.found * (8 * len(self._work.key) + 16)

    @property
    def _row_count(self) -> int:
        return int(self._edges.header["rows"][0])

    @property
    def _edge_count(self) -> int:
        return int(self._edges.header["count"][0])

    def keep_only_down_states(self, only: bool) -> None:
        """In the rows to come."""
        self._edges.header["kept"] = INTO_DOWN_STATES if only else ALL_BUT_LOOPS

    def explore(self, states: Array) -> int:
        """Add the rows of these states. Returns the kernel's status."""
        first, end = len(self.sources), len(self.sources) + len(states)
        self._sources = _with_room(self._sources, end)
        self._sources[first:end] = states
        self._edges = self._edges._replace(
            row_ends=_with_room(self._edges.row_ends, end + 1),
            row_rates=_with_room(self._edges.row_rates, end + 1),
        )
        while True:
            remaining = self._sources[len(self.sources) : end]
            status = self._expand(remaining)
            if status == STORE_FULL:
                self._grow_store()
            elif status == EDGES_FULL:
                self._grow_edges()
            elif status == LABELS_FULL:
                self._edges = self._edges._replace(
                    labels=_with_room(self._edges.labels, len(self._edges.labels) + 1)
                )
            else:
                return status

    def _expand(self, states: Array) -> int:
        return expand(self._tables, self._work, self._store, self._down, self._edges, states)

    def _grow_edges(self) -> None:
        edges, room = self._edges, 2 * len(self._edges.targets)
        self._edges = edges._replace(
            targets=_with_room(edges.targets, room),
            rates=_with_room(edges.rates, room),
            label_ends=_with_room(edges.label_ends, room + 1 if len(edges.labels) else 0),
        )

    def _grow_store(self) -> None:
        larger = new_store(2 * self.found, self._store.keys.shape[1])
        copy_states(self._store, larger)
        self._store, self._down = larger, _with_room(self._down, len(larger.keys))


class PlantSpace(StateSpace):
    """Of a model with guards, delays or maintenance: see plant_expansion.py."""

    def __init__(self, model: Model, tables: Tables, labelled: bool = False) -> None:
        super().__init__(tables, labelled)
        self._plant = new_plant(model, tables)
        self._calendars = np.zeros(0, np.int64)

    def explore_jump(self, states: Array, calendars: Sequence[int]) -> int:
        """Add the rows of a date that these components of the core share."""
        self._calendars = np.array(calendars, np.int64)
        try:
            return self.explore(states)
        finally:
            self._calendars = self._calendars[:0]

    def _expand(self, states: Array) -> int:
        space = self._store, self._down, self._edges
        return expand_plant(self._tables, self._work, self._plant, *space, states, self._calendars)


def _with_room(array: Array, length: int) -> Array:
    if length <= len(array):
        return array
    larger = np.zeros(max(length, 2 * len(array)), array.dtype)
    larger[: len(array)] = array
    return larger
