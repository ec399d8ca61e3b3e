"""Networks in a static tree."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.analyses.static.trees import Tree
from gbdmp.model.network_forms.elimination import as_plain_gates
from gbdmp.model.network_forms.sweep import sweep_order


def with_networks_lowered(tree: Tree) -> Tree:
    """The gates that stand for a network hide its shape, so the order of the events is fixed here."""
    if not any(gate.network for gate in tree.gates.values()):
        return tree
    plain = (
        each for gate in tree.gates.values() for each in (as_plain_gates(gate) if gate.network else [gate])
    )
    return Tree(
        tree.top, Tree.below(tree.top, {gate.name: gate for gate in plain}).gates, tuple(_swept(tree))
    )


def _swept(tree: Tree) -> Iterator[str]:
    """Depth first, and networks before the gates beside them, which may read their nodes in any order."""
    has_network: set[str] = set()
    for name, gate in tree.gates.items():
        if gate.network or not has_network.isdisjoint(gate.children):
            has_network.add(name)
    seen, pending = set[str](), [tree.top]
    while pending:
        if (node := pending.pop()) in seen:
            continue
        seen.add(node)
        if (own := tree.gates.get(node)) is None:
            yield node
        elif own.network:
            pending += sweep_order(own.network)[::-1]
        else:
            pending += sorted(own.children, key=lambda child: child not in has_network)[::-1]
