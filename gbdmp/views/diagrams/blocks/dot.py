"""A block diagram in Graphviz's language: blocks are boxes, wires meet at points, and frames are clusters."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

from gbdmp.views.diagrams.blocks.layers import directed_pairs
from gbdmp.views.diagrams.blocks.parts import (
    Arrangement,
    Block,
    BlockDiagram,
    Crowd,
    Mesh,
    Part,
    Standby,
    Switched,
)
from gbdmp.views.diagrams.graphviz import dot_label

# The nodes at which wires come in, and those from which they leave.
_Ends = tuple[list[str], list[str]]


def block_statements(diagram: BlockDiagram) -> list[str]:
    writer = _Writer()
    if isinstance(diagram.top, Mesh):
        writer.mesh(diagram.top)
    else:
        writer.in_series([writer.point(), writer.part(diagram.top), writer.point()])
    return ["graph [rankdir=LR]", "edge [dir=none]", *writer.statements]


class _Writer:
    def __init__(self) -> None:
        self.statements: list[str] = []

    def part(self, part: Part) -> _Ends:
        match part:
            case Block():
                lines = part.name, *_remarks(part)
                return self._node(f"shape={'box3d' if part.count > 1 else 'box'}, label={dot_label(*lines)}")
            case Crowd():
                blocks = [self.part(block) for block in part.blocks]
                return self.in_series(blocks) if part.in_series else _side_by_side(blocks)
            case Switched():
                label = dot_label(part.switch, "starts closed" if part.closed else "starts open")
                return self.in_series([self._node(f"shape=hexagon, label={label}"), self.part(part.part)])
            case Standby():
                with self._cluster(part.heading, style="dashed"):
                    return self.part(part.part)
        with self._cluster(part.name, "repeated" * part.repeated):
            if isinstance(part, Arrangement):
                return self._arrangement(part)
            entries, exits = self.mesh(part)
            needs_all = self._node('shape=circle, label="all"') if len(exits) > 1 else self.point()
            return self.in_series([self.point(), (entries, exits), needs_all])

    def point(self) -> _Ends:
        return self._node('shape=point, label=""')

    def in_series(self, parts: list[_Ends]) -> _Ends:
        for before, after in pairwise(parts):
            self._wire(before, after)
        return parts[0][0], parts[-1][1]

    def mesh(self, mesh: Mesh) -> _Ends:
        """A vertex is one node, so that no way passes it by: here, the inside of a gate is left out."""
        network, ends = mesh.network, {}
        sources, sinks = set(network.sources), set(network.sinks)
        for vertex in network.vertices:
            roles = " and ".join(["source"] * (vertex in sources) + ["sink"] * (vertex in sinks))
            if vertex in mesh.parts:
                lines = dot_label(vertex, *_remarks(mesh.parts[vertex]), roles)
                ends[vertex] = self._node(f"shape=box, label={lines}")
            elif roles:
                ends[vertex] = self._node(f"shape=ellipse, label={dot_label(vertex, roles)}")
            else:
                ends[vertex] = self._node(f'shape=point, label="", xlabel={dot_label(vertex)}')
        for (a, b), tie in dict(directed_pairs(network)).items():
            forwards, backwards = b in network.successors[a], a in network.successors[b]
            arrow = "none" if forwards and backwards else "forward" if forwards else "back"
            self._wire(ends[a], ends[b], f" [dir={arrow}, minlen={int(not tie)}]")
        return [ends[v][0][0] for v in network.sources], [ends[v][0][0] for v in network.sinks]

    def _arrangement(self, arrangement: Arrangement) -> _Ends:
        need, total, parts = arrangement.need, arrangement.total, list(map(self.part, arrangement.parts))
        if need == total:
            return self.in_series([self.point(), *parts, self.point()])
        join = self.point() if need == 1 else self._node(f'shape=circle, label="{need}/{total}"')
        return self.in_series([self.point(), _side_by_side(parts), join])

    def _node(self, attributes: str) -> _Ends:
        key = f"n{len(self.statements)}"
        self.statements.append(f"{key} [{attributes}]")
        return [key], [key]

    def _wire(self, before: _Ends, after: _Ends, attributes: str = "") -> None:
        self.statements += [f"{a} -> {b}{attributes}" for a in before[1] for b in after[0]]

    @contextmanager
    def _cluster(self, *heading: str, style: str = "solid") -> Iterator[None]:
        opening = f"subgraph cluster{len(self.statements)} {{ label={dot_label(*heading)}"
        self.statements.append(f"{opening}; color=gray; style={style}")
        yield
        self.statements.append("}")


def _side_by_side(parts: list[_Ends]) -> _Ends:
    return [key for entries, _ in parts for key in entries], [key for _, exits in parts for key in exits]


def _remarks(part: Part) -> list[str]:
    match part:
        case Block():
            return [f"×{part.count}" * (part.count > 1), *part.remarks, "repeated" * part.repeated]
        case Crowd():
            return [", ".join(block.name for block in part.blocks)]
        case Switched():
            return [*_remarks(part.part), f"switched by {part.switch}"]
        case Standby():
            return [*_remarks(part.part), part.heading]
    return ["inside left out", "repeated" * part.repeated]
