"""A Boolean tree, and its simplification before a diagram is built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.parts import Gate


@dataclass(frozen=True)
class Tree:
    """`gates` are those at or below the top, each after its children. Other names are events."""

    top: str
    gates: dict[str, Gate]
    best_order: tuple[str, ...] = ()  # of its events, where the gates alone would not show it

    @classmethod
    def below(cls, top: str, gates: Mapping[str, Gate]) -> Tree:
        reached = closure([top], {name: gate.children for name, gate in gates.items()})
        return cls(top, {name: gate for name, gate in gates.items() if name in reached})

    @property
    def is_coherent(self) -> bool:
        return all(gate.at_most is None for gate in self.gates.values())

    @property
    def uses(self) -> Counter[str]:
        return Counter([self.top, *(child for gate in self.gates.values() for child in gate.children)])

    @property
    def events(self) -> list[str]:
        return [node for node in dict.fromkeys((*self.best_order, *self.uses)) if node not in self.gates]


def simplified(tree: Tree, fixed: Mapping[str, bool]) -> Tree:
    """The same function, given the `fixed` events. It goes on for as long as the tree shrinks by much."""
    if tree.top in fixed:
        return Tree(tree.top, {tree.top: _constant(tree.top, fixed[tree.top])})
    while True:
        size = tree.uses.total()
        tree = _without_known_events(_flattened(tree), fixed)
        if tree.uses.total() > 0.98 * size:
            return _flattened(tree)


def _decided_by(gate: Gate) -> set[bool]:
    """The values of a child that decide the gate alone: True for an `or`, False for an `and`."""
    counts = {True: 1, False: len(gate.children)}
    return {value for value, count in counts.items() if gate.threshold == count > 0 and gate.at_most is None}


def _constant(name: str, value: bool) -> Gate:
    return Gate(name, int(not value), FrozenDict())


def _flattened(tree: Tree) -> Tree:
    """An `or` takes in each `or` that it alone uses, and likewise an `and`."""
    uses, gates, absorbed = tree.uses, dict(tree.gates), set()
    for name, gate in reversed(tree.gates.items()):
        if name in absorbed or not _decided_by(gate):
            continue
        kind, children, pending = max(_decided_by(gate)), {}, list(gate.children)[::-1]
        while pending:
            child = pending.pop()
            if child in gates and uses[child] == 1 and kind in _decided_by(gates[child]):
                absorbed.add(child)
                pending += list(gates[child].children)[::-1]
            else:
                children[child] = 1
        gates[name] = Gate(name, 1 if kind else len(children), FrozenDict(children))
    return Tree(tree.top, {name: gate for name, gate in gates.items() if name not in absorbed})


def _without_known_events(tree: Tree, fixed: Mapping[str, bool]) -> Tree:
    """Below `x or ...` it only matters what happens without x, and below `x and ...` what happens with it."""
    uses = tree.uses
    shared = (node for node in uses if node not in tree.gates and (uses[node] > 1 or node in fixed))
    bits = {event: 1 << place for place, event in enumerate(shared)}
    # For each gate, the events known not to have occurred and to have, on every way down to it.
    known = {
        tree.top: [sum(bits.get(e, 0) for e, state in fixed.items() if state == v) for v in (False, True)]
    }
    given: dict[str, dict[str, bool]] = {}
    for name, gate in reversed(tree.gates.items()):
        masks = known.pop(name)
        given[name] = {c: bool(v) for c in gate.children for v in (0, 1) if masks[v] & bits.get(c, 0)}
        for value in list(_decided_by(gate))[:1]:
            masks[not value] |= sum(bits.get(c, 0) for c in gate.children if c not in given[name])
        for child in (child for child in gate.children if child in tree.gates):
            known[child] = [a & b for a, b in zip(known.get(child, masks), masks, strict=True)]
    gates, constants = {}, dict[str, bool]()
    for name, gate in tree.gates.items():
        values = given[name] | {child: constants[child] for child in gate.children if child in constants}
        children = FrozenDict((child, 1) for child in gate.children if child not in values)
        least, most = gate.threshold - sum(values.values()), gate.ceiling - sum(values.values())
        if most < 0 or least > len(children) or (least <= 0 and most >= len(children)):
            constants[name] = most >= 0 and least <= 0
            gates[name] = _constant(name, constants[name])
        else:
            gates[name] = replace(
                gate,
                threshold=max(0, least),
                children=children,
                at_most=most if most < len(children) else None,
            )
    return Tree.below(tree.top, gates)
