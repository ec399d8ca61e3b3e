"""Numbers from compact diagrams, each in a pass or two over the nodes. `chances` are by level."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.analyses.static.bdd_nodes import FALSE, TRUE
from gbdmp.analyses.static.bdd_table import Diagram
from gbdmp.analyses.static.differences import RELATIVE_ERROR, birnbaum_in_fixed_point
from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.tables.layout import Array

# Small enough that two residues add up within 64 bits.
_LARGEST_MODULUS = 2**62

# Rows of the sums for each event. The first two are also the sides of a node: low, and high.
_WITHOUT, _GIVEN, _DIFFERENCE, _SUBTRACTED = _SUMS = range(4)


class Conditionals(NamedTuple):
    """For each event: the top's probability without it, with it, and their difference."""

    without: Array
    given: Array
    birnbaum: Array


def probabilities(function: Diagram, chances: Array, of: bool = True) -> Array:
    """For each node, the chance that it is true, or else false. Neither is found as 1 less the other."""
    values = np.zeros(max(2, len(function.nodes)))
    values[int(of)] = 1
    _weigh(function.nodes, chances, True, values)
    return values[: len(function.nodes)]


def probability(function: Diagram, chances: Array, of: bool = True) -> float:
    return float(probabilities(function, chances, of)[-1])


def sum_of_products(family: Diagram, chances: Array) -> float:
    values = np.zeros(max(2, len(family.nodes)))
    values[TRUE] = 1
    _weigh(family.nodes, chances, False, values)
    return float(values[family.root])


@entry
def _weigh(nodes: Array, chances: Array, is_function: bool, values: Array) -> None:
    for number in range(TRUE + 1, len(nodes)):
        node = nodes[number]
        absent = chances[node.level + 1] if is_function else 1.0
        values[number] = absent * values[node.low] + chances[node.level] * values[node.high]


def reach(function: Diagram, chances: Array) -> Array:
    """For each node, the chance that the path from the root goes through it."""
    flows = np.zeros(len(function.nodes))
    flows[-1] = 1
    _flow(function.nodes, chances, flows)
    return flows


@entry
def _flow(nodes: Array, chances: Array, flows: Array) -> None:
    for number in range(len(nodes) - 1, TRUE, -1):
        flows[nodes[number].high] += flows[number] * chances[nodes[number].level]
        flows[nodes[number].low] += flows[number] * chances[nodes[number].level + 1]


def conditionals(function: Diagram, chances: Array) -> Conditionals:
    events = len(chances) // 2
    up, down, flows = (
        probabilities(function, chances, False),
        probabilities(function, chances),
        reach(function, chances),
    )
    sums, skipped = np.zeros((len(_SUMS), events)), np.zeros(2 * events)
    _condition(function.nodes, chances, flows, down, up, sums, skipped)
    birnbaum, subtracted = sums[_DIFFERENCE], sums[_SUBTRACTED]
    # Each level adds a rounding or two to the terms, and their difference keeps all of that error.
    doubtful = (events + 2) * np.finfo(float).eps * subtracted > RELATIVE_ERROR * np.abs(birnbaum)
    if doubtful.any():
        birnbaum[doubtful] = birnbaum_in_fixed_point(function, chances, doubtful)
    return Conditionals(sums[_WITHOUT] + skipped[events:], sums[_GIVEN] + skipped[events:], birnbaum)


@inline
def _add_to_span(tree: Array, first: Any, end: Any, value: float) -> None:
    """In a segment tree, so that nothing need be subtracted where the span ends."""
    size = len(tree) >> 1
    low, high = size + first, size + min(end, size)
    while low < high:
        tree[low] += value * (low & 1)
        tree[high - 1] += value * (high & 1)
        low, high = (low + 1) >> 1, high >> 1


@entry
def _condition(
    nodes: Array, chances: Array, flows: Array, down: Array, up: Array, sums: Array, skipped: Array
) -> None:
    _add_to_span(skipped, 0, nodes[len(nodes) - 1].level >> 1, down[len(nodes) - 1])
    for number in range(TRUE + 1, len(nodes)):
        node, flow = nodes[number], flows[number]
        event = node.level >> 1
        for side, child in enumerate((node.low, node.high)):
            sums[side, event] += flow * down[child]
            _add_to_span(
                skipped,
                event + 1,
                nodes[child].level >> 1,
                flow * chances[node.level + 1 - side] * down[child],
            )
        more, less = (
            (down[node.high], down[node.low]) if down[node.low] < 0.5 else (up[node.low], up[node.high])
        )
        sums[_DIFFERENCE, event] += flow * (more - less)
        sums[_SUBTRACTED, event] += flow * (more + less)
    for place in range(2, len(skipped)):
        skipped[place] += skipped[place >> 1]


def best_products(family: Diagram, logs: Array) -> Array:
    """For each node, the greatest sum of `logs` over its sets; NaN where there is no set."""
    values = np.zeros(max(2, len(family.nodes)))
    values[FALSE] = math.nan
    _best(family.nodes, logs, values)
    return values


@entry
def _best(nodes: Array, logs: Array, values: Array) -> None:
    for number in range(TRUE + 1, len(nodes)):
        taken = logs[nodes[number].level] + values[nodes[number].high]
        values[number] = values[nodes[number].low] if values[nodes[number].low] > taken else taken


def counts_by_order(family: Diagram, events: int) -> dict[int, int]:
    """Exact however large: counted modulo several numbers, for the Chinese remainder theorem."""
    if family.root <= TRUE:
        return {0: 1} if family.root else {}
    longest = int(best_products(family, np.ones(2 * events))[-1])
    total = sum_of_products(family, np.ones(2 * events))
    ceiling = 2 * int(total) if math.isfinite(total) else 3**events
    counts, product, modulus = [0] * (longest + 1), 1, _LARGEST_MODULUS
    while product <= ceiling:
        modulus -= 1
        if math.gcd(modulus, product) == 1:
            residues = np.zeros(longest + 1, np.int64)
            _count(family.nodes, modulus, np.zeros((2, len(family.nodes)), np.int64), residues)
            inverse = pow(product, -1, modulus)
            counts = [
                c + product * ((r - c) * inverse % modulus)
                for c, r in zip(counts, residues.tolist(), strict=True)
            ]
            product *= modulus
    return {order: count for order, count in enumerate(counts) if count}


@entry
def _count(nodes: Array, modulus: int, layers: Array, residues: Array) -> None:
    for order in range(len(residues)):
        now, shorter = layers[order & 1], layers[1 - (order & 1)]
        now[TRUE] = order == 0
        for number in range(TRUE + 1, len(nodes)):
            total = now[nodes[number].low] + shorter[nodes[number].high]
            now[number] = total - modulus if total >= modulus else total
        residues[order] = now[len(nodes) - 1]
