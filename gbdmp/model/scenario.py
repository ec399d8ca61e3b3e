"""A scenario: events to play on a model, and what is expected after them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict


@dataclass(frozen=True)
class Written:
    """Text that is judged later, against a model, with its place for the message."""

    text: str
    where: Location | None = field(default=None, compare=False)


# A component and a state that it is to take, in the order of the draws.
Wishes = tuple[tuple[Written, Written], ...]


@dataclass(frozen=True)
class ScenarioStep:
    """An event with the checks that follow it. A scenario's first step is the start, with no event."""

    event: Written | None = None
    at: float | None = None
    outcomes: Wishes = ()
    expect: tuple[Written, ...] = ()


@dataclass(frozen=True)
class Scenario:
    model: Path | None
    steps: tuple[ScenarioStep, ...]
    parameters: FrozenDict[str, str] = field(default_factory=FrozenDict)
    initial: FrozenDict[str, str] = field(default_factory=FrozenDict)
    target: Written | None = None
    horizon: float | None = None
    description: str = ""
    dialect: str | None = None
