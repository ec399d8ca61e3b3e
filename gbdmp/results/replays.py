"""The result of `replay`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario
from gbdmp.results.base import Tabular
from gbdmp.writers.scenarios import save_scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, slots=True)
class SwitchMove:
    """`reason` is the guard that held, with the wired nodes' names, a strategy's rule, or what a gate did."""

    switch: str
    source: str
    target: str
    reason: str


@dataclass(frozen=True, slots=True)
class RoundChanges:
    """What one round of settling changed. The mappings hold the new values."""

    failed: FrozenDict[str, bool]
    moves: tuple[SwitchMove, ...]
    required: FrozenDict[str, bool]
    modes: FrozenDict[str, int]
    provoked: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Cause:
    """A line of the tree of causes. `kind` is "failed", "not_required", "switch" or "fact"."""

    depth: int
    kind: str
    name: str
    text: str


@dataclass(frozen=True, slots=True)
class Expectation:
    """`found` says why one that does not hold does not."""

    condition: str
    holds: bool
    found: str | None
    where: str | None


@dataclass(frozen=True, slots=True)
class Step:
    """The stable state after an event, or at the start. `time` is None where none was given."""

    event: str | None
    time: float | None
    states: FrozenDict[str, str]
    switches: FrozenDict[str, str]
    failed: tuple[str, ...]
    down: bool
    rounds: tuple[RoundChanges, ...]
    causes: tuple[Cause, ...]
    expectations: tuple[Expectation, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Replay(Tabular):
    """`passed` says that every expectation held."""

    description: str
    target: str
    time_unit: str
    horizon: float | None
    passed: bool
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]
    _model: Model
    _scenario: Scenario

    def explain(self) -> str:
        """Each round of each step and, where the system is down, the chain of causes."""
        return above.explanation_page(self).text()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a timeline: a lane per component, with the down periods marked."""
        return above.draw_timeline(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scenario file that replays the same way."""
        save_scenario(self._scenario, Path(path))

    def _columns(self) -> dict[str, Sequence[Any]]:
        columns: dict[str, Sequence[Any]] = {"step": range(len(self.steps))}
        columns |= {name: [getattr(step, name) for step in self.steps] for name in ("time", "event", "down")}
        states = [step.states | step.switches for step in self.steps]
        return columns | {f"state({name})": [row[name] for row in states] for name in states[0]}
