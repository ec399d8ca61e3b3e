"""What each vertex looks like, and how much room it takes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gbdmp.views.diagrams.graphs.graph import Vertex
from gbdmp.views.diagrams.graphs.styles import INK, LINK_STYLES
from gbdmp.views.diagrams.scene import Box, Label, Shape, Text, largest, path_of, polyline, rounded
from gbdmp.views.diagrams.symbols import HEIGHT, LONGEST_VOTE, SYMBOLS, Symbol

MUTED, PAPER, PALE, FRAME = "#5b6673", "#ffffff", "#f1f4f8", "#b3bdc9"
STACK = (6 - 6j, 3 - 3j)  # where the boxes behind that of a group are
_SWITCH, _SWITCH_FILL, _FAILED_FILL = LINK_STYLES["output"].colour, "#e8f0fc", "#fbe3df"
_NAME_SIZE, _SMALL_SIZE = 15, 12
_CAPTION_COLUMNS = 24
_CROSS = "M -5.5,-5.5 L 5.5,5.5 M -5.5,5.5 L 5.5,-5.5"
_PADDING, _STEM = 10 + 7j, 4
_RACK_GAP, _RACK_MARGIN = 12 + 14j, 6 + 4j


@dataclass(frozen=True)
class Glyph:
    """`states` is given in the stepper: all that may be written under the name, which needs room."""

    vertex: Vertex
    states: tuple[str, ...] = ()

    @property
    def size(self) -> complex:
        raise NotImplementedError

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        raise NotImplementedError

    def held(self, centre: complex) -> Iterator[tuple[Glyph, complex]]:
        """The glyphs that stand on it, with their centres."""
        yield from ()

    def solids(self, centre: complex) -> list[Box]:
        """The parts that a link may touch."""
        return [Box(centre, self.size)]

    @cached_property
    def name(self) -> Label:
        return Label.of(self.vertex.name, _NAME_SIZE, 20)

    @cached_property
    def caption(self) -> Label:
        if self.states:
            return max((Label((shortened(s),), _SMALL_SIZE) for s in self.states), key=lambda s: s.size.real)
        return Label.of(self.vertex.caption, _SMALL_SIZE, _CAPTION_COLUMNS)

    def _plate_size(self) -> complex:
        name, caption = self.name.size, self.caption.size
        return complex(max(name.real, caption.real, 26), name.imag + caption.imag) + _PADDING

    def _on_plate(self, centre: complex) -> Iterator[Text]:
        yield from self.name.written(centre - self.caption.size.imag / 2 * 1j, role="name")
        yield from self.caption.written(centre + self.name.size.imag / 2 * 1j, MUTED, role="caption")


class NodeGlyph(Glyph):
    """A gate or a basic event: its name in a box, over its symbol."""

    @property
    def symbol(self) -> Symbol:
        is_wide = self.vertex.symbol == "vote" and len(self.vertex.mark) > LONGEST_VOTE
        return SYMBOLS["wide vote" if is_wide else self.vertex.symbol]

    @cached_property
    def size(self) -> complex:
        plate = self._plate_size()
        return complex(max(plate.real, self.symbol.width), plate.imag + _STEM + HEIGHT)

    def solids(self, centre: complex) -> list[Box]:
        top, plate = centre - self.size.imag / 2 * 1j, self._plate_size()
        return [
            Box(top + plate.imag / 2 * 1j, plate),
            Box(top + (self.size.imag - HEIGHT / 2) * 1j, complex(self.symbol.width, HEIGHT)),
        ]

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        symbol, (plate, place) = self.symbol, self.solids(centre)
        has_children = self.vertex.kind == "gate" and self.vertex.symbol not in ("transfer", "constant")
        for offset in STACK * bool(self.vertex.members):
            yield Shape(rounded(Box(plate.centre + offset, plate.size), 3), fill=PAPER, width=0.9)
        yield Shape(polyline(plate.centre, place.centre + HEIGHT / 2 * has_children * 1j))
        yield Shape(rounded(plate, 3), fill=PAPER, width=1.1, role="plate")
        yield Shape(path_of(symbol.outline, place.centre), fill=PALE, width=1.6, role="symbol")
        if symbol.detail:
            yield Shape(path_of(symbol.detail, place.centre), width=1.2, role="detail")
        if mark := symbol.word or self.vertex.mark:
            size = 12 if symbol.word else min(14 if self.vertex.members else 12, symbol.room / len(mark))
            yield Text(place.centre + (-3j if symbol.word else 1j), mark, size, bold=True, role="mark")
        # Unseen until the stepper gives it a colour: the sign of a failure, beside any text in the symbol.
        cross = place.centre + (symbol.width / 2 + 7) * bool(mark)
        yield Shape(path_of(_CROSS, cross), "none", role="beside cross" if mark else "cross")
        yield from self._on_plate(plate.centre)


@dataclass(frozen=True)
class RackGlyph(Glyph):
    """The members of a group in rows, within a frame that takes their links."""

    members: tuple[Glyph, ...] = ()

    @cached_property
    def rack(self) -> Rack:
        return Rack.of([member.size for member in self.members], self.heading.size)

    @cached_property
    def heading(self) -> Label:
        return Label.of(f"{self.vertex.name} {self.vertex.mark}", _NAME_SIZE, 50, 1)

    @property
    def size(self) -> complex:
        return self.rack.size

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        yield Shape(rounded(Box(centre, self.size), 8), MUTED, PAPER, 1.1)
        yield from self.heading.written(centre - self.size / 2 + self.rack.heading, bold=True)

    def held(self, centre: complex) -> Iterator[tuple[Glyph, complex]]:
        for member, place in zip(self.members, self.rack.centres, strict=True):
            yield member, centre - self.size / 2 + place


class Rack(NamedTuple):
    """Equal cells under a heading, about twice as wide as high. Places are from the top left corner."""

    size: complex
    heading: complex
    centres: list[complex]

    @classmethod
    def of(cls, sizes: Sequence[complex], heading: complex) -> Rack:
        cell = largest(sizes) + _RACK_GAP
        columns = min(len(sizes), math.ceil(math.sqrt(2 * len(sizes) * cell.imag / cell.real)))
        rows, top = math.ceil(len(sizes) / columns), heading.imag + 2 * _RACK_MARGIN.imag
        width = max(columns * cell.real, heading.real + _RACK_GAP.real) + 2 * _RACK_MARGIN.real
        first = complex((width - columns * cell.real) / 2, top) + cell / 2
        centres = [
            first + complex(n % columns * cell.real, n // columns * cell.imag) for n in range(len(sizes))
        ]
        return cls(
            complex(width, top + rows * cell.imag + _RACK_MARGIN.imag), complex(width, top + 6) / 2, centres
        )


class SwitchGlyph(Glyph):
    @cached_property
    def size(self) -> complex:
        return self._plate_size() + 12 + 2j

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        x, y = self.size.real / 2, self.size.imag / 2
        corners = (-x, complex(8 - x, -y), complex(x - 8, -y), x, complex(x - 8, y), complex(8 - x, y))
        outline = (*polyline(*(centre + corner for corner in corners)), ("Z", ()))
        yield Shape(outline, _SWITCH, _SWITCH_FILL, role="plate")
        yield from self._on_plate(centre)


class StateGlyph(Glyph):
    """A failed state has a double outline."""

    @cached_property
    def size(self) -> complex:
        return self._plate_size() + 14 + 10j

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        box, failed = Box(centre, self.size), self.vertex.symbol == "failed"
        yield Shape(rounded(box, 14), fill=_FAILED_FILL if failed else PALE, role="plate")
        if failed:
            yield Shape(rounded(box.grown(-3), 11), width=0.9, role="detail")
        yield from self._on_plate(centre)


class PointerGlyph(Glyph):
    """The dot that points at the initial state, or the words "any state"."""

    @cached_property
    def size(self) -> complex:
        return Label.of(self.vertex.mark, 13, 20).size + 16 + 12j if self.vertex.mark else 9 + 9j

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        if self.vertex.mark:
            yield Shape(rounded(Box(centre, self.size), 4), MUTED, PAPER, 1, (3, 3))
            yield Text(centre, self.vertex.mark, 13, MUTED)
        else:
            yield Shape(rounded(Box(centre, self.size), 4.5), fill=INK)


def shortened(state: str) -> str:
    return state if len(state) <= _CAPTION_COLUMNS else state[: _CAPTION_COLUMNS - 1] + "…"


def glyph_of(vertex: Vertex, states: Mapping[str, tuple[str, ...]]) -> Glyph:
    if vertex.kind == "rack":
        return RackGlyph(vertex, members=tuple(glyph_of(member, states) for member in vertex.members))
    kinds = {"switch": SwitchGlyph, "state": StateGlyph, "pointer": PointerGlyph}
    return kinds.get(vertex.kind, NodeGlyph)(vertex, states.get(vertex.name, ()))
