"""The importance of any state, from the static tree alone, for those that the guiding chain lacks.

Components are taken as independent. Each has a chance of being down and a frequency of failing at a
few *lags* from now, which the tree combines, and a sum over the lags gives what is still to come.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.tables.layout import INDEX, Array, Record, record

# A leaf reads a field of the key, and adds it to `first_row`. A vote has a slice of `children`.
NODE = record(
    mask=np.uint64, word=INDEX, shift=INDEX, first_row=INDEX, threshold=INDEX, first=INDEX, end=INDEX
)
# A slice of the lags. The lag `ever` follows it, and holds the chance of being down at some time.
OUTLOOK = record(first_lag=INDEX, ever=INDEX, period=INDEX)
# The importance of a unit of each measure.
WORTH = record(downtime=np.float64, failure=np.float64, unreliability=np.float64)
WITHIN_THE_CHAIN, BEYOND_THE_CHAIN = range(2)
FORECAST = record(down=np.float64, failing=np.float64)


class TreeGuide(NamedTuple):
    """The fields from `rows` on are scratch space, so each thread needs its own."""

    nodes: Array
    children: Array
    outlooks: Array
    worths: Array  # by outlook, within the chain and beyond it
    spans: Array  # the time that each lag stands for
    of_rows: Array  # forecasts, by row and lag
    rows: Array  # of each leaf, in the state that is being weighed
    known_rows: Array  # by outlook and leaf: those for which `of_nodes` holds
    of_nodes: Array  # forecasts, by node and lag
    changed: Array
    counts: Array

    def for_one_thread(self) -> TreeGuide:
        return TreeGuide(*(array.copy() if place >= _SHARED else array for place, array in enumerate(self)))


_SHARED = TreeGuide._fields.index("rows")


@inline
def _vote(tree: TreeGuide, node: Record, lag: Any, result: Record) -> None:
    """`counts[n]`: the chance that just n children are down, and the frequency of one more failing then."""
    counts, last, left = tree.counts, int(node.threshold) - 1, int(node.end - node.first)
    counts[0].down, counts[0].failing = 1.0, 0.0
    enough, highest = 0.0, 0
    for link in range(node.first, node.end):
        child = tree.of_nodes[tree.children[link], lag]
        down, failing = child.down, child.failing
        left -= 1
        if highest == last:
            enough += counts[INDEX(last)].down * down
        else:
            highest += 1
            counts[INDEX(highest)].down, counts[INDEX(highest)].failing = 0.0, 0.0
        for lost in range(highest, max(0, last - left) - 1, -1):  # fewer can no longer be enough
            count = counts[INDEX(lost)]
            count.failing = count.failing * (1 - down) + count.down * failing
            count.down *= 1 - down
            if lost:
                count.failing += counts[INDEX(lost - 1)].failing * down
                count.down += counts[INDEX(lost - 1)].down * down
    result.down, result.failing = min(1.0, enough), counts[INDEX(last)].failing


@inline
def _to_come(tree: TreeGuide, place: Any, outlook: Record) -> tuple[float, float, float]:
    """A node's downtime, its failures, and the highest chance that it is down."""
    downtime = failures = peak = 0.0
    for lag in range(outlook.first_lag, outlook.ever):
        forecast = tree.of_nodes[place, lag]
        downtime += forecast.down * tree.spans[lag]
        failures += forecast.failing * tree.spans[lag]
        peak = max(peak, forecast.down)
    return downtime, failures, peak


@inner
def _forecast(tree: TreeGuide, number: Any) -> tuple[float, float, float]:
    """The top's downtime, failures and unreliability. Only the nodes above a new row are worked out again."""
    outlook = tree.outlooks[number]
    for index in range(len(tree.nodes)):
        place = INDEX(index)
        node, changed = tree.nodes[place], tree.rows[place] != tree.known_rows[number, place]
        for link in range(node.first, node.end):
            changed |= tree.changed[tree.children[link]]
        tree.changed[place], tree.known_rows[number, place] = changed, tree.rows[place]
        if not changed:
            continue
        for lag in range(outlook.first_lag, INDEX(outlook.ever + 1)):
            own = tree.of_nodes[place, lag]
            if node.threshold:
                _vote(tree, node, lag, own)
            else:
                given = tree.of_rows[tree.rows[place], lag]
                own.down, own.failing = given.down, given.failing
        # Each overstates the chance of ever being down: the vote, since its children may be down at
        # different times, and the failures, since they come in bursts while a slow part is down.
        if node.threshold:
            _, failures, peak = _to_come(tree, place, outlook)
            ever = tree.of_nodes[place, outlook.ever]
            ever.down = min(ever.down, failures + peak)
    top = INDEX(len(tree.nodes) - 1)
    downtime, failures, _ = _to_come(tree, top, outlook)
    return downtime, failures, tree.of_nodes[top, outlook.ever].down


@inner
def tree_importance(tree: TreeGuide, key: Array, period: Any, is_down: Any, side: Any) -> float:
    for place in range(len(tree.nodes)):
        node = tree.nodes[place]
        tree.rows[place] = node.first_row + (key[node.word] >> np.uint64(node.shift) & node.mask)
    importance = 0.0
    for number in range(len(tree.outlooks)):
        if tree.outlooks[number].period == period:
            downtime, failures, unreliability = _forecast(tree, INDEX(number))
            worth = tree.worths[number, side]
            importance = max(
                importance,
                downtime * worth.downtime,
                failures * worth.failure,
                (1.0 if is_down else unreliability) * worth.unreliability,
            )
    return importance


@entry
def forecast_rows(tree: TreeGuide, outlook: int) -> tuple[float, float, float]:
    """For the rows that stand in `tree.rows`."""
    return _forecast(tree, INDEX(outlook))
