"""Birnbaum's measure where floating point would lose it: the difference of two nearly equal chances.

The passes are made again in fixed point, on Python's whole numbers. There a sum or a difference is
exact, and a product is off by less than the last bit. No factor exceeds 1, so errors only add up.
"""

from __future__ import annotations

import numpy as np

from gbdmp.analyses.static.bdd_nodes import TRUE
from gbdmp.analyses.static.bdd_table import Diagram
from gbdmp.kernel.tables.layout import Array

RELATIVE_ERROR = 1e-9
# The last leaves an error below the smallest float.
_BITS = (240, 1200)


def birnbaum_in_fixed_point(function: Diagram, chances: Array, wanted: Array) -> Array:
    """For the events that the mask `wanted` picks."""
    # Each flow is off by a bit for each edge at most, and each value by a bit for each level.
    lost_bits = 4 * len(function.nodes) + len(chances)
    for bits in _BITS:
        found = _birnbaum(function, chances, wanted, bits)
        if (RELATIVE_ERROR * np.abs(found) >= lost_bits * 2.0**-bits).all():
            break
    return found


def _birnbaum(function: Diagram, chances: Array, wanted: Array, bits: int) -> Array:
    nodes, one = function.nodes, 1 << bits
    inner = TRUE + 1 + np.argsort(nodes["level"][TRUE + 1 :], kind="stable")
    levels, firsts = np.unique(nodes["level"][inner], return_index=True)
    layers = list(zip(levels.tolist(), np.split(inner, firsts[1:]), strict=True))
    asked = 2 * np.flatnonzero(wanted)

    def sides(level: int, layer: Array) -> tuple[Array, Array, int, int]:
        """The likelier children, the others, and the chance of those, exactly, as a factor and a shift."""
        low, high = nodes["low"][layer], nodes["high"][layer]
        factor, divisor = float(chances[level : level + 2].min()).as_integer_ratio()
        usual, rare = (low, high) if chances[level] <= chances[level + 1] else (high, low)
        return usual, rare, factor, divisor.bit_length() - 1

    values, flows = np.zeros((2, len(nodes)), object)
    values[TRUE] = flows[-1] = one
    for level, layer in reversed(layers):
        if level > asked[0]:
            usual, rare, factor, shift = sides(level, layer)
            values[layer] = values[usual] + ((values[rare] - values[usual]) * factor >> shift)
    found = np.zeros(len(wanted))
    for level, layer in layers:
        if wanted[level // 2]:
            gains = values[nodes["high"][layer]] - values[nodes["low"][layer]]
            found[level // 2] = (flows[layer] * gains).sum() / (one * one)
        if level < asked[-1]:
            usual, rare, factor, shift = sides(level, layer)
            turning = flows[layer] * factor >> shift
            np.add.at(flows, rare, turning)
            np.add.at(flows, usual, flows[layer] - turning)
        values[layer] = flows[layer] = 0  # frees them
    return np.asarray(found[wanted])
