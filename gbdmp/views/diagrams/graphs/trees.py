"""The fault tree, with its switches, triggers and dependencies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gbdmp.common.graph_searches import closure, distances
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.mission import find_target
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, MachineSwitch, Switch
from gbdmp.views.diagrams.graphs.graph import Graph, Link, Vertex


def tree_graph(model: Model, target: str | None = None, depth: int | None = None) -> Graph:
    """With a `target`, the nodes below it and what acts on them. With a `depth`, only that many levels."""
    links = list(_links(model))
    shown: Iterable[str] = dict.fromkeys(
        (*model.gates, *model.dependencies, *model.switches, *model.components)
    )
    if target is not None or depth is not None:
        tops = _roots(model) if target is None else _names_in(find_target(model, target).condition)
        shown = _around(tops, links, depth)
    kept = set(shown)
    cut = {link.source for link in links if link.kind == "child" and link.target not in kept}
    return Graph(
        "tree",
        model.name if target is None else f"{model.name}: {target}",
        tuple(_vertex(model, name, name in cut) for name in shown),
        tuple(
            link
            for link in links
            if kept >= {link.source, link.target} and not (link.kind == "child" and link.source in cut)
        ),
    )


def gate_rule(gate: Gate) -> tuple[str, str]:
    """The name of a gate's symbol, and the mark that it bears."""
    count = len(gate.children)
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


def _vertex(model: Model, name: str, cut: bool) -> Vertex:
    if name in model.components:
        # A dependency with a probability is also a component: its coin.
        return Vertex(name, "component", "pdep" if name in model.dependencies else "event")
    if name in model.gates:
        return Vertex(name, "gate", *(("transfer", "") if cut else gate_rule(model.gates[name])))
    if name in model.switches:
        return Vertex(name, "switch", "switch", caption=switch_rule(model.switches[name]))
    return Vertex(name, "dependency", "fdep")


def _links(model: Model) -> Iterator[Link]:
    for name, gate in model.gates.items():
        # Shared children cannot always be drawn in order, so the order is written where it matters.
        ordered = gate.kind not in ("count", "mutex")
        for place, (child, factor) in enumerate(gate.children.items(), 1):
            yield Link(name, child, "child", str(place) if ordered else f"×{factor}" * (factor != 1))
    for name, switch in model.switches.items():
        yield from (Link(name, node, "output", both_ways=node in switch.inputs) for node in switch.outputs)
        read = (node for node in dict.fromkeys(switch.inputs) if model.driver.get(node) != name)
        yield from (Link(node, name, "input") for node in read)
    for trigger in model.triggers:
        tosses_a_coin = trigger.destination in model.dependencies
        yield Link(trigger.origin, trigger.destination, "cause" if tosses_a_coin else "trigger")
    for name, dependency in model.dependencies.items():
        yield from (Link(cause, name, "cause") for cause in _names_in(dependency.trigger) if cause != name)
        yield from (Link(name, dependent, "forces") for dependent in dependency.dependents)


def _roots(model: Model) -> list[str]:
    return [model.top] if model.top else model.root_gates or list(model.components)


def _names_in(condition: Condition) -> list[str]:
    return list(dict.fromkeys(atom.name for atom in atoms(condition)))


def _around(tops: list[str], links: list[Link], depth: int | None) -> list[str]:
    behind: dict[str, list[str]] = {}
    for link in links:
        effect, cause = (link.source, link.target) if link.kind == "child" else (link.target, link.source)
        behind.setdefault(effect, []).append(cause)
        if link.both_ways:
            behind.setdefault(cause, []).append(effect)
    if depth is None:
        return list(closure(tops, behind))
    return [name for name, distance in distances(tops, behind).items() if distance <= depth]
