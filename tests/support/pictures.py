"""Reads a diagram back from its SVG."""

import itertools
import re
from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


def groups(diagram, role):
    root = ElementTree.fromstring(diagram.to_svg())
    return [group for group in root.iter(f"{SVG}g") if role in group.get("class", "").split()]


def words(element):
    return " ".join(text.text for text in element.iter(f"{SVG}text"))


def vertices(diagram):
    return {group.get("data-name"): group for group in groups(diagram, "vertex")}


def links(diagram, kind):
    return {(group.get("data-from"), group.get("data-to")): words(group) for group in groups(diagram, kind)}


def plate(vertex):
    """The left, top, right and bottom of the box that holds the name."""
    outline = next(path for path in vertex if path.get("class") == "plate").get("d")
    xs, ys = zip(
        *((float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", outline)), strict=True
    )
    return min(xs), min(ys), max(xs), max(ys)


def points(path, group):
    """Those of a path, from the corner of the picture."""
    offset = complex(*map(float, re.findall(r"-?[\d.]+", group.get("transform", "0 0"))))
    return [
        offset + complex(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d"))
    ]


def corners(vertex):
    """The top left and the bottom right of its plate."""
    outline = points(next(path for path in vertex if path.get("class") == "plate"), vertex)
    return tuple(complex(pick(p.real for p in outline), pick(p.imag for p in outline)) for pick in (min, max))


def overlaps(diagram):
    boxes = [(vertex.get("data-name"), *corners(vertex)) for vertex in groups(diagram, "vertex")]
    return [
        (one, other)
        for (one, a, b), (other, c, d) in itertools.combinations(boxes, 2)
        if a.real < d.real and c.real < b.real and a.imag < d.imag and c.imag < b.imag
    ]


def size(diagram):
    root = ElementTree.fromstring(diagram.to_svg())
    return int(root.get("width")), int(root.get("height"))
