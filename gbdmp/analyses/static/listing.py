"""Families of sets as a user sees them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.static import bdd_passes, cut_sets
from gbdmp.analyses.static.bdd_table import Diagram
from gbdmp.analyses.static.cut_sets import ListedSet
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.static import SetFamily


class SetLimits(NamedTuple):
    max_order: int | None
    most_listed: int
    max_nodes: int


class ListedFamily(NamedTuple):
    """The sets as a user sees them, and the same by their levels."""

    family: SetFamily
    listing: list[ListedSet]


def listed_family(
    whole: Diagram,
    counts: Mapping[int, int],
    events: Sequence[str],
    chances: Array,
    declared: Iterable[str],
    limits: SetLimits,
) -> ListedFamily:
    """`counts` are by order, and `chances` by level. A set has its events as they were `declared`."""
    kept = cut_sets.up_to_order(whole, limits.max_order, len(events), limits.max_nodes)
    places = {name: place for place, name in enumerate(dict.fromkeys(declared))}
    listing = [
        ListedSet(tuple(sorted(levels, key=lambda level: places[events[level // 2]])), p)
        for levels, p in islice(cut_sets.likeliest_sets(kept, chances), limits.most_listed)
    ]
    listing.sort(
        key=lambda found: (
            -float(f"{found.probability:.12g}"),
            len(found.levels),
            [places[events[v // 2]] for v in found.levels],
        )
    )
    by_order = {k: count for k, count in counts.items() if limits.max_order is None or k <= limits.max_order}
    sets = tuple(
        tuple("not " * (level % 2) + events[level // 2] for level in levels) for levels, _ in listing
    )
    family = SetFamily(
        sum(by_order.values()), sum(counts.values()), FrozenDict(by_order), sets, tuple(p for _, p in listing)
    )
    return ListedFamily(family, listing)


def smallest_first(
    whole: Diagram, events: Sequence[str], declared: Collection[str], limits: SetLimits
) -> SetFamily:
    """Without probabilities. Where all literals are as likely, the likeliest sets are the smallest."""
    counts = bdd_passes.counts_by_order(whole, len(events))
    family = listed_family(whole, counts, events, np.full(2 * len(events), 0.5), declared, limits).family
    return replace(family, probabilities=(None,) * len(family.sets))
