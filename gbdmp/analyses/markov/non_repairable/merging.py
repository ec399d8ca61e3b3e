"""A state space that merges the states whose remaining trees are the same. remainders.py says why it may."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.non_repairable.forms import (
    MOST_BYTES_PER_TERM,
    Forms,
    bytes_of,
    has_room,
    new_forms,
    with_room,
)
from gbdmp.analyses.markov.non_repairable.remainders import form_of_state
from gbdmp.analyses.markov.non_repairable.shapes import Shapes, build_shapes
from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.containers.store import Store, clear, find_or_add, new_store
from gbdmp.kernel.state_space.expansion import Edges, expand_state, new_edges
from gbdmp.kernel.state_space.space import StateSpace
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.tables.layout import DONE, EDGES_FULL, NONE, STORE_FULL, Array, Tables, Work
from gbdmp.model.model import Model

SCRATCH_FULL, FORMS_FULL = 100, 101


class Room(NamedTuple):
    """The most that the forms of one state can take."""

    forms: int
    length: int


class Scratch(NamedTuple):
    """The exits of one state, before they are merged."""

    store: Store
    down: Array
    edges: Edges


@entry
def _expand_merged(
    tables: Tables,
    work: Work,
    shapes: Shapes,
    forms: Forms,
    room: Room,
    store: Store,
    keys: Array,
    down: Array,
    edges: Edges,
    scratch: Scratch,
    states: Array,
) -> int:
    """As `expand`. The store holds forms, and `keys` the first state that was found with each."""
    near, near_down, near_edges = scratch
    for source in states:
        clear(near)
        near_edges.header[0].count = 0
        if source == NONE or not down[source]:
            own = NONE if source == NONE else find_or_add(near, keys[source])
            status = expand_state(tables, work, near, near_down, near_edges, own)
            if status != DONE:
                return SCRATCH_FULL if status in (STORE_FULL, EDGES_FULL) else status
        end = edges.header[0].count
        for edge in range(near_edges.header[0].count):
            move_to(tables, work, near.keys[near_edges.targets[edge]])
            if not has_room(forms, room.forms, room.length):
                return FORMS_FULL
            shapes.key[0] = form_of_state(tables, work, shapes, forms)
            known = store.size[0]
            target = find_or_add(store, shapes.key)
            if target == known:
                down[target] = near_down[near_edges.targets[edge]]
                for word in range(len(work.key)):
                    keys[target, word] = work.key[word]
            if target == NONE or end == len(edges.targets):
                return STORE_FULL if target == NONE else EDGES_FULL
            edges.targets[end], edges.rates[end] = target, near_edges.rates[edge]
            end += target != source
        edges.header[0].rows += 1
        edges.header[0].count = edges.row_ends[edges.header[0].rows] = end
    return DONE


class MergedSpace(StateSpace):
    def __init__(self, model: Model, tables: Tables) -> None:
        super().__init__(tables)
        self._shapes = build_shapes(model)
        self._store = new_store(len(self._down), 1)
        # For one state: a term for each link, and seven at most for each element and for the root.
        count = len(tables.elements) + 1
        self._room = Room(count, MOST_BYTES_PER_TERM * (len(tables.links) + 7 * count))
        self._forms = new_forms(count + 1024, self._room.length + 16384)
        self._keys = np.zeros((0, len(self._work.key)), np.uint64)
        self._scratch = self._new_scratch(2 * tables.components + 2)

    @property
    def keys(self) -> Array:
        return self._keys[: self.found]

    @property
    def bytes_used(self) -> int:
        return super().bytes_used + bytes_of(self._forms)

    def _expand(self, states: Array) -> int:
        self._keys = (
            np.resize(self._keys, (len(self._down), len(self._work.key)))
            if len(self._keys) < len(self._down)
            else self._keys
        )
        first = len(self.sources)
        while True:
            known = self._shapes, self._forms, self._room, self._store, self._keys, self._down, self._edges
            remaining = states[len(self.sources) - first :]
            status = _expand_merged(self._tables, self._work, *known, self._scratch, remaining)
            if status == FORMS_FULL:
                self._forms = with_room(self._forms, *self._room)
            elif status == SCRATCH_FULL:
                self._scratch = self._new_scratch(4 * len(self._scratch.down))
            else:
                return status

    def _new_scratch(self, size: int) -> Scratch:
        store = new_store(size, len(self._work.key))
        return Scratch(store, np.zeros(size, np.bool_), new_edges(size, labelled=False))
