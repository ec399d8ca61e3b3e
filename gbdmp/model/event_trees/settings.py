"""The fault trees as a path has set them: with other house events, gates or probabilities."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from gbdmp.common.errors import ModelError, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.event_trees.paths import Collected, Path
from gbdmp.model.formulas import Formula
from gbdmp.model.parts import Gate


class SetTrees:
    """`gates` grows by a copy of each gate that a setting changes. Each stands after its children."""

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        self.gates = dict(gates)
        self._children = {name: tuple(gate.children) for name, gate in gates.items()}
        self._copies: dict[tuple[str, tuple[str, ...]], str] = {}
        self._nodes: dict[Collected, str] = {}

    def node(self, collected: Collected) -> str:
        if collected not in self._nodes:
            self._nodes[collected] = self._copied(collected)
        return self._nodes[collected]

    def data(self, path: Path) -> FrozenDict[str, Formula | float]:
        """The probabilities that the path has set, of the events that it has collected."""
        numbers = {n for _, settings in path.formulas for n, v in settings.items() if not isinstance(v, str)}
        found: dict[str, object] = {}
        for collected in path.formulas if numbers else ():
            for name in numbers.intersection(closure([self.node(collected)], self._children)):
                if found.setdefault(name, value := collected.settings.get(name)) != value:
                    raise ModelError(
                        f"a path to {quoted(path.sequence)} collects {quoted(name)} with two probabilities; "
                        'set it before both, or with direction="both"',
                        path.where,
                    )
        return FrozenDict(
            (name, value) for name, value in found.items() if isinstance(value, Formula | float)
        )

    def _copied(self, collected: Collected) -> str:
        replaced = {name: (node,) for name, node in collected.settings.items() if isinstance(node, str)}
        if not replaced:
            return collected.node
        children = self._children | replaced
        below = {name: children[name] for name in closure([collected.node], children) if name in children}
        try:
            order = [name for name in TopologicalSorter(below).static_order() if name in below]
        except CycleError as error:
            name = next(name for name in error.args[1] if name in replaced)
            raise ModelError(
                f"{quoted(name)} is set to a formula that holds it", self.gates[name].where
            ) from None
        names: dict[str, str] = {}
        for name in order:
            own = tuple(names.get(child, child) for child in below[name])
            if name in replaced:
                names[name] = self._copy(f"{name}\nset", Gate(name, 1, FrozenDict()), own)
            elif own != below[name]:
                names[name] = self._copy(name, self.gates[name], own)
        return names.get(collected.node, collected.node)

    def _copy(self, key: str, gate: Gate, children: tuple[str, ...]) -> str:
        if (key, children) not in self._copies:
            name = self._copies[key, children] = f"{gate.name}\n{len(self._copies)}"  # no user's name is so
            self.gates[name] = replace(gate, name=name, children=FrozenDict((c, 1) for c in children))
            self._children[name] = children
        return self._copies[key, children]
