"""The rows of `Tables.networks`, `vertices` and `arcs`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gbdmp.kernel.tables.layout import INDEX, NETWORK_ROW, NONE, VERTEX, Array
from gbdmp.model.network import Network

MOST_REMEMBERED_NODES = 12


def room_to_remember(network: Network) -> int:
    """A small network remembers its answer for each set of its nodes that has been lost."""
    return 2 ** len(network.nodes) if len(network.nodes) <= MOST_REMEMBERED_NODES else 0


class NetworkRows:
    def __init__(self, elements: Mapping[str, int]) -> None:
        self._elements = elements
        self._networks: list[tuple[int, ...]] = []
        self._vertices: list[tuple[int, int, int, bool]] = []
        self._arcs: list[int] = []

    def place(self, network: Network) -> int:
        supply, nodes, sinks = len(self._vertices), set(network.nodes), set(network.sinks)
        rows = {vertex: row for row, vertex in enumerate(network.vertices, supply + 1)}
        for vertex, ends in (("", network.sources), *network.successors.items()):
            node, first = self._elements[vertex] if vertex in nodes else NONE, len(self._arcs)
            self._arcs += map(rows.__getitem__, ends)
            self._vertices.append((node, first, len(self._arcs), vertex in sinks))
        known = self._networks[-1][-1] if self._networks else 0
        self._networks.append(
            (supply, len(self._vertices), len(sinks), known, known + room_to_remember(network))
        )
        return len(self._networks) - 1

    def tables(self) -> tuple[Array, Array, Array]:
        return (
            np.array(self._networks, NETWORK_ROW),
            np.array(self._vertices, VERTEX),
            np.array(self._arcs, INDEX),
        )
