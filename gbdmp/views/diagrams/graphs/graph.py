"""Vertices and links, with what each stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

LinkKind = Literal[
    "child", "feeds", "input", "output", "cause", "forces", "transition", "transfer",
    "trigger", "inverted", "equal", "opposite", "order",
]  # fmt: skip
# The arrows of a BDMP go across the tree, and do not decide its levels.
ARROWS = ("trigger", "inverted", "equal", "opposite", "order")

# Vertices that stand for nothing in the model. No name of the user's has a line break.
START, ANY = "\nstart", "\nany"
GRACE_NOTE = "With a grace, a part counts as lost only once it has been so for that long without a break."


@dataclass(frozen=True)
class Vertex:
    """`mark` is written in the symbol, and `caption` under the name. A `group` stands in one row.

    With `members`, it stands for them all: as one symbol, or as a rack that holds a symbol for each.
    """

    name: str
    kind: Literal["component", "gate", "subsystem", "rack", "switch", "dependency", "state", "pointer"]
    symbol: str
    mark: str = ""
    caption: str = ""
    group: str = ""
    members: tuple[Vertex, ...] = ()

    @property
    def names(self) -> list[str]:
        """Those in the model that it stands for."""
        return [member.name for member in self.members] or [self.name]


@dataclass(frozen=True)
class Link:
    source: str
    target: str
    kind: LinkKind
    label: str = ""
    both_ways: bool = False

    def ends(self, forwards: bool) -> tuple[str, str]:
        return (self.source, self.target) if forwards else (self.target, self.source)

    def influences(self) -> list[tuple[str, str]]:
        """The cause and the effect, and the reverse too if it goes both ways."""
        return [self.ends(self.kind != "child"), *[self.ends(False)] * self.both_ways]


@dataclass(frozen=True)
class Graph:
    """`note` says how much of the model it shows, and `remarks` what acts on it without a link."""

    kind: Literal["tree", "process", "machine"]
    title: str
    vertices: tuple[Vertex, ...]
    links: tuple[Link, ...]
    note: str = ""
    remarks: tuple[str, ...] = ()
