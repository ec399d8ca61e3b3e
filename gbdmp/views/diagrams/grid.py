"""Places a process with several modes: a row for each mode, and a column for each position in it.

That leaves Graphviz nothing to decide, and it routes labelled links within a row badly.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.placing import Placement, Route, along
from gbdmp.views.diagrams.scene import Box, largest

_ROW_GAP, _COLUMN_GAP = 62, 46
_CLEARANCE, _MOST_SEARCHED = 10, 60


def place_in_grid(graph: Graph, sizes: Mapping[str, complex], label_sizes: Sequence[complex]) -> Placement:
    rows = [list(row) for _, row in groupby(graph.vertices, lambda vertex: vertex.group)]
    cells = {vertex.name: complex(x, y) for y, row in enumerate(rows) for x, vertex in enumerate(row)}
    vertex, label = largest([*sizes.values()]), largest([0j, *label_sizes])
    pitch = vertex + label + complex(_COLUMN_GAP, _ROW_GAP)
    boxes = {n: Box(complex(c.real * pitch.real, c.imag * pitch.imag), sizes[n]) for n, c in cells.items()}
    pairs = {(link.source, link.target) for link in graph.links}
    routes = []
    for link, size in zip(graph.links, label_sizes, strict=True):
        start, end = cells[link.source], cells[link.target]
        apart = (size.imag if start.imag == end.imag else size.real) / 2 + 5
        bend = _bend(start, end, len(rows), vertex) + apart * ((link.target, link.source) in pairs)
        routes.append(_arc(boxes[link.source], boxes[link.target], bend))
    if len(routes) <= _MOST_SEARCHED:
        routes = [_clear_of(route, [other for other in routes if other is not route]) for route in routes]
    labels = (Box(route.label or 0, size + 8j) for route, size in zip(routes, label_sizes, strict=True))
    corners = [corner for box in (*boxes.values(), *labels) for corner in (box.corner, box.corner + box.size)]
    origin = -largest([-corner for corner in corners])
    return Placement(
        largest(corners) - origin,
        {name: box.centre - origin for name, box in boxes.items()},
        [Route(tuple(p - origin for p in route.points), (route.label or 0) - origin) for route in routes],
    )


def _bend(start: complex, end: complex, rows: int, vertex: complex) -> float:
    """How far to its left a link swings, to clear the states between its ends."""
    step = end - start
    if step.imag == 0 and abs(step) > 1:
        upwards = (step.real > 0) == (start.imag < rows - 1)
        return (1 if upwards else -1) * (vertex.imag / 2 + 14 * abs(step))
    if step.real == 0 and abs(step) > 1:
        outwards = (step.imag > 0) == (start.real > 0)
        return (1 if outwards else -1) * (vertex.real / 2 + 10 * abs(step))
    return 0


def _arc(source: Box, target: Box, bend: float) -> Route:
    if source == target:
        top = source.centre - source.size.imag / 2 * 1j
        points = (top - 8, top - 26 - 40j, top + 26 - 40j, top + 8)
        return Route(points, along(points, 0.5))
    chord = target.centre - source.centre
    swing = chord / abs(chord) * -1j * bend * 1.2
    first, second = source.centre + chord * 0.3 + swing, target.centre - chord * 0.3 + swing
    start, end = source.edge_towards(first), target.edge_towards(second)
    points = (
        (start, first, second, end) if bend else (start, (2 * start + end) / 3, (start + 2 * end) / 3, end)
    )
    return Route(points, along(points, 0.5))


def _clear_of(route: Route, others: Sequence[Route]) -> Route:
    """With its label as near the middle as it can be without standing on another link."""
    taken = [along(other.points, step / 30) for other in others for step in range(30)]

    def clearance(spot: complex) -> float:
        gaps = (max(abs((spot - point).real) / 2.5, abs((spot - point).imag)) for point in taken)
        return min(_CLEARANCE, min(gaps, default=_CLEARANCE))

    spots = (along(route.points, share) for share in (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74))
    return Route(route.points, max(spots, key=clearance))
