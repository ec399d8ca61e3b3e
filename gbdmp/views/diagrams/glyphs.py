"""What each vertex looks like, and how much room it takes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gbdmp.views.diagrams.graphs.graph import Vertex
from gbdmp.views.diagrams.graphs.styles import INK, LINK_STYLES
from gbdmp.views.diagrams.scene import Box, Label, Shape, Text, path_of, polyline, rounded
from gbdmp.views.diagrams.symbols import HEIGHT, SYMBOLS

MUTED, PAPER, PALE = "#5b6673", "#ffffff", "#f1f4f8"
_SWITCH, _SWITCH_FILL, _FAILED_FILL = LINK_STYLES["output"].colour, "#e8f0fc", "#fbe3df"
_NAME_SIZE, _SMALL_SIZE = 15, 12
_CAPTION_COLUMNS = 24
_CROSS = "M -5.5,-5.5 L 5.5,5.5 M -5.5,5.5 L 5.5,-5.5"
_PADDING, _STEM = 10 + 7j, 4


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

    @cached_property
    def size(self) -> complex:
        plate = self._plate_size()
        return complex(max(plate.real, SYMBOLS[self.vertex.symbol].width), plate.imag + _STEM + HEIGHT)

    def solids(self, centre: complex) -> list[Box]:
        top, plate = centre - self.size.imag / 2 * 1j, self._plate_size()
        return [
            Box(top + plate.imag / 2 * 1j, plate),
            Box(top + (self.size.imag - HEIGHT / 2) * 1j, complex(SYMBOLS[self.vertex.symbol].width, HEIGHT)),
        ]

    def painted(self, centre: complex) -> Iterator[Shape | Text]:
        symbol, (plate, place) = SYMBOLS[self.vertex.symbol], self.solids(centre)
        has_children = self.vertex.kind == "gate" and self.vertex.symbol not in ("transfer", "constant")
        yield Shape(polyline(plate.centre, place.centre + HEIGHT / 2 * has_children * 1j))
        yield Shape(rounded(plate, 3), fill=PAPER, width=1.1, role="plate")
        yield Shape(path_of(symbol.outline, place.centre), fill=PALE, width=1.6, role="symbol")
        if symbol.detail:
            yield Shape(path_of(symbol.detail, place.centre), width=1.2, role="detail")
        if mark := symbol.word or self.vertex.mark:
            size = 12 if len(mark) <= 3 or symbol.word else 44 / len(mark)
            yield Text(place.centre + (-3j if symbol.word else 1j), mark, size, bold=True, role="mark")
        # Unseen until the stepper gives it a colour: the sign of a failure, beside any text in the symbol.
        cross = place.centre + (symbol.width / 2 + 7) * bool(mark)
        yield Shape(path_of(_CROSS, cross), "none", role="beside cross" if mark else "cross")
        yield from self._on_plate(plate.centre)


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


def glyph_of(vertex: Vertex, states: tuple[str, ...]) -> Glyph:
    kinds = {"switch": SwitchGlyph, "state": StateGlyph, "pointer": PointerGlyph}
    return kinds.get(vertex.kind, NodeGlyph)(vertex, states)
