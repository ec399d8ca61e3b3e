"""The rows by which the kernel keeps capacities up to date. A *meter* works out one capacity."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import accumulate

import numpy as np

from gbdmp.kernel.tables import layout
from gbdmp.kernel.tables.layout import INDEX, NONE, Array
from gbdmp.kernel.tables.networks import room_to_remember
from gbdmp.model.lowering.core import Core
from gbdmp.model.network import Network
from gbdmp.model.production.capacities import UNLIMITED, capacities_of, rule_of
from gbdmp.model.production.flow import arcs_of

# Unless it is a running sum, a wider gate becomes a tree of meters, whose depth is what a change costs.
MOST_FEEDS = 8


class MeterRows:
    """For the `asked` nodes, and all that their capacities rest on. Each meter comes after its feeds."""

    def __init__(self, core: Core, elements: Mapping[str, int], asked: Iterable[str]) -> None:
        self._core, self._elements = core, elements
        self._meters: list[dict[str, float]] = []
        self._feeds: list[tuple[float, int, int]] = []
        self._outlets: dict[int, list[int]] = {}  # by gauge
        self._amounts: list[float] = []
        self._placed: dict[object, int] = {}
        self._pipes: list[tuple[int, int, bool]] = []
        self._points = [0]
        self._gauges, self._remembered = len(elements), 0
        self.numbers: dict[str, int] = {}
        if needed := set(asked):
            self._capacities = capacities_of(core.written)
            for name in reversed(self._capacities.nodes):
                needed.update(self._fed_by(name) if name in needed else ())
            self.numbers = {name: self._place(name) for name in self._capacities.nodes if name in needed}

    def tables(self) -> tuple[Array, Array, Array, Array, Array, Array]:
        """From `Tables.meters` to `Tables.points`."""
        outlets: list[int] = []
        for meter in self._meters:
            meter["first_outlet"] = len(outlets)
            outlets += (own := self._outlets.get(int(meter["gauge"]), []))
            meter["sole_outlet"] = own[0] if len(own) == 1 else NONE
            meter["end_outlet"] = len(outlets)
        fields = layout.METER.names or ()
        return (
            np.array(
                [tuple(meter.get(field, 0) for field in fields) for meter in self._meters], layout.METER
            ),
            np.array(self._feeds, layout.FEED),
            np.array(outlets, INDEX),
            np.array(self._amounts, np.float64),
            np.array(self._pipes, layout.PIPE),
            np.array(self._points, INDEX),
        )

    def _fed_by(self, name: str) -> list[str]:
        """A series that is not lost has lost no child, so its unlimited ones do not matter."""
        gate, limited = self._core.written.gates.get(name), self._capacities.limited
        if not gate or rule_of(gate) == "none" or not any(child in limited for child in gate.children):
            return []
        return [child for child in gate.children if child in limited or rule_of(gate) != "least"]

    def _place(self, name: str) -> int:
        element, gate = self._elements[name], self._core.written.gates.get(name)
        own = {"gauge": element, "element": element}
        if not gate:
            return self._add(own | {"rule": layout.BY_STATE, "first_amount": self._place_amounts(name)}, [])
        children, limit = self._fed_by(name), self._capacities.rounded(gate.capacity)
        if gate.network and children:
            return self._place_network(own | {"limit": limit}, gate.network)
        rule = layout.SUM if children and rule_of(gate) == "sum" else layout.LEAST
        if rule == layout.SUM and all(self._capacities.full[child] < UNLIMITED for child in children):
            rule = layout.RUNNING_SUM
        gauges = [self._elements[child] for child in children]
        while len(gauges) > MOST_FEEDS and rule != layout.RUNNING_SUM:
            parts = (gauges[first : first + MOST_FEEDS] for first in range(0, len(gauges), MOST_FEEDS))
            gauges = [self._place_part(rule, part) for part in parts]
        return self._add(own | {"rule": rule, "limit": limit}, [(0.0, gauge, 0) for gauge in gauges])

    def _place_part(self, rule: int, gauges: list[int]) -> int:
        own = {"gauge": self._gauges, "element": NONE, "rule": rule, "limit": UNLIMITED}
        self._add(own, [(0.0, gauge, 0) for gauge in gauges])
        self._gauges += 1
        return self._gauges - 1

    def _place_amounts(self, name: str) -> int:
        core = self._core
        process = core.components[name].process
        key = id(process), core.written.components[name].capacity
        if key not in self._placed:
            self._placed[key] = len(self._amounts)
            sound = (state for state in process.states if state not in process.failed)
            amounts = {
                state: self._capacities.in_state(name, core.as_written(name, state)) for state in sound
            }
            self._amounts += [amounts.get(state, 0.0) for state in process.states]
        return self._placed[key]

    def _place_network(self, own: Mapping[str, float], network: Network) -> int:
        """Each arc is a pipe forwards and one backwards, and the pipes from one point lie together."""
        arcs, first_point, first_pipe = arcs_of(network), len(self._points) - 1, len(self._pipes)
        leaving = np.bincount([point for arc in arcs for point in (arc.start, arc.end)]).tolist()
        free = list(accumulate(leaving, initial=first_pipe))
        self._points += free[1:]
        pipes, feeds = {}, []
        for start, end, node in arcs:
            forwards, free[start] = free[start], free[start] + 1
            backwards, free[end] = free[end], free[end] + 1
            pipes[forwards] = first_point + end, backwards, True
            pipes[backwards] = first_point + start, forwards, False
            if node is not None:
                feeds.append((self._capacities.full[node], self._elements[node], forwards))
        self._pipes += [pipes[number] for number in sorted(pipes)]
        first = self._remembered
        self._remembered += room_to_remember(network)
        spans = {"first_point": first_point, "end_point": len(self._points) - 1}
        spans |= {"first_amount": first, "end_amount": self._remembered}
        return self._add({**own, **spans, "rule": layout.FLOW}, feeds)

    def _add(self, own: Mapping[str, float], feeds: list[tuple[float, int, int]]) -> int:
        for _, gauge, _ in feeds:
            self._outlets.setdefault(gauge, []).append(len(self._meters))
        self._meters.append(
            {**own, "first_feed": len(self._feeds), "end_feed": len(self._feeds) + len(feeds)}
        )
        self._feeds += feeds
        return len(self._meters) - 1
