"""The result of `sequences`."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.scenario import Scenario
from gbdmp.results.base import Tabular
from gbdmp.writers.scenarios import save_scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class CutSequence:
    """`probability` is None for a model with dates, or with laws other than the exponential.

    It is `ruled_out`, for a `reason`, if fixed or bounded times are proven not to allow its order.
    """

    events: tuple[str, ...]
    probability: float | None
    _scenario: Callable[[], Scenario] = field(repr=False, compare=False)
    ruled_out: bool = False
    reason: str | None = None

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = "events", "probability", "_scenario"
        vars(self).update(zip(names, state, strict=True) if isinstance(state, list) else state)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scenario that plays this sequence, and expects the system to be down after it."""
        save_scenario(self._scenario(), Path(path))


@dataclass(frozen=True, kw_only=True, repr=False)
class Sequences(Tabular):
    """`complete` says that no minimal cut sequence of up to `max_length` events is missing."""

    target: str
    max_length: int
    complete: bool
    counts: FrozenDict[int, int]
    sequences: tuple[CutSequence, ...]
    notes: tuple[str, ...]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the probabilities of the likeliest sequences."""
        return above.draw_sequences(self, ax)

    def _columns(self) -> dict[str, Sequence[Any]]:
        marks = [sequence.reason or "" for sequence in self.sequences]
        return {
            "rank": range(1, len(self.sequences) + 1),
            "length": [len(sequence.events) for sequence in self.sequences],
            "probability": [sequence.probability for sequence in self.sequences],
            "events": [", ".join(sequence.events) for sequence in self.sequences],
            **({"ruled_out": marks} if any(marks) else {}),
        }
