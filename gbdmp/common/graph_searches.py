"""Searches of graphs of names. None recurses, so depth is no obstacle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping


def closure(starts: Iterable[str], successors: Mapping[str, Iterable[str]]) -> dict[str, None]:
    """All that can be reached from the starts, themselves included, in the order found."""
    reached = dict.fromkeys(starts)
    pending = list(reached)
    while pending:
        for name in successors.get(pending.pop(), ()):
            if name not in reached:
                reached[name] = None
                pending.append(name)
    return reached


def distances(starts: Iterable[str], successors: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """The fewest steps to all that can be reached from the starts, nearest first."""
    steps = dict.fromkeys(starts, 0)
    queue = list(steps)
    for source in queue:
        for name in successors.get(source, ()):
            if name not in steps:
                steps[name] = steps[source] + 1
                queue.append(name)
    return steps


def connected_groups(starts: Iterable[str], edges: Iterable[tuple[str, str]]) -> list[dict[str, None]]:
    """The groups that hold the starts, along edges taken either way."""
    neighbours: dict[str, list[str]] = {}
    for one, other in edges:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    groups: list[dict[str, None]] = []
    seen: set[str] = set()
    for start in starts:
        if start not in seen:
            groups.append(closure([start], neighbours))
            seen.update(groups[-1])
    return groups


def strong_components(edges: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each name, one that stands for all those on a cycle with it. After Kosaraju."""
    successors: dict[str, list[str]] = {}
    predecessors: dict[str, list[str]] = {}
    for source, target in edges:
        successors.setdefault(source, []).append(target)
        predecessors.setdefault(target, []).append(source)
    finished, seen, pending = [], set(), [(name, False) for name in successors]
    while pending:
        name, leaving = pending.pop()
        if leaving:
            finished.append(name)
        elif name not in seen:
            seen.add(name)
            pending += [(name, True), *((below, False) for below in successors.get(name, ()))]
    leaders: dict[str, str] = {}
    for leader in reversed(finished):
        members = [leader]
        while members:
            if (name := members.pop()) not in leaders:
                leaders[name] = leader
                members += predecessors.get(name, ())
    return leaders
