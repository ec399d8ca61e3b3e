"""The diagrams of the page. Each is laid out once, however often the model is loaded again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.explorer.output import widest_captions
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.semantics.state import switch_state_name
from gbdmp.views.diagrams.blocks.layout import paint_blocks
from gbdmp.views.diagrams.blocks.parts import BlockDiagram
from gbdmp.views.diagrams.blocks.structure import network_diagram
from gbdmp.views.diagrams.draw import overview
from gbdmp.views.diagrams.graphs.folding import everything
from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.graphs.machines import machine_graph
from gbdmp.views.diagrams.graphs.processes import process_graph
from gbdmp.views.diagrams.painting import paint, with_key
from gbdmp.views.diagrams.placing import MAX_EFFORT
from gbdmp.views.diagrams.svg import svg_of

_MOST_PREPARED = 100

States = FrozenDict[str, tuple[str, ...]]


class Pictures:
    def __init__(self) -> None:
        self._tree = lru_cache(2)(_tree)
        self._part = lru_cache(2 * _MOST_PREPARED)(_part)
        self._network = lru_cache(_MOST_PREPARED)(_network)

    def tree(self, model: Model, target: str | None) -> tuple[str, str]:
        """Its SVG, and a note if that is not all of it."""
        graph = overview(model, target, MAX_EFFORT, everything(model))
        return self._tree(graph, FrozenDict(dict(_captions(model)) | widest_captions(model))), graph.note

    def part(self, model: Model, name: str) -> str:
        """The process of a component, the machine of a switch, or a network."""
        if name in model.gates:
            return self._network(network_diagram(model, name, everything(model)))
        graph = (machine_graph if name in model.switches else process_graph)(model, name)
        return self._part(replace(graph, title=graph.kind))  # nameless, so that equal parts share it

    def prepare(self, model: Model) -> None:
        """Lay out the parts ahead of the first click on each."""
        for name in (*model.components, *model.switches)[:_MOST_PREPARED]:
            with suppress(ModelError):
                self.part(model, name)


def _tree(graph: Graph, states: States) -> str:
    return svg_of(paint(graph, states))


def _part(graph: Graph) -> str:
    return svg_of(with_key(paint(graph), graph, titled=False))


def _network(diagram: BlockDiagram) -> str:
    notes = ("Red blocks are lost. Faded parts cannot be reached from a source.",)
    return svg_of(paint_blocks(replace(diagram, notes=notes), titled=False))


def _captions(model: Model) -> Iterator[tuple[str, tuple[str, ...]]]:
    """For each component and switch, the states that its caption must have room for."""
    yield from ((name, component.process.states) for name, component in model.components.items())
    for name, switch in model.switches.items():
        if isinstance(switch, MachineSwitch):
            yield name, tuple(switch.machine.states)
        else:
            yield name, (switch_state_name(tuple(sorted(switch.units, key=len)[-switch.need :])),)
