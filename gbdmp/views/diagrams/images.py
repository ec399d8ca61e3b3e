"""A scene as PNG or PDF, through Matplotlib."""

from __future__ import annotations

import math

from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

from gbdmp.views.diagrams.scene import BASELINE, Scene, Shape, Text
from gbdmp.views.plots.figures import rendered

_POINTS_PER_INCH = 72
_MOST_PIXELS, _LONGEST_SIDE = 40e6, 32_000
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}
# Matplotlib brings DejaVu Sans, which is wider than the others, but the last ones have more scripts.
_NARROW_FONTS = ("Helvetica", "Arial", "Liberation Sans")
_OTHER_FONTS = ("DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
_WIDE_FONT_SCALE = 0.88


def image_of_scene(scene: Scene, image_format: str) -> bytes:
    width, height = scene.size.real, scene.size.imag
    figure = Figure(figsize=(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH))
    installed = set(get_font_names())
    fonts = [font for font in (*_NARROW_FONTS, *_OTHER_FONTS) if font in installed]
    for group in scene.groups:
        onto_figure = Affine2D().translate(group.offset.real, group.offset.imag - height)
        transform = onto_figure.scale(1 / width, -1 / height) + figure.transFigure
        for item in group.items:
            if isinstance(item, Shape):
                figure.add_artist(_patch(item, transform))
            else:
                _write(figure, item, transform, fonts)
    zoom = min(2, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    return rendered(figure, image_format, _POINTS_PER_INCH * zoom)


def _patch(shape: Shape, transform: Transform) -> PathPatch:
    steps = [(_CODES[command], point) for command, points in shape.path for point in points or (0j,)]
    return PathPatch(
        Path([(point.real, point.imag) for _, point in steps], [code for code, _ in steps]),
        transform=transform,
        edgecolor=shape.stroke,
        facecolor=shape.fill,
        linewidth=shape.width,
        linestyle=(0, [length / shape.width for length in shape.dashes]) if shape.dashes else "solid",
        joinstyle="round",
        snap=False,
    )


def _write(figure: Figure, text: Text, transform: Transform, fonts: list[str]) -> None:
    figure.text(
        text.at.real,
        text.at.imag + BASELINE * text.size,
        text.text,
        transform=transform,
        color=text.colour,
        family=fonts,
        size=text.size * (1 if fonts[0] in _NARROW_FONTS else _WIDE_FONT_SCALE),
        weight="bold" if text.bold else "normal",
        horizontalalignment="center" if text.anchor == "middle" else "left",
        parse_math=False,
        usetex=False,
    )
