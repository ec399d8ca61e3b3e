"""Closes the subsystems of a tree, and gathers the members of its groups, as far as it stays true."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.tokens import normalised
from gbdmp.model.model import Model
from gbdmp.model.production.capacities import capacities_of
from gbdmp.views.diagrams.graphs.graph import Graph, Link, Vertex

ALL = "all"
# More members of an open group than this stand in a rack, since one row of them could not be read.
LONGEST_ROW = 12


@dataclass(frozen=True)
class Opened:
    """`nodes` stand alone, and show their inside if they have one. The `members` of groups are named."""

    nodes: frozenset[str] = frozenset()
    members: frozenset[str] = frozenset()


def everything(model: Model) -> Opened:
    return Opened(frozenset(model.instances), frozenset(model.parents))


def opened_by(model: Model, names: Iterable[str], drawn: Iterable[str]) -> Opened:
    """Each name is that of a group, a subsystem, an instance, or a node in one of those."""
    subsystems: dict[str, list[str]] = {}
    for name, instance in model.instances.items():
        subsystems.setdefault(instance.subsystem, []).append(name)
    folded = {*model.instances, *_enclosing(model), *(m for group in model.groups.values() for m in group)}
    nodes, members, present = set[str](), set[str](), set(drawn)
    for name in (normalised(str(name)) for name in names):
        whole, listed = [*subsystems.get(name, ()), *[name] * (name in folded)], model.groups.get(name, ())
        if not (whole or listed):
            if name == ALL:
                return everything(model)
            hint = suggestion(name, [*model.groups, *subsystems, *model.instances])
            raise ModelError(f"cannot open {quoted(name)}, which is no group and no subsystem{hint}")
        if present.isdisjoint((*whole, *listed)):
            raise ModelError(f"cannot open {quoted(name)}, which is not in the branches that are drawn")
        nodes.update(whole)
        members.update(listed)
    return Opened(frozenset(nodes), frozenset(members))


def with_closed_subsystems(graph: Graph, model: Model, opened: Opened) -> Graph:
    """An instance stays open if a part of it acts outside it, since its symbol stands for its top alone."""
    enclosing = _enclosing(model)
    kept_open = {*opened.nodes, *(i for n in (*opened.nodes, *opened.members) for i in enclosing.get(n, ()))}
    for cause, effect in (pair for link in graph.links for pair in link.influences()):
        kept_open.update({*enclosing.get(cause, ())} - {effect, *enclosing.get(effect, ())})
    closed = {vertex.name for vertex in graph.vertices if vertex.name in model.instances} - kept_open

    def symbol_of(name: str) -> str:
        return next((instance for instance in enclosing.get(name, ()) if instance in closed), name)

    def links() -> Iterator[Link]:
        for link in graph.links:
            cause, effect = link.influences()[0]
            if symbol_of(effect) == effect and not (effect in closed and link.kind == "child"):
                yield from [link] * (symbol_of(cause) == cause)
            elif symbol_of(cause) != symbol_of(effect):
                yield Link(cause, symbol_of(effect), "feeds")

    vertices = (
        replace(vertex, kind="subsystem", symbol="subsystem", mark="") if vertex.name in closed else vertex
        for vertex in graph.vertices
        if symbol_of(vertex.name) == vertex.name
    )
    return replace(graph, vertices=tuple(vertices), links=tuple(dict.fromkeys(links())))


def with_gathered_groups(graph: Graph, model: Model, opened: Opened, places: Mapping[str, Hashable]) -> Graph:
    """Members become one vertex only if they have the same links, and the same of any `places`.

    So each link of that vertex is a link of every member, and the picture says all that it did.
    """
    names = {vertex.name for vertex in graph.vertices}
    whole = {frozenset(members): name for name, members in model.groups.items()}
    gathered: dict[str, Vertex] = {}
    for group, members in _twins(graph, model, opened, places):
        first, own = members[0], [member.name for member in members]
        if len(members) > (LONGEST_ROW if first.name in opened.members else 1):
            name = whole.get(frozenset(own)) or in_runs(own)
            caption = first.caption or f"of {group}" * (group in model.groups and name not in model.groups)
            caption += " each" * (first.name in capacities_of(model).limited if model.demand else False)
            while name in names:
                name += " (group)"
            names.add(name)
            if first.name in opened.members:
                vertex = Vertex(name, "rack", "rack", f"×{len(own)}", members=members)
            else:
                symbol = "events" if first.kind == "component" else first.symbol
                vertex = Vertex(name, first.kind, symbol, f"×{len(own)}", caption, members=members)
            gathered |= dict.fromkeys(own, vertex)
    renamed = {member: vertex.name for member, vertex in gathered.items()}
    vertices = {renamed.get(v.name, v.name): gathered.get(v.name, v) for v in graph.vertices}
    links = dict.fromkeys(
        replace(
            link, source=renamed.get(link.source, link.source), target=renamed.get(link.target, link.target)
        )
        for link in graph.links
    )
    return replace(graph, vertices=tuple(vertices.values()), links=tuple(links))


def in_runs(names: Iterable[str]) -> str:
    """As in "P.1, P.3 to P.200". Only names that are numbered one after the other make a run."""
    runs: list[list[str]] = []
    expected = None
    for name in names:
        if name == expected:
            runs[-1].append(name)
        else:
            runs.append([name])
        numbered = re.fullmatch(r"(.*?)([0-9]{1,9})(\D*)", name)
        expected = numbered and f"{numbered[1]}{int(numbered[2]) + 1:0{len(numbered[2])}}{numbered[3]}"
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _enclosing(model: Model) -> dict[str, list[str]]:
    """For each part of an instance but its top, the instances that hide it when closed, outermost first."""
    enclosing: dict[str, list[str]] = {}
    for name, instance in sorted(model.instances.items(), key=lambda item: -len(item[1].parts)):
        for part in instance.parts:
            if part != name:
                enclosing.setdefault(part, []).append(name)
    return enclosing


def _twins(
    graph: Graph, model: Model, opened: Opened, places: Mapping[str, Hashable]
) -> Iterator[tuple[str, tuple[Vertex, ...]]]:
    """Members that cannot be told apart, with their group: the largest, where they are in several."""
    free = {v.name: v for v in graph.vertices if v.symbol in ("event", "subsystem")}
    ties: dict[str, set[object]] = {name: set() for name in free}
    for link in graph.links:
        for own, other in (link.ends(True), link.ends(False)):
            if own in free:
                ties[own].add((other, own == link.source, link.kind, link.label, link.both_ways))
    groups: list[tuple[str, Sequence[str]]] = sorted(model.groups.items(), key=lambda item: -len(item[1]))
    # The many vertices of a network need a rack too, group or not.
    groups += [(name, below) for name, below in model.children.items() if model.gates[name].network]
    for group, members in groups:
        alike: dict[object, list[Vertex]] = {}
        for name in members:
            listed = name in opened.members
            if name in free and name not in opened.nodes and (listed or group in model.groups):
                vertex = free.pop(name)
                key = vertex.symbol, vertex.caption, listed, frozenset(ties[name]), places.get(name)
                alike.setdefault(key, []).append(vertex)
        yield from ((group, tuple(twins)) for twins in alike.values())
