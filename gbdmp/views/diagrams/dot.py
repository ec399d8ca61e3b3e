"""The tree in Graphviz's language, which has no gate shapes: gates bear the signs of IEC 61025's boxes."""

from __future__ import annotations

from collections.abc import Mapping

from gbdmp.common.errors import ModelError
from gbdmp.common.tokens import printable
from gbdmp.model.model import Model
from gbdmp.views.diagrams.graphs.graph import Link, Vertex
from gbdmp.views.diagrams.graphs.styles import style_of, upright
from gbdmp.views.diagrams.graphs.trees import tree_graph

_SIGNS = {"and": "&", "or": "≥1", "xor": "=1", "vote": "", "constant": "", "event": "", "switch": ""}
_SHAPES = {"component": "ellipse", "gate": "box", "switch": "hexagon", "dependency": "cds"}


def dot_of(model: Model, target: str | None, horizon: float | str | None) -> str:
    if horizon is not None:
        raise ModelError("a DOT file is a diagram, and holds no horizon")
    graph = tree_graph(model, target)
    # Numbers, because DOT cannot quote every name: none can end in a backslash.
    keys = {vertex.name: f"n{number}" for number, vertex in enumerate(graph.vertices)}
    lines = [
        f"graph [label={_quoted(graph.title)}, labelloc=t, fontname=Helvetica]",
        "node [fontname=Helvetica]",
        "edge [fontname=Helvetica, fontsize=11]",
        *(f"{keys[vertex.name]} [{_vertex(vertex)}]" for vertex in graph.vertices),
        *(_link(link, keys, forwards) for link, forwards in zip(graph.links, upright(graph), strict=True)),
    ]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _vertex(vertex: Vertex) -> str:
    sign = f"{_SIGNS.get(vertex.symbol, vertex.symbol.upper())} {vertex.mark}".strip()
    return f"shape={_SHAPES[vertex.kind]}, label={_quoted(vertex.name, sign, vertex.caption)}"


def _link(link: Link, keys: Mapping[str, str], forwards: bool) -> str:
    style = style_of(link)
    arrows = "both" if link.both_ways else "none" if not style.arrow else "forward" if forwards else "back"
    attributes = [f"dir={arrows}", f'color="{style.colour}"', *["style=dashed"] * bool(style.dashes)]
    attributes += [f"label={_quoted(link.label)}"] * bool(link.label)
    attributes += ["constraint=false"] * (link.kind == "trigger")
    return f"{' -> '.join(keys[end] for end in link.ends(forwards))} [{', '.join(attributes)}]"


def _quoted(*lines: str) -> str:
    """Graphviz expands both backslash escapes and HTML entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines if line) + '"'
