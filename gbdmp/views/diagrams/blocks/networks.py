"""Paints a network: junctions are dots, one-way links have arrows, and sources and sinks are marked."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise, product
from string import ascii_lowercase

from gbdmp.model.network import Network
from gbdmp.views.diagrams.arrows import head
from gbdmp.views.diagrams.blocks.figures import Figure, dot, level
from gbdmp.views.diagrams.blocks.lattice import place_on_lattice
from gbdmp.views.diagrams.blocks.layers import place_in_layers
from gbdmp.views.diagrams.blocks.strips import Strips
from gbdmp.views.diagrams.glyphs import MUTED, PAPER
from gbdmp.views.diagrams.graphs.styles import LINK_STYLES
from gbdmp.views.diagrams.scene import Box, Group, Items, Label, Shape, Text, polyline, rounded

_TERMINALS = {
    "source": ("#1b7a43", "#e2f5e9"),
    "sink": ("#6f3fa0", "#f1e8fa"),
    "source and sink": (MUTED, PAPER),
}
_SIDES = ((1, -1), (0, -1), (0, 1), (-1, -1), (1, 1), (-1, 1))
_DOT, _CONNECTOR = 3.5, 10


def network_figure(network: Network, nodes: Mapping[str, Figure]) -> Figure:
    sources, sinks = set(network.sources), set(network.sinks)
    figures, dots = {}, dict[str, list[complex]]()
    for vertex in network.vertices:
        if role := " and ".join(["source"] * (vertex in sources) + ["sink"] * (vertex in sinks)):
            figures[vertex] = _terminal(vertex, role, nodes.get(vertex))
        elif vertex in nodes:
            figures[vertex] = nodes[vertex]
        else:
            figures[vertex] = _junction(vertex)
            dots[vertex] = []
    sizes = {vertex: figure.size for vertex, figure in figures.items()}
    layout = place_on_lattice(network, sizes) or place_in_layers(network, sizes)
    strips, letters = Strips(layout, sizes), _letters()
    groups = []
    for (start, end), course in sorted(layout.courses.items(), key=lambda item: item[1][0].real):
        if end not in network.successors[start]:
            start, end, course = end, start, course[::-1]
        for vertex in (start, end):
            solid = Box(layout.centres[vertex], (1 + 1j) if vertex in dots else sizes[vertex])
            course = _leaving(solid, course)[::-1]
            if vertex in dots:
                dots[vertex].append(course[-1] - solid.centre)
        one_way = start not in network.successors[end]
        items = tuple(_link(strips.pieces(course), one_way, letters))
        groups.append(
            Group(items, "link " + ("one-way" if one_way else "two-way"), {"from": start, "to": end})
        )
    figures |= {name: _junction(name, directions) for name, directions in dots.items()}
    for vertex, figure in figures.items():
        groups += figure.at(strips.moved(layout.centres[vertex]) - figure.size / 2)
    return level(strips.size, groups)


def _junction(name: str, directions: Sequence[complex] = ()) -> Figure:
    """Its name stands on the side that is farthest from the `directions` of its links."""

    def clearance(side: complex) -> float:
        return round(min((abs(cmath.phase(way / side)) for way in directions), default=0), 1)

    label = Label.of(name, 10, 14, 2)
    reach = label.size / 2 + 4 + 5j
    sides = (complex(x * reach.real, y * reach.imag) for x, y in _SIDES)
    size = 2 * reach + label.size
    at = size / 2 + max(sides, key=clearance)
    items: Items = (*label.written(at, MUTED, role="name"), dot(size / 2, _DOT, "plate"))
    return level(size, [Group(items, "vertex junction", {"name": name}, name)])


def _terminal(name: str, role: str, node: Figure | None) -> Figure:
    """A coloured ground with its role, under a node or under the name of a junction."""
    (colour, fill), word, label = _TERMINALS[role], Label((role,), 12), Label.of(name, 15, 20)
    inner = node.size if node else label.size
    size = complex(max(inner.real, word.size.real) + 16, inner.imag + word.size.imag + (14 if node else 10))
    middle = complex(size.real / 2, size.imag - inner.imag / 2 - (7 if node else 5))
    ground = Shape(rounded(Box(size / 2, size), 10), colour, fill, role="" if node else "plate")
    items: Items = (ground, *word.written(complex(size.real / 2, 11), colour, bold=True, role="mark"))
    if node:
        return level(size, [Group(items, role, {"name": name}), *node.at(middle - inner / 2)])
    items += tuple(label.written(middle, role="name"))
    return level(size, [Group(items, f"vertex junction {role}", {"name": name}, name)])


def _leaving(box: Box, course: list[complex]) -> list[complex]:
    """A course from the centre of a box, without the part that lies in the box."""
    outside = next((n for n, point in enumerate(course) if not box.holds(point)), len(course) - 1)
    return [box.edge_towards(course[outside]), *course[outside:]]


def _link(
    pieces: Sequence[Sequence[complex]], one_way: bool, letters: Iterator[str]
) -> Iterator[Shape | Text]:
    for piece in pieces:
        yield Shape(polyline(*piece))
        if one_way:
            yield _arrow(piece)
    for (before, after), letter in zip(pairwise(pieces), letters, strict=False):
        for near, end in (before[-2:], after[1::-1]):
            centre = end + (end - near) / abs(end - near) * _CONNECTOR
            yield Shape(rounded(Box(centre, 2 * _CONNECTOR * (1 + 1j)), _CONNECTOR), MUTED, PAPER, 1)
            yield Text(centre, letter, 11, MUTED, role="connector")


def _arrow(course: Sequence[complex]) -> Shape:
    """Halfway along, where it cannot be taken for that of another link."""
    steps = [(start, end) for start, end in pairwise(course) if start != end]
    left = sum(abs(end - start) for start, end in steps) / 2
    for start, end in steps:
        if (left := left - abs(end - start)) <= 0:
            break
    direction = (end - start) / abs(end - start)
    tip = end + direction * (left + 4)
    return head([tip, tip - 20 * direction], LINK_STYLES["child"])


def _letters() -> Iterator[str]:
    return ("".join(word) for length in count(1) for word in product(ascii_lowercase, repeat=length))
