"""Places and wires the blocks. Series and parallel need no search, so Graphviz has no part in them."""

from __future__ import annotations

from collections.abc import Sequence

from gbdmp.common.errors import ModelError
from gbdmp.views.diagrams.blocks.figures import (
    Figure,
    block_figure,
    contact,
    crowd_figure,
    framed,
    terminal,
    voter,
    wires,
)
from gbdmp.views.diagrams.blocks.networks import network_figure
from gbdmp.views.diagrams.blocks.parts import (
    Arrangement,
    Block,
    BlockDiagram,
    Crowd,
    Mesh,
    Part,
    Standby,
    Switched,
)
from gbdmp.views.diagrams.blocks.strips import PAGE_WIDTH
from gbdmp.views.diagrams.painting import with_notes
from gbdmp.views.diagrams.placing import MAX_EFFORT
from gbdmp.views.diagrams.scene import Group, Label, Scene

_MARGIN = 16 + 16j
_GAP, _LEAD, _ROW_GAP = 20, 14, 12
_FAN = 44


def paint_blocks(diagram: BlockDiagram, titled: bool = True) -> Scene:
    if diagram.size > MAX_EFFORT:
        raise ModelError(
            f"this block diagram is too large: its size is {diagram.size:,}, "
            f"and the limit is {MAX_EFFORT:,}; draw a part, with --target or --depth"
        )
    top = diagram.top
    if isinstance(top, Mesh):
        figure = _network(top)
    else:
        figure = _in_a_row(
            [terminal(), _arranged(top) if isinstance(top, Arrangement) else _figure(top), terminal()]
        )
    scene = Scene(diagram.title, figure.size + 2 * _MARGIN, tuple(figure.at(_MARGIN)))
    notes = [line for note in (*diagram.notes, *diagram.remarks) for line in Label.of(note, 12, 100).lines]
    if any(item.role == "connector" for group in scene.groups for item in group.items):
        notes.append("A link that ends at a letter in a circle goes on from the same letter.")
    return with_notes(scene, titled, notes)


def _figure(part: Part) -> Figure:
    match part:
        case Block():
            return block_figure(part)
        case Crowd():
            return crowd_figure(part)
        case Arrangement():
            return (
                framed(_arranged(part), part.name, "frame", part.repeated) if part.name else _arranged(part)
            )
        case Mesh():
            return framed(_network(part), f"{part.name} (network)", "frame", part.repeated, wired=False)
        case Switched():
            return _in_a_row([contact(part.switch, part.closed), _figure(part.part)], 4)
        case Standby():
            return framed(_figure(part.part), part.heading, "standby")


def _network(mesh: Mesh) -> Figure:
    def boxed(part: Part) -> Figure:
        """A link may meet a vertex on any side, so each needs an outline."""
        return framed(_figure(part), "", "frame") if isinstance(part, Switched) else _figure(part)

    return network_figure(mesh.network, {name: boxed(part) for name, part in mesh.parts.items()})


def _arranged(arrangement: Arrangement) -> Figure:
    figures = [_figure(part) for part in arrangement.parts]
    if arrangement.need == arrangement.total:
        return _in_series(figures)
    if arrangement.need == 1:
        return figures[0] if len(figures) == 1 else _in_parallel(figures, voting=False)
    circle = voter(arrangement.need, arrangement.total)
    if len(figures) == 1:
        return _in_a_row([*figures, circle])
    return _in_a_row([_in_parallel(figures, voting=True), circle], -circle.size.real / 2)


def _in_a_row(figures: Sequence[Figure], gap: float = _GAP) -> Figure:
    corners, start = [], 0j
    for figure in figures:
        corners.append(start - figure.entry * 1j)
        start = figure.ends(corners[-1])[1] + gap
    top = min(corner.imag for corner in corners) * 1j
    placed = [(figure, corner - top) for figure, corner in zip(figures, corners, strict=True)]
    exits = [figure.ends(corner)[1] for figure, corner in placed]
    groups = [wires(*((point, point + gap) for point in exits[:-1]))] * (gap > 0)
    groups += [group for figure, corner in placed for group in figure.at(corner)]
    height = max((corner + figure.size).imag for figure, corner in placed)
    return Figure(complex(exits[-1].real, height), -top.imag, exits[-1].imag, tuple(groups))


def _in_series(figures: Sequence[Figure]) -> Figure:
    """One that is too long for a page goes on in further rows, as text does."""
    longest = max(PAGE_WIDTH, *(figure.size.real for figure in figures))
    lines: list[list[Figure]] = [[]]
    length = 0.0
    for figure in figures:
        if length + figure.size.real > longest and lines[-1]:
            lines.append([])
            length = 0
        lines[-1].append(figure)
        length += figure.size.real + _GAP
    rows = [_in_a_row(line) for line in lines]
    if len(rows) == 1:
        return rows[0]
    width, top = max(row.size.real for row in rows) + 4 * _LEAD, 0.0
    groups: list[Group] = []
    course = [rows[0].entry * 1j]
    for row in rows:
        corner = complex(2 * _LEAD, top)
        entry, exit = row.ends(corner)
        groups += [wires((*course, complex(course[-1].real, entry.imag), entry)), *row.at(corner)]
        top += row.size.imag + 2 * _LEAD
        lane = (top - _LEAD) * 1j
        course = [exit, exit + _LEAD, exit.real + _LEAD + lane, _LEAD + lane]
    groups.append(wires((exit, complex(width, exit.imag))))
    return Figure(complex(width, top - 2 * _LEAD), rows[0].entry, exit.imag, tuple(groups))


def _in_parallel(figures: Sequence[Figure], voting: bool) -> Figure:
    """Branches that vote do not join: each runs to the point where the circle will stand."""
    right, top = max(figure.size.real for figure in figures) + 3 * _LEAD, 0.0
    groups: list[Group] = []
    ends = []
    for figure in figures:
        corner = complex((right + _LEAD - figure.size.real) / 2, top)
        groups += figure.at(corner)
        ends.append(figure.ends(corner))
        top += figure.size.imag + _ROW_GAP
    entry, exit = ((ends[0][side].imag + ends[-1][side].imag) / 2 for side in (0, 1))
    width = right + (_FAN + top / 8 if voting else _LEAD)
    courses: list[Sequence[complex]] = [(entry * 1j, complex(_LEAD, entry))]
    courses += [(complex(_LEAD, ends[0][0].imag), complex(_LEAD, ends[-1][0].imag))]
    for start, end in ends:
        courses += [(complex(_LEAD, start.imag), start)]
        courses += [(end, complex(right, end.imag), *[complex(width, exit)] * voting)]
    if not voting:
        courses += [(complex(right, ends[0][1].imag), complex(right, ends[-1][1].imag))]
        courses += [(complex(right, exit), complex(width, exit))]
    return Figure(complex(width, top - _ROW_GAP), entry, exit, (wires(*courses), *groups))
