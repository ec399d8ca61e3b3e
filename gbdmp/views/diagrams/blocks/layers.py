"""Has Graphviz place any network in layers, from its sources on the left to its sinks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise

from gbdmp.common.graph_searches import distances, strong_components
from gbdmp.model.network import Network
from gbdmp.views.diagrams.blocks.wiring import Layout, chains_of, inline_nodes, neighbours_in
from gbdmp.views.diagrams.graphviz import laid_out
from gbdmp.views.diagrams.placing import THOROUGH_EFFORT, along, points_in, sized_node

_POINTS_PER_CURVE = 10


def place_in_layers(network: Network, sizes: Mapping[str, complex]) -> Layout:
    keys = {vertex: f"n{number}" for number, vertex in enumerate(network.vertices)}
    pairs = dict(directed_pairs(network))
    statements = [
        "mclimit=10" if len(keys) + len(pairs) < THOROUGH_EFFORT else "nslimit=2",
        "graph [rankdir=LR, nodesep=0.36, ranksep=0.45]",
        'node [shape=box, fixedsize=true, label=""]',
        "edge [dir=none]",
        *(sized_node(key, sizes[vertex]) for vertex, key in keys.items()),
        *(
            f"{keys[a]} -> {keys[b]} [id=e{n}, minlen={int(not tie)}]"
            for n, ((a, b), tie) in enumerate(pairs.items())
        ),
    ]
    found = laid_out(f"digraph {{{';'.join(statements)}}}")
    *_, width, height = map(float, found["bb"].split(","))
    centres = {each["name"]: points_in(each["pos"], height)[0] for each in found["objects"]}
    routes = {edge["id"]: points_in(edge["pos"], height) for edge in found.get("edges", ())}
    courses = {}
    for number, (start, end) in enumerate(pairs):
        route = routes[f"e{number}"]
        count = len(route) // 3 * _POINTS_PER_CURVE
        curve = [*(along(route, step / count) for step in range(count)), route[-1]]
        courses[start, end] = [centres[keys[start]], *curve, centres[keys[end]]]
    return Layout(complex(width, height), {vertex: centres[key] for vertex, key in keys.items()}, courses)


def directed_pairs(network: Network) -> Iterator[tuple[tuple[str, str], bool]]:
    """Each two neighbours from left to right, and whether they may share a layer.

    They may in a tie: a line between hubs that are equally far along, as in the middle of a bridge.
    """
    neighbours = neighbours_in(network)
    chains = list(chains_of(neighbours, inline_nodes(network, neighbours)))
    chained = {vertex for chain in chains for vertex in chain}
    chains += chains_of({v: around for v, around in neighbours.items() if v not in chained}, ())
    hubs: dict[str, list[str]] = {}
    for chain in chains:
        hubs.setdefault(chain[0], []).append(chain[-1])
        hubs.setdefault(chain[-1], []).append(chain[0])
    gone, to_go = distances(network.sources, hubs), distances(network.sinks, hubs)
    loops = strong_components((start, end) for start, ends in network.successors.items() for end in ends)

    def progress(hub: str) -> tuple[int, int]:
        return gone.get(hub, 0), -to_go.get(hub, 0)

    for chain in chains:
        first, last = chain[0], chain[-1]
        ways = [all(b in network.successors[a] for a, b in pairwise(way)) for way in (chain, chain[::-1])]
        one_way = loops[first] != loops[last] and any(ways)
        forwards = ways[0] if one_way else progress(first) <= progress(last)
        tie = progress(first) == progress(last) and first != last and not one_way
        yield from ((pair, tie) for pair in pairwise(chain if forwards else chain[::-1]))
