"""Links, as curves with arrowheads and labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gbdmp.views.diagrams.glyphs import PAPER
from gbdmp.views.diagrams.graphs.graph import Link
from gbdmp.views.diagrams.graphs.styles import LinkStyle, style_of
from gbdmp.views.diagrams.placing import LABEL_PADDING, Route, along
from gbdmp.views.diagrams.scene import Box, Label, Shape, Text, polyline, rounded

_HEAD = 8
_STEPS = 40
_WIDEST_BARE_LABEL = 56
_LABEL_OUTLINE = "#d3dae3"


def arrow(
    link: Link, route: Route, label: Label, ends: tuple[Sequence[Box], Sequence[Box]]
) -> Iterator[Shape | Text]:
    """`ends` are the solid parts of its source and of its target."""
    style, points = style_of(link), route.points
    start, end = _touching(points[0], ends[0]), _touching(points[-1], ends[1])
    curves = (("C", points[i : i + 3]) for i in range(1, len(points), 3))
    path = (*polyline(start, points[0]), *curves, ("L", (end,)))
    yield Shape(path, style.colour, width=style.width, dashes=style.dashes)
    if style.arrow:
        yield head([end, *reversed(points)], style)
    if link.both_ways:
        yield head([start, *points], style)
    if label.lines:
        centre = along(points, 0.7) if route.label is None else route.label
        if label.size.real > _WIDEST_BARE_LABEL:
            yield Shape(rounded(Box(centre, label.size + LABEL_PADDING), 3), _LABEL_OUTLINE, PAPER, 1)
        else:
            yield Shape(rounded(Box(centre, label.size + 4), 3), "none", PAPER)
        yield from label.written(centre, style.colour, role="label")


def descent(top: complex, bottom: complex) -> Route:
    """From a gate to a child on the next level. Graphviz's own curves wander when the two are far apart."""
    drop = (bottom - top).imag * 0.75j
    return Route((top, top + drop, bottom - drop, bottom))


def head(points: Sequence[complex], style: LinkStyle) -> Shape:
    """An arrowhead at the first of the points."""
    tip = points[0]
    back = next((point - tip for point in points if abs(point - tip) > _HEAD), 1j)
    back *= _HEAD / abs(back)
    outline = (*polyline(tip, tip + back * (1 + 0.38j), tip + back * (1 - 0.38j)), ("Z", ()))
    return Shape(outline, style.colour, style.colour, 0.6, role="head")


def _touching(point: complex, solids: Sequence[Box]) -> complex:
    """Graphviz ends a link on the box around a vertex. Carry it on, to the first thing drawn there."""
    if any(solid.grown(2).holds(point) for solid in solids):
        return point
    goal = min((solid.centre for solid in solids), key=lambda centre: abs(centre - point))
    steps = (point + (goal - point) * step / _STEPS for step in range(_STEPS + 1))
    return next(step for step in steps if any(solid.holds(step) for solid in solids))
