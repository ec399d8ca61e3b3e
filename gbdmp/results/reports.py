"""The result of `report`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from gbdmp.common.door import above
from gbdmp.common.errors import Location, ModelError
from gbdmp.common.files import write_atomically
from gbdmp.model.model import Model
from gbdmp.results.base import Result
from gbdmp.results.cut_sequences import Sequences
from gbdmp.results.measures import Simulation, Solution
from gbdmp.results.static import StaticAnalysis
from gbdmp.results.validation import Validation

Headline = Simulation | Solution | Validation | StaticAnalysis


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Result):
    """`measures` is the main result, and `cuts` says how the system goes down. They may be one analysis.

    `command` gives the same digits again. It is None for a model that has no file.
    """

    measures: Headline
    cuts: Sequences | StaticAnalysis
    version: str
    seed: int
    command: str | None
    _model: Model
    _target: str | None
    _limit: int

    def to_html(self) -> str:
        """One page, which needs no other file and no network."""
        return above.html_of(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        check_html_name(Path(path))
        write_atomically(Path(path), self.to_html())


def check_html_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ModelError("the name of a report ends in .html", Location(str(path)))
