"""What a block diagram shows, before any layout."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.network import Network


@dataclass(frozen=True)
class Block:
    """One node, or `count` members of a group. A `repeated` one has another place in the diagram too."""

    name: str
    kind: Literal["component", "gate", "subsystem"]
    remarks: tuple[str, ...] = ()
    count: int = 1
    repeated: bool = False


@dataclass(frozen=True)
class Crowd:
    """Blocks that are too many to wire one by one. `heading` says how they are joined."""

    heading: str
    blocks: tuple[Block, ...]
    in_series: bool = False


@dataclass(frozen=True)
class Arrangement:
    """It works while `need` of its `total` units do. One of its parts may stand for several units."""

    name: str
    need: int
    total: int
    parts: tuple[Part, ...]
    repeated: bool = False


@dataclass(frozen=True)
class Mesh:
    """A network, with a part for each of its vertices that is not a junction."""

    name: str
    network: Network
    parts: FrozenDict[str, Part]
    repeated: bool = False


@dataclass(frozen=True)
class Switched:
    """A part behind a contact, which is closed while the part is required. `closed` is how it starts."""

    part: Part
    switch: str
    closed: bool


@dataclass(frozen=True)
class Standby:
    """A part in a dashed frame, which says what it waits for, or what waits for it."""

    part: Part
    heading: str


Part = Block | Crowd | Arrangement | Mesh | Switched | Standby


@dataclass(frozen=True)
class BlockDiagram:
    """`size` counts its blocks, and the junctions and links of its networks."""

    title: str
    top: Part
    notes: tuple[str, ...]
    size: int
    remarks: tuple[str, ...] = ()  # as those of a `Graph`
