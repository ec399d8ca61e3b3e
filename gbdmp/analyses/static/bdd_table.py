"""A table of nodes that grows within a memory budget, and the compact diagrams taken from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gbdmp.analyses.static import bdd_nodes
from gbdmp.analyses.static.bdd_nodes import BOTTOM, FULL, TRUE, Table
from gbdmp.kernel.tables.layout import Array

# A node with its bucket and its share of the memos, and the room to copy it or to pass over it.
BYTES_PER_NODE = 48
_FIRST_CAPACITY = 2**14


class TooLarge(Exception):
    pass


@dataclass(frozen=True)
class Diagram:
    """Just the nodes that one root reaches. The root is the last, so the constant FALSE has one node."""

    nodes: Array

    @property
    def root(self) -> int:
        return len(self.nodes) - 1


class BddManager:
    """Nodes are renumbered whenever room is made, so callers hold theirs in `roots`, under any key."""

    def __init__(self, events: int, max_nodes: int, start: Diagram | None = None) -> None:
        self.roots: dict[object, int] = {}
        self.max_nodes = max_nodes
        self._depth = 4 * events + 8
        self.table = self._new_table(np.zeros(_FIRST_CAPACITY, bdd_nodes.NODE))
        if start is not None:
            self.roots["start"] = start.root
            self._move(start.nodes, np.zeros(max(_FIRST_CAPACITY, 2 * len(start.nodes)), bdd_nodes.NODE))

    def attempt(self, job: Callable[[], int]) -> int:
        """Run a job that reads `roots` and `table` afresh, again and again until it has room."""
        result, tries = job(), 0
        while result == FULL:
            self._make_room(grow=tries > 0)
            result, tries = job(), tries + 1
        return result

    def apply(self, operation: int, a: object, b: object) -> int:
        """On the roots of these keys."""
        return self.attempt(lambda: bdd_nodes.apply(self.table, operation, self.roots[a], self.roots[b]))

    def extract(self, root: int) -> Diagram:
        if root <= TRUE:
            return Diagram(self.table.nodes[: root + 1].copy())
        table, roots = self._new_table(np.zeros(root + 1, bdd_nodes.NODE), memos=False), np.array([root])
        bdd_nodes.compact(self.table.nodes[: root + 1], roots, np.zeros(root + 1, np.int32), table)
        return Diagram(table.nodes[: roots[0] + 1].copy())

    def scratch(self, fill: int = 0) -> Array:
        """A number for each node that the table can hold."""
        return np.full(len(self.table.nodes), fill, np.int32)

    def _make_room(self, grow: bool) -> None:
        held = self.table.nodes
        if not grow:
            self._move(held, held)
        if grow or 3 * self.table.size[0] > len(held):
            if len(held) >= self.max_nodes and (grow or 10 * self.table.size[0] > 9 * len(held)):
                raise TooLarge
            if len(held) < self.max_nodes:
                self._move(
                    held[: self.table.size[0]], np.zeros(min(4 * len(held), self.max_nodes), bdd_nodes.NODE)
                )

    def _move(self, old: Array, new: Array) -> None:
        del self.table
        self.table, roots = self._new_table(new), np.array(list(self.roots.values()), np.int64)
        if len(old) > TRUE:
            bdd_nodes.compact(old, roots, np.zeros(len(old), np.int32), self.table)
        self.roots.update(zip(list(self.roots), roots.tolist(), strict=True))

    def _new_table(self, room: Array, memos: bool = True) -> Table:
        room[: TRUE + 1] = [(BOTTOM, 0, 0, 0), (BOTTOM, 1, 1, 0)]
        buckets = 1 << (len(room) - 1).bit_length()
        remembered = np.zeros(buckets // 4 if memos else 1, bdd_nodes.MEMO)
        return Table(
            room,
            np.zeros(buckets, np.int32),
            remembered,
            np.zeros(self._depth, bdd_nodes.FRAME),
            np.array([2]),
        )
