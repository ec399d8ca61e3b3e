"""Spare modules: the parts of a tree that lie dormant until a spare gate takes them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from gbdmp.common.graph_searches import closure, connected_groups


@dataclass(frozen=True)
class SpareModule:
    """`heads` are its children of spare gates; a well-formed one has only one. `body` is at or below them."""

    heads: tuple[str, ...]
    nodes: frozenset[str]
    body: frozenset[str]


def spare_modules(
    children: Mapping[str, Collection[str]], spare_gates: Collection[str], top: str | None
) -> list[SpareModule]:
    """A module is all that hangs together through gates other than spare gates, as in Storm.

    The one that holds the top is active from the start, and is left out.
    """
    heads = dict.fromkeys(child for gate in spare_gates for child in children[gate])
    plain = {gate: below for gate, below in children.items() if gate not in spare_gates}
    edges: Iterable[tuple[str, str]] = ((gate, child) for gate, below in plain.items() for child in below)
    modules = []
    for nodes in connected_groups(heads, edges) if heads else ():
        if top not in nodes:
            own = tuple(node for node in nodes if node in heads)
            modules.append(SpareModule(own, frozenset(nodes), frozenset(closure(own, plain))))
    return modules
