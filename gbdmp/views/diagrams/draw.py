"""`draw`."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError
from gbdmp.common.files import image_format, write_atomically
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.graphs.machines import machine_graph
from gbdmp.views.diagrams.graphs.processes import process_graph
from gbdmp.views.diagrams.graphs.trees import tree_graph
from gbdmp.views.diagrams.painting import paint, with_key
from gbdmp.views.diagrams.placing import effort
from gbdmp.views.diagrams.scene import Scene
from gbdmp.views.diagrams.svg import svg_of

# An overview is for a page: past this, the text would be too small to read.
OVERVIEW_EFFORT = 450
_DEEPEST_OVERVIEW = 12


@dataclass(frozen=True, repr=False)
class Diagram:
    """A picture, which shows itself in a notebook."""

    _scene: Scene

    def to_svg(self) -> str:
        return svg_of(self._scene)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write SVG, PNG or PDF, as the name says."""
        kind = image_format(Path(path))
        if kind == "svg":
            return write_atomically(Path(path), self.to_svg() + "\n")
        from gbdmp.views.diagrams.images import image_of_scene

        return write_atomically(Path(path), image_of_scene(self._scene, kind))

    def __repr__(self) -> str:
        return f"<Diagram {self._scene.title!r}>"

    def _repr_svg_(self) -> str:
        return self.to_svg()


def draw(
    model: ModelSource,
    *,
    target: str | None = None,
    depth: int | None = None,
    process: str | None = None,
    machine: str | None = None,
) -> Diagram:
    """Draw the fault tree, or one `process` or `machine`, which may go by its component or switch.

    `target` keeps its own branches with what acts on them, and `depth` so many links of that.
    """
    model = model_of(model)
    if (process is not None) + (machine is not None) + ((target, depth) != (None, None)) > 1:
        raise ModelError("draw one thing at a time: --process, --machine, or the tree (--target, --depth)")
    if process is not None:
        return diagram_of(process_graph(model, str(process)))
    if machine is not None:
        return diagram_of(machine_graph(model, str(machine)))
    return diagram_of(tree_graph(model, target, None if depth is None else whole_number("--depth", depth, 0)))


def diagram_of(graph: Graph, titled: bool = True) -> Diagram:
    return Diagram(with_key(paint(graph), graph, titled))


def overview(model: Model, target: str | None = None, most: int = OVERVIEW_EFFORT) -> Graph:
    """The whole tree if it takes no more effort than `most`, and otherwise a top that takes far less."""

    def fits(graph: Graph, limit: int) -> bool:
        return len(graph.vertices) <= limit and effort(graph) <= limit

    if len(model.order) <= most and fits(whole := tree_graph(model), most):
        return whole
    shown = Graph("tree", model.name, (), ())
    for depth in range(_DEEPEST_OVERVIEW + 1):
        if not fits(deeper := tree_graph(model, target, depth), most // 3) or deeper == shown:
            break
        shown = deeper
    parts = f"{len(shown.vertices):,} of the model's {len(model.order) + len(model.dependencies):,} parts"
    return replace(shown, note=f"This shows {parts}.")
