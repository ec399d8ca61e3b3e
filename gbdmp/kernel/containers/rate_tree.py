"""A binary tree of partial sums, to pick a component in proportion to its rate.

Node 1 is the root, and the leaves fill the second half. A node is always recomputed from its
children, so no rounding error builds up and the tree depends on the state alone.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.tables.layout import INDEX, Array, private

_ONE = np.uint64(1)


def new_rate_tree(components: int) -> Array:
    return private(2 << (components - 1).bit_length(), np.float64)


@inline
def set_rate(tree: Array, component: Any, rate: float) -> None:
    node = np.uint64(len(tree) >> 1) + np.uint64(component)
    if tree[node] != rate:
        tree[node] = rate
        while node > _ONE:
            rate += tree[node ^ _ONE]
            node >>= _ONE
            tree[node] = rate


@inline
def pick(tree: Array, point: float) -> tuple[Any, float]:
    """The component whose stretch of [0, total) holds the point, and how far into it that is."""
    leaves = np.uint64(len(tree) >> 1)
    node = _ONE
    while node < leaves:
        node += node
        left = tree[node]
        # Rounding must not lead into a subtree whose rate is zero.
        right = (point >= left) & (tree[node + _ONE] > 0)
        point -= left * right
        node += np.uint64(right)
    return INDEX(node - leaves), point
