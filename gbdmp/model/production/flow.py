"""The maximum flow through the vertices of a network, by the method of Edmonds and Karp."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from gbdmp.model.network import Network

SOURCE, SINK = 0, 1


class Arc(NamedTuple):
    """That of a `node` leads through it, and has its capacity. The others are unlimited."""

    start: int
    end: int
    node: str | None = None


def arcs_of(network: Network) -> list[Arc]:
    """A node has a way in and a way out. A junction is one point."""
    arcs, ways_in, ways_out = [], dict[str, int](), dict[str, int]()
    nodes, point = set(network.nodes), SINK + 1
    for vertex in network.vertices:
        ways_in[vertex], ways_out[vertex] = point, point + (vertex in nodes)
        arcs += [Arc(point, point + 1, vertex)] if vertex in nodes else []
        point = ways_out[vertex] + 1
    arcs += [Arc(ways_out[v], ways_in[w]) for v, following in network.successors.items() for w in following]
    arcs += [Arc(SOURCE, ways_in[vertex]) for vertex in network.sources]
    return arcs + [Arc(ways_out[vertex], SINK) for vertex in network.sinks]


def maximum_flow(network: Network, capacities: Mapping[str, float]) -> float:
    """From all its sources to all its sinks."""
    room: dict[int, dict[int, float]] = {}
    for start, end, node in arcs_of(network):
        room.setdefault(start, {})[end] = math.inf if node is None else capacities[node]
        room.setdefault(end, {}).setdefault(start, 0.0)
    flow = 0.0
    while way := _shortest_way(room):
        more = min(room[start][end] for start, end in way)
        if more == math.inf:
            return more
        for start, end in way:
            room[start][end] -= more
            room[end][start] += more
        flow += more
    return flow


def _shortest_way(room: Mapping[int, Mapping[int, float]]) -> list[tuple[int, int]]:
    came_from, pending = {SOURCE: SOURCE}, deque([SOURCE])
    while pending and SINK not in came_from:
        start = pending.popleft()
        for end, left in room[start].items():
            if left and end not in came_from:
                came_from[end] = start
                pending.append(end)
    way, end = [], SINK
    while end in came_from and end != SOURCE:
        way.append((came_from[end], end))
        end = came_from[end]
    return way
