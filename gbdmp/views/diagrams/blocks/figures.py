"""The pieces of a block diagram, each painted from its own top left corner."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gbdmp.views.diagrams.blocks.parts import Block, Crowd
from gbdmp.views.diagrams.glyphs import FRAME, MUTED, PALE, PAPER, STACK, Rack
from gbdmp.views.diagrams.graphs.styles import INK, LINK_STYLES
from gbdmp.views.diagrams.scene import Box, Group, Items, Label, Shape, Text, polyline, rounded

SWITCH = LINK_STYLES["output"].colour
_REPEATED, _REPEATED_FILL = "#b36b00", "#fff4de"
_NAME_SIZE, _SMALL_SIZE = 15, 12
_BLOCK_PADDING, _FRAME_PADDING = 18 + 14j, 10
_BAR, _CORNER = 5, 10
_LEAST_CONTACT = 44


@dataclass(frozen=True)
class Figure:
    """A wire comes in on the left at the height `entry`, and leaves on the right at `exit`."""

    size: complex
    entry: float
    exit: float
    groups: tuple[Group, ...]

    def at(self, corner: complex) -> list[Group]:
        return [replace(group, offset=group.offset + corner) for group in self.groups]

    def ends(self, corner: complex) -> tuple[complex, complex]:
        return corner + self.entry * 1j, corner + complex(self.size.real, self.exit)


def level(size: complex, groups: Iterable[Group]) -> Figure:
    """A figure whose wires meet it halfway up."""
    return Figure(size, size.imag / 2, size.imag / 2, tuple(groups))


def wires(*courses: Sequence[complex]) -> Group:
    return Group(tuple(Shape(polyline(*course)) for course in courses), "wire")


def dot(centre: complex, radius: float, role: str = "") -> Shape:
    return Shape(rounded(Box(centre, 2 * radius * (1 + 1j)), radius), fill=INK, role=role)


def block_figure(block: Block) -> Figure:
    name = Label.of(block.name, _NAME_SIZE, 20)
    lines = (line for remark in block.remarks for line in Label.of(remark, _SMALL_SIZE, 22).lines)
    caption = Label(tuple(lines), _SMALL_SIZE)
    count = Label((f"×{block.count}",) * (block.count > 1), _NAME_SIZE)
    labels, bars = (name, count, caption), _BAR * (block.kind == "subsystem")
    height = sum(label.size.imag for label in labels)
    size = complex(max(26, *(label.size.real for label in labels)) + 2 * bars, height) + _BLOCK_PADDING
    behind = abs(STACK[0].imag) * (block.count > 1)
    box, fill = Box(size / 2 + behind * 1j, size), _REPEATED_FILL if block.repeated else PALE
    items: list[Shape | Text] = [
        Shape(rounded(Box(box.centre + offset, size), 2), fill=fill, width=1) for offset in STACK if behind
    ]
    items.append(Shape(rounded(box, 2), fill=fill, role="plate"))
    for x in (bars, size.real - bars) if bars else ():
        items.append(
            Shape(polyline(box.corner + x, box.corner + complex(x, size.imag)), width=1, role="detail")
        )
    items += [_corner(box)] * block.repeated
    top = box.centre - height / 2 * 1j
    for label, colour, role in zip(labels, (INK, INK, MUTED), ("name", "mark", "caption"), strict=True):
        items += label.written(top + label.size.imag / 2 * 1j, colour, role == "mark", role)
        top += label.size.imag * 1j
    group = Group(
        tuple(items), f"vertex {block.kind}" + " repeated" * block.repeated, {"name": block.name}, block.name
    )
    return level(size + complex(behind, 2 * behind), [group])


def crowd_figure(crowd: Crowd) -> Figure:
    heading, blocks = Label.of(crowd.heading, _NAME_SIZE, 50, 2), [block_figure(b) for b in crowd.blocks]
    rack = Rack.of([block.size for block in blocks], heading.size)
    frame = Shape(rounded(Box(rack.size / 2, rack.size), 8), MUTED, PAPER, 1.1)
    held = (
        g
        for block, centre in zip(blocks, rack.centres, strict=True)
        for g in block.at(centre - block.size / 2)
    )
    return level(rack.size, [Group((frame, *heading.written(rack.heading, bold=True)), "rack"), *held])


def framed(inner: Figure, heading: str, role: str, repeated: bool = False, wired: bool = True) -> Figure:
    """The `role` is "frame" for a gate, or "standby". Unless it is `wired`, the wires end at the frame."""
    label = Label.of(heading, _SMALL_SIZE, max(30, int(inner.size.real / 7)), 2)
    width = max(inner.size.real, label.size.real + _CORNER * repeated) + 2 * _FRAME_PADDING
    corner = complex((width - inner.size.real) / 2, label.size.imag + _FRAME_PADDING)
    size = complex(width, corner.imag + inner.size.imag + _FRAME_PADDING)
    box, colour = Box(size / 2, size), SWITCH if role == "standby" else MUTED
    stroke = SWITCH if role == "standby" else _REPEATED if repeated else FRAME if wired else INK
    items: list[Shape | Text] = [Shape(rounded(box, 4), stroke, width=1, dashes=(5, 3) * (role == "standby"))]
    items += [_corner(box)] * repeated
    for text in label.written(complex(_FRAME_PADDING - 3, label.size.imag / 2 + 4), colour):
        items.append(replace(text, anchor="start"))
    groups = [
        Group(tuple(items), role + " repeated" * repeated, {"name": heading}, heading),
        *inner.at(corner),
    ]
    if not wired:
        return level(size, groups)
    entry, exit = inner.ends(corner)
    leads = wires((entry.imag * 1j, entry), (exit, complex(width, exit.imag)))
    return Figure(size, entry.imag, exit.imag, (leads, *groups))


def contact(switch: str, closed: bool) -> Figure:
    label = Label.of(switch, _SMALL_SIZE - 1, 16, 2)
    size = complex(max(_LEAST_CONTACT, label.size.real), 20 + label.size.imag)
    pivot, rest = size.real / 2 - 12 + 15j, size.real / 2 + 12 + 15j
    blade = Shape(polyline(pivot, rest - (3j if closed else 2 + 13j)), SWITCH, width=2)
    items: Items = (
        blade,
        dot(pivot, 2),
        dot(rest, 2),
        *label.written(complex(size.real / 2, 21 + label.size.imag / 2), SWITCH),
    )
    group = Group(items, "contact " + ("closed" if closed else "open"), {"name": switch}, switch)
    return Figure(size, 15, 15, (wires((15j, pivot), (rest, size.real + 15j)), group))


def voter(need: int, total: int) -> Figure:
    label = Label((f"{need}/{total}",), 13)
    size = complex(max(38, label.size.real + 16), 38)
    outline = Shape(rounded(Box(size / 2, size), 19), fill=PAPER, width=1.6)
    return level(size, [Group((outline, *label.written(size / 2, bold=True)), "voter")])


def terminal() -> Figure:
    return level(7 + 7j, [Group((dot(3.5 + 3.5j, 3.5),), "end")])


def _corner(box: Box) -> Shape:
    tip = box.corner + box.size.real
    return Shape((*polyline(tip, tip - _CORNER, tip + _CORNER * 1j), ("Z", ())), _REPEATED, _REPEATED, 1)
