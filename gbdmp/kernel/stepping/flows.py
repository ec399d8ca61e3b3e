"""The maximum flow through a network: the twin of model/production/flow.py.

It goes on from the flow that it found last, and from the cut that proved it greatest: the points that the
last search reached. Both stay valid unless a node now carries too much, or has room across that cut.
Capacities add without rounding, so what was found before never changes a digit.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.tables.layout import INDEX, NONE, Record, Tables, Work

# As in model/production/flow.py.
_SOURCE, _SINK = 0, 1
_UNSEEN = -2


@inline
def _empty_pipes(tables: Tables, work: Work, meter: Record) -> None:
    for pipe in range(tables.points[meter.first_point], tables.points[meter.end_point]):
        work.rooms[pipe] = math.inf if tables.pipes[pipe].is_forwards else 0.0
    work.gauges[meter.gauge].flow = 0.0


@inline
def _finds_a_way(tables: Tables, work: Work, meter: Record) -> bool:
    """Breadth first. Each point that is reached keeps the pipe back to the one before it."""
    points, source, sink = work.reached, INDEX(meter.first_point + _SOURCE), INDEX(meter.first_point + _SINK)
    for point in range(meter.first_point, meter.end_point):
        points[point].back = _UNSEEN
    head, tail = meter.first_point, INDEX(meter.first_point + 1)
    points[source].back, points[head].queue = NONE, source
    while head < tail and points[sink].back == _UNSEEN:
        start, head = points[head].queue, INDEX(head + 1)
        for number in range(tables.points[start], tables.points[INDEX(start + 1)]):
            pipe = tables.pipes[number]
            if work.rooms[number] > 0 and points[pipe.end].back == _UNSEEN:
                points[pipe.end].back = pipe.back
                points[tail].queue, tail = pipe.end, INDEX(tail + 1)
    return bool(points[sink].back != _UNSEEN)


@inline
def _fill_the_way(tables: Tables, work: Work, meter: Record) -> Any:
    more, last = math.inf, work.reached[INDEX(meter.first_point + _SINK)].back
    back = last
    while back != NONE:
        pipe = tables.pipes[INDEX(back)]
        more, back = min(more, work.rooms[pipe.back]), work.reached[pipe.end].back
    back = last
    while back != NONE and more < math.inf:
        pipe = tables.pipes[INDEX(back)]
        work.rooms[pipe.back] -= more
        work.rooms[INDEX(back)] += more
        back = work.reached[pipe.end].back
    return more


@inner
def _greatest_flow(tables: Tables, work: Work, meter: Record) -> Any:
    gauge = work.gauges[meter.gauge]
    is_valid = gauge.flow < math.inf
    for number in range(meter.first_feed, meter.end_feed):
        feed = tables.feeds[number]
        is_valid &= work.rooms[tables.pipes[feed.pipe].back] <= work.gauges[feed.gauge].capacity
    if not is_valid:
        _empty_pipes(tables, work, meter)
    may_grow = not is_valid
    for number in range(meter.first_feed, meter.end_feed):
        feed = tables.feeds[number]
        pipe = tables.pipes[feed.pipe]
        room = work.rooms[feed.pipe] = work.gauges[feed.gauge].capacity - work.rooms[pipe.back]
        if work.reached[pipe.end].back == _UNSEEN and room > 0:
            may_grow |= work.reached[tables.pipes[pipe.back].end].back != _UNSEEN
    while may_grow and gauge.flow < math.inf and _finds_a_way(tables, work, meter):
        gauge.flow += _fill_the_way(tables, work, meter)
    return gauge.flow


@inline
def _place_of_flow(tables: Tables, work: Work, meter: Record) -> Any:
    """In `Work.known_flows`. It has none unless the network is small, and each node gives all or nothing."""
    if meter.first_amount == meter.end_amount:
        return np.int64(NONE)
    place, is_all_or_nothing = np.int64(0), True
    for number in range(meter.first_feed, meter.end_feed):
        capacity = work.gauges[tables.feeds[number].gauge].capacity
        place = 2 * place + (capacity == 0)
        is_all_or_nothing &= (capacity == 0) | (capacity == tables.feeds[number].full)
    return meter.first_amount + place if is_all_or_nothing else np.int64(NONE)


@inline
def known_flow(tables: Tables, work: Work, meter: Record) -> Any:
    """Negative if it has yet to be found."""
    place = _place_of_flow(tables, work, meter)
    return -1.0 if place == NONE else work.known_flows[INDEX(place)]


@inline
def flow_through(tables: Tables, work: Work, meter: Record) -> Any:
    flow = known_flow(tables, work, meter)
    if flow < 0:
        flow, place = _greatest_flow(tables, work, meter), _place_of_flow(tables, work, meter)
        if place != NONE:
            work.known_flows[INDEX(place)] = flow
    return flow
