"""Some of the smallest minimal cuts of a network, found with a bounded effort."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from gbdmp.common.graph_searches import closure
from gbdmp.model.network import Network

# A search of the whole network costs a visit for each vertex and link.
_MOST_VISITS, _MOST_SEARCHES = 700_000, 700
_MOST_CUTS = 200

Cut = tuple[str, ...]


def small_cuts(network: Network) -> list[Cut]:
    """The smallest first. They are sought from both ends, since a mesh is narrowest at its terminals."""
    searches = min(_MOST_SEARCHES, _MOST_VISITS // (len(network.vertices) + len(network.links)))
    sinks = network.sinks[: max(1, searches // 2)]
    found: set[Cut] = set()
    for sink in sinks:
        one_sink = replace(network, sinks=(sink,))
        for side in (one_sink, one_sink.reversed):
            found.update(
                filter(None, islice(_cuts_from_the_sources(side), max(1, searches // 2 // len(sinks))))
            )
    return sorted(found, key=lambda cut: (len(cut), cut))[: max(_MOST_CUTS, len(network.nodes))]


def _cuts_from_the_sources(network: Network) -> Iterator[Cut]:
    """A cut gives another when one of its nodes is passed (Kloks and Kratsch). One item for each search."""
    nodes = set(network.nodes)
    through_junctions = {v: ends for v, ends in network.successors.items() if v not in nodes}
    backwards = network.reversed.successors

    def pushed_past(starts: set[str], behind: set[str], rest: set[str]) -> Cut:
        met = closure(starts - behind, {v: set(ends) - behind for v, ends in through_junctions.items()})
        if any(sink in met and sink not in nodes for sink in network.sinks):
            return ()
        cut = rest | (met.keys() & nodes)
        return tuple(sorted(cut & closure(network.sinks, {**backwards, **dict.fromkeys(cut, ())}).keys()))

    first = pushed_past(set(network.sources), set(), set())
    pending, seen = [(len(first), first)], {first, ()}
    yield first
    while pending:
        _, cut = heapq.heappop(pending)
        behind = set(network.touched(cut))
        for node in (node for node in cut if node not in network.sinks):
            later = pushed_past(set(network.successors[node]), behind, set(cut) - {node})
            if later not in seen:
                seen.add(later)
                heapq.heappush(pending, (len(later), later))
            yield later
