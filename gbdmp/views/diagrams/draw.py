"""`draw`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError
from gbdmp.common.files import image_format, write_atomically
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.views.diagrams.blocks.layout import paint_blocks
from gbdmp.views.diagrams.blocks.parts import BlockDiagram
from gbdmp.views.diagrams.blocks.structure import aims_at_a_network
from gbdmp.views.diagrams.event_trees import event_tree_scene, names_an_event_tree
from gbdmp.views.diagrams.forms import logic_of
from gbdmp.views.diagrams.graphs.folding import Opened
from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.graphs.machines import machine_graph
from gbdmp.views.diagrams.graphs.processes import process_graph
from gbdmp.views.diagrams.graphs.trees import cut_at, tops_of, tree_graph, with_remarks
from gbdmp.views.diagrams.painting import paint, with_key
from gbdmp.views.diagrams.placing import effort
from gbdmp.views.diagrams.scene import Scene
from gbdmp.views.diagrams.svg import svg_of

# An overview is for a page: past this, the text would be too small to read.
OVERVIEW_EFFORT = 450
_OVERVIEW_NETWORK = 1200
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
    as_: str | None = None,
    target: str | None = None,
    depth: int | None = None,
    open: str | Iterable[str] | None = None,
    process: str | None = None,
    machine: str | None = None,
) -> Diagram:
    """Draw the model `as_` a "tree", "blocks", a "network" or an "event-tree"; or one `process` or `machine`.

    `target` keeps its own branches with what acts on them, and `depth` so many links of that. Groups and
    subsystems are one symbol each, but for those named in `open`, which may be "all".
    A process may go by its component, and a machine by its switch.
    """
    model = model_of(model)
    of_the_logic = any(option is not None for option in (as_, target, depth, open))
    if (process is not None) + (machine is not None) + of_the_logic > 1:
        raise ModelError(
            "draw one thing at a time: --process, --machine, or the tree (--as, --target, --depth, --open)"
        )
    if process is not None:
        return diagram_of(process_graph(model, str(process)))
    if machine is not None:
        return diagram_of(machine_graph(model, str(machine)))
    if str(as_).lower() == "event-tree" or (
        as_ is None and depth is None and open is None and names_an_event_tree(model, target)
    ):
        if depth is not None or open is not None:
            raise ModelError("an event tree is drawn whole, so it takes no --depth and no --open")
        return Diagram(event_tree_scene(model, target))
    depth = None if depth is None else whole_number("--depth", depth, 0)
    return diagram_of(logic_of(model, as_, target, depth, open))


def diagram_of(shown: Graph | BlockDiagram, titled: bool = True) -> Diagram:
    if isinstance(shown, BlockDiagram):
        return Diagram(paint_blocks(shown, titled))
    return Diagram(with_key(paint(shown), shown, titled))


def page_diagram(model: Model, target: str | None = None) -> Diagram:
    """For a notebook or a report: what `draw` gives, as far as it fits on a page."""
    if not model.top and target is None and model.event_trees:
        with suppress(ModelError):
            return Diagram(event_tree_scene(model, None, titled=False))
    is_network = aims_at_a_network(model, target)
    return (is_network and network_for_a_page(model, target)) or diagram_of(
        overview(model, target), titled=False
    )


def network_for_a_page(model: Model, target: str | None) -> Diagram | None:
    with suppress(ModelError):
        if (
            isinstance(network := logic_of(model, None, target), BlockDiagram)
            and network.size <= _OVERVIEW_NETWORK
        ):
            return diagram_of(network, titled=False)
    return None


def overview(
    model: Model, target: str | None = None, most: int = OVERVIEW_EFFORT, opened: Opened | None = None
) -> Graph:
    """The whole tree if it takes no more effort than `most`, and otherwise a top that takes far less."""

    def fits(graph: Graph, limit: int) -> bool:
        return len(graph.vertices) <= limit and effort(graph) <= limit

    may_fit = len(model.order) <= most or model.groups or model.instances
    if may_fit and fits(whole := tree_graph(model, opened=opened or ()), most):
        return whole
    shown, tops = Graph("tree", model.name, (), ()), tops_of(model, target)
    deepest = tree_graph(model, target, _DEEPEST_OVERVIEW, opened or ())
    for depth in range(_DEEPEST_OVERVIEW + 1):
        if not fits(deeper := cut_at(depth, tops, deepest), most // 3) or deeper == shown:
            break
        shown = deeper
    count = sum(len(vertex.names) for vertex in shown.vertices)
    parts = f"{count:,} of the model's {len(model.order) + len(model.dependencies):,} parts"
    return replace(with_remarks(shown, model), note=f"This shows {parts}.")
