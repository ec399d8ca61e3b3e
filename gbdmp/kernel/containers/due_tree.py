"""A binary tree of minima, over the time at which each component is next due. Node 1 is the root."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.containers.rate_tree import new_rate_tree
from gbdmp.kernel.tables.layout import INDEX, Array

_ONE = np.uint64(1)


def new_due_tree(components: int) -> Array:
    tree = new_rate_tree(components)
    tree[:] = math.inf
    return tree


@inline
def set_due(tree: Array, component: Any, due: float) -> None:
    node = np.uint64(len(tree) >> 1) + np.uint64(component)
    if tree[node] != due:
        tree[node] = due
        while node > _ONE:  # to the root: a test for stopping sooner is often mispredicted
            due = min(due, tree[node ^ _ONE])
            node >>= _ONE
            tree[node] = due


@inline
def first_due(tree: Array, limit: float) -> tuple[Any, bool]:
    """The first declared of the components that are due by this time, and whether it is the only one."""
    leaves, node, is_alone = np.uint64(len(tree) >> 1), _ONE, True
    while node < leaves:
        node += node
        left_is_later = tree[node] > limit
        is_alone &= left_is_later | (tree[node + _ONE] > limit)
        node += np.uint64(left_is_later)
    return INDEX(node - leaves), is_alone
