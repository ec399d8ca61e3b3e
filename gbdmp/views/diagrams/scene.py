"""A picture as outlines and lines of text, in pixels from its top left corner."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from gbdmp.common.tokens import printable
from gbdmp.views.diagrams.graphs.styles import INK

# An SVG command, "M", "L", "C" or "Z", with its points. A point is the complex number x + yj.
Path = tuple[tuple[str, tuple[complex, ...]], ...]

LINE_HEIGHT = 1.2
BASELINE = 0.35  # below the middle of a line, in ems
# Spaces at which a condition is not broken.
_WITHIN_A_TEST = re.compile(r"(?<=\bnot) | (?=[=!]= |in \[)|(?<=[=!]=) |(?<=\bin) (?=\[)")
_NAME = re.compile(r"(?<!\S)[\w.]++(?!\S)")
_KAPPA = 0.5523  # of the Bézier curve nearest to a quarter of a circle


@dataclass(frozen=True)
class Shape:
    """`role` is a class in SVG, for the stepper's style sheet."""

    path: Path
    stroke: str = INK
    fill: str = "none"
    width: float = 1.4
    dashes: tuple[float, ...] = ()
    role: str = ""


@dataclass(frozen=True)
class Text:
    """`at` is halfway up the line."""

    at: complex
    text: str
    size: float
    colour: str = INK
    anchor: Literal["start", "middle"] = "middle"
    bold: bool = False
    role: str = ""


Items = tuple[Shape | Text, ...]


@dataclass(frozen=True)
class Group:
    items: Items
    role: str = ""
    data: Mapping[str, str] = field(default_factory=dict)
    tooltip: str = ""
    offset: complex = 0


@dataclass(frozen=True)
class Scene:
    title: str
    size: complex
    groups: tuple[Group, ...]


class Box(NamedTuple):
    centre: complex
    size: complex

    @property
    def corner(self) -> complex:
        return self.centre - self.size / 2

    def holds(self, point: complex) -> bool:
        offset = point - self.centre
        return abs(offset.real) <= self.size.real / 2 and abs(offset.imag) <= self.size.imag / 2

    def edge_towards(self, point: complex) -> complex:
        offset = point - self.centre
        return self.centre + offset / 2 / max(
            abs(offset.real) / self.size.real, abs(offset.imag) / self.size.imag
        )

    def grown(self, margin: float) -> Box:
        return Box(self.centre, self.size + 2 * margin * (1 + 1j))


def largest(sizes: Collection[complex]) -> complex:
    """The greatest width, with the greatest height."""
    return complex(max(size.real for size in sizes), max(size.imag for size in sizes))


def path_of(text: str, origin: complex = 0) -> Path:
    """From SVG's notation, with a comma within each point."""
    return tuple(
        (command, tuple(origin + complex(*map(float, point.split(","))) for point in points.split()))
        for command, points in re.findall(r"([MLCZ])([^MLCZ]*)", text)
    )


def polyline(*points: complex) -> Path:
    return (("M", points[:1]), *(("L", (point,)) for point in points[1:]))


def rounded(box: Box, radius: float) -> Path:
    """A rectangle with round corners, which may be as much as a circle."""
    inner = box.size / 2 - radius * (1 + 1j)
    commands: list[tuple[str, tuple[complex, ...]]] = []
    for turn, (x, y) in enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1))):
        centre, first = box.centre + complex(x * inner.real, y * inner.imag), radius * 1j**turn
        curve = (first * (1 + _KAPPA * 1j), first * (_KAPPA + 1j), first * 1j)
        commands += [("L" if turn else "M", (centre + first,)), ("C", tuple(centre + p for p in curve))]
    return (*commands, ("Z", ()))


def _broken(name: str, columns: int) -> str:
    """After an underscore, if that leaves the line half full. No two of the pieces fit on one line."""
    if len(name) <= columns or "_" not in name:
        return name
    return " ".join(re.findall(rf".{{1,{columns}}}$|.{{{columns // 2},{columns - 1}}}_|.{{{columns}}}", name))


@dataclass(frozen=True)
class Label:
    """Text in lines. Its size is reckoned without a font, so that a layout is the same everywhere."""

    lines: tuple[str, ...]
    font_size: float

    @classmethod
    def of(cls, text: str, font_size: float, columns: int, most_lines: int = 4) -> Label:
        text = printable(text[: (columns + 1) * (most_lines + 1)])
        text = _NAME.sub(lambda name: _broken(name[0], columns), text)
        lines = textwrap.wrap(_WITHIN_A_TEST.sub("\0", text), columns, max_lines=most_lines, placeholder="…")
        return cls(tuple(line.replace("\0", " ") for line in lines), font_size)

    @property
    def size(self) -> complex:
        widest = max((sum(map(_ems, line)) for line in self.lines), default=0)
        return self.font_size * complex(widest, LINE_HEIGHT * len(self.lines))

    def written(
        self, centre: complex, colour: str = INK, bold: bool = False, role: str = ""
    ) -> Iterable[Text]:
        for number, line in enumerate(self.lines):
            down = (number - (len(self.lines) - 1) / 2) * LINE_HEIGHT * self.font_size
            yield Text(centre + down * 1j, line, self.font_size, colour, bold=bold, role=role)


def _ems(character: str) -> float:
    """Roughly a character's width in Helvetica."""
    if character in "fijlrtI.,:;'|!()[]/ -":
        return 0.31
    if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
        return 0.88 if character.isascii() else 1.0
    return 0.71 if character.isupper() else 0.57 if character.isascii() else 0.62
