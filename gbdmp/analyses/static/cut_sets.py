"""Cut sets and path sets: found, cut off at an order, listed, and summed up without listing."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import partial
from itertools import count, islice, takewhile
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.static import bdd_nodes, bdd_passes
from gbdmp.analyses.static.bdd_nodes import FALSE, TRUE
from gbdmp.analyses.static.bdd_table import BddManager, Diagram
from gbdmp.kernel.tables.layout import Array

MOST_PAIRED = 2000


class ListedSet(NamedTuple):
    levels: tuple[int, ...]
    probability: float


def minimal_sets(function: Diagram, events: int, coherent: bool, dual: bool, max_nodes: int) -> Diagram:
    manager, pending = BddManager(events, max_nodes, function), np.zeros(events + 2, np.int32)
    return manager.extract(
        manager.attempt(
            lambda: bdd_nodes.primes(
                manager.table, manager.roots["start"], coherent, dual, manager.scratch(-1), pending
            )
        )
    )


def without_negations(function: Diagram, events: int, max_nodes: int) -> Diagram:
    """The least monotone function above this one. Its cut sets suffice if no other event occurs."""
    manager, hulls = BddManager(events, max_nodes), np.zeros(max(2, len(function.nodes)), np.int32)
    return manager.extract(manager.attempt(lambda: bdd_nodes.hull(manager.table, function.nodes, hulls)))


def up_to_order(family: Diagram, order: int | None, events: int, max_nodes: int) -> Diagram:
    if order is None or order >= events:
        return family
    manager = BddManager(events, max_nodes, family)
    return manager.extract(
        manager.attempt(
            lambda: bdd_nodes.apply(manager.table, bdd_nodes.UP_TO, manager.roots["start"], order)
        )
    )


def likeliest_sets(family: Diagram, chances: Array) -> Iterator[ListedSet]:
    """Every set, the likeliest first."""
    logs = np.log(np.maximum(chances, 1e-300)) - 1e3 * (chances == 0)
    best, turn = bdd_passes.best_products(family, logs), count()
    pending: list[tuple[float, int, int, float, tuple[int, ...]]] = [(0.0, 0, family.root, 0.0, ())] * bool(
        family.root
    )
    while pending:
        _, _, number, weight, levels = heapq.heappop(pending)
        while number != TRUE:
            level, low, high, _ = family.nodes[number].item()
            taken = high, weight + logs[level], (*levels, level)
            if low != FALSE:
                # A cost is minus the logarithm of the likeliest set that lies that way.
                other = low, weight, levels
                high_cost, low_cost = -(weight + logs[level]) - best[high], -weight - best[low]
                if low_cost < high_cost:
                    taken, other = other, taken
                heapq.heappush(pending, (max(high_cost, low_cost), next(turn), *other))
            number, weight, levels = taken
        yield ListedSet(levels, math.prod(chances[list(levels)].tolist(), start=1.0))


def min_cut_upper_bound(family: Diagram, chances: Array) -> float:
    """1 less the product of (1 - P) over the sets. Its logarithm is a series in the sums of powers of P."""
    likely = [
        p
        for _, p in islice(
            takewhile(lambda found: found.probability > 0.5, likeliest_sets(family, chances)), 60
        )
    ]
    if len(likely) == 60 or 1 in likely:
        return 1.0
    logarithm = sum(math.log1p(-p) for p in likely)
    for power in range(1, 60):
        term = (bdd_passes.sum_of_products(family, chances**power) - sum(p**power for p in likely)) / power
        logarithm -= term
        if term <= -1e-15 * logarithm:
            break
    return -math.expm1(logarithm)


def sum_over_pairs(family: Diagram, chances: Array) -> float:
    """The second term of inclusion and exclusion, for up to `MOST_PAIRED` sets."""
    listed = [levels for levels, p in likeliest_sets(family, chances) if p]
    used = {
        level: column
        for column, level in enumerate({level ^ side for s in listed for level in s for side in (0, 1)})
    }
    members = np.zeros((len(listed), len(used)))
    for row, levels in enumerate(listed):
        members[row, [used[level] for level in levels]] = 1
    logs = members * np.log(np.maximum(chances[list(used)], 1e-300))
    both = np.exp(logs.sum(axis=1)[:, None] + logs.sum(axis=1) - logs @ members.T)
    compatible = members @ members[:, [used[level ^ 1] for level in used]].T == 0
    return float(np.triu(both * compatible, 1).sum())


def chance_beyond(function: Diagram, kept: Diagram, chances: Array, max_nodes: int) -> float:
    """That the top occurs, and none of the sets kept does."""
    manager = BddManager(len(chances) // 2, max_nodes, function)
    covers = np.zeros((1, max(2, len(kept.nodes))), np.int32)
    manager.roots["kept"] = manager.attempt(lambda: bdd_nodes.cover(manager.table, kept.nodes, -1, covers))
    return bdd_passes.probability(manager.extract(manager.apply(bdd_nodes.UNLESS, "start", "kept")), chances)


def chances_of_sets_with_each(family: Diagram, chances: Array, max_nodes: int) -> Iterator[float]:
    """For each event, that some set which holds it occurs."""
    events = len(chances) // 2
    manager, covers = BddManager(events, max_nodes), np.zeros((2, max(2, len(family.nodes))), np.int32)
    covered_in = None

    def cover(event: int) -> int:
        nonlocal covered_in
        if (
            covered_in is not manager.table.size
            and bdd_nodes.cover(manager.table, family.nodes, -1, covers) == bdd_nodes.FULL
        ):
            return bdd_nodes.FULL
        covered_in = manager.table.size  # each new table has its own
        return bdd_nodes.cover(manager.table, family.nodes, event, covers)

    for event in range(events):
        root = manager.attempt(partial(cover, event))
        yield bdd_passes.probability(Diagram(manager.table.nodes[: root + 1]), chances)
