"""The forms in which the logic of a model is drawn."""

from __future__ import annotations

from collections.abc import Iterable

from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.model.model import Model
from gbdmp.views.diagrams import FORMS
from gbdmp.views.diagrams.blocks.parts import BlockDiagram
from gbdmp.views.diagrams.blocks.structure import (
    NoBlockDiagram,
    aims_at_a_network,
    block_diagram,
    network_diagram,
)
from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.graphs.trees import tree_graph


def logic_of(
    model: Model,
    form: str | None = None,
    target: str | None = None,
    depth: int | None = None,
    opened: str | Iterable[str] | None = None,
) -> Graph | BlockDiagram:
    """By default a network is drawn as one, with the blocks within its vertices if it has such."""
    names = () if opened is None else (opened,) if isinstance(opened, str) else opened
    if not isinstance(names, Iterable):
        raise ModelError(f"`open` is a name or a list of names, not {quoted(str(names))}")
    names = tuple(names)
    if form is not None and (form := str(form).lower()) not in FORMS:
        raise ModelError(f"cannot draw a model as {quoted(form)}{suggestion(form, FORMS)}")
    if form == "event-tree":
        raise ModelError("an event tree has no DOT form; `gbdmp draw` draws it")
    if not model.parents:
        raise ModelError("this model has event trees alone; `gbdmp draw` draws those", model.where)
    if form == "blocks":
        return block_diagram(model, target, depth, names)
    if form == "network":
        if depth is not None:
            raise ModelError("--as network draws one level, so it takes no --depth; --as blocks does")
        return network_diagram(model, target, names)
    if form is None and depth is None and aims_at_a_network(model, target):
        try:
            return block_diagram(model, target, None, names)
        except NoBlockDiagram:
            return network_diagram(model, target, names)
    return tree_graph(model, target, depth, names)
