"""The fault tree, with its switches, triggers and dependencies."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from gbdmp.common.graph_searches import closure, distances
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.mission import Target, find_target
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, MachineSwitch, Switch
from gbdmp.views.bdmp import exemptions, gate_caption, leaf_caption, trimming_remarks
from gbdmp.views.diagrams.graphs.folding import (
    Opened,
    opened_by,
    with_closed_subsystems,
    with_gathered_groups,
)
from gbdmp.views.diagrams.graphs.graph import Graph, Link, LinkKind, Vertex
from gbdmp.views.maintenance import maintenance_notes, time_of
from gbdmp.views.production import capacity_caption, production_notes


def tree_graph(
    model: Model,
    target: str | Target | None = None,
    depth: int | None = None,
    opened: Sequence[str] | Opened = (),
    places: Mapping[str, Hashable] | None = None,
) -> Graph:
    """With a `target`, the nodes below it and what acts on them. With a `depth`, only that many levels.

    Groups and subsystems are closed unless `opened`. Members whose `places` differ are kept apart.
    """
    links = list(_links(model))
    tops = tops_of(model, target)
    shown = dict.fromkeys((*model.gates, *model.dependencies, *model.switches, *model.components))
    if target is not None or depth is not None:
        shown = closure(tops, _behind(links))
    exempt = exemptions(model)
    graph = Graph(
        "tree",
        model.name
        if target is None
        else f"{model.name}: {target.name if isinstance(target, Target) else target}",
        tuple(_vertex(model, name, exempt.get(name, "")) for name in shown),
        tuple(link for link in links if link.source in shown and link.target in shown),
    )
    if not isinstance(opened, Opened):
        opened = opened_by(model, opened, shown)
    if model.groups or model.instances or opened.members:
        opened = replace(opened, nodes=opened.nodes.union(tops if target or model.top else ()))
        graph = with_gathered_groups(
            with_closed_subsystems(graph, model, opened), model, opened, places or {}
        )
    return with_remarks(graph if depth is None else cut_at(depth, tops, graph), model)


def with_remarks(graph: Graph, model: Model) -> Graph:
    drawn = [name for vertex in graph.vertices for name in vertex.names]
    served = production_notes(model) if model.top in drawn else ()
    return replace(graph, remarks=(*served, *trimming_remarks(model), *maintenance_notes(model, drawn)))


def gate_rule(gate: Gate) -> tuple[str, str]:
    """The name of a gate's symbol, and the mark that it bears."""
    count = len(gate.children)
    if gate.grace:
        return "grace", ""
    if gate.kind != "count":
        return gate.kind, "<" * gate.exclusive
    if not count:
        return "constant", "false" if gate.threshold else "true"
    if gate.at_most is None and gate.threshold in (1, count):
        return "or" if gate.threshold == 1 else "and", ""
    if gate.at_most is None:
        return "vote", f"{gate.threshold}/{count}"
    span = gate.threshold, gate.at_most
    if span == (0, 0):
        return "not" if count == 1 else "nor", ""
    if span == (0, count - 1) or (span, count) == ((1, 1), 2):
        return "xor" if gate.threshold else "nand", ""
    return "vote", f"={span[0]}" if span[0] == span[1] else f"{span[0]}–{span[1]}"


def switch_rule(switch: Switch) -> str:
    if isinstance(switch, MachineSwitch):
        return switch.machine.name
    return f"{switch.strategy}, {switch.need} of {len(switch.units)}"


def switch_rule_and_delay(switch: Switch, model: Model) -> str:
    return switch_rule(switch) + (f", {time_of(switch.data, 'delay', model)}" if switch.delay else "")


def _vertex(model: Model, name: str, exemption: str) -> Vertex:
    subsystem = model.instances[name].subsystem if name in model.instances else ""
    if name in model.components:
        # A dependency with a probability is also a component: its coin.
        symbol = "pdep" if name in model.dependencies else "event"
        own = leaf_caption(model.components[name]), exemption, capacity_caption(model.components[name], model)
        return Vertex(name, "component", symbol, caption=", ".join(filter(None, own)))
    if gate := model.gates.get(name):
        grace = time_of(gate.data, "grace", model) if gate.grace else ""
        words = subsystem, grace, gate_caption(gate), exemption, capacity_caption(gate, model)
        return Vertex(name, "gate", *gate_rule(gate), ", ".join(filter(None, words)))
    if switch := model.switches.get(name):
        return Vertex(name, "switch", "switch", caption=switch_rule_and_delay(switch, model))
    return Vertex(name, "dependency", "fdep")


def _links(model: Model) -> Iterator[Link]:
    for name, gate in model.gates.items():
        # Shared children cannot always be drawn in order, so the order is written where it matters.
        ordered = gate.kind not in ("count", "mutex", "network")
        for place, (child, factor) in enumerate(gate.children.items(), 1):
            yield Link(name, child, "child", str(place) if ordered else f"×{factor}" * (factor != 1))
    for name, switch in model.switches.items():
        yield from (Link(name, node, "output", both_ways=node in switch.inputs) for node in switch.outputs)
        read = (node for node in dict.fromkeys(switch.inputs) if model.driver.get(node) != name)
        yield from (Link(node, name, "input") for node in read)
    for trigger in model.triggers:
        tosses_a_coin = trigger.destination in model.dependencies
        arrow: LinkKind = "trigger" if trigger.kind == "plain" else trigger.kind
        yield Link(trigger.origin, trigger.destination, "cause" if tosses_a_coin else arrow)
    for name, leaf in model.components.items():
        yield from (Link(other, name, "order") for other in (leaf.on_demand.after if leaf.on_demand else ()))
    for name, dependency in model.dependencies.items():
        yield from (Link(cause, name, "cause") for cause in _names_in(dependency.trigger) if cause != name)
        yield from (Link(name, dependent, "forces") for dependent in dependency.dependents)


def tops_of(model: Model, target: str | Target | None) -> list[str]:
    if target is not None:
        return _names_in((target if isinstance(target, Target) else find_target(model, target)).condition)
    return [model.top] if model.top else model.root_gates or list(model.components)


def _names_in(condition: Condition) -> list[str]:
    return list(dict.fromkeys(atom.name for atom in atoms(condition)))


def _behind(links: Iterable[Link]) -> dict[str, list[str]]:
    behind: dict[str, list[str]] = {}
    for link in links:
        for cause, effect in link.influences():
            behind.setdefault(effect, []).append(cause)
    return behind


def cut_at(depth: int, tops: Sequence[str], graph: Graph) -> Graph:
    vertices = {name: vertex for vertex in graph.vertices for name in (vertex.name, *vertex.names)}
    starts = (vertices[top].name for top in tops if top in vertices)
    kept = {n: vertices[n] for n, steps in distances(starts, _behind(graph.links)).items() if steps <= depth}
    cut = {link.source for link in graph.links if link.kind == "child" and link.target not in kept}
    return replace(
        graph,
        vertices=tuple(replace(v, symbol="transfer", mark="") if n in cut else v for n, v in kept.items()),
        links=tuple(
            link
            for link in graph.links
            if kept.keys() >= {link.source, link.target} and not (link.kind == "child" and link.source in cut)
        ),
    )
