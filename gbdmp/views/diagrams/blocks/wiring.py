"""A network as its two layouts see it, and what they make of it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from gbdmp.model.network import Network

Neighbours = Mapping[str, Collection[str]]
# From one hub to another, through vertices that have no other links.
Chain = tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """`courses` has a line of points for each two neighbours, in one of their two orders."""

    size: complex
    centres: Mapping[str, complex]
    courses: Mapping[tuple[str, str], list[complex]]


def neighbours_in(network: Network) -> Neighbours:
    return {
        v: dict.fromkeys((*network.successors[v], *network.reversed.successors[v])) for v in network.vertices
    }


def inline_nodes(network: Network, neighbours: Neighbours) -> set[str]:
    """Those that only lie on a line between two other vertices."""
    return {node for node in network.nodes if len(neighbours[node]) == 2} - {*network.sources, *network.sinks}


def chains_of(neighbours: Neighbours, inline: Collection[str]) -> Iterator[Chain]:
    """Each once. A ring of inline vertices has no hub, and is in none."""
    walked: set[tuple[str, str]] = set()
    for hub in (vertex for vertex in neighbours if vertex not in inline):
        for first in neighbours[hub]:
            if (hub, first) not in walked:
                chain = [hub, first]
                while chain[-1] in inline:
                    chain.append(next(v for v in neighbours[chain[-1]] if v != chain[-2]))
                walked.add((chain[-1], chain[-2]))
                yield tuple(chain)
