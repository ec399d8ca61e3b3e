"""A network as `and` and `or` gates, by Gaussian elimination over the Booleans.

For each pair of vertices, a term says when every way between them is blocked, counting only the ways
through vertices already eliminated. Eliminating a vertex adds the ways through it. A loop back to a
vertex never helps to reach it, so loops are dropped. The number of gates grows with the square of
the network's width and only linearly with its length.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable

from gbdmp.common.errors import ModelError, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.network import Network
from gbdmp.model.parts import Gate

MAX_GATES = 500_000

# The name of a node or of a gate; or a constant.
_Term = str | bool
_SUPPLY = ""  # a vertex before all the sources


def as_plain_gates(gate: Gate) -> list[Gate]:
    """Each after its children. The last has the gate's own name; the others' names hold a line break."""
    assert gate.network is not None
    gates = _Gates(gate)
    cut_off = gates.joined(_eliminated(gate.network, gates), any_will_do=True)
    children = FrozenDict({} if isinstance(cut_off, bool) else {cut_off: 1})
    top = Gate(gate.name, int(cut_off is not True), children)
    used = closure(children, {each.name: each.children for each in gates.made.values()})
    return [*(each for each in gates.made.values() if each.name in used), top]


class _Gates:
    def __init__(self, network_gate: Gate) -> None:
        self._of = network_gate
        self.made: dict[tuple[bool, frozenset[str]], Gate] = {}

    def joined(self, terms: Iterable[_Term], any_will_do: bool) -> _Term:
        """An `or`, or an `and`. Equal ones are made once, which halves the work where links go both ways."""
        distinct = dict.fromkeys(terms)
        names = [term for term in distinct if isinstance(term, str)]
        if any_will_do in distinct or not names:
            return any_will_do == (any_will_do in distinct)
        if len(names) == 1:
            return names[0]
        if (key := (any_will_do, frozenset(names))) not in self.made:
            if len(self.made) == MAX_GATES:
                message = (
                    f"as plain gates, the network {quoted(self._of.name)} passes the limit of {MAX_GATES:,}"
                )
                raise ModelError(f"{message}; use `gbdmp simulate`", self._of.where)
            name, threshold = f"{self._of.name}\n{len(self.made)}", 1 if any_will_do else len(names)
            self.made[key] = Gate(name, threshold, FrozenDict(dict.fromkeys(names, 1)))
        return self.made[key].name


def _eliminated(network: Network, gates: _Gates) -> list[_Term]:
    """For each sink, when it is cut off."""
    ways_out: dict[str, dict[str, _Term]] = {
        v: dict.fromkeys(ends, False) for v, ends in network.successors.items()
    }
    ways_out[_SUPPLY] = dict.fromkeys(network.sources, False)
    ways_in: dict[str, dict[str, _Term]] = {vertex: {} for vertex in ways_out}
    for start, ends in ways_out.items():
        for end in ends:
            ways_in[end][start] = False
    lost: dict[str, _Term] = {v: v for v in network.nodes} | dict.fromkeys(network.junctions, False)
    sinks, places = set(network.sinks), {vertex: place for place, vertex in enumerate(network.vertices)}

    def rank(vertex: str) -> tuple[int, bool, int, str]:
        return len(ways_in[vertex]) * len(ways_out[vertex]), vertex in sinks, places[vertex], vertex

    pending, order = sorted(map(rank, network.vertices)), dict[str, None]()
    while pending:
        *_, vertex = first = heapq.heappop(pending)
        if vertex in order or first != rank(vertex):
            continue
        order[vertex] = None
        for start, before in ways_in[vertex].items():
            del ways_out[start][vertex]
            for end, after in ways_out[vertex].items():
                if end != start:
                    through = gates.joined([before, lost[vertex], after], any_will_do=True)
                    blocked = gates.joined([ways_out[start].get(end, True), through], any_will_do=False)
                    ways_out[start][end] = ways_in[end][start] = blocked
        for end in ways_out[vertex]:
            del ways_in[end][vertex]
        for neighbour in {*ways_in[vertex], *ways_out[vertex]} - {_SUPPLY}:
            heapq.heappush(pending, rank(neighbour))
    # Each vertex is fed only by those that were eliminated after it.
    cut_off: dict[str, _Term] = {_SUPPLY: False}
    needed = closure(sinks, ways_in)
    for vertex in (vertex for vertex in reversed(order) if vertex in needed):
        feeds = [gates.joined([cut_off[s], way], any_will_do=True) for s, way in ways_in[vertex].items()]
        cut_off[vertex] = gates.joined(
            [lost[vertex], gates.joined(feeds, any_will_do=False)], any_will_do=True
        )
    return [cut_off[sink] for sink in network.sinks]
