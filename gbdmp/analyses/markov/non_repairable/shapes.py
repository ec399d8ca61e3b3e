"""The fixed part of each node's form: its label. Labels are numbered by equality, and are not hashes.

A label says what a node is. For a node with one parent that is all, so like subtrees can trade places.
A shared node's label adds the depth of its nearest dominator and a number within that, as for a bound
variable. Every way to the node leads through that dominator, and through no other of that depth. So two
occurrences are one node just when they have one label below one dominator, and like modules can still
trade places. A node is *pinned* where its name has an effect: the root is then its dominator, and no
other node has its label.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gbdmp.common.graph_searches import closure, connected_groups
from gbdmp.kernel.stepping.fail_safe import SAFE
from gbdmp.kernel.tables.layout import NONE, Array, record
from gbdmp.model.conditions import Capacity, Condition, Failed, Not, atoms
from gbdmp.model.model import Model
from gbdmp.model.rules.dynamic_gates import observed_modules

_ROOT = ""

# `anchors` slices the nodes that matter while this one does, without being below it. `binder` is
# the gate that answers for a spare gate which matters only as a rival. A spare that cannot fail keeps its
# label if it matters who takes it, or what is activated with it.
SHAPE = record(
    label=np.int64,
    first_anchor=np.int64,
    end_anchor=np.int64,
    binder=np.int64,
    is_contested=np.bool_,
    is_told_apart_when_safe=np.bool_,
)


class Shapes(NamedTuple):
    """There is one more row than elements, for the root above the top."""

    rows: Array
    anchors: Array
    plain_forms: int  # a component's label is followed by a number for each of its states, up to this
    forms: Array  # scratch space, like the rest
    marks: Array
    pending: Array
    first_rival: Array
    next_rival: Array
    terms: Array
    key: Array


def can_be_merged(model: Model, target: Condition) -> bool:
    """Nothing is repaired or switched, there is no network, and modes come from spare gates alone.

    A form says only how a node can fail, so no dependency may read a capacity.
    """
    return (
        model.failures_last
        and not model.bdmp_keys
        and target == Failed(model.top or "")
        and not any(gate.network for gate in model.gates.values())
        and all(trigger.destination in model.dependencies for trigger in model.triggers)
        and all(factor == 1 for gate in model.gates.values() for factor in gate.children.values())
        and all(
            isinstance(a, Failed) or (not isinstance(a, Capacity) and _keeps_to_itself(model, a.name))
            for d in model.dependencies.values()
            for a in atoms(d.trigger)
        )
        and not any(map(_has_negation, (dependency.trigger for dependency in model.dependencies.values())))
    )


def _keeps_to_itself(model: Model, name: str) -> bool:
    """Whether a trigger may read its state: a spare's can change with a gate that is long forgotten."""
    return name in model.components and (
        name in model.dependencies or not model.components[name].process.switched
    )


def _has_negation(condition: Condition) -> bool:
    return isinstance(condition, Not) or any(map(_has_negation, getattr(condition, "terms", ())))


def build_shapes(model: Model) -> Shapes:
    anchors = _anchors(model)
    anchored = dict.fromkeys(node for nodes in anchors.values() for node in nodes)
    # A dependent is told apart from its like, since its dependency names it.
    pinned = anchored | {
        name: None for dependency in model.dependencies.values() for name in dependency.dependents
    }
    groups = list(_groups_of_rivals(model))
    # Claims at one instant are served in the model's order, so such rivals cannot trade places.
    pinned |= {gate: None for gates in groups if _may_claim_at_once(model, gates) for gate in gates}
    above = {
        node: [gate for gate, _ in edges] + [_ROOT] * (node in pinned or not edges)
        for node, edges in model.parents.items()
    }
    shared = {node for node, parents in above.items() if len(parents) > 1 or node in pinned} - {model.top}
    dominators = _Dominators(model, above)
    binders: dict[str, str] = {}
    for gates in groups:
        binders |= dict.fromkeys(gates, dominators.common([dominators.nearest[gate] for gate in gates]))
    dominators = _Dominators(
        model,
        {
            node: parents + [binders[node]] * (node in binders) if node in binders else parents
            for node, parents in above.items()
        },
    )
    labels, plain_forms = _labels(model, shared, dominators)
    told_apart = {*model.rivals, *(module.heads[0] for module in observed_modules(model))}
    numbers = {name: number for number, name in enumerate((*model.order, _ROOT))}
    rows, flat = [], list[int]()
    for name in numbers:
        first = len(flat)
        flat += [numbers[node] for node in anchors.get(name, ())]
        rows.append(
            (
                labels.get(name, 0),
                first,
                len(flat),
                numbers[binders[name]] if name in binders else NONE,
                name in model.rivals,
                name in told_apart,
            )
        )
    size = len(rows)
    return Shapes(
        np.array(rows, SHAPE),
        np.array(flat, np.int64),
        plain_forms,
        forms=np.zeros(size, np.int64),
        marks=np.zeros(size, np.uint8),
        pending=np.zeros(size + 1, np.int64),
        first_rival=np.zeros(size, np.int64),
        next_rival=np.zeros(size, np.int64),
        terms=np.zeros(size, np.int64),
        key=np.zeros(1, np.uint64),
    )


def _groups_of_rivals(model: Model) -> Iterator[list[str]]:
    ties = ((spare, gate) for spare, gates in model.rivals.items() for gate in gates)
    for group in connected_groups(model.rivals, ties):
        yield list(dict.fromkeys(gate for spare in group for gate in model.rivals.get(spare, ())))


def _may_claim_at_once(model: Model, gates: list[str]) -> bool:
    """Two gates hold different children. These fail in one round only through a common node, or on demand."""
    children = {child for gate in gates for child in model.children[gate]}
    below = Counter(node for child in children for node in closure([child], model.children))
    processes = (model.components[node].process for node in below if node in model.components)
    return max(below.values()) > 1 or any(
        source not in process.failed and target in process.failed
        for process in processes
        for (source, _), law in process.transfers.items()
        for target, _ in law
    )


def _anchors(model: Model) -> dict[str, list[str]]:
    anchors: dict[str, list[str]] = {_ROOT: [model.top or ""]}
    for dependency in model.dependencies.values():
        for name in dependency.dependents:
            read = [atom.name for atom in atoms(dependency.trigger)]
            anchors.setdefault(name, []).extend(
                read + [model.trigger_origin[n] for n in read if n in model.trigger_origin]
            )
    for gate in model.gates.values():
        for node in closure(gate.children, model.children) if gate.is_restriction else ():
            anchors.setdefault(node, []).append(gate.name)
    for module in observed_modules(model):  # whether these are active matters elsewhere
        anchors[_ROOT] += [gate for gate, _ in model.activators[module.heads[0]]]
    return anchors


class _Dominators:
    def __init__(self, model: Model, above: dict[str, list[str]]) -> None:
        self.nearest, self.depth = {_ROOT: _ROOT}, {_ROOT: 0}
        for node in reversed(model.order):
            self.nearest[node] = self.common(above[node])
            self.depth[node] = self.depth[self.nearest[node]] + 1

    def common(self, nodes: list[str]) -> str:
        common = nodes[0]
        for node in nodes:
            while node != common:
                deeper = self.depth[node] >= self.depth[common]
                node, common = (self.nearest[node], common) if deeper else (node, self.nearest[common])
        return common


def _labels(model: Model, shared: set[str], dominators: _Dominators) -> tuple[dict[str, int], int]:
    """With the first number that no label uses."""
    # Such a module's nodes may be kept without its head, and must still say what activates them.
    homes = {node: module.heads for module in observed_modules(model) for node in module.nodes}
    known: dict[object, int] = {}
    kinds: dict[str, int] = {}
    shapes: dict[str, int] = {}
    for name in model.order:
        activation = homes.get(name), name in model.never_active
        if gate := model.gates.get(name):
            kinds[name] = known.setdefault((gate.kind, gate.exclusive, activation), len(known))
            below = tuple(sorted(shapes[child] for child in gate.children))
            shapes[name] = known.setdefault((kinds[name], gate.threshold, below, name in shared), len(known))
        else:
            process = model.components[name].process
            kind = process.states, process.modes, process.failed, process.transitions, process.transfers
            kinds[name] = shapes[name] = known.setdefault((kind, activation), len(known))
    # Numbered in an order that follows shapes and not names, so that identical modules agree.
    ordered = {
        name: list(gate.children) if gate.kind != "count" else sorted(gate.children, key=shapes.__getitem__)
        for name, gate in model.gates.items()
    }
    bound: Counter[str] = Counter()
    names = {}
    for node in closure((node for node, edges in model.parents.items() if not edges), ordered):
        if node in shared:
            binder = dominators.nearest[node]
            bound[binder] += 1
            names[node] = dominators.depth[binder], bound[binder]
    numbers: dict[object, int] = {}
    labels, unused = {}, SAFE + 1
    for name in model.order:
        label = kinds[name], names.get(name), dominators.depth[name] if name in bound else None
        labels[name] = numbers.setdefault(label, unused)
        if labels[name] == unused:
            unused += len(model.components[name].process.states) if name in model.components else 1
    return labels, unused
