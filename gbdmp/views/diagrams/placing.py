"""Has Graphviz place the vertices and route the links. It is given sizes, and never a user's text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter

from gbdmp.common.errors import ModelError
from gbdmp.common.graph_searches import strong_components
from gbdmp.views.diagrams.graphs.graph import ARROWS, Graph
from gbdmp.views.diagrams.graphs.styles import upright
from gbdmp.views.diagrams.graphviz import laid_out

# Graphviz's time grows faster than the `effort`. This much takes some seconds.
MAX_EFFORT = 10_000
THOROUGH_EFFORT = 600
_POINTS_PER_INCH = 72
_ROOMY_VERTICES = 20
_LINK_SETTINGS = {
    "child": "tailport=s, headport=n, weight=6",
    "feeds": "tailport=s, headport=n, weight=3",
    "output": "weight=3",
    **dict.fromkeys(ARROWS, "constraint=false, minlen=2"),
}
LABEL_PADDING = 10 + 6j


@dataclass(frozen=True)
class Route:
    """`points` are a first one, and then three for each Bézier curve. `label` is its label's centre."""

    points: tuple[complex, ...]
    label: complex | None = None


@dataclass(frozen=True)
class Placement:
    size: complex
    centres: Mapping[str, complex]
    routes: Sequence[Route]


def effort(graph: Graph) -> int:
    """The vertices, and for each link the levels that it may have to pass."""
    if graph.kind != "tree":
        return len(graph.vertices) + len(graph.links) * max(4, len(graph.links) // len(graph.vertices))
    above: dict[str, list[str]] = {vertex.name: [] for vertex in graph.vertices}
    steps = [
        link.ends(up) for link, up in zip(graph.links, upright(graph), strict=True) if link.kind not in ARROWS
    ]
    # Closed subsystems may be each other's inputs.
    loops = strong_components(steps) if any(link.kind == "feeds" for link in graph.links) else {}
    for upper, lower in steps:
        above[lower] += [upper] * (loops.get(upper, upper) != loops.get(lower, lower))
    levels: dict[str, int] = {}
    for name in TopologicalSorter(above).static_order():
        levels[name] = 1 + max((levels[upper] for upper in above[name]), default=0)
    spans = (abs(levels[link.source] - levels[link.target]) or 1 for link in graph.links)
    return len(levels) + sum(spans) + sum(len(v.members) for v in graph.vertices if v.kind == "rack")


def check_size(graph: Graph) -> None:
    if (needed := effort(graph)) > MAX_EFFORT:
        advice = "; draw a part, with --target or --depth" * (graph.kind == "tree")
        raise ModelError(
            f"this diagram of {len(graph.vertices):,} parts and {len(graph.links):,} links is too large: "
            f"its size is {needed:,}, and the limit is {MAX_EFFORT:,}{advice}"
        )


def along(points: Sequence[complex], share: float) -> complex:
    """The point at this share of a route."""
    whole, t = divmod(share * (len(points) // 3), 1)
    weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3)
    return sum(weight * point for weight, point in zip(weights, points[3 * int(whole) :], strict=False))


def place(graph: Graph, sizes: Mapping[str, complex], label_sizes: Sequence[complex]) -> Placement:
    keys = {vertex.name: f"n{number}" for number, vertex in enumerate(graph.vertices)}
    statements = [
        *_settings(graph),
        *(sized_node(key, sizes[name]) for name, key in keys.items()),
        *_links(graph, keys, label_sizes),
    ]
    found = laid_out(f"digraph {{{';'.join(statements)}}}")
    *_, width, height = map(float, found["bb"].split(","))

    points = partial(points_in, height=height)
    centres = {each["name"]: points(each["pos"])[0] for each in found.get("objects", ()) if "pos" in each}
    edges = {edge.get("id"): edge for edge in found.get("edges", ())}

    def route(number: int, forwards: bool) -> Route:
        course, label = points(edges[f"e{number}"]["pos"]), centres.get(f"label{number}")
        if label is not None:
            course += [label, label, *points(edges[f"rest{number}"]["pos"])]
        return Route(tuple(course[:: 1 if forwards else -1]), label)

    routes = [route(*each) for each in enumerate(upright(graph))]
    return Placement(complex(width, height), {name: centres[key] for name, key in keys.items()}, routes)


def points_in(text: str, height: float) -> list[complex]:
    """Graphviz counts from the bottom."""
    numbers = list(map(float, text.replace(",", " ").split()))
    return [complex(x, height - y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]


def _settings(graph: Graph) -> Iterator[str]:
    yield "mclimit=10" if effort(graph) < THOROUGH_EFFORT else "nslimit=1"
    if graph.kind == "tree":
        roomy = len(graph.vertices) <= _ROOMY_VERTICES
        labelled = any(link.label for link in graph.links)
        yield f"graph [nodesep={0.4 if roomy else 0.2}, ranksep={0.9 if roomy and labelled else 0.5}]"
    else:
        yield "graph [rankdir=LR, nodesep=0.15, ranksep=0.25]"
    yield 'node [shape=box, fixedsize=true, label=""]'
    yield "edge [dir=none]"


def sized_node(key: str, size: complex) -> str:
    return f"{key} [width={size.real / _POINTS_PER_INCH:.3f}, height={size.imag / _POINTS_PER_INCH:.3f}]"


def _links(graph: Graph, keys: Mapping[str, str], label_sizes: Sequence[complex]) -> Iterator[str]:
    for number, (link, forwards) in enumerate(zip(graph.links, upright(graph), strict=True)):
        tail, head = (keys[end] for end in link.ends(forwards))
        # Among many labels, only one that stands on its link is seen to belong to it. A tree's are so
        # short that they need no room.
        if label_sizes[number] and graph.kind != "tree":
            yield sized_node(f"label{number}", label_sizes[number] + LABEL_PADDING)
            yield f"label{number} -> {head} [id=rest{number}]"
            head = f"label{number}"
        yield f"{tail} -> {head} [id=e{number} {_LINK_SETTINGS.get(link.kind, '')}]"
