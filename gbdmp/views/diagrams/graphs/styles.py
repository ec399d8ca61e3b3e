"""How each kind of link looks, and which links decide the levels of a diagram."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from gbdmp.common.graph_searches import distances, strong_components
from gbdmp.views.diagrams.graphs.graph import ANY, ARROWS, START, Graph, Link, LinkKind

INK = "#26303b"


@dataclass(frozen=True)
class LinkStyle:
    """`meaning` is its entry in the key."""

    colour: str
    dashes: tuple[float, ...] = ()
    meaning: str = ""
    arrow: bool = True
    width: float = 1.2


LINK_STYLES: Mapping[LinkKind, LinkStyle] = {
    "child": LinkStyle(INK, arrow=False, width=1.4),
    "feeds": LinkStyle(INK, (5, 3), "input of a closed subsystem"),
    "input": LinkStyle("#7d8fb3", (2, 3), "input of a switch"),
    "output": LinkStyle("#1f63c6", (7, 3), "output of a switch: required or not"),
    "trigger": LinkStyle("#c0392b", (7, 3), "trigger: a failure activates this", width=1.5),
    "inverted": LinkStyle("#c0392b", (2, 3), "inverted trigger: a failure deactivates this", width=1.5),
    "equal": LinkStyle("#c77700", (7, 3), "active just while that is failed", width=1.5),
    "opposite": LinkStyle("#c77700", (2, 3), "active just while that is not failed", width=1.5),
    "order": LinkStyle("#7a8591", (4, 3), "order of demands: this is tried later"),
    "cause": LinkStyle("#8a4fb0", (2, 3), "sets off a dependency"),
    "forces": LinkStyle("#8a4fb0", (7, 3), "is made to fail"),
    "transition": LinkStyle(INK),
    "transfer": LinkStyle("#1f63c6", (5, 3), "change of mode, with its probability if not 1"),
}
FACTOR_STYLE = LinkStyle("#00857a", meaning="with a mode factor", arrow=False, width=2)


def style_of(link: Link) -> LinkStyle:
    """A link with a mode factor has its own colour, so that where links meet its label is seen to be its."""
    return FACTOR_STYLE if link.kind == "child" and link.label.startswith("×") else LINK_STYLES[link.kind]


def upright(graph: Graph) -> list[bool]:
    """For each link, whether its source is to stand above its target.

    Gates stand above their children, subsystems above their inputs, and switches below the nodes that
    they are linked to. But a tree that a switch only reads hangs from the switch, as from a gate.
    """
    if graph.kind != "tree":
        return _by_rank(graph)
    children = {link.target for link in graph.links if link.kind == "child"}
    reads = [link.kind in ("input", "cause") for link in graph.links]
    wished = [
        link.kind in ("child", *ARROWS) or (read and link.source in children)
        for link, read in zip(graph.links, reads, strict=True)
    ]
    loops = strong_components(link.ends(up) for link, up in zip(graph.links, wished, strict=True))
    return [
        up or (read and loops[link.source] == loops[link.target])
        for link, read, up in zip(graph.links, reads, wished, strict=True)
    ]


def _by_rank(graph: Graph) -> list[bool]:
    """A process is in the order of its states. A machine is in that of their distance from the start."""
    order = [vertex.name for vertex in graph.vertices]
    if graph.kind == "machine":
        successors: dict[str, list[str]] = {}
        for link in graph.links:
            successors.setdefault(link.source, []).append(link.target)
        order = [*distances([START, ANY], successors), *order]
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys(order))}
    return [ranks[link.source] <= ranks[link.target] for link in graph.links]
