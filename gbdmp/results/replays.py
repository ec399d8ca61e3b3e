"""The result of `replay`."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gbdmp.common.door import above
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario
from gbdmp.results.base import Tabular
from gbdmp.writers.scenarios import save_scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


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
    """A line of the tree of causes. `kind` is "failed", "reduced", "not_required", "switch" or "fact"."""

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

    With a demand, `capacities` are those of the top and of each limited node. `demand`, `output` and
    `stored` are those just after the event, and `lost_production` is up to the next step; each is None if it
    is not known. While the top is below the peak demand, `limits` say why, and who is `to_blame`.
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
    capacities: FrozenDict[str, float] = field(default=FrozenDict())
    demand: float | None = None
    output: float | None = None
    stored: float | None = None
    lost_production: float | None = None
    limits: tuple[Cause, ...] = ()
    to_blame: tuple[str, ...] = ()

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = (each.name for each in fields(self))
        vars(self).update(zip(names, state, strict=False) if isinstance(state, list) else state)


@dataclass(frozen=True, slots=True)
class Period:
    """A time within a step, in which nothing changes but the storage. That moves evenly."""

    start: float
    end: float
    step: int
    capacity: float
    demand: float
    output: float
    stored_at_start: float
    stored_at_end: float

    @property
    def lost(self) -> float:
        return (self.demand - self.output) * (self.end - self.start)


@dataclass(frozen=True)
class Shortfall:
    """A time in which the output is below the demand, without a break.

    `onset` is "event", "demand", "storage" or "start", and `reason` says the same in words. `to_blame` splits
    the amount lost as `shortfall_share` does. `causes` are the `limits` of its first step.
    """

    start: float
    end: float
    first_step: int
    last_step: int
    lost_production: float
    greatest_deficit: float
    onset: str
    reason: str
    to_blame: FrozenDict[str, float]
    causes: tuple[Cause, ...] = field(repr=False)


@dataclass(frozen=True)
class Production:
    """What one history delivered, from time 0 to `end`."""

    end: float
    demanded: float
    production_availability: float
    lost_production: float
    shortfall_time: float
    shortfalls: tuple[Shortfall, ...] = field(repr=False)
    periods: tuple[Period, ...] = field(repr=False)


_TABLES: dict[str, type[Any]] = {"steps": Step, "shortfalls": Shortfall, "periods": Period}


@dataclass(frozen=True, kw_only=True, repr=False)
class Replay(Tabular):
    """`passed` says that every expectation held. `production` needs a demand, and a time for each step."""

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
    production: Production | None = None
    _uncounted: str = ""  # why a model with a demand has no `production`

    def explain(self) -> str:
        """Each round of each step and, where the system is down or short, the chain of causes."""
        return above.explanation_page(self).text()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a timeline: a lane per component, with the down periods marked.

        With a demand, the output and the storage get axes of their own, in the lower part of its room.
        """
        return above.draw_timeline(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scenario file that replays the same way."""
        save_scenario(self._scenario, Path(path))

    def to_frame(self, table: str = "steps") -> DataFrame:
        """The "steps", as `--csv` writes them, or the "shortfalls" or "periods" of `production`."""
        from pandas import DataFrame

        if table not in _TABLES:
            raise ModelError(f"a replay has no table {quoted(str(table))}{suggestion(str(table), _TABLES)}")
        if table == "steps":
            return super().to_frame()
        if not self.production:
            raise ModelError(
                f"this replay has no {table}, since {self._uncounted or 'its model has no demand'}"
            )
        names = [each.name for each in fields(_TABLES[table]) if each.name != "causes"]
        rows = getattr(self.production, table)
        return DataFrame({name: [getattr(row, name) for row in rows] for name in names}).set_index("start")

    def _columns(self) -> dict[str, Sequence[Any]]:
        columns: dict[str, Sequence[Any]] = {"step": range(len(self.steps))}
        columns |= {name: [getattr(step, name) for step in self.steps] for name in ("time", "event", "down")}
        states = [step.states | step.switches for step in self.steps]
        columns |= {f"state({name})": [row[name] for row in states] for name in states[0]}
        for label, key in (("situation", "situations"), ("crew", "crews"), ("stock", "stocks")):
            rows = [getattr(step, key) for step in self.steps]
            names = dict.fromkeys(name for row in rows for name in row)
            columns |= {f"{label}({name})": [row.get(name, "") for row in rows] for name in names}
        if self._model.demand:
            for key in ("demand", "output", *["stored"] * bool(self._model.storage), "lost_production"):
                columns[key] = [math.nan if (x := getattr(step, key)) is None else x for step in self.steps]
            columns["to_blame"] = [", ".join(step.to_blame) for step in self.steps]
            for name in self.steps[0].capacities:
                columns[f"capacity({name})"] = [step.capacities[name] for step in self.steps]
        return columns
