"""A network: it works while each of its sinks can be reached from some source."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import spelled


@dataclass(frozen=True, slots=True)
class NetworkLink:
    start: str
    end: str
    both_ways: bool

    def __str__(self) -> str:
        return f"{spelled(self.start)} {'--' if self.both_ways else '->'} {spelled(self.end)}"


@dataclass(frozen=True)
class Network:
    """A vertex is a junction, or else a node of the model, which blocks while it is lost."""

    junctions: tuple[str, ...]
    links: tuple[NetworkLink, ...]
    sources: tuple[str, ...]
    sinks: tuple[str, ...]

    @cached_property
    def vertices(self) -> tuple[str, ...]:
        linked = (vertex for link in self.links for vertex in (link.start, link.end))
        return tuple(dict.fromkeys((*linked, *self.sources, *self.sinks)))

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        junctions = set(self.junctions)
        return tuple(vertex for vertex in self.vertices if vertex not in junctions)

    @cached_property
    def successors(self) -> Mapping[str, Collection[str]]:
        successors: dict[str, dict[str, None]] = {vertex: {} for vertex in self.vertices}
        for link in self.links:
            successors[link.start][link.end] = None
            if link.both_ways:
                successors[link.end][link.start] = None
        return successors

    @cached_property
    def reversed(self) -> Network:
        links = tuple(NetworkLink(link.end, link.start, link.both_ways) for link in self.links)
        return Network(self.junctions, links, self.sinks, self.sources)

    def touched(self, lost: Iterable[str]) -> dict[str, None]:
        """The vertices that are reached, and the lost ones at which the way ends."""
        return closure(self.sources, {**self.successors, **dict.fromkeys(lost, ())})

    def cut_off(self, lost: Collection[str]) -> list[str]:
        """The sinks that are not reached."""
        reached = self.touched(lost).keys() - lost
        return [sink for sink in self.sinks if sink not in reached]

    def blocking(self, lost: Collection[str]) -> list[str]:
        """The lost nodes that lie on a way from what is reached to a sink that is not."""
        touched = self.touched(lost)
        behind = closure(self.cut_off(lost), {**self.reversed.successors, **dict.fromkeys(touched, ())})
        return [node for node in lost if node in behind and node in touched]
