"""Vertices and links, with what each stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

LinkKind = Literal["child", "input", "output", "trigger", "cause", "forces", "transition", "transfer"]

# Vertices that stand for nothing in the model. No name of the user's has a line break.
START, ANY = "\nstart", "\nany"


@dataclass(frozen=True)
class Vertex:
    """`mark` is written in the symbol, and `caption` under the name. A `group` stands in one row."""

    name: str
    kind: Literal["component", "gate", "switch", "dependency", "state", "pointer"]
    symbol: str
    mark: str = ""
    caption: str = ""
    group: str = ""


@dataclass(frozen=True)
class Link:
    source: str
    target: str
    kind: LinkKind
    label: str = ""
    both_ways: bool = False

    def ends(self, forwards: bool) -> tuple[str, str]:
        return (self.source, self.target) if forwards else (self.target, self.source)


@dataclass(frozen=True)
class Graph:
    kind: Literal["tree", "process", "machine"]
    title: str
    vertices: tuple[Vertex, ...]
    links: tuple[Link, ...]
    note: str = ""
