"""An order of a network's nodes in which few of those passed are linked to those still to come."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import accumulate

from gbdmp.common.graph_searches import distances
from gbdmp.model.network import Network


def sweep_order(network: Network) -> list[str]:
    """Breadth first, which suits meshes, or depth first, which suits radial ones: whichever is narrower."""
    neighbours = {
        v: [*dict.fromkeys((*ends, *network.reversed.successors[v]))]
        for v, ends in network.successors.items()
    }
    *_, farthest = distances(network.sources[:1], neighbours)
    *_, opposite = distances([farthest], neighbours)
    orders = [
        list(dict.fromkeys((*search([start], neighbours), *network.vertices)))
        for start in dict.fromkeys((network.sources[0], farthest, opposite))
        for search in (distances, _depth_first)
    ]
    nodes = set(network.nodes)
    return [vertex for vertex in min(orders, key=lambda order: _cost(order, neighbours)) if vertex in nodes]


def _depth_first(starts: list[str], neighbours: Mapping[str, Collection[str]]) -> dict[str, int]:
    """Short branches first, so that few are left open."""
    steps, seen = distances(starts, neighbours), dict[str, int]()
    reach = dict.fromkeys(steps, 0)
    for vertex in reversed(steps):
        reach[vertex] = 1 + max((reach[n] for n in neighbours[vertex] if steps[n] > steps[vertex]), default=0)
    pending = list(starts)
    while pending:
        if (vertex := pending.pop()) not in seen:
            seen[vertex] = len(seen)
            pending += sorted(neighbours[vertex], key=lambda neighbour: -reach[neighbour])
    return seen


def _cost(order: list[str], neighbours: Mapping[str, Collection[str]]) -> float:
    """A decision diagram grows about twofold with each vertex on the frontier."""
    places, changes = {vertex: place for place, vertex in enumerate(order)}, [0] * len(order)
    for vertex, place in places.items():
        changes[place] += 1
        changes[max([place, *(places[neighbour] for neighbour in neighbours[vertex])])] -= 1
    return sum(2.0 ** min(width, 500) for width in accumulate(changes))
