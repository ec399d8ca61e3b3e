"""When gates are failed, and what the dynamic ones remember.

A priority gate remembers, for each later child, one fact about its order. A spare gate remembers
the children that it holds.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from gbdmp.common.graph_searches import closure
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate


def initial_memory(gate: Gate) -> tuple[str, ...]:
    return tuple(gate.children)[: gate.kind == "spare"]


def is_failed(gate: Gate, lost: Collection[str], memory: Collection[str]) -> bool:
    """`lost` are the children that are failed or not required. A failed restriction is a broken one."""
    if gate.network:
        return bool(gate.network.cut_off(lost))
    first, *later = gate.children or [""]
    if gate.kind == "spare":
        return all(child in lost for child in memory)
    if gate.kind == "seq":
        return any(after in lost and before not in lost for before, after in pairwise(gate.children))
    if gate.kind in ("pand", "por"):
        in_order = len(memory) == (len(later) if gate.exclusive else 0)
        return in_order and first in lost and len(lost) >= gate.threshold
    return gate.threshold <= len(lost) <= gate.ceiling


def remember_order(gate: Gate, lost: Collection[str], memory: Collection[str]) -> tuple[str, ...]:
    """The later children that were lost too early or, for an exclusive gate, that were strictly later."""

    def marked(before: str, after: str) -> bool:
        ahead, behind = (before, after) if gate.exclusive else (after, before)
        return ahead in lost and (behind not in lost or after in memory)

    return tuple(after for before, after in _ordered_pairs(gate) if marked(before, after))


def claim(
    gate: Gate, lost: Collection[str], held: Collection[str], held_by_rivals: Collection[str]
) -> tuple[str, ...]:
    """The leftmost child that is free. One lost in use stays held, and so active, until it recovers."""
    free = next((child for child in gate.children if child not in lost and child not in held_by_rivals), None)
    return tuple(child for child in gate.children if child == free or (child in held and child in lost))


def is_awake(model: Model, gate: str, memories: Mapping[str, Collection[str]]) -> bool:
    """Whether spare gates hold it all the way up to a root. No switch or trigger may have a say."""
    above = {
        node: [parent for parent, factor in edges if factor is not None or node in memories[parent]]
        for node, edges in model.activators.items()
    }
    return any(not model.activators[n] and n not in model.never_active for n in closure([gate], above))


def _ordered_pairs(gate: Gate) -> Iterator[tuple[str, str]]:
    first, *later = gate.children
    return pairwise(gate.children) if gate.kind == "pand" else ((first, child) for child in later)
