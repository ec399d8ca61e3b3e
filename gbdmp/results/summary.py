"""The result of `check`."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario
from gbdmp.results.base import Result
from gbdmp.writers.scenarios import save_scenario


@dataclass(frozen=True)
class Finding:
    """Something that a search of the states found. `severity` is "fault" or "warning".

    One with a witness has its shortest `scenario`, in the shape of a scenario file, and the
    `command` that replays it.
    """

    kind: str
    severity: str
    message: str
    where: str | None = None
    events: tuple[str, ...] | None = None
    scenario: FrozenDict[str, Any] | None = field(default=None, hash=False)
    command: str | None = None
    _scenario: Scenario | None = field(default=None, repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the witness as a scenario file."""
        if self._scenario is None:
            raise ModelError("this finding has no witness to save")
        save_scenario(self._scenario, Path(path))


@dataclass(frozen=True)
class Exploration:
    """`depth` is the length up to which every sequence of events was tried, if the search was cut short."""

    complete: bool
    states: int
    max_states: int
    depth: int | None
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]

    @property
    def faults(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.severity == "fault")


@dataclass(frozen=True, kw_only=True, repr=False)
class Summary(Result):
    """What a valid model holds. `target` is the one that analyses would use."""

    description: str
    components: int
    gates: int
    switches: int
    triggers: int
    target: str | None
    targets: FrozenDict[str, str]
    horizon: float | None
    time_unit: str
    parameters: FrozenDict[str, float]
    warnings: tuple[str, ...]
    exploration: Exploration | None = None
    event_trees: FrozenDict[str, int] = field(default=FrozenDict())  # the sequences of each initiating event
    _parameter_data: DataSheet = field(default=FrozenDict(), compare=False)
    _component_data: FrozenDict[str, DataSheet] = field(default=FrozenDict(), compare=False)
    _maintained: Model | None = field(default=None, compare=False)  # the model, if it has such data to show
