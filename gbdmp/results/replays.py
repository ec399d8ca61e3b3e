"""The result of `replay`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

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


class Spell(NamedTuple):
    """What a timeline shows of a part under maintenance. views/plots/timeline.py lists the kinds."""

    kind: str
    label: str


@dataclass(frozen=True)
class Step:
    """The stable state after an event, or at the start. `time` is None where none was given.

    With maintenance, `then` is what followed by itself, and `situations` tell what the state of a
    component, a gate or a switch leaves unsaid. `crews` and `stocks` are in words too.
    """

    event: str | None
    time: float | None
    states: FrozenDict[str, str]
    switches: FrozenDict[str, str]
    failed: tuple[str, ...]
    down: bool
    rounds: tuple[RoundChanges, ...]
    causes: tuple[Cause, ...]
    expectations: tuple[Expectation, ...]
    then: tuple[str, ...] = ()
    situations: FrozenDict[str, str] = field(default=FrozenDict())
    crews: FrozenDict[str, str] = field(default=FrozenDict())
    stocks: FrozenDict[str, str] = field(default=FrozenDict())
    _spells: FrozenDict[str, Spell] = field(default=FrozenDict(), repr=False)
    _worked_on: tuple[str, ...] = field(default=(), repr=False)

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = (each.name for each in fields(self))
        vars(self).update(zip(names, state, strict=False) if isinstance(state, list) else state)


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
    _shortest_fixed_time: float | None = None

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
        columns |= {f"state({name})": [row[name] for row in states] for name in states[0]}
        for label, key in (("situation", "situations"), ("crew", "crews"), ("stock", "stocks")):
            rows = [getattr(step, key) for step in self.steps]
            names = dict.fromkeys(name for row in rows for name in row)
            columns |= {f"{label}({name})": [row.get(name, "") for row in rows] for name in names}
        return columns
