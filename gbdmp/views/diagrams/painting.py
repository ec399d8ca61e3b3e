"""From a graph to its picture."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gbdmp.views.diagrams.arrows import arrow, descent, head
from gbdmp.views.diagrams.glyphs import MUTED, Glyph, glyph_of
from gbdmp.views.diagrams.graphs.graph import GRACE_NOTE, Graph
from gbdmp.views.diagrams.graphs.styles import LinkStyle, style_of
from gbdmp.views.diagrams.grid import place_in_grid
from gbdmp.views.diagrams.placing import Placement, check_size, place
from gbdmp.views.diagrams.scene import Box, Group, Label, Scene, Shape, Text, polyline, rounded

_MARGIN = 12 + 12j
_KEY_SIZE, _KEY_LINE, _KEY_SAMPLE = 12, 18, 40
_TITLE_SIZE = 17
_BAND_HEADING, _BAND_HEIGHT, _BAND_FILL = 66, 58, "#f7f8fb"


def paint(graph: Graph, states: Mapping[str, tuple[str, ...]] | None = None) -> Scene:
    """For the stepper, `states` keeps room under these vertices' names for any of these texts."""
    check_size(graph)
    glyphs = {v.name: glyph_of(v, states or {}) for v in graph.vertices}
    labels = [Label.of(link.label, 13, 32, 12) for link in graph.links]
    has_modes = any(vertex.group for vertex in graph.vertices)
    placement = (place_in_grid if has_modes else place)(
        graph, {n: glyph.size for n, glyph in glyphs.items()}, [text.size for text in labels]
    )
    groups = [*_bands(graph, placement), *_links(graph, labels, glyphs, placement)]
    for name, glyph in glyphs.items():
        centre = placement.centres[name]
        groups += [_vertex(*each, states is not None) for each in ((glyph, centre), *glyph.held(centre))]
    margin = _MARGIN + (_BAND_HEADING + 14j) * has_modes
    size = placement.size + margin + complex(_MARGIN.real + 8, margin.imag)
    return Scene(graph.title, size, tuple(replace(group, offset=margin) for group in groups))


def with_key(scene: Scene, graph: Graph, titled: bool) -> Scene:
    """The picture, centred over what its links mean, and under its title if asked."""
    styles = [style for style in dict.fromkeys(map(style_of, graph.links)) if style.meaning]
    return with_notes(scene, titled, list(_notes(graph)), styles)


def with_notes(scene: Scene, titled: bool, notes: Sequence[str], styles: Sequence[LinkStyle] = ()) -> Scene:
    title = Label.of(scene.title * titled, _TITLE_SIZE, max(50, int(scene.size.real / 10)), 2)
    texts = [*(style.meaning for style in styles), *notes]
    key_width = max((Label((text,), _KEY_SIZE).size.real + _KEY_SAMPLE for text in texts), default=0)
    width = max(scene.size.real, max(1.08 * title.size.real, key_width) + 2 * _MARGIN.real)
    top = title.size.imag + _MARGIN.imag if title.lines else 0
    items: list[Shape | Text] = [*title.written(complex(width / 2, top - title.size.imag / 2), bold=True)]
    for row, text in enumerate(texts):
        at = complex(_MARGIN.real, top + scene.size.imag + (row + 0.3) * _KEY_LINE)
        if row < len(styles):
            style, tip = styles[row], at + _KEY_SAMPLE - 8
            items += [Shape(polyline(at, tip), style.colour, width=style.width, dashes=style.dashes)]
            items += [head([tip, at], style)] * style.arrow
        items.append(Text(at + _KEY_SAMPLE * (row < len(styles)), text, _KEY_SIZE, MUTED, "start"))
    shift = complex((width - scene.size.real) / 2, top)
    moved = (replace(group, offset=group.offset + shift) for group in scene.groups)
    height = top + scene.size.imag + len(texts) * _KEY_LINE + 4
    return Scene(scene.title, complex(width, height), (*moved, Group(tuple(items), "key")))


def _notes(graph: Graph) -> Iterator[str]:
    symbols = {vertex.symbol for vertex in graph.vertices}
    if "spare" in symbols:
        yield "A spare gate's child 1 is its primary."
    if "transfer" in symbols:
        yield "A triangle stands for a branch that is left out."
    if any(vertex.members for vertex in graph.vertices):
        yield "×n marks n members of a group. Each of them has every link that is drawn."
    if "subsystem" in symbols:
        yield "A box with bars at its sides is a closed subsystem."
    if "network" in symbols:
        yield "A box with a mesh is a network of its children. Drawn as the target, it shows its links."
    if "grace" in symbols:
        yield GRACE_NOTE
    if "failed" in symbols:
        yield "A double outline marks a failed state."
    yield from (line for remark in graph.remarks for line in Label.of(remark, _KEY_SIZE, 100).lines)
    yield from Label.of(graph.note, _KEY_SIZE, 60).lines


def _vertex(glyph: Glyph, centre: complex, with_halo: bool) -> Group:
    items, name, kind = tuple(glyph.painted(centre)), glyph.vertex.name, glyph.vertex.kind
    if kind == "pointer":
        return Group(items)
    if kind == "rack":
        return Group(items, kind, {"name": name})
    halo = Shape(rounded(Box(centre, glyph.size).grown(5), 9), "none", role="halo")
    return Group((*[halo] * with_halo, *items), f"vertex {kind}", {"name": name}, name)


def _bands(graph: Graph, placement: Placement) -> Iterator[Group]:
    """One behind each mode of a process."""
    for heading, name in {vertex.group: vertex.name for vertex in graph.vertices if vertex.group}.items():
        height = placement.centres[name].imag * 1j
        width = placement.size.real + _BAND_HEADING + 8
        band = Box(width / 2 - _BAND_HEADING + height, complex(width, _BAND_HEIGHT))
        text = Label.of(heading, _KEY_SIZE, 9).written(height - _BAND_HEADING / 2 - 2, MUTED)
        yield Group((Shape(rounded(band, 8), "none", _BAND_FILL), *text))


def _links(
    graph: Graph, labels: list[Label], glyphs: Mapping[str, Glyph], placement: Placement
) -> Iterator[Group]:
    centres, racks = placement.centres, {vertex.name for vertex in graph.vertices if vertex.kind == "rack"}
    heights = sorted({round(centre.imag) for centre in centres.values()})
    for link, route, label in zip(graph.links, placement.routes, labels, strict=True):
        source, target = glyphs[link.source], glyphs[link.target]
        start, end = centres[link.source], centres[link.target]
        adjacent = bisect(heights, end.imag - 2) == bisect(heights, start.imag + 2)
        # A rack makes its level so tall that a plain descent to its neighbours could cross it.
        if link.kind == "child" and adjacent and (not racks or link.target in racks):
            route = descent(start + source.size.imag * 0.5j, end - target.size.imag * 0.5j)
        items = arrow(link, route, label, (source.solids(start), target.solids(end)))
        yield Group(tuple(items), f"link {link.kind}", {"from": link.source, "to": link.target})
