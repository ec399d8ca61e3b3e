"""A scene as SVG. It has no style sheet and no ids, so any number can stand in one page."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from gbdmp.common.tokens import printable
from gbdmp.views.diagrams.scene import BASELINE, Group, Scene, Shape, Text

_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"


def svg_of(scene: Scene) -> str:
    width, height = round(scene.size.real), round(scene.size.imag)
    attributes = {
        "xmlns": "http://www.w3.org/2000/svg",
        "width": width,
        "height": height,
        "viewBox": f"0 0 {width} {height}",
        "font-family": _FONTS,
        "stroke-linejoin": "round",
        "aria-label": scene.title,
    }
    paper = _element("rect", {"class": "paper", "width": width, "height": height, "fill": "#fff"})
    return _element("svg", attributes, "\n".join(["", paper, *map(_group, scene.groups), ""]))


def _group(group: Group) -> str:
    tooltip = _element("title", {}, _escaped(group.tooltip)) if group.tooltip else ""
    items = (_text(item) if isinstance(item, Text) else _shape(item) for item in group.items)
    data = {f"data-{key}": value for key, value in group.data.items()}
    moved = f"translate({group.offset.real:.1f} {group.offset.imag:.1f})" if group.offset else ""
    return _element("g", {"class": group.role, **data, "transform": moved}, tooltip + "".join(items))


def _shape(shape: Shape) -> str:
    steps = (
        command + " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in points) for command, points in shape.path
    )
    paint = {"fill": shape.fill, "stroke": shape.stroke, "stroke-width": shape.width}
    dashes = " ".join(map(str, shape.dashes))
    return _element("path", {"class": shape.role, "d": "".join(steps), **paint, "stroke-dasharray": dashes})


def _text(text: Text) -> str:
    place = {"x": f"{text.at.real:.1f}", "y": f"{text.at.imag + BASELINE * text.size:.1f}"}
    font = {"font-size": f"{text.size:.3g}", "font-weight": "bold" * text.bold, "fill": text.colour}
    return _element(
        "text", {"class": text.role, **place, "text-anchor": text.anchor, **font}, _escaped(text.text)
    )


def _element(tag: str, attributes: Mapping[str, object], content: str = "") -> str:
    given = "".join(f' {key}="{_escaped(str(value))}"' for key, value in attributes.items() if value != "")
    return f"<{tag}{given}>{content}</{tag}>"


def _escaped(text: str) -> str:
    return escape(printable(text))
