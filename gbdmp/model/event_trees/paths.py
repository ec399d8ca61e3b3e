"""Event trees, unfolded: rules, named branches, conditions and links have been followed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from gbdmp.common.errors import Problem
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.formulas import Formula
from gbdmp.model.parts import Gate, Located

# What a path has put in place of nodes: another node for a gate, and another probability for a component.
Settings = FrozenDict[str, str | Formula | float]


class Turn(NamedTuple):
    """The way taken at a fork."""

    tree: str
    functional_event: str
    state: str


class Collected(NamedTuple):
    node: str
    settings: Settings


class Factor(NamedTuple):
    """Paths that parted after they collected it share its `number`."""

    number: int
    value: Formula | float


@dataclass(frozen=True)
class Path(Located):
    """It occurs if all its `formulas` hold, with the product of its `factors` as the chance."""

    turns: tuple[Turn, ...]
    formulas: tuple[Collected, ...]
    factors: tuple[Factor, ...]
    sequence: str


@dataclass(frozen=True)
class InitiatingEvent(Located):
    """One with `problems` has no paths. `frequency` is as the file wrote it, in the `frequency_unit`."""

    name: str
    tree: str
    paths: tuple[Path, ...] = ()
    frequency: Formula | float | None = None
    frequency_unit: str = ""
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class EventTrees:
    """`gates` are the formulas that stand in the trees themselves, over the model's nodes.

    `functional_events` has those of each tree in their order, with their labels.
    """

    initiating_events: FrozenDict[str, InitiatingEvent]
    gates: FrozenDict[str, Gate]
    functional_events: FrozenDict[str, FrozenDict[str, str]]
    reads: frozenset[str] = field(default=frozenset(), compare=False)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(each.tree for each in self.initiating_events.values()))
