"""A diagram in Graphviz's language, which has no gate shapes: gates bear the signs of IEC 61025's boxes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, product

from gbdmp.common.errors import ModelError
from gbdmp.model.model import Model
from gbdmp.views.diagrams.blocks.dot import block_statements
from gbdmp.views.diagrams.forms import logic_of
from gbdmp.views.diagrams.graphs.graph import ARROWS, Graph, Link, Vertex
from gbdmp.views.diagrams.graphs.styles import style_of, upright
from gbdmp.views.diagrams.graphviz import dot_label

_SIGNS = {"and": "&", "or": "≥1", "xor": "=1"}
_SIGNS |= dict.fromkeys(("vote", "constant", "event", "events", "subsystem", "switch"), "")
_SHAPES = {
    "component": "ellipse",
    "gate": "box",
    "subsystem": "box3d",
    "switch": "hexagon",
    "dependency": "cds",
}


def dot_of(
    model: Model,
    target: str | None,
    horizon: float | str | None,
    form: str | None = None,
    opened: str | Iterable[str] | None = None,
) -> str:
    if horizon is not None:
        raise ModelError("a DOT file is a diagram, and holds no horizon")
    logic = logic_of(model, form, target, None, opened)
    lines = [
        f"graph [label={dot_label(logic.title, *logic.remarks)}, labelloc=t, fontname=Helvetica]",
        "node [fontname=Helvetica]",
        "edge [fontname=Helvetica, fontsize=11]",
        *(_tree_statements(_without_racks(logic)) if isinstance(logic, Graph) else block_statements(logic)),
    ]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _tree_statements(graph: Graph) -> list[str]:
    # Numbers, because DOT cannot quote every name: none can end in a backslash.
    keys = {vertex.name: f"n{number}" for number, vertex in enumerate(graph.vertices)}
    return [
        *(f"{keys[vertex.name]} [{_vertex(vertex)}]" for vertex in graph.vertices),
        *(_link(link, keys, forwards) for link, forwards in zip(graph.links, upright(graph), strict=True)),
    ]


def _without_racks(graph: Graph) -> Graph:
    held = {vertex.name: vertex.members if vertex.kind == "rack" else (vertex,) for vertex in graph.vertices}
    links = (
        replace(link, source=source.name, target=target.name)
        for link in graph.links
        for source, target in product(held[link.source], held[link.target])
    )
    return replace(graph, vertices=tuple(chain(*held.values())), links=tuple(links))


def _vertex(vertex: Vertex) -> str:
    sign = f"{_SIGNS.get(vertex.symbol, vertex.symbol.upper())} {vertex.mark}".strip()
    return f"shape={_SHAPES[vertex.kind]}, label={dot_label(vertex.name, sign, vertex.caption)}"


def _link(link: Link, keys: Mapping[str, str], forwards: bool) -> str:
    style = style_of(link)
    arrows = "both" if link.both_ways else "none" if not style.arrow else "forward" if forwards else "back"
    attributes = [f"dir={arrows}", f'color="{style.colour}"', *["style=dashed"] * bool(style.dashes)]
    attributes += [f"label={dot_label(link.label)}"] * bool(link.label)
    attributes += ["constraint=false"] * (link.kind in ARROWS)
    return f"{' -> '.join(keys[end] for end in link.ends(forwards))} [{', '.join(attributes)}]"
