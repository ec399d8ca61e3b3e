"""How the parts of a model were written: several at once, or within a subsystem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from gbdmp.common.errors import quoted


@dataclass(frozen=True)
class Instance:
    """One use of a subsystem. Its name is that of its top gate, which the subsystem calls `top`.

    `parts` are the full names of all its other components, gates, switches and dependencies, at any depth.
    """

    subsystem: str
    parts: tuple[str, ...]
    top: str = ""
    description: str = ""


def not_one_node(group: str, members: Sequence[str]) -> str:
    example = f"a member, such as {quoted(members[0])}, or " if members else ""
    return (
        f"{quoted(group)} is a group of {len(members):,}, but one node is needed here: "
        f"name {example}a gate over the group"
    )
